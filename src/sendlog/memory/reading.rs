//! Carries out a plan: each source in turn, the oldest first, into one queue.

use super::plan::{Plan, RUN_UP, Step};
use super::{Inputs, KeptLine, Memory, NewlyRead, Progress, replay};
use crate::base::clock::Clock;
use crate::base::compression::expand;
use crate::base::csv::CsvFile;
use crate::base::limits::{LOG_BYTES, LOG_ITEMS, Limit};
use crate::base::program;
use crate::sendlog::counts::{ANY_ORIGIN, Counts};
use crate::sendlog::event::table::{self, Row};
use crate::sendlog::evidence::Choice;
use crate::sendlog::evidence::left_out::LeftOut;
use crate::sendlog::line::blocks::Blocks;
use crate::sendlog::line::calendar::{Calendar, Stamps};
use crate::sendlog::line::each_block;
use crate::sendlog::queue::Queue;
use crate::sendlog::queue::lines::Reference;
use crate::sendlog::source::command::LogCommand;
use crate::sendlog::source::files::{LogFile, named};
use crate::sendlog::source::opening::{line_end, not_a_log};
use crate::sendlog::source::pass::Pass;
use crate::sendlog::source::{Kind, LineId, Source};
use crate::sendlog::wanted::{Key, Wanted, key};
use crate::sendlog::{DAY, LONGEST_IN_QUEUE, Seconds};
use anyhow::{Context as _, Result};
use chrono::NaiveTime;
use foldhash::HashMap;

/// How many queue entries and deliveries are held before those that no report needs are dropped.
pub(in crate::sendlog) const ROOM: usize = 30_000;
/// So many of the last stay, needed or not, so that a chain's links can still be made.
const RECENT: usize = 8_000;
/// What a command is asked for the first time, for the rates.
const FIRST_STRETCH: Seconds = 30 * DAY;

struct Reading<'a> {
    memory: &'a Memory,
    plan: Plan<'a>,
    /// Every question that was ever put, since each line is read only once.
    wanted: Wanted,
    clock: Clock,
    queue: Queue,
    counts: Counts,
    left_out: LeftOut,
    room: usize,
    /// The first position that was read of each source.
    read_from: HashMap<Key, u64>,
}

pub(super) fn read<'a>(
    memory: &'a Memory,
    mut plan: Plan<'a>,
    inputs: &Inputs<'_>,
    wanted: &Wanted,
) -> Result<NewlyRead> {
    let mut sources = std::mem::take(&mut plan.sources);
    let mut reading = Reading::new(memory, plan, wanted, inputs.clock);
    let earliest = sources.iter().filter_map(|source| reading.since(source)).min();
    let still_waiting_since = earliest.unwrap_or(Seconds::MAX).saturating_sub(LONGEST_IN_QUEUE);
    for at in 0..sources.len() {
        let mut source = std::mem::take(&mut sources[at]);
        let others = Vec::from_iter(sources.iter().chain(inputs.counted_elsewhere));
        reading
            .read(&mut source, &others, still_waiting_since)
            .with_context(|| named(&source.name))?;
        sources[at] = source;
    }
    sources.sort_by_key(Source::order);
    Ok(reading.finish(sources))
}

impl<'a> Reading<'a> {
    fn new(memory: &'a Memory, plan: Plan<'a>, wanted: &Wanted, clock: Clock) -> Self {
        let mut wanted = wanted.clone();
        for (key, question) in &memory.questions {
            if !wanted.questions.contains_key(key) {
                wanted.ask(*key, question.clone());
            }
        }
        let surroundings = memory.progress.surroundings.clone();
        let mut queue = Queue::new(Calendar::near(clock, plan.near), wanted.inside.clone(), surroundings);
        queue.waiting.clone_from(&memory.waiting);
        Self {
            memory,
            plan,
            wanted,
            clock,
            queue,
            counts: Counts::default(),
            left_out: LeftOut::default(),
            room: ROOM,
            read_from: HashMap::default(),
        }
    }

