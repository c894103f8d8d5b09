//! Where log lines come from, and how far each such source has been read.

pub(super) mod command;
pub(super) mod files;
pub(super) mod opening;
pub(super) mod pass;

use super::Seconds;
use super::wanted::Key;
use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::ops::Range;
use xxhash_rust::xxh3::xxh3_64;

/// Enough for a few lines with their times, which no other log has at the same position.
const FINGERPRINT_BYTES: usize = 1_024;

/// Where a line stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct LineId {
    pub(super) source: Key,
    pub(super) position: u64,
}

/// Some bytes of a log, by which it is known again under another name, or compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Fingerprint {
    pub(super) position: u64,
    pub(super) len: usize,
    hash: Key,
}

impl Fingerprint {
    pub(super) fn of_start(bytes: &[u8]) -> Self {
        Self::of_end(0, &bytes[..bytes.len().min(FINGERPRINT_BYTES)])
    }

    /// `position` is that of the first of the bytes.
    pub(super) fn of_end(position: u64, bytes: &[u8]) -> Self {
        let skipped = bytes.len().saturating_sub(FINGERPRINT_BYTES);
        Self {
            position: position + skipped as u64,
            len: bytes.len() - skipped,
            hash: xxh3_64(&bytes[skipped..]),
        }
    }

    /// Whether the bytes start with these.
    pub(super) fn starts(self, bytes: &[u8]) -> bool {
        self.len > 0 && bytes.get(..self.len).is_some_and(|start| xxh3_64(start) == self.hash)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Kind {
    #[default]
    File,
    Table,
    Command,
}

/// A position at which reading can start. No line before it is later than `time`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Mark {
    time: Seconds,
    position: u64,
}

/// The last line that was read of a log.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct LastLine {
    time: Option<Seconds>,
    text: Key,
}

/// One file's content, whatever it is called by now, or one command's output.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Source {
    pub(super) id: Key,
    pub(super) kind: Kind,
    /// The path that it last had, or the command.
    pub(super) name: String,
    /// The [`files::LogFile::stamp`] that it last had. `None` once it is gone.
    pub(super) stamp: Option<Key>,
    pub(super) head: Fingerprint,
    /// The last bytes that were read.
    pub(super) tail: Fingerprint,
    /// The positions of the lines that have been counted.
    pub(super) counted: Range<u64>,
    pub(super) last_line: Option<LastLine>,
    /// Up to this line it repeats another source, which counted those lines.
    pub(super) repeats_until: Option<LastLine>,
    pub(super) marks: Vec<Mark>,
    pub(super) began: Option<Seconds>,
    pub(super) ended: Option<Seconds>,
    /// Whether any of its lines is a mail server's.
    pub(super) is_understood: bool,
    /// What a table has added to the counts, by day and provider. It is read whole each time.
    pub(super) volumes: Vec<((NaiveDate, Key), u64)>,
    pub(super) warning: Option<String>,
}

impl Source {
    /// A mail's lines may straddle a rotation, so the oldest source comes first.
    pub(super) fn order(&self) -> impl Ord + use<> {
        (self.began, Reverse(files::rotation(&self.name)))
    }

    /// Where to start reading, so as to miss no line from that time on.
    pub(super) fn position_before(&self, since: Seconds) -> u64 {
        if self.kind == Kind::Command {
            return pass::position_at(since);
        }
        let earlier = self.marks.iter().rfind(|mark| mark.time < since);
        earlier.map_or(0, |mark| mark.position)
    }

    /// A new source may hold lines that were counted before: it is a copy, or was exported anew, or a command
    /// now gives what a file or another command gave.
    pub(super) fn allow_for_repeats(&mut self, start: &[u8], others: &[&Self]) {
        let is_replaced = |old: &Self| {
            let is_of_the_same_log = old.name == self.name || [old.kind, self.kind].contains(&Kind::Command);
            let overlaps = self.began.is_some() && old.last_line.is_some_and(|last| last.time > self.began);
            old.stamp.is_none() && is_of_the_same_log && overlaps
        };
        let repeated = others.iter().filter(|old| old.head.starts(start) || is_replaced(old));
        self.repeats_until = repeated.filter_map(|old| old.last_line).max_by_key(|last| last.time);
    }

    pub(super) fn note_that_it_is_gone(&mut self) {
        self.stamp = None;
        self.marks.clear();
    }
}
