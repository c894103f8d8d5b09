//! Cuts an mbox at each postmark: the `From SENDER DATE` line above a message.

use crate::base::encoding::BOM;
use crate::base::limits::{Limit, MESSAGE_BYTES};
use std::io::{self, BufRead, Read};
use std::ops::Range;

/// A longer line is read in pieces.
const LINE_BYTES: u64 = 1 << 16;

/// How a length was counted. The file's line ends may have been converted since.
#[derive(Clone, Copy)]
pub(super) enum Counting {
    AsStored,
    WithLf,
    WithCrlf,
}

impl Counting {
    pub(super) const ALL: [Self; 3] = [Self::AsStored, Self::WithLf, Self::WithCrlf];
}

/// A place in the file.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    bytes: u64,
    lines: u64,
    lines_with_crlf: u64,
}

impl Position {
    pub(super) fn counted(self, counting: Counting) -> u64 {
        match counting {
            Counting::AsStored => self.bytes,
            Counting::WithLf => self.bytes - self.lines_with_crlf,
            Counting::WithCrlf => self.bytes - self.lines_with_crlf + self.lines,
        }
    }

    fn after(mut self, text: &[u8]) -> Self {
        self.bytes += text.len() as u64;
        if text.ends_with(b"\n") {
            self.lines += 1;
        }
        if text.ends_with(b"\r\n") {
            self.lines_with_crlf += 1;
        }
        self
    }
}

/// From one postmark up to the next.
#[derive(Default)]
pub(super) struct Section {
    pub(super) start: Position,
    /// Only white space follows this.
    pub(super) text_end: Position,
    pub(super) end: Position,
    /// Its postmark stands at the top of an attached message, as in Yahoo's reports.
    pub(super) is_attached_original: bool,
    pub(super) content_length: Option<u64>,
    body_start: Option<Position>,
    /// Nothing is kept past the size limit.
    bytes: Vec<u8>,
}

impl Section {
    fn starting_at(start: Position) -> Self {
        Self {
            start,
            text_end: start,
            end: start,
            ..Self::default()
        }
    }

    /// Where its `Content-Length` says that the message ends.
    pub(super) fn claimed_end(&self, counting: Counting) -> Option<u64> {
        Some(self.body_start?.counted(counting).saturating_add(self.content_length?))
    }

    pub(super) fn span(&self) -> Range<u64> {
        self.start.bytes..self.end.bytes
    }

    fn is_too_large(&self) -> bool {
        self.end.bytes - self.start.bytes > MESSAGE_BYTES as u64
    }

    pub(super) fn into_bytes(self) -> Result<Vec<u8>, Limit> {
        if self.is_too_large() {
            Err(Limit::MessageSize)
        } else {
            Ok(self.bytes)
        }
    }

    pub(super) fn append(&mut self, next: Self) {
        self.end = next.end;
        self.keep(&next.bytes);
    }

    fn keep(&mut self, bytes: &[u8]) {
        if !self.is_too_large() {
            self.bytes.extend_from_slice(bytes);
        }
    }

    fn push(&mut self, line: &[u8]) {
        let text = line.trim_ascii_end();
        let has_text = self.text_end.bytes > self.start.bytes;
        if !text.is_empty() {
            self.text_end = self.end.after(text);
        }
        self.end = self.end.after(line);
        self.keep(line);
        if self.body_start.is_some() {
            return;
        }
        if matches!(line, b"\n" | b"\r\n") && has_text {
            self.body_start = Some(self.end);
        } else if let Some(value) = value_of(b"content-length:", line) {
            // The server writes its own last, below any that the sender wrote.
            self.content_length = std::str::from_utf8(value)
                .ok()
                .and_then(|digits| digits.trim().parse().ok());
        }
    }
}

pub(super) struct Sections<R> {
    stream: R,
    /// `None` once the last has been handed out.
    current: Option<Section>,
    /// The next line, and the one after it. Each is empty past the end.
    line: Vec<u8>,
    following: Vec<u8>,
    /// Some versions of Thunderbird write no sender and no date. In any other file, a bare `From ` ends a
    /// wrapped line of prose. `None` until the first line of text has told.
    has_bare_postmarks: Option<bool>,
    attachment: Attachment,
}