    /// From when on a source has to be read. `None` if not at all.
    fn since(&self, source: &Source) -> Option<Seconds> {
        let since = self.plan.since;
        let now = self.clock.now().timestamp();
        let run_up = source.ended.map(|ended| ended.min(now) - RUN_UP);
        match self.plan.steps.get(&source.id)? {
            Step::Wait => None,
            Step::Unchanged(_) if source.kind == Kind::Table && self.plan.new_questions.is_empty() => None,
            Step::Unchanged(_) if since == Seconds::MAX || source.ended.is_some_and(|ended| ended < since) => None,
            Step::Unchanged(_) => Some(since),
            Step::Grown(_) => Some(since.min(run_up.unwrap_or(Seconds::MIN))),
            Step::New(_) => Some(source.began.unwrap_or(Seconds::MIN)),
            Step::Run(_) => Some(match run_up {
                Some(run_up) if run_up <= since => run_up,
                Some(_) => self.midnight_before(since),
                None => self.midnight_before(since.min(now - FIRST_STRETCH)),
            }),
        }
    }

    /// A day that is counted from its middle would give too high a rate.
    fn midnight_before(&self, time: Seconds) -> Seconds {
        let day = Calendar::near(self.clock, time.max(0)).near;
        self.clock.moment(day.and_time(NaiveTime::MIN)).timestamp()
    }

    fn read(&mut self, source: &mut Source, others: &[&Source], still_waiting_since: Seconds) -> Result<()> {
        let since = self.since(source);
        let from = since.map_or(u64::MAX, |since| source.position_before(since));
        // New lines may continue the queue entries of those that were kept.
        for (line_id, line) in self.memory.lines_of(source, from) {
            if line.at >= still_waiting_since {
                replay::take(&mut self.queue, source.kind, *line_id, line, Some(&line.text));
            }
        }
        let (Some(step), Some(since)) = (self.plan.steps.get(&source.id).copied(), since) else {
            return Ok(());
        };
        match step {
            Step::Unchanged(file) | Step::Grown(file) | Step::New(file) if source.kind == Kind::Table => {
                self.read_table(source, file, others)
            }
            Step::Unchanged(file) | Step::Grown(file) => self.read_lines(source, file.open(from)?, from),
            Step::New(file) => {
                let opened = file.open(0)?;
                source.allow_for_repeats(&opened.start, others);
                self.read_lines(source, opened, 0)
            }
            Step::Run(command) => self.run(source, command, since, others),
            Step::Wait => Ok(()),
        }
    }

    fn run(&mut self, source: &mut Source, command: &LogCommand, since: Seconds, others: &[&Source]) -> Result<()> {
        let errors = tempfile::tempfile().context("cannot make a temporary file")?;
        let output = CsvFile::new(expand(command.start(since, &errors)?)?)?;
        let opening = self.plan.opening(&output, self.clock)?;
        if source.began.is_none_or(|began| since <= began) {
            source.began = opening.began;
        }
        if source.counted.is_empty() {
            source.allow_for_repeats(&output.start, others);
        }
        source.is_understood |= opening.is_understood;
        // Without the right to read the journal, `journalctl` prints a hint and succeeds.
        let said = program::last_words(&errors)?;
        let is_suspect = !source.is_understood && !said.is_empty();
        source.warning = is_suspect.then(|| format!("{} gave no line of a mail server, and said{said}", source.name));
        self.plan.note_opening(&source.name, opening);
        self.read_lines(source, output, 0)
    }

    fn read_lines(&mut self, source: &mut Source, file: CsvFile<'_>, from: u64) -> Result<()> {
        let near = source.ended.or(source.began).unwrap_or(self.plan.near);
        let calendar = Calendar::near(self.clock, near);
        self.queue.stamps = Stamps::new(calendar);
        let mut pass = Pass::new(source, calendar);
        let mut first = None;
        each_block(Blocks::new(file.stream, from, line_end(&file.start)), |block, lines| {
            for line in lines {
                let (line_id, is_new) = pass.place(line);
                let text = Some(line.text);
                self.queue.take(&line.line, Reference { line_id, text, is_new });
                first.get_or_insert(line_id);
            }
            pass.end_block(block, lines);
            self.make_room()
        })?;
        self.read_from
            .extend(first.map(|line_id| (line_id.source, line_id.position)));
        Ok(())
    }

