//! Answers the reports' questions from the logs and from what is remembered of them.

use super::answer::SendLog;
use super::counts::Detail;
use super::memory::store::Store;
use super::memory::{Inputs, Memory, NewlyRead, replay};
use super::source::command::LogCommand;
use super::source::files::{Listing, LogFiles, Pipes};
use super::wanted::Wanted;
use crate::base::clock::Clock;
use anyhow::{Result, bail};
use chrono::TimeDelta;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How often to start again if the logs rotate while they are read.
const MOST_READINGS: u32 = 5;
/// How often to start again if another program saves first.
const MOST_SAVES: usize = 3;
/// A program that stays open runs the commands this often, and whenever a report comes.
const COMMAND_PAUSE: Duration = Duration::from_secs(30);
/// It saves new evidence at once, and mere counts this often.
const SAVE_PAUSE: Duration = Duration::from_secs(60);

/// The logs that the user names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Logs {
    pub(crate) configured: LogFiles,
    pub(crate) commands: Vec<LogCommand>,
    /// How long what those two say is remembered.
    pub(crate) keep: TimeDelta,
    /// From `--sent`. Nothing of them is stored.
    pub(crate) one_off: LogFiles,
}

impl Logs {
    pub(crate) fn is_empty(&self) -> bool {
        !self.is_any_configured() && self.one_off.0.is_empty()
    }

    pub(crate) fn is_any_configured(&self) -> bool {
        !self.configured.0.is_empty() || !self.commands.is_empty()
    }

    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        [&self.one_off.0[..], &self.configured.0].concat()
    }

    /// A quick look, for a program that reads them later.
    pub(crate) fn check(&self) -> Result<()> {
        self.one_off.check()?;
        self.configured.check()
    }
}

/// Whether a command adds to what the database remembers of the logs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storing {
    Yes,
    No,
}

pub(crate) struct LogReader {
    logs: Logs,
    detail: Detail,
    storing: Storing,
    store: Store,
    configured: Memory,
    one_off: Memory,
    pipes: Pipes,
    /// For how many providers the stored counts were loaded.
    providers: usize,
    commands_ran: Option<Instant>,
    tried_saving: Option<Instant>,
    not_saved: Option<String>,
    /// What the last answer was made from.
    answered: Option<AnswerInputs>,
}

#[derive(PartialEq)]
struct AnswerInputs {
    questions: usize,
    memories: [usize; 2],
    is_given: bool,
    warnings: Vec<String>,
}

/// The configured files, and the others.
type Listings = [Listing; 2];

impl LogReader {
    pub(crate) fn new(logs: Logs, database: &Path, detail: Detail, storing: Storing) -> Self {
        Self {
            store: Store::new(database, logs.keep.num_seconds()),
            logs,
            detail,
            storing,
            configured: Memory::default(),
            one_off: Memory::default(),
            pipes: Pipes::default(),
            providers: 0,
            commands_ran: None,
            tried_saving: None,
            not_saved: None,
            answered: None,
        }
    }

    pub(crate) fn has_logs(&self) -> bool {
        !self.logs.is_empty()
    }

    /// Makes the next reading run the commands, and answer in any case.
    pub(crate) fn refresh(&mut self) {
        self.commands_ran = None;
        self.answered = None;
    }

    /// What the logs say; `None` if it is what they said last time.
    pub(crate) fn read(&mut self, wanted: &Wanted, clock: Clock) -> Result<Option<SendLog>> {
        if !self.has_logs() {
            return Ok(None);
        }
        let mut listings = self.catch_up(wanted, clock)?;
        for _ in 0..MOST_SAVES {
            if !self.is_time_to_save() || self.save(clock)? {
                break;
            }
            listings = self.catch_up(wanted, clock)?;
        }
        Ok(self.answer(&listings, wanted, clock))
    }

    /// The lines behind these questions, which must have been put before.
    pub(crate) fn lines(&self, wanted: &Wanted, clock: Clock) -> Vec<String> {
        replay::lines(&[&self.configured, &self.one_off], wanted, clock)
    }

    fn catch_up(&mut self, wanted: &Wanted, clock: Clock) -> Result<Listings> {
        if self.logs.is_any_configured() && (self.store.has_changed()? || self.providers != wanted.providers.len()) {
            self.configured = self.store.load(wanted, self.detail, clock)?;
            self.providers = wanted.providers.len();
        }
        let are_commands_due = self.commands_ran.is_none_or(|ran| ran.elapsed() >= COMMAND_PAUSE);
        let listings = self.read_steadily(wanted, are_commands_due, clock)?;
        let memories = [&self.configured, &self.one_off];
        if !memories.iter().any(|memory| memory.is_understood())
            && let Some(refusal) = memories.iter().find_map(|memory| memory.refusal.as_ref())
        {
            bail!("{refusal}");
        }
        if are_commands_due {
            self.commands_ran = Some(Instant::now());
        }
        Ok(listings)
    }

