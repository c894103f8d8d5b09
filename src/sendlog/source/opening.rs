//! Tells from a file's start whether it is a log, and when it begins.

use crate::sendlog::event::sendmail;
use crate::sendlog::line::calendar::Calendar;
use crate::sendlog::line::parse;
use crate::sendlog::line::wrapping;
use anyhow::{Result, anyhow, bail};

/// What the start of a log tells.
pub(in crate::sendlog) struct Opening {
    pub(in crate::sendlog) began: Option<chrono::NaiveDateTime>,
    /// Its first line, if none there is a mail server's.
    pub(in crate::sendlog) unknown: Option<String>,
}

impl Opening {
    pub(in crate::sendlog) fn of(start: &[u8], calendar: Calendar) -> Result<Self> {
        let text = String::from_utf8_lossy(start);
        let text = wrapping::from_json(&text).unwrap_or_else(|| text.into_owned());
        let lines = text
            .split(['\n', '\r'])
            .map(|line| line.trim_start_matches('\0').trim_ascii());
        let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
        let stamps: Vec<_> = lines
            .iter()
            .filter_map(|line| calendar.stamp(wrapping::unwrap(line).dated))
            .collect();
        if stamps.first() > stamps.last()
            && stamps.iter().rev().is_sorted()
            && lines.iter().any(|line| parse(line).is_some())
        {
            bail!("its lines are in reverse order; leave out journalctl's --reverse");
        }
        let unknown = if lines.iter().any(|line| is_a_mail_servers(line)) {
            None
        } else {
            lines.first()
        };
        if let Some(line) = unknown
            && stamps.is_empty()
        {
            return Err(not_a_log(line));
        }
        Ok(Self {
            began: stamps.first().copied(),
            unknown: unknown.map(|line| (*line).to_owned()),
        })
    }
}

/// On a quiet day a mail server still logs that it is running.
fn is_a_mail_servers(line: &str) -> bool {
    let program = wrapping::unwrap(line).program;
    let is_exims =
        program.starts_with("exim") || line.contains(" queue run: pid=") || line.contains(" daemon started: pid=");
    is_exims || program.starts_with("postfix") || sendmail::is_its_program(program) || parse(line).is_some()
}

pub(in crate::sendlog) fn not_a_log(first_line: &str) -> anyhow::Error {
    anyhow!(
        "it is not a log of Postfix, Exim or Sendmail, from syslog, the journal or Docker, nor a CSV with the \
         columns message_id and recipient; it starts {}",
        crate::base::csv::values::quoted(first_line)
    )
}
