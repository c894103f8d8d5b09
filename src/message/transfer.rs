//! Undoes base64 and quoted-printable, also where they are damaged, or declared and not used.
//!
//! `mail-parser` decodes all of a text or none of it. What it is given here has been mended first.

use super::headers::starts_with_field;
use super::words::{lenient_base64, outside_words};
use crate::base::encoding;
use mail_parser::decoders::{base64::base64_decode, quoted_printable::quoted_printable_decode};
use memchr::memmem;
use std::borrow::Cow;

/// No word of a footer is this long, and no encoder's line is shorter.
const SHORTEST_BASE64_LINE: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transfer {
    Plain,
    Base64,
    QuotedPrintable,
}

/// Where the first fault in an encoding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Damage {
    None,
    /// Above the first blank line, where the addresses are.
    InHeaders,
    BelowHeaders,
}

impl Transfer {
    /// All of the body or none of it. Report ids are hashes of this.
    pub(super) fn decode_strictly(self, body: &[u8]) -> Cow<'_, [u8]> {
        let decoded = match self {
            Self::Plain => None,
            Self::Base64 => base64_decode(body),
            Self::QuotedPrintable => quoted_printable_decode(body),
        };
        decoded.map_or(body.into(), |bytes| encoding::normalize(&bytes).into_owned().into())
    }

    /// What can be decoded of a damaged body. `None` if it is whole, or was never encoded.
    pub(super) fn mend(self, body: &[u8]) -> Option<(Vec<u8>, Damage)> {
        match self {
            Self::Plain => None,
            Self::Base64 => mend_base64(body),
            Self::QuotedPrintable => mend_quoted_printable(body),
        }
    }
}

/// Where the headers end, if they do.
fn blank_line(text: &[u8]) -> Option<usize> {
    let start = text.len() - text.trim_ascii_start().len();
    memmem::find(&text[start..], b"\n\n").map(|at| start + at)
}

fn mend_quoted_printable(body: &[u8]) -> Option<(Vec<u8>, Damage)> {
    let is_bare = |at: &usize| !is_escape(&body[*at..]) && !is_soft_break(&body[*at..]);
    let bare = Vec::from_iter(memchr::memchr_iter(b'=', body).filter(is_bare));
    let headers = &body[..blank_line(body).unwrap_or(body.len())];
    let (damage, shown_by) = if *bare.first()? < headers.len() {
        (Damage::InHeaders, headers)
    } else {
        (Damage::BelowHeaders, body)
    };
    if !looks_quoted_printable(shown_by) {
        return None;
    }
    let mut mended = Vec::with_capacity(body.len() + 2 * bare.len());
    let mut copied = 0;
    for at in bare {
        mended.extend_from_slice(&body[copied..=at]);
        mended.extend_from_slice(b"3D");
        copied = at + 1;
    }
    mended.extend_from_slice(&body[copied..]);
    Some((Transfer::QuotedPrintable.decode_strictly(&mended).into_owned(), damage))
}

fn is_escape(text: &[u8]) -> bool {
    matches!(text, [b'=', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit())
}

fn is_soft_break(text: &[u8]) -> bool {
    let next = text.iter().skip(1).find(|byte| !b" \t\r".contains(byte));
    matches!(next, None | Some(b'\n'))
}

/// Whether it has what plain text hardly has: `=3D`, `=20`, two escapes in a row, or a line that goes on after `=`.
fn looks_quoted_printable(text: &[u8]) -> bool {
    let is_sign = |rest: &[u8]| {
        rest.starts_with(b"=3D") || rest.starts_with(b"=20") || (is_escape(rest) && is_escape(&rest[3..]))
    };
    let has_sign = |piece: &str| memchr::memchr_iter(b'=', piece.as_bytes()).any(|at| is_sign(&piece.as_bytes()[at..]));
    has_soft_break(text) || outside_words(&String::from_utf8_lossy(text)).into_iter().any(has_sign)
}

/// Base64 in a header may end in `=` too, but then a fold or the next header follows.
pub(crate) fn has_soft_break(headers: &[u8]) -> bool {
    memmem::find_iter(headers, b"=\n").any(|at| {
        let next = &headers[at + 2..];
        next.first().is_some_and(|byte| !byte.is_ascii_whitespace()) && !starts_with_field(next)
    })
}

fn is_base64(line: &[u8]) -> bool {
    let letters = line
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte));
    matches!(&line[letters.count()..], b"" | b"=" | b"==")
}

fn mend_base64(body: &[u8]) -> Option<(Vec<u8>, Damage)> {
    let lines = body.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii);
    let lines = Vec::from_iter(lines.filter(|line| !line.is_empty()));
    let is_data = |line: &&[u8]| is_base64(line) && line.len() >= SHORTEST_BASE64_LINE;
    let start = if is_base64(lines.first()?) {
        0
    } else if starts_with_field(body.trim_ascii_start()) {
        return None;
    } else {
        lines.iter().position(is_data)?
    };
    let sound = &lines[start..start + sound_lines(&lines[start..])];
    if sound.len() == lines.len() && sound.iter().map(|line| line.len()).sum::<usize>().is_multiple_of(4) {
        return None;
    }
    let runs = sound.split_inclusive(|line| line.ends_with(b"="));
    let decoded = Vec::from_iter(runs.flat_map(|run| lenient_base64(&run.concat()).unwrap_or_default()));
    let mut decoded = encoding::normalize(&decoded).into_owned();
    // Padding shows that the data is all there, whatever follows it.
    let has_its_end = sound
        .last()
        .is_some_and(|line| line.ends_with(b"=") && line.len().is_multiple_of(4));
    if start == 0 && (has_its_end || blank_line(&decoded).is_some()) {
        return Some((decoded, Damage::BelowHeaders));
    }
    if start == 0 {
        // Half a line may hold half an address.
        decoded.truncate(memchr::memrchr(b'\n', &decoded).map_or(0, |at| at + 1));
    }
    Some((decoded, Damage::InHeaders))
}

/// How many of the lines are base64 that has lost no character. One that has would garble all after it.
fn sound_lines(lines: &[&[u8]]) -> usize {
    let width = lines.first().map_or(0, |line| line.len());
    let is_full = |line: &[u8]| !line.ends_with(b"=") && (line.len() == width || line.len().is_multiple_of(4));
    let is_data = |line: &[u8]| is_base64(line) && line.len() >= SHORTEST_BASE64_LINE;
    for (at, line) in lines.iter().enumerate() {
        let is_followed_by_data = lines.get(at + 1).is_some_and(|next| is_data(next));
        if !is_base64(line) || (is_followed_by_data && !is_full(line) && !line.ends_with(b"=")) {
            return at;
        }
        if !is_full(line) && !is_followed_by_data {
            return at + 1;
        }
    }
    lines.len()
}
