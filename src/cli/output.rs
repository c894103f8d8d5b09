//! Data to standard output, diagnostics to standard error.

use crate::base::text::{count, printable};
use crate::inbox::Inbox;
use anyhow::{Context, Result};
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

/// A closed pipe only means that the reader has seen enough.
pub(super) fn print(bytes: &[u8]) -> Result<()> {
    super::progress::clear();
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub(super) fn print_lines(lines: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
    let mut text = String::new();
    for line in lines {
        text.extend([printable(line.as_ref()).trim_end(), "\n"]);
    }
    print(text.as_bytes())
}

pub(crate) fn note(message: impl Display) {
    let line = format!("fblview: {}\n", printable(&message.to_string()));
    let _erased = super::progress::erase();
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Unreadable files and doubtful mail may be complaints, so no command passes over them in silence.
pub(super) fn name_what_needs_a_look(inbox: &Inbox) {
    const MOST_NAMED: usize = 50;
    let mut doubtful = inbox.entries().iter().filter(|entry| entry.needs_reading());
    for entry in doubtful.by_ref().take(MOST_NAMED) {
        note(format_args!("{}: {}", entry.location.path.display(), entry.report.warnings.join(" ")));
    }
    if let more @ 1.. = doubtful.count() {
        note(format_args!("and {}; `fblview list --all` names them", count(more, "more such file")));
    }
}
