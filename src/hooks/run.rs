//! Runs a command with a time limit, and says how it ended.

use crate::base::clock::Clock;
use crate::base::text::fit;
use crate::ledger::{Actor, LOCK_WAIT, Ledger};
use crate::report::ReportId;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Of what it printed, this much of the end is looked at.
const TAIL_BYTES: u64 = 1_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Job {
    pub(crate) name: String,
    pub(super) report: ReportId,
    pub(super) command: Vec<String>,
    pub(super) input: Vec<u8>,
    pub(super) time_limit: Duration,
}

impl Job {
    /// Quoted as for a shell, so that each argument's bounds show.
    pub(crate) fn command_line(&self) -> String {
        let quoted = |word: &String| {
            let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "@%+=:,./_-".contains(c));
            if is_plain { word.clone() } else { format!("'{}'", word.replace('\'', "'\\''")) }
        };
        self.command.iter().map(quoted).collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn has_input(&self) -> bool {
        !self.input.is_empty()
    }

    /// Runs it between two rows of the history, so that even a crash leaves a trace. If the first cannot be written, it does not run.
    pub(crate) fn run_on_record(&self, database: &Path, clock: Clock) -> Result<String, String> {
        let record = |what: &str| {
            let what = format!("{}: {what}", self.name);
            Ledger::open(database, LOCK_WAIT)?
                .write(Actor::Inspector, clock.now(), |change| change.record_run(self.report, &what))
        };
        record(&self.command_line()).map_err(|error| format!("was not run: {error:#}"))?;
        let outcome = self.run();
        let (Ok(ending) | Err(ending)) = &outcome;
        record(ending).map_err(|error| format!("{ending}, but that is not in the history: {error:#}"))?;
        outcome
    }

    /// How it ended, with the last line that it printed. `Err` unless it succeeded.
    pub(super) fn run(&self) -> Result<String, String> {
        self.attempt().unwrap_or_else(|error| Err(format!("could not be run: {error}")))
    }

    fn attempt(&self) -> io::Result<Result<String, String>> {
        // Files, not pipes: a program that reads nothing, or leaves a child behind, then blocks nobody.
        let (mut input, mut output) = (tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(&self.input)?;
        input.rewind()?;
        let (program, arguments) = self.command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = Command::new(program);
        command.args(arguments).stdin(input).stdout(Stdio::from(output.try_clone()?)).stderr(output.try_clone()?);
        let (mut child, deadline) = (command.process_group(0).spawn()?, Instant::now() + self.time_limit);
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(20)),
                None => {
                    killpg(Pid::from_raw(child.id().cast_signed()), Signal::SIGKILL)?;
                    child.wait()?;
                    return Ok(Err(format!("was stopped after {} s", self.time_limit.as_secs())));
                }
            }
        };
        let mut tail = Vec::new();
        output.seek(io::SeekFrom::Start(output.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
        output.take(TAIL_BYTES).read_to_end(&mut tail)?;
        let tail = String::from_utf8_lossy(&tail);
        let said = tail.trim().lines().next_back().map(|line| format!(": {}", fit(line, 200))).unwrap_or_default();
        Ok(if status.success() { Ok(format!("succeeded{said}")) } else { Err(format!("failed ({status}){said}")) })
    }
}
