//! Splits an mbox in bounded memory.
//!
//! `mail-parser` has a splitter, but it gives no offsets and cuts at every `From ` line,
//! including the one that Yahoo leaves at the top of an attached original.
//!
//! The file is first cut into sections, one at each postmark. A message is one section, or several
//! if its `Content-Length` covers them: Dovecot leaves the `From ` lines in a body as they are.

mod sections;
#[cfg(test)]
mod tests;

use crate::base::encoding::BOM;
use crate::base::limits::{Limit, MESSAGE_BYTES};
use sections::{Counting, Section, Sections};
use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::ops::Range;

/// A length is followed through at most so many postmarks, since each costs memory.
const MOST_SECTIONS_AHEAD: usize = 100_000;

pub(super) struct Message {
    pub(super) span: Range<u64>,
    pub(super) bytes: Result<Vec<u8>, Limit>,
    /// It starts within the length that an earlier message claims, and so may be text in that one's body.
    pub(super) is_within_another: bool,
    /// Its own length covers something that looks like a further message.
    pub(super) covers_another: bool,
}

pub(super) fn starts(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"From ")
}

pub(super) fn split(stream: impl BufRead, mut each: impl FnMut(Message) -> io::Result<()>) -> io::Result<()> {
    let mut splitter = Splitter {
        sections: Sections::new(stream),
        ahead: VecDeque::new(),
        claimed_until: 0,
    };
    while let Some(message) = splitter.next_message()? {
        let is_blank = |bytes: &Vec<u8>| bytes.strip_prefix(BOM).unwrap_or(bytes).trim_ascii().is_empty();
        if !message.bytes.as_ref().is_ok_and(is_blank) {
            each(message)?;
        }
    }
    Ok(())
}

struct Splitter<R> {
    sections: Sections<R>,
    /// Sections that were read to see where a length leads.
    ahead: VecDeque<Section>,
    /// The furthest place that a false length has claimed, counted [`Counting::WithLf`].
    claimed_until: u64,
}

impl<R: BufRead> Splitter<R> {
    fn next_message(&mut self) -> io::Result<Option<Message>> {
        if self.ahead.is_empty() && !self.read_ahead()? {
            return Ok(None);
        }
        let is_within_another = self.ahead[0].start.counted(Counting::WithLf) < self.claimed_until;
        let sections_by_length = self.sections_by_length()?;
        let Some(mut whole) = self.ahead.pop_front() else {
            return Ok(None);
        };
        let mut covers_another = false;
        if let Some(count) = sections_by_length {
            for section in self.ahead.drain(..count - 1) {
                covers_another |= !section.is_attached_original;
                whole.append(section);
            }
        } else {
            let claimed = whole.claimed_end(Counting::WithLf).unwrap_or(0);
            self.claimed_until = self.claimed_until.max(claimed);
            while let Some(original) = self.next_if_attached_original()? {
                whole.append(original);
            }
        }
        Ok(Some(Message {
            span: whole.span(),
            bytes: whole.into_bytes(),
            is_within_another,
            covers_another,
        }))
    }

    /// How many sections the next message has, if its `Content-Length` leads to a postmark or to the end.
    fn sections_by_length(&mut self) -> io::Result<Option<usize>> {
        if self.ahead[0]
            .content_length
            .is_none_or(|length| length > MESSAGE_BYTES as u64)
        {
            return Ok(None);
        }
        for counting in Counting::ALL {
            let Some(end) = self.ahead[0].claimed_end(counting) else {
                continue;
            };
            let ends_before = |section: &Section| section.end.counted(counting) < end;
            while self.ahead.back().is_some_and(ends_before) {
                if self.ahead.len() >= MOST_SECTIONS_AHEAD || !self.read_ahead()? {
                    break;
                }
            }
            let last = self.ahead.partition_point(ends_before);
            if self
                .ahead
                .get(last)
                .is_some_and(|section| section.text_end.counted(counting) <= end)
            {
                return Ok(Some(last + 1));
            }
        }
        Ok(None)
    }

    fn next_if_attached_original(&mut self) -> io::Result<Option<Section>> {
        if self.ahead.is_empty() {
            self.read_ahead()?;
        }
        Ok(self.ahead.pop_front_if(|section| section.is_attached_original))
    }

    /// Returns false at the end of the file.
    fn read_ahead(&mut self) -> io::Result<bool> {
        let Some(section) = self.sections.next()? else {
            return Ok(false);
        };
        self.ahead.push_back(section);
        Ok(true)
    }
}
