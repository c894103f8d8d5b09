//! Makes queue entries of the lines that were kept. Every answer comes this way, stored or not.

use super::{KeptLine, Memory};
use crate::base::clock::Clock;
use crate::sendlog::Seconds;
use crate::sendlog::answer::SendLog;
use crate::sendlog::event::{self, table::Row};
use crate::sendlog::evidence::Choice;
use crate::sendlog::evidence::left_out::LeftOut;
use crate::sendlog::line::calendar::Calendar;
use crate::sendlog::queue::lines::Reference;
use crate::sendlog::queue::{Queue, Surroundings};
use crate::sendlog::source::{Kind, LineId, Source};
use crate::sendlog::wanted::{Key, Wanted, key};
use foldhash::{HashMap, HashSet};

pub(in crate::sendlog) fn answer(memories: &[&Memory], wanted: &Wanted, clock: Clock) -> SendLog {
    let mut queue = empty_queue(memories, wanted, clock);
    for (kind, line_id, line) in in_order(memories) {
        take(&mut queue, kind, line_id, line, None);
    }
    let mut left_out = LeftOut::default();
    for memory in memories {
        left_out.absorb(&memory.progress.left_out);
    }
    SendLog::of(&queue, wanted, &left_out)
}

/// The lines that these questions need, in the order of the logs.
pub(in crate::sendlog) fn lines(memories: &[&Memory], wanted: &Wanted, clock: Clock) -> Vec<String> {
    let mut queue = empty_queue(memories, wanted, clock);
    for (kind, line_id, line) in in_order(memories) {
        take(&mut queue, kind, line_id, line, Some(""));
    }
    let choice = Choice::of_all(&queue, wanted);
    let entries = choice.kept.iter().filter_map(|number| queue.get(*number));
    let line_ids: HashSet<LineId> = entries
        .flat_map(|entry| entry.lines.iter())
        .map(|(line_id, _)| line_id)
        .collect();
    let needed = in_order(memories).filter(|(_, line_id, _)| line_ids.contains(line_id));
    needed.map(|(_, _, line)| line.text.clone()).collect()
}

fn empty_queue(memories: &[&Memory], wanted: &Wanted, clock: Clock) -> Queue {
    let mut all = Surroundings::default();
    for memory in memories {
        let surroundings = &memory.progress.surroundings;
        all.servers.extend(&surroundings.servers);
        all.nameless.extend(&surroundings.nameless);
    }
    Queue::new(Calendar::near(clock, Seconds::MAX), wanted.inside.clone(), all)
}

/// Without the lines that one source repeats of another.
fn in_order<'a>(memories: &[&'a Memory]) -> impl Iterator<Item = (Kind, LineId, &'a KeptLine)> + use<'a> {
    let mut sources: Vec<(&Source, &Memory)> = Vec::new();
    for memory in memories {
        sources.extend(memory.progress.sources.iter().map(|source| (source, *memory)));
    }
    sources.sort_by_key(|(source, _)| source.order());
    let lines = sources.into_iter().flat_map(|(source, memory)| {
        let lines = memory.lines_of(source, u64::MAX);
        lines.map(|(line_id, line)| (source.kind, *line_id, line))
    });
    let mut first_source: HashMap<Key, Key> = HashMap::default();
    lines.filter(move |(_, line_id, line)| {
        *first_source.entry(key(&line.text)).or_insert(line_id.source) == line_id.source
    })
}

/// `text` is what the queue entry is to hold of the line.
pub(super) fn take(queue: &mut Queue, kind: Kind, line_id: LineId, line: &KeptLine, text: Option<&str>) {
    let from = Reference {
        line_id,
        text,
        is_new: false,
    };
    if kind == Kind::Table {
        if let Some(row) = Row::of_text(&line.text) {
            queue.take_row(row, from);
        }
    } else if let Some(parsed) = event::parse(&line.text) {
        queue.stamps.go_near(line.at);
        queue.take(&parsed, from);
    }
}
