//! Tells from a file's start whether it is a log, and when it begins.

use crate::base::clock::Clock;
use crate::base::csv::{CsvFile, values};
use crate::base::encoding;
use crate::sendlog::Seconds;
use crate::sendlog::event::{self, sendmail, table};
use crate::sendlog::line::blocks::Blocks;
use crate::sendlog::line::calendar::Calendar;
use crate::sendlog::line::wrapping;
use anyhow::{Result, anyhow, bail};

/// What the start of a log tells.
pub(in crate::sendlog) struct Opening {
    pub(in crate::sendlog) began: Option<Seconds>,
    pub(in crate::sendlog) is_understood: bool,
    /// `None` if it is empty.
    pub(in crate::sendlog) first_line: Option<String>,
}

impl Opening {
    pub(in crate::sendlog) fn of(start: &[u8], calendar: Calendar) -> Result<Self> {
        let blocks = Vec::from_iter(Blocks::new(start, 0, line_end(start)).flatten());
        let lines = blocks.iter().flat_map(|block| block.lines()).map(|(_, line)| line);
        // `journalctl` makes remarks of its own, such as `-- No entries --`.
        let lines = Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with("-- ")));
        let times = Vec::from_iter(lines.iter().filter_map(|line| calendar.time_of(line)));
        let is_reversed = times.first() > times.last() && times.iter().rev().is_sorted();
        if is_reversed && lines.iter().any(|line| event::parse(line).is_some()) {
            bail!("its lines are in reverse order; leave out journalctl's --reverse");
        }
        let is_understood = lines.iter().any(|line| is_a_mail_servers(line));
        match lines.first() {
            Some(line) if !is_understood && times.is_empty() => Err(not_a_log(line)),
            first_line => Ok(Self {
                began: times.first().copied(),
                is_understood,
                first_line: first_line.map(|line| (*line).to_owned()),
            }),
        }
    }
}

/// Fails if this can be neither a log nor a table.
pub(super) fn check(file: &CsvFile<'_>) -> Result<()> {
    if !table::is_one(file) {
        Opening::of(&file.start, Calendar::near(Clock::System, Seconds::MAX))?;
    }
    Ok(())
}

pub(in crate::sendlog) fn line_end(start: &[u8]) -> u8 {
    if encoding::has_bare_cr_lines(start) {
        b'\r'
    } else {
        b'\n'
    }
}

/// On a quiet day a mail server still logs that it is running.
fn is_a_mail_servers(line: &str) -> bool {
    let program = wrapping::unwrap(line).program;
    let is_exims =
        program.starts_with("exim") || line.contains(" queue run: pid=") || line.contains(" daemon started: pid=");
    is_exims || program.starts_with("postfix") || sendmail::is_its_program(program) || event::parse(line).is_some()
}

pub(in crate::sendlog) fn not_a_log(first_line: &str) -> anyhow::Error {
    anyhow!(
        "it is not a log of Postfix, Exim or Sendmail, from syslog, the journal or Docker, nor a CSV with the \
         columns message_id and recipient; it starts {}",
        values::quoted(first_line)
    )
}
