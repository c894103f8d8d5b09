//! A program whose output is a log, such as `journalctl`.

use crate::base::program;
use crate::sendlog::Seconds;
use anyhow::{Context as _, Result};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};
use wait_timeout::ChildExt;

/// `journalctl` needs minutes for a busy month.
const TIME_LIMIT: Duration = Duration::from_secs(600);
/// One that waits for a password, or follows its log, falls silent long before that.
const SILENCE_LIMIT: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 20 });

/// The program and its arguments. No shell reads them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LogCommand(pub(crate) Vec<String>);

impl LogCommand {
    pub(in crate::sendlog) fn name(&self) -> String {
        program::command_line(&self.0)
    }

    /// Asks for the lines from that time on. What it says beside them goes into `errors`.
    pub(in crate::sendlog) fn start(&self, since: Seconds, errors: &File) -> Result<Output> {
        let mut words = self
            .0
            .iter()
            .map(|word| word.replace("{since}", &since.max(0).to_string()));
        let mut command = Command::new(words.next().context("it names no program")?);
        command.args(words).stdin(Stdio::null()).stdout(Stdio::piped());
        command.stderr(errors.try_clone()?).process_group(0);
        let mut child = command.spawn().context("it could not be run")?;
        Ok(Output {
            stdout: child.stdout.take().context("it has no output")?,
            child,
            errors: errors.try_clone()?,
            deadline: Instant::now() + TIME_LIMIT,
        })
    }
}

/// What the program prints. Reading fails if the program does, since the log may then be cut short.
pub(in crate::sendlog) struct Output {
    child: Child,
    stdout: ChildStdout,
    errors: File,
    deadline: Instant,
}

impl Output {
    fn wait_for_more(&self) -> io::Result<()> {
        if Instant::now() > self.deadline {
            return Err(stopped("it did not end within", TIME_LIMIT));
        }
        let limit = PollTimeout::try_from(SILENCE_LIMIT).map_err(io::Error::other)?;
        match poll(&mut [PollFd::new(self.stdout.as_fd(), PollFlags::POLLIN)], limit)? {
            0 => Err(stopped("it printed nothing for", SILENCE_LIMIT)),
            _ => Ok(()),
        }
    }

    fn check_ending(&mut self) -> io::Result<()> {
        match self.child.wait_timeout(SILENCE_LIMIT)? {
            Some(status) if status.success() => Ok(()),
            Some(status) => {
                let said = program::last_words(&self.errors)?;
                Err(io::Error::other(format!("it failed ({status}){said}")))
            }
            None => Err(stopped("it printed nothing for", SILENCE_LIMIT)),
        }
    }
}

fn stopped(cause: &str, limit: Duration) -> io::Error {
    io::Error::other(format!(
        "{cause} its time limit of {} s, and was stopped",
        limit.as_secs()
    ))
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.wait_for_more()?;
        let read = self.stdout.read(buffer)?;
        if read == 0 && !buffer.is_empty() {
            self.check_ending()?;
        }
        Ok(read)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let _ = program::stop(&mut self.child);
    }
}
