//! Splits an mbox in bounded memory.
//!
//! `mail-parser` has a splitter, but it gives no offsets and cuts at every `From ` line,
//! including the one that Yahoo leaves at the top of an attached original.

use crate::base::encoding::BOM;
use crate::base::limits::{Limit, MESSAGE_BYTES};
use std::io::{self, BufRead, Read};
use std::ops::Range;

const LINE_BYTES: u64 = 1 << 16;

pub(super) fn starts(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"From ")
}

/// `From SENDER DATE`, told from prose by the time of day in it.
fn is_postmark(line: &[u8]) -> bool {
    let is_time = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b':' && w[2].is_ascii_digit() && w[3].is_ascii_digit();
    line.starts_with(b"From ") && line.windows(4).any(is_time)
}

/// Some versions of Thunderbird write no sender and no date.
fn is_bare_postmark(line: &[u8]) -> bool {
    let rest = line.strip_prefix(BOM).unwrap_or(line).strip_prefix(b"From ");
    rest.is_some_and(|rest| matches!(rest.trim_ascii(), b"" | b"-"))
}

fn starts_header(line: &[u8]) -> bool {
    let name = line.iter().take_while(|&&b| b.is_ascii_graphic() && b != b':').count();
    name > 0 && line.get(name) == Some(&b':')
}

fn announces_original(line: &[u8]) -> bool {
    line.get(..13).is_some_and(|name| name.eq_ignore_ascii_case(b"content-type:"))
        && line.windows(7).any(|w| w.eq_ignore_ascii_case(b"/rfc822"))
}

/// The message being gathered. Past the size limit only its length is kept.
#[derive(Default)]
struct Pending {
    start: u64,
    len: u64,
    bytes: Vec<u8>,
}

impl Pending {
    fn push(&mut self, line: &[u8]) {
        self.len += line.len() as u64;
        if self.len <= MESSAGE_BYTES as u64 {
            self.bytes.extend_from_slice(line);
        }
    }

    fn finish(&mut self, each: &mut impl FnMut(Range<u64>, Result<&[u8], Limit>)) {
        let span = self.start..self.start + self.len;
        self.start = span.end;
        if self.len > MESSAGE_BYTES as u64 {
            each(span, Err(Limit::MessageSize));
        } else if !self.bytes.strip_prefix(BOM).unwrap_or(&self.bytes).trim_ascii().is_empty() {
            each(span, Ok(&self.bytes));
        }
        self.len = 0;
        self.bytes.clear();
    }
}

pub(super) fn split(
    mut stream: impl BufRead,
    mut each: impl FnMut(Range<u64>, Result<&[u8], Limit>),
) -> io::Result<()> {
    let mut pending = Pending::default();
    let (mut line, mut postmark) = (Vec::new(), Vec::new());
    // An original follows its part headers and one blank line.
    let (mut in_original_part_headers, mut original_is_next) = (false, false);
    // Elsewhere a bare `From ` is the end of a wrapped line of prose.
    let mut has_bare_postmarks = None;
    loop {
        line.clear();
        if stream.by_ref().take(LINE_BYTES).read_until(b'\n', &mut line)? == 0 {
            break;
        }
        // A postmark is held back one line: it starts a message only if a header follows.
        if !postmark.is_empty() && (starts_header(&line) || is_postmark(&line) || line.starts_with(b">From ")) {
            pending.finish(&mut each);
        }
        pending.push(&postmark);
        postmark.clear();
        if !line.trim_ascii().is_empty() {
            has_bare_postmarks.get_or_insert_with(|| is_bare_postmark(&line));
        }
        if !original_is_next && (is_postmark(&line) || (has_bare_postmarks == Some(true) && is_bare_postmark(&line))) {
            std::mem::swap(&mut line, &mut postmark);
            continue;
        }
        pending.push(&line);
        let blank = line.trim_ascii().is_empty();
        original_is_next = blank && in_original_part_headers;
        in_original_part_headers = !blank && (in_original_part_headers || announces_original(&line));
    }
    pending.push(&postmark);
    pending.finish(&mut each);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_real_postmark_starts_a_message() {
        let first = "From a@example.org Mon Dec 14 09:00:00 2026\nSubject: 1\n\n--b\nContent-Type: message/rfc822\n\n\
                     From Shop Mon Dec 14 08:00:00 2026\nSubject: inner\n\nFrom 9:00 we are open\nall day\n\n";
        let second = "From - Mon Dec 14 10:00:00 2026\r\nSubject: 2\r\n\r\nbody";
        let mut found = Vec::new();
        let mbox = format!("{first}{second}");
        split(mbox.as_bytes(), |span, bytes| found.push((span, bytes.unwrap().to_vec()))).unwrap();
        let cut = first.len() as u64;
        assert_eq!(found, [(0..cut, first.into()), (cut..mbox.len() as u64, second.into())]);
    }
}