    /// A file that is renamed during a reading may be missed, and with it a second candidate.
    fn read_steadily(&mut self, wanted: &Wanted, are_commands_due: bool, clock: Clock) -> Result<Listings> {
        for attempt in 1..=MOST_READINGS {
            match self.list() {
                Ok(before) => {
                    let newly_read = self.read_new(&before, wanted, are_commands_due, clock);
                    if self
                        .list()
                        .is_ok_and(|after| after.iter().zip(&before).all(|(a, b)| a.continues(b)))
                    {
                        let [of_configured, of_one_off] = newly_read?;
                        self.configured.add(of_configured);
                        self.one_off.add(of_one_off);
                        return Ok(before);
                    }
                }
                Err(error) if is_missing(&error) && attempt < MOST_READINGS => {}
                Err(error) => return Err(error),
            }
            std::thread::sleep(Duration::from_millis(20) * attempt);
        }
        bail!("the send logs kept rotating while they were read; try again")
    }

    fn list(&mut self) -> Result<Listings> {
        let configured = self.logs.configured.list(&[], &mut self.pipes)?;
        let one_off = self.logs.one_off.list(&configured.files, &mut self.pipes)?;
        Ok([configured, one_off])
    }

    fn read_new(
        &self,
        listings: &Listings,
        wanted: &Wanted,
        are_commands_due: bool,
        clock: Clock,
    ) -> Result<[Option<NewlyRead>; 2]> {
        let [configured, one_off] = listings;
        let mut inputs = Inputs {
            files: &configured.files,
            commands: &self.logs.commands,
            are_commands_due,
            counted_elsewhere: &[],
            clock,
        };
        let of_configured = self.configured.read(&inputs, wanted)?;
        inputs.files = &one_off.files;
        inputs.commands = &[];
        inputs.counted_elsewhere = of_configured
            .as_ref()
            .map_or(self.configured.sources(), NewlyRead::sources);
        let of_one_off = self.one_off.read(&inputs, wanted)?;
        Ok([of_configured, of_one_off])
    }

    fn is_time_to_save(&self) -> bool {
        let memory = &self.configured;
        let is_due = self.tried_saving.is_none_or(|tried| tried.elapsed() >= SAVE_PAUSE);
        let is_urgent = memory.has_unsaved_evidence() && self.not_saved.is_none();
        self.storing == Storing::Yes && memory.is_understood() && memory.has_unsaved_progress() && (is_due || is_urgent)
    }

    /// Returns false if another program saved first. A failure changes no answer, so it is only a warning.
    fn save(&mut self, clock: Clock) -> Result<bool> {
        let failure = self.store.save(&mut self.configured, clock).err();
        self.not_saved = failure.map(|error| format!("what the send logs say was not stored: {error:#}"));
        if self.store.has_changed()? {
            return Ok(false);
        }
        self.tried_saving = Some(Instant::now());
        Ok(true)
    }

    fn answer(&mut self, listings: &Listings, wanted: &Wanted, clock: Clock) -> Option<SendLog> {
        let memories = [&self.configured, &self.one_off];
        let unmatched = Vec::from_iter(listings.iter().flat_map(|listing| listing.unmatched.clone()));
        let warnings = memories.iter().flat_map(|memory| memory.warnings());
        let inputs = AnswerInputs {
            questions: wanted.questions.len(),
            memories: memories.map(Memory::size),
            is_given: memories.iter().any(|memory| !memory.sources().is_empty()),
            warnings: unmatched
                .iter()
                .chain(warnings)
                .chain(&self.not_saved)
                .cloned()
                .collect(),
        };
        if self.answered.as_ref() == Some(&inputs) {
            return None;
        }
        let mut log = replay::answer(&memories, wanted, clock);
        for counts in memories.iter().flat_map(|memory| memory.counts()) {
            log.traffic.add(counts, wanted, self.detail);
        }
        log.is_given = inputs.is_given;
        log.unmatched = unmatched;
        let said = self.answered.as_ref().map_or(&[][..], |last| &last.warnings);
        log.warnings = inputs
            .warnings
            .iter()
            .filter(|warning| !said.contains(warning))
            .cloned()
            .collect();
        self.answered = Some(inputs);
        Some(log)
    }
}

/// As a file is for a moment while logs rotate.
fn is_missing(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<std::io::Error>();
    cause.is_some_and(|cause| cause.kind() == std::io::ErrorKind::NotFound)
}