    fn read_table(&mut self, source: &mut Source, file: &LogFile, others: &[&Source]) -> Result<()> {
        let opened = file.open(0)?;
        if let Some(twin) = others.iter().find(|other| other.head.starts(&opened.start))
            && source.volumes.is_empty()
        {
            source.volumes.clone_from(&twin.volumes);
        }
        let wanted = self.wanted.clone();
        let volumes = table::read(opened, &wanted, self.clock, |number, row| {
            self.take_row(source.id, number, row)
        })?;
        self.read_from.insert(source.id, 0);
        source.warning = volumes
            .as_ref()
            .err()
            .map(|cause| format!("{} gives no rates: {cause}", source.name));
        let mut counted = HashMap::from_iter(source.volumes.drain(..));
        for ((day, provider), deliveries) in volumes.unwrap_or_default() {
            let before = counted.entry((day, provider)).or_default();
            if deliveries > *before {
                self.counts.add(day, provider, ANY_ORIGIN, deliveries - *before);
                *before = deliveries;
            }
        }
        source.volumes.extend(counted);
        Ok(())
    }

    fn take_row(&mut self, source: Key, number: u64, row: Row<'_>) -> Result<()> {
        let text = row.text();
        // The next export may have another row on this line.
        let position = (number << 32) | (key(&text) >> 32);
        let from = Reference {
            line_id: LineId { source, position },
            text: Some(&text),
            is_new: false,
        };
        self.queue.take_row(row, from);
        self.make_room()
    }

    fn make_room(&mut self) -> Result<()> {
        if self.queue.weight() < self.room {
            return Ok(());
        }
        self.counts.count(&mut self.queue);
        let recent = self.queue.first_of_the_last(RECENT);
        let choice = Choice::so_far(&self.queue, &self.wanted, recent);
        self.left_out
            .note(&choice, &self.queue, |line_id| self.memory.lines.contains_key(&line_id));
        let is_kept = |number| number >= recent || choice.kept.contains(&number);
        self.queue.note_waiting(|number| !is_kept(number));
        self.queue.retain(is_kept);

        let held = self.queue.weight();
        let bytes: usize = self.queue.all.iter().map(|entry| entry.lines.bytes()).sum();
        anyhow::ensure!(bytes <= LOG_BYTES, Limit::LogBytes);
        let noted = self.queue.waiting.len() + self.queue.surroundings.nameless.len();
        anyhow::ensure!(held + noted <= LOG_ITEMS, Limit::LogItems);
        self.room = ROOM.max(2 * held).min(held + LOG_ITEMS / 5);
        Ok(())
    }

    fn finish(mut self, sources: Vec<Source>) -> NewlyRead {
        let now = self.clock.now().timestamp();
        self.counts.count(&mut self.queue);
        self.queue.note_waiting(|_| true);
        let latest = sources.iter().filter_map(|source| source.ended).max().unwrap_or(now);
        let may_still_wait = |since: Seconds| since >= latest.min(now) - LONGEST_IN_QUEUE;
        self.queue
            .waiting
            .retain(|_, waiting| waiting.since.is_some_and(may_still_wait));

        let choice = Choice::of_all(&self.queue, &self.wanted);
        self.left_out
            .note(&choice, &self.queue, |line_id| self.memory.lines.contains_key(&line_id));
        let mut left_out = self.memory.progress.left_out.clone();
        let was_read = |line_id: LineId| {
            self.read_from
                .get(&line_id.source)
                .is_some_and(|from| *from <= line_id.position)
        };
        left_out.add_reading(self.left_out, &choice, now, was_read);

        self.queue.retain(|number| choice.kept.contains(&number));
        let refusal = self
            .plan
            .unknown
            .map(|(name, line)| not_a_log(&line).context(named(name)));
        NewlyRead {
            waiting: std::mem::take(&mut self.queue.waiting),
            progress: Progress {
                sources,
                left_out,
                surroundings: std::mem::take(&mut self.queue.surroundings),
            },
            questions: self.plan.new_questions,
            lines: kept_lines(self.queue, now),
            counts: self.counts,
            refusal: refusal.map(|error| format!("{error:#}")),
        }
    }
}

fn kept_lines(queue: Queue, now: Seconds) -> Vec<(LineId, KeptLine)> {
    let mut first_seen: HashMap<Key, Seconds> = HashMap::default();
    let mut lines = Vec::new();
    for entry in queue.all {
        let began = entry.began.map_or(now, |(_, time)| time.timestamp());
        let at = entry.message.map_or(began, |id| *first_seen.entry(id).or_insert(began));
        for (line_id, text) in entry.lines.iter() {
            let text = text.to_owned();
            lines.push((line_id, KeptLine { at, text }));
        }
    }
    lines
}
