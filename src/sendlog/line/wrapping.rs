//! Takes off a line what syslog, the journal, Docker and `grep` put around the mail server's words.

use crate::base::clock::month_number;
use crate::base::text::{around_first_byte, around_last_byte};
use memchr::memmem::Finder;

use std::sync::LazyLock;

/// A line without its wrapping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::sendlog) struct Unwrapped<'a> {
    /// Starts with the line's time, if it has one.
    pub(in crate::sendlog) dated: &'a str,
    pub(in crate::sendlog) host: &'a str,
    /// The program that wrote it; empty in Exim's own file and from `journalctl -o cat`.
    pub(in crate::sendlog) program: &'a str,
    pub(in crate::sendlog) process: &'a str,
    pub(in crate::sendlog) message: &'a str,
}

pub(in crate::sendlog) fn unwrap(line: &str) -> Unwrapped<'_> {
    let line = without_prefix(line);
    if let Some(unwrapped) = rfc_5424(line) {
        return unwrapped;
    }
    let outer = syslog(line);
    // A container's own syslog line, within the host's.
    if !outer.program.is_empty() && starts_with_a_time(outer.message) {
        let inner = syslog(outer.message);
        return Unwrapped {
            dated: outer.dated,
            ..inner
        };
    }
    outer
}

/// `TIME HOST PROGRAM[PID]: MESSAGE`. A line of another form is all message.
fn syslog(line: &str) -> Unwrapped<'_> {
    static COLON: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(": "));
    let bare = Unwrapped {
        dated: line,
        host: "",
        program: "",
        process: "",
        message: line,
    };
    let Some(colon) = COLON.find(line.as_bytes()) else {
        return bare;
    };
    let Some((before, tag)) = around_last_byte(&line[..colon], b' ') else {
        return bare;
    };
    if crate::sendlog::event::exim::entry(line).is_some() {
        return bare;
    }
    let (program, process) = around_first_byte(tag.strip_suffix(']').unwrap_or(tag), b'[').unwrap_or((tag, ""));
    let host = around_last_byte(before, b' ').map_or(before, |(_, host)| host);
    let message = &line[colon + ": ".len()..];
    // illumos numbers each message: `[ID 197553 mail.info]`.
    let numbered = message.strip_prefix("[ID ").and_then(|rest| rest.split_once("] "));
    Unwrapped {
        dated: line,
        host: if host.contains(':') { "" } else { host },
        program,
        process,
        message: numbered.map_or(message, |(_, rest)| rest),
    }
}

/// `<22>1 TIME HOST PROGRAM PID MSGID DATA MESSAGE`
fn rfc_5424(line: &str) -> Option<Unwrapped<'_>> {
    let (_, dated) = line.strip_prefix('<')?.split_once(">1 ")?;
    let mut fields = dated.splitn(6, ' ').skip(1);
    let host = fields.next()?;
    let program = fields.next()?;
    let process = fields.next()?;
    let data = fields.nth(1)?;
    let message = data.strip_prefix("- ").or_else(|| Some(data.split_once("] ")?.1))?;
    Some(Unwrapped {
        dated,
        host,
        program,
        process,
        message: message.trim_ascii_start(),
    })
}

/// Without the name that `docker compose logs` or `grep` puts first, or a weekday.
fn without_prefix(line: &str) -> &str {
    if starts_with_a_time(line) {
        return line;
    }
    let (first, rest) = around_first_byte(line, b' ').unwrap_or((line, ""));
    if let Some(rest) = rest.trim_ascii_start().strip_prefix('|') {
        // The name may be coloured.
        return rest.trim_ascii_start().trim_start_matches("\x1b[0m").trim_ascii_start();
    }
    if first.len() == "Mon".len() && starts_with_a_time(rest) {
        return rest;
    }
    let mut after_each_colon = first.match_indices(':').map(|(at, _)| &line[at + 1..]);
    after_each_colon.find(|rest| starts_with_a_time(rest)).unwrap_or(line)
}

/// `2026-12-18` or `Dec 18`.
pub(super) fn starts_with_a_time(text: &str) -> bool {
    match text.as_bytes() {
        [b'2', _, _, b'0'..=b'9', b'-', _, _, b'-', ..] => true,
        [b'A'..=b'Z', _, _, b' ', b' ' | b'0'..=b'3', b'0'..=b'9' | b' ', ..] => {
            text.get(..3).and_then(month_number).is_some()
        }
        _ => false,
    }
}
