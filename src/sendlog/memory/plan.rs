//! Tells which source each log is, and what there is to read.

use super::{Inputs, Memory};
use crate::base::clock::Clock;
use crate::base::csv::CsvFile;
use crate::sendlog::event::table;
use crate::sendlog::line::calendar::Calendar;
use crate::sendlog::source::command::LogCommand;
use crate::sendlog::source::files::{LogFile, named};
use crate::sendlog::source::opening::Opening;
use crate::sendlog::source::{Fingerprint, Kind, Source};
use crate::sendlog::wanted::{Key, Question, Wanted, joined, key};
use crate::sendlog::{DAY, Seconds};
use anyhow::{Context as _, Result};
use foldhash::HashMap;

/// So much is read again before the new lines, for the queue entries that those continue.
pub(super) const RUN_UP: Seconds = 300;
/// A log without years that begins further than this from the newest report is taken to be a current one.
const NEAR_THE_REPORTS: Seconds = 60 * DAY;

pub(super) struct Plan<'a> {
    pub(super) sources: Vec<Source>,
    /// By source. One that is gone has none.
    pub(super) steps: HashMap<Key, Step<'a>>,
    pub(super) new_questions: Vec<(Key, Question)>,
    /// Every source is read from this time on.
    pub(super) since: Seconds,
    /// A time in the year of a log that names none.
    pub(super) near: Seconds,
    /// The name and first line of a log that is not known to be a mail server's.
    pub(super) unknown: Option<(String, String)>,
}

