//! Reads a log in blocks of whole lines, each line with its position.

use super::json::Records;
use crate::base::text::clip;
use crate::sendlog::source::Fingerprint;
use std::io::{self, BufRead, Read};
use std::ops::Range;

/// The rest of a longer line is the sender's text, and must not pass for a line.
pub(super) const LINE_BYTES: usize = 1 << 16;
pub(in crate::sendlog) const BLOCK_BYTES: usize = 1 << 17;

/// Some lines of a log, as text.
#[derive(Default)]
pub(in crate::sendlog) struct Block {
    text: String,
    /// Each line's position in the log, and its place in the text.
    lines: Vec<(u64, Range<usize>)>,
    /// False for a last line that has no end yet.
    pub(in crate::sendlog) is_whole: bool,
    /// The position after its last line.
    pub(in crate::sendlog) end: u64,
    /// Its last bytes, as the log has them.
    pub(in crate::sendlog) tail: Fingerprint,
}

impl Block {
    pub(in crate::sendlog) fn lines(&self) -> impl ExactSizeIterator<Item = (u64, &str)> + DoubleEndedIterator {
        self.lines.iter().map(|(position, place)| {
            // `copytruncate` leaves zeros before the first line, unless the writer appends.
            let text = clip(&self.text[place.clone()], LINE_BYTES);
            let zeros = text.bytes().take_while(|byte| *byte == 0).count();
            (*position, text[zeros..].trim_ascii())
        })
    }

    fn push(&mut self, position: u64, line: &str) {
        let start = self.text.len();
        self.text.push_str(line);
        self.lines.push((position, start..self.text.len()));
    }
}

pub(in crate::sendlog) struct Blocks<R> {
    stream: R,
    line_end: u8,
    /// What follows the last whole line, and its position.
    rest: Vec<u8>,
    position: u64,
    has_ended: bool,
    records: Records,
}

impl<R: BufRead> Blocks<R> {
    /// The stream stands at `position`, where a line starts.
    pub(in crate::sendlog) fn new(stream: R, position: u64, line_end: u8) -> Self {
        Self {
            stream,
            line_end,
            rest: Vec::new(),
            position,
            has_ended: false,
            records: Records::default(),
        }
    }

    fn whole_lines(&mut self) -> io::Result<Block> {
        let mut bytes = Vec::with_capacity(self.rest.len() + BLOCK_BYTES);
        bytes.append(&mut self.rest);
        let read = self.stream.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut bytes)?;
        self.has_ended = read < BLOCK_BYTES;
        let whole = memchr::memrchr(self.line_end, &bytes).map_or(0, |at| at + 1);
        let mut skipped = 0;
        if bytes.len() - whole < LINE_BYTES {
            self.rest = bytes.split_off(whole);
        } else {
            skipped = self.stream.skip_until(self.line_end)?;
        }
        let end = self.position + (bytes.len() + skipped) as u64;
        let tail = Fingerprint::of_end(self.position, &bytes);
        let block = self.split(bytes);
        self.position = end;
        Ok(Block {
            is_whole: true,
            end,
            tail,
            ..block
        })
    }

    fn split(&mut self, bytes: Vec<u8>) -> Block {
        let mut lines = Vec::new();
        let mut start = 0;
        for end in memchr::memchr_iter(self.line_end, &bytes).chain([bytes.len()]) {
            if end > start {
                lines.push((self.position + start as u64, start..end));
            }
            start = end + 1;
        }
        if lines.iter().any(|(_, place)| bytes[place.start] == b'{') {
            return self.converted(&bytes, lines);
        }
        match String::from_utf8(bytes) {
            Ok(text) => Block {
                text,
                lines,
                ..Block::default()
            },
            Err(error) => self.converted(error.as_bytes(), lines),
        }
    }

    /// Lines that are JSON, or not all UTF-8, as plain text.
    fn converted(&mut self, bytes: &[u8], lines: Vec<(u64, Range<usize>)>) -> Block {
        let mut block = Block::default();
        for (position, place) in lines {
            let text = String::from_utf8_lossy(&bytes[place]);
            if let Some((position, line)) = self.records.line(position, &text) {
                block.push(position, &line);
            }
        }
        block
    }
}

impl<R: BufRead> Iterator for Blocks<R> {
    type Item = io::Result<Block>;

    fn next(&mut self) -> Option<Self::Item> {
        if !self.has_ended {
            return Some(self.whole_lines().inspect_err(|_| self.has_ended = true));
        }
        let rest = std::mem::take(&mut self.rest);
        (!rest.is_empty()).then(|| Ok(self.split(rest)))
    }
}