/// How near the start of an attached message the reader is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Attachment {
    NotAnnounced,
    InPartHeaders,
    StartsNext,
}

impl<R: BufRead> Sections<R> {
    pub(super) fn new(stream: R) -> Self {
        Self {
            stream,
            current: Some(Section::default()),
            line: Vec::new(),
            following: Vec::new(),
            has_bare_postmarks: None,
            attachment: Attachment::NotAnnounced,
        }
    }

    pub(super) fn next(&mut self) -> io::Result<Option<Section>> {
        let Some(mut section) = self.current.take() else {
            return Ok(None);
        };
        while self.read_line()? {
            let is_attached_original = self.attachment == Attachment::StartsNext;
            let starts_a_section = self.is_at_a_postmark();
            self.follow_attachment();
            if starts_a_section {
                let mut next = Section {
                    is_attached_original,
                    ..Section::starting_at(section.end)
                };
                next.push(&self.line);
                self.current = Some(next);
                break;
            }
            section.push(&self.line);
        }
        Ok(Some(section))
    }

    /// Moves on by one line. Returns false at the end.
    fn read_line(&mut self) -> io::Result<bool> {
        if self.following.is_empty() {
            self.read_following()?;
        }
        std::mem::swap(&mut self.line, &mut self.following);
        self.read_following()?;
        if self.has_bare_postmarks.is_none() && !self.line.trim_ascii().is_empty() {
            self.has_bare_postmarks = Some(is_bare_postmark(&self.line));
        }
        Ok(!self.line.is_empty())
    }

    fn read_following(&mut self) -> io::Result<()> {
        self.following.clear();
        self.stream
            .by_ref()
            .take(LINE_BYTES)
            .read_until(b'\n', &mut self.following)?;
        Ok(())
    }

    /// A `From ` line is a postmark only if headers follow it.
    fn is_at_a_postmark(&self) -> bool {
        let is_bare = self.has_bare_postmarks == Some(true) && is_bare_postmark(&self.line);
        if !is_bare && !is_postmark(&self.line) {
            return false;
        }
        starts_header(&self.following) || is_postmark(&self.following) || self.following.starts_with(b">From ")
    }

    fn follow_attachment(&mut self) {
        let is_blank = self.line.trim_ascii().is_empty();
        self.attachment = match self.attachment {
            Attachment::InPartHeaders if is_blank => Attachment::StartsNext,
            // Part headers hold no postmark, so an announcement above one was only text.
            Attachment::InPartHeaders if !is_postmark(&self.line) => Attachment::InPartHeaders,
            _ if announces_a_message(&self.line) => Attachment::InPartHeaders,
            _ => Attachment::NotAnnounced,
        };
    }
}

/// `From SENDER DATE`, told from prose by the time of day in it.
fn is_postmark(line: &[u8]) -> bool {
    let is_time = |text: &[u8]| matches!(text, [b'0'..=b'9', b':', b'0'..=b'9', b'0'..=b'9']);
    line.starts_with(b"From ") && line.windows(4).any(is_time)
}

fn is_bare_postmark(line: &[u8]) -> bool {
    let rest = line.strip_prefix(BOM).unwrap_or(line).strip_prefix(b"From ");
    rest.is_some_and(|rest| matches!(rest.trim_ascii(), b"" | b"-"))
}

fn starts_header(line: &[u8]) -> bool {
    let name_length = line.iter().take_while(|&&b| b.is_ascii_graphic() && b != b':').count();
    name_length > 0 && line.get(name_length) == Some(&b':')
}

fn announces_a_message(line: &[u8]) -> bool {
    let is_rfc822 = |value: &[u8]| value.windows(7).any(|text| text.eq_ignore_ascii_case(b"/rfc822"));
    value_of(b"content-type:", line).is_some_and(is_rfc822)
}

/// What follows `name` on a header line, in whatever case the name is written.
fn value_of<'a>(name: &[u8], line: &'a [u8]) -> Option<&'a [u8]> {
    let (start, value) = line.split_at_checked(name.len())?;
    start.eq_ignore_ascii_case(name).then_some(value)
}
