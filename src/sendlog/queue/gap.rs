//! Whether the log holds all of a queue entry. Logs lose lines, so that takes proof.

use super::entry::{Attempt, QueueEntry};
use crate::sendlog::event::Writer;
use foldhash::HashSet;

/// Why the deliveries in the log may not be all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    /// The line with Postfix's `nrcpt=` or Sendmail's `nrcpts=` is missing.
    NoCount,
    /// The log counts more recipients than it shows.
    Recipients,
    /// Exim's first line, or its `Completed`, is missing.
    Unfinished,
    /// The mail went to a filter or tunnel on this machine, and the log does not show what became of it.
    NextEntry,
    /// A recipient is no address that can be suppressed.
    OddRecipient,
    /// Other mail of that time has lost its Message-ID, so it may be a copy of this.
    NamelessMail,
    /// Only some copies of the mailing were remembered, for other reports.
    LeftOut,
}

impl QueueEntry {
    /// `None` if every recipient of the queue entry is known to be in the log.
    pub(in crate::sendlog) fn gap(&self) -> Option<Gap> {
        let is_short = |count: u32| self.recipients_seen() < count as usize;
        match (self.writer, self.recipients) {
            (Writer::Table, _) => None,
            (Writer::Postfix | Writer::Sendmail, None) => Some(Gap::NoCount),
            // Sendmail counts an alias as one, and has no last line.
            (Writer::Sendmail, Some(2..)) if self.attempts.iter().any(|attempt| attempt.original.is_some()) => {
                Some(Gap::Recipients)
            }
            // Exim counts recipients before aliases, so only its last line shows that all were tried.
            (Writer::Exim, _) if !self.seen.client || !self.seen.end => Some(Gap::Unfinished),
            (Writer::Exim, None) => is_short(1).then_some(Gap::Recipients),
            (_, Some(count)) => is_short(count).then_some(Gap::Recipients),
        }
    }

    /// How many of the recipients that the server counted have a line.
    fn recipients_seen(&self) -> usize {
        if self.attempts.len() < 2 {
            return self.attempts.len();
        }
        let counted = self.attempts.iter().map(|attempt| self.counted_as(attempt));
        counted.collect::<HashSet<_>>().len()
    }

    /// An alias that is expanded after the count is one recipient, however many lines it has.
    fn counted_as<'a>(&self, attempt: &'a Attempt) -> (&'a str, Option<&'a str>) {
        if self.writer == Writer::Exim || attempt.is_by_local_agent {
            (attempt.addressed(), None)
        } else {
            (&attempt.recipient, attempt.original.as_deref())
        }
    }
}
