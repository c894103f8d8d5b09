//! What the logs have said: the lines that reports need, the counts, and how far each log was read.
//!
//! `plan` finds what is unread, `reading` reads it, and `store` keeps the result in the database.

mod plan;
mod reading;
pub(super) mod replay;
pub(super) mod store;

use super::Seconds;
use super::counts::{Counts, Waiting};
use super::evidence::left_out::LeftOut;
use super::queue::Surroundings;
use super::source::command::LogCommand;
use super::source::files::LogFile;
use super::source::{LineId, Source};
use super::wanted::{Key, Question, Wanted};
use crate::base::clock::Clock;
use anyhow::Result;
use foldhash::HashMap;
use plan::Plan;
#[cfg(test)]
pub(super) use reading::ROOM;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Memory {
    progress: Progress,
    waiting: HashMap<Key, Waiting>,
    /// Every line that has been read was looked at for these.
    questions: HashMap<Key, Question>,
    lines: BTreeMap<LineId, KeptLine>,
    /// As much of the stored counts as was asked for.
    stored_counts: Counts,
    unsaved: Unsaved,
    /// Why the logs are refused, if none of them is understood.
    pub(super) refusal: Option<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Progress {
    /// The oldest first.
    sources: Vec<Source>,
    left_out: LeftOut,
    surroundings: Surroundings,
}

struct KeptLine {
    /// When its message first entered a queue. A message's lines expire together, so that no copy is left alone.
    at: Seconds,
    text: String,
}

#[derive(Default)]
struct Unsaved {
    has_progress: bool,
    questions: Vec<Key>,
    lines: Vec<LineId>,
    counts: Counts,
}

/// The logs as they are now.
pub(super) struct Inputs<'a> {
    pub(super) files: &'a [LogFile],
    pub(super) commands: &'a [LogCommand],
    /// Otherwise the commands run only for a new question.
    pub(super) are_commands_due: bool,
    /// Sources that another memory has counted.
    pub(super) counted_elsewhere: &'a [Source],
    pub(super) clock: Clock,
}

/// What one reading adds.
pub(super) struct NewlyRead {
    progress: Progress,
    waiting: HashMap<Key, Waiting>,
    questions: Vec<(Key, Question)>,
    lines: Vec<(LineId, KeptLine)>,
    counts: Counts,
    refusal: Option<String>,
}

impl NewlyRead {
    pub(super) fn sources(&self) -> &[Source] {
        &self.progress.sources
    }
}

impl Memory {
    /// Reads what the logs have gained, and the stretch that new questions need. `None` if there is neither.
    pub(super) fn read(&self, inputs: &Inputs<'_>, wanted: &Wanted) -> Result<Option<NewlyRead>> {
        if inputs.files.is_empty() && inputs.commands.is_empty() && self.sources().is_empty() {
            return Ok(None);
        }
        match Plan::make(self, inputs, wanted)? {
            Some(plan) => reading::read(self, plan, inputs, wanted).map(Some),
            None => Ok(None),
        }
    }

    pub(super) fn add(&mut self, new: Option<NewlyRead>) {
        let Some(new) = new else { return };
        self.progress = new.progress;
        self.waiting = new.waiting;
        self.refusal = new.refusal.or(self.refusal.take());
        self.unsaved.has_progress = true;
        self.unsaved.counts.absorb(new.counts);
        for (key, question) in new.questions {
            self.questions.insert(key, question);
            self.unsaved.questions.push(key);
        }
        for (line_id, line) in new.lines {
            // A log's last line may have been only half written.
            let is_news = |known: &KeptLine| line.text != known.text && line.text.starts_with(&known.text);
            if self.lines.get(&line_id).is_none_or(is_news) {
                self.lines.insert(line_id, line);
                self.unsaved.lines.push(line_id);
            }
        }
    }

    pub(super) fn sources(&self) -> &[Source] {
        &self.progress.sources
    }

    pub(super) fn is_understood(&self) -> bool {
        self.progress.sources.iter().any(|source| source.is_understood)
    }

    pub(super) fn counts(&self) -> [&Counts; 2] {
        [&self.stored_counts, &self.unsaved.counts]
    }

    /// It changes with what answers are made of.
    pub(super) fn size(&self) -> usize {
        let lines: usize = self.lines.values().map(|line| line.text.len()).sum();
        lines + self.progress.surroundings.nameless.len()
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = &String> {
        let present = self.progress.sources.iter().filter(|source| source.stamp.is_some());
        present.filter_map(|source| source.warning.as_ref())
    }

    fn lines_of(&self, source: &Source, until: u64) -> impl Iterator<Item = (&LineId, &KeptLine)> {
        let line_id = |position| LineId {
            source: source.id,
            position,
        };
        self.lines.range(line_id(0)..line_id(until))
    }
}
