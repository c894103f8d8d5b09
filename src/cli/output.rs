//! Data to standard output, diagnostics to standard error.

use crate::base::ascii;
use crate::base::text::{clip, count, fit, printable};
use crate::inbox::Inbox;
use anyhow::{Context as _, Result};
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

/// A closed pipe only means that the reader has seen enough.
pub(super) fn print(bytes: &[u8]) -> Result<()> {
    match write(bytes) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// For output that counts as delivered afterwards.
pub(super) fn print_whole(bytes: &[u8]) -> Result<()> {
    write(bytes).context("cannot write to standard output")
}

fn write(bytes: &[u8]) -> io::Result<()> {
    super::progress::clear();
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush())
}

/// Prints each line with its control characters made harmless.
pub(super) fn print_lines(lines: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
    let is_ascii_only = io::stdout().is_terminal() && ascii::is_wanted();
    let mut text = String::new();
    for line in lines {
        let line = printable(line.as_ref());
        if is_ascii_only {
            text += &ascii::fold(line.trim_end());
        } else {
            text += line.trim_end();
        }
        text.push('\n');
    }
    print(text.as_bytes())
}

/// The terminal's width; `None` for a pipe or a file.
pub(super) fn columns() -> Option<usize> {
    if !io::stdout().is_terminal() {
        return None;
    }
    let (columns, _) = crossterm::terminal::size().ok()?;
    Some(if columns == 0 { 80 } else { columns.max(40).into() })
}

/// Where prose wraps. For a pipe it does not, so that each fact is one line to search for.
pub(super) fn wrap_width() -> usize {
    columns().unwrap_or(u16::MAX.into())
}

/// A message may quote its input, which may be of any length.
const LONGEST_NOTE: usize = 1_500;

/// A line on standard error.
pub(super) fn note(message: impl Display) {
    let line = format!(
        "fblview: {}\n",
        fit(clip(&message.to_string(), 4 * LONGEST_NOTE), LONGEST_NOTE)
    );
    super::progress::print_above(|| {
        let _ = io::stderr().write_all(line.as_bytes());
    });
}

/// Unreadable files and doubtful mail may be complaints, so no command passes over them in silence.
pub(super) fn name_what_needs_a_look(inbox: &Inbox) {
    const MOST_NAMED: usize = 50;
    let mut doubtful = inbox.rows().iter().filter(|row| row.needs_reading());
    for row in doubtful.by_ref().take(MOST_NAMED) {
        note(format_args!(
            "{}: {}",
            row.location.path.display(),
            row.report.warnings.join(" ")
        ));
    }
    if let more @ 1.. = doubtful.count() {
        note(format_args!(
            "and {}; `fblview list --all` names them",
            count(more, "more such file")
        ));
    }
}
