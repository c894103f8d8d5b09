//! Runs a command with a time limit, and says how it ended.

use crate::base::clock::Clock;
use crate::base::program;
use crate::ledger::{Actor, LOCK_WAIT, Ledger};
use crate::report::ReportId;
use std::io::{self, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::Duration;
use wait_timeout::ChildExt;

/// An action, filled in and ready to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Job {
    pub(crate) name: String,
    /// In whose history it is recorded, if a person started it.
    pub(super) report: Option<ReportId>,
    pub(super) command: Vec<String>,
    pub(super) input: Vec<u8>,
    pub(super) time_limit: Duration,
}

impl Job {
    /// Quoted as for a shell, so that each argument's bounds show.
    pub(crate) fn command_line(&self) -> String {
        program::command_line(&self.command)
    }

    /// Whether running both would do the same thing twice.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        self.command == other.command && self.input == other.input
    }

    pub(crate) fn has_input(&self) -> bool {
        !self.input.is_empty()
    }

    /// Runs it between two rows of the history, so that even a crash leaves a trace. If the first cannot be written, it does not run.
    fn run_on_record(&self, database: &Path, clock: Clock) -> Result<String, String> {
        let record = |what: &str| {
            let what = format!("{}: {what}", self.name);
            Ledger::open(database, LOCK_WAIT)?.write(Actor::Inspector, clock.now(), |change| {
                change.record_run(self.report, &what)
            })
        };
        record(&self.command_line()).map_err(|error| format!("was not run: {error:#}"))?;
        let outcome = self.run();
        let (Ok(ending) | Err(ending)) = &outcome;
        record(ending).map_err(|error| format!("{ending}, but that is not in the history: {error:#}"))?;
        outcome
    }

    /// How it ended, with the last line that it printed. `Err` unless it succeeded.
    pub(super) fn run(&self) -> Result<String, String> {
        match self.attempt() {
            Ok(Some((status, said))) if status.success() => Ok(format!("succeeded{said}")),
            Ok(Some((status, said))) => Err(format!("failed ({status}){said}")),
            Ok(None) => Err(format!("was stopped after {} s", self.time_limit.as_secs())),
            Err(error) => Err(format!("could not be run: {error}")),
        }
    }

    /// Its exit status and its last words; `None` if it ran out of time.
    fn attempt(&self) -> io::Result<Option<(ExitStatus, String)>> {
        // Files, not pipes: a program that reads nothing, or leaves a child behind, then blocks nobody.
        let mut input = tempfile::tempfile()?;
        input.write_all(&self.input)?;
        input.rewind()?;
        let output = tempfile::tempfile()?;

        let (name, arguments) = self.command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = Command::new(name);
        command
            .args(arguments)
            .stdin(input)
            .stdout(output.try_clone()?)
            .stderr(output.try_clone()?);
        // In a group of its own, so that its children can be stopped with it.
        let mut child = command.process_group(0).spawn()?;

        let Some(status) = child.wait_timeout(self.time_limit)? else {
            program::stop(&mut child)?;
            return Ok(None);
        };
        Ok(Some((status, program::last_words(&output)?)))
    }
}

/// Runs the jobs until one fails. Says how the last one ended.
pub(crate) fn run_in_turn(jobs: &[Job], database: &Path, clock: Clock) -> Result<String, String> {
    let mut ending = String::new();
    for (done, job) in jobs.iter().enumerate() {
        ending = match job.run_on_record(database, clock) {
            Ok(ending) => ending,
            Err(failure) if jobs.len() == 1 => return Err(failure),
            Err(failure) => return Err(format!("{failure} (after {done} of {} commands)", jobs.len())),
        };
    }
    Ok(ending)
}