#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Unchanged(&'a LogFile),
    Grown(&'a LogFile),
    New(&'a LogFile),
    Run(&'a LogCommand),
    /// A command that is not run this time.
    Wait,
}

impl<'a> Plan<'a> {
    /// `None` if all is as it was.
    pub(super) fn make(memory: &Memory, inputs: &Inputs<'a>, wanted: &Wanted) -> Result<Option<Self>> {
        let asked = wanted
            .questions
            .iter()
            .filter(|(key, _)| !memory.questions.contains_key(key));
        let new_questions = Vec::from_iter(asked.map(|(key, question)| (*key, question.clone())));
        let runs_commands = !inputs.commands.is_empty() && (inputs.are_commands_due || !new_questions.is_empty());
        let known = &memory.progress.sources;
        if new_questions.is_empty() && !runs_commands && is_unchanged(known, inputs) {
            return Ok(None);
        }
        let latest = known.iter().filter_map(|source| source.ended).max();
        let newest_report = wanted.newest.map(|time| time.timestamp());
        let now = inputs.clock.now().timestamp();
        let mut plan = Self {
            sources: known.clone(),
            steps: HashMap::default(),
            since: new_questions
                .iter()
                .map(|(_, question)| question.since)
                .min()
                .unwrap_or(Seconds::MAX),
            new_questions,
            near: latest.max(newest_report).unwrap_or(now).min(now),
            unknown: None,
        };
        plan.add_files(inputs)?;
        for command in inputs.commands {
            plan.add_command(command, runs_commands);
        }
        for source in &mut plan.sources {
            if !plan.steps.contains_key(&source.id) {
                source.note_that_it_is_gone();
            }
        }
        plan.sources.sort_by_key(Source::order);
        Ok(Some(plan))
    }

    fn add_files(&mut self, inputs: &Inputs<'a>) -> Result<()> {
        let mut changed = Vec::new();
        for file in inputs.files {
            match self
                .sources
                .iter()
                .position(|source| source.stamp == Some(file.stamp()))
            {
                Some(at) => self.claim(at, file, Step::Unchanged(file)),
                None => changed.push(file),
            }
        }
        let mut new = Vec::new();
        for file in changed {
            if !self.find_by_content(file).with_context(|| named(file.path.display()))? {
                new.push(file);
            }
        }
        for file in new {
            self.add_new(file, inputs.clock)
                .with_context(|| named(file.path.display()))?;
        }
        Ok(())
    }

    fn claim(&mut self, at: usize, file: &LogFile, step: Step<'a>) {
        let source = &mut self.sources[at];
        source.name = file.path.display().to_string();
        source.stamp = Some(file.stamp());
        self.steps.insert(source.id, step);
    }

    /// A file is a known one if it starts as that did, and has the last bytes that were read in their place.
    fn find_by_content(&mut self, file: &'a LogFile) -> Result<bool> {
        let start = file.open(0)?.start;
        for (at, source) in self.sources.iter().enumerate() {
            if self.steps.contains_key(&source.id) || !source.head.starts(&start) {
                continue;
            }
            let step = match file.after(source.tail)? {
                // What was too short to tell may have become a table.
                _ if source.kind == Kind::File && !source.is_understood && source.began.is_none() => continue,
                None => continue,
                Some(0) => Step::Unchanged(file),
                Some(_) => Step::Grown(file),
            };
            self.sources[at].head = Fingerprint::of_start(&start);
            self.claim(at, file, step);
            return Ok(true);
        }
        Ok(false)
    }

    fn add_new(&mut self, file: &'a LogFile, clock: Clock) -> Result<()> {
        let opened = file.open(0)?;
        let name = file.path.display().to_string();
        let mut source = Source {
            id: joined(&name, Some(file.stamp())),
            head: Fingerprint::of_start(&opened.start),
            ..Source::default()
        };
        if table::is_one(&opened) {
            // A table is often exported anew, with many of the same rows.
            if let Some(at) = self.sources.iter().position(|old| self.is_replaced_table(old, &name)) {
                self.sources[at].head = source.head;
                self.claim(at, file, Step::Grown(file));
                return Ok(());
            }
            source.kind = Kind::Table;
            source.is_understood = true;
        } else {
            let opening = self.opening(&opened, clock)?;
            source.began = opening.began;
            source.is_understood = opening.is_understood;
            self.note_opening(&name, opening);
        }
        if let Some(began) = source.began {
            self.since = self.since.min(began - RUN_UP);
        }
        self.sources.push(source);
        self.claim(self.sources.len() - 1, file, Step::New(file));
        Ok(())
    }

    fn is_replaced_table(&self, old: &Source, name: &str) -> bool {
        old.kind == Kind::Table && old.name == name && !self.steps.contains_key(&old.id)
    }

    /// The counts are kept by day, so one old report must not put a current log into another year for good.
    pub(super) fn opening(&self, file: &CsvFile<'_>, clock: Clock) -> Result<Opening> {
        let opening = Opening::of(&file.start, Calendar::near(clock, self.near))?;
        if opening
            .began
            .is_some_and(|began| (began - self.near).abs() > NEAR_THE_REPORTS)
        {
            return Opening::of(&file.start, Calendar::near(clock, Seconds::MAX));
        }
        Ok(opening)
    }

    pub(super) fn note_opening(&mut self, name: &str, opening: Opening) {
        if self.unknown.is_none() && !opening.is_understood {
            self.unknown = opening.first_line.map(|line| (name.into(), line));
        }
    }

    fn add_command(&mut self, command: &'a LogCommand, is_run: bool) {
        let name = command.name();
        let id = key(&name);
        self.steps
            .insert(id, if is_run { Step::Run(command) } else { Step::Wait });
        match self.sources.iter_mut().find(|source| source.id == id) {
            Some(source) => source.stamp = Some(id),
            None => self.sources.push(Source {
                id,
                kind: Kind::Command,
                name,
                stamp: Some(id),
                ..Source::default()
            }),
        }
    }
}

fn is_unchanged(known: &[Source], inputs: &Inputs<'_>) -> bool {
    let files = known.iter().filter(|source| source.kind != Kind::Command);
    let mut before = Vec::from_iter(files.filter_map(|source| source.stamp));
    let mut now = Vec::from_iter(inputs.files.iter().map(LogFile::stamp));
    before.sort_unstable();
    now.sort_unstable();
    before == now
}
