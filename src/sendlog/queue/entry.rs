//! A queue entry: one message's time in one server's queue.

use super::Number;
use super::lines::Lines;
use super::links::Sender;
use super::place::Place;
use super::sessions::Proxied;
use crate::base::clock::Time;
use crate::base::text::Shared;
use crate::sendlog::counts::Waiting;
use crate::sendlog::event::Fate;
use crate::sendlog::event::Writer;
use crate::sendlog::wanted::{Key, Wanted};
use chrono::{NaiveDate, TimeDelta};
use compact_str::CompactString;
use serde::{Deserialize, Serialize};
use std::net::IpAddr;
use std::sync::Arc;

/// From a queue entry's first line to the sender's line about it.
pub(in crate::sendlog) const LONGEST_HANDOVER: TimeDelta = TimeDelta::minutes(2);

/// How a message entered a queue.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum LoggedOrigin {
    Login {
        name: Shared,
        ip: Option<IpAddr>,
    },
    /// `uid 33`, or a user's name.
    Local(Shared),
    Client {
        name: Shared,
        ip: IpAddr,
    },
    /// The line is not in the log, or the server made the message itself.
    #[default]
    Unknown,
}

impl LoggedOrigin {
    pub(crate) fn ip(&self) -> Option<IpAddr> {
        match self {
            Self::Login { ip, .. } => *ip,
            Self::Client { ip, .. } => Some(*ip),
            Self::Local(_) | Self::Unknown => None,
        }
    }
}

#[derive(Default)]
pub(in crate::sendlog) struct QueueEntry {
    pub(in crate::sendlog) number: Number,
    pub(in crate::sendlog) writer: Writer,
    /// `None` for a row of a CSV.
    pub(in crate::sendlog) queue: Option<Key>,
    pub(in crate::sendlog) message: Option<Key>,
    /// A resent or second Message-ID, or the one that Exim makes.
    pub(in crate::sendlog) second_id: Option<Key>,
    pub(in crate::sendlog) began: Option<(NaiveDate, Time)>,
    /// When the mail came in, going by the delay of its first attempt in the log.
    pub(in crate::sendlog) arrival_by_delay: Option<Time>,
    pub(in crate::sendlog) came: LoggedOrigin,
    /// The queue entry that this one continues, after a filter or `postsuper -r`.
    pub(in crate::sendlog) after: Option<Number>,
    /// The client that a filter says it took the mail from.
    pub(in crate::sendlog) passed_on: Option<IpAddr>,
    pub(in crate::sendlog) is_proxied: bool,
    pub(in crate::sendlog) sender: Sender,
    pub(in crate::sendlog) size: Option<u64>,
    /// How many recipients the server counted, if the log says.
    pub(in crate::sendlog) recipients: Option<u32>,
    pub(in crate::sendlog) seen: Seen,
    pub(in crate::sendlog) attempts: Vec<Attempt>,
    /// Its host and queue id.
    pub(in crate::sendlog) slot: Key,
    pub(in crate::sendlog) lines: Lines,
    pub(in crate::sendlog) has_new_lines: bool,
    /// What the counts know of it, where its first lines are no longer at hand.
    pub(in crate::sendlog) waited: Option<Box<Waiting>>,
}

/// Which of a queue entry's lines the log holds.
#[derive(Clone, Copy, Default)]
pub(in crate::sendlog) struct Seen {
    pub(in crate::sendlog) client: bool,
    pub(in crate::sendlog) message_id: bool,
    pub(in crate::sendlog) end: bool,
}

pub(in crate::sendlog) struct Attempt {
    pub(in crate::sendlog) recipient: CompactString,
    pub(in crate::sendlog) original: Option<Shared>,
    pub(in crate::sendlog) place: Arc<Place>,
    pub(in crate::sendlog) relay_ip: Option<IpAddr>,
    pub(in crate::sendlog) is_by_local_agent: bool,
    pub(in crate::sendlog) fate: Fate,
    /// The queue id of the next queue entry, joined with the Message-ID.
    pub(in crate::sendlog) next: Option<Key>,
    pub(in crate::sendlog) day: Option<NaiveDate>,
}

impl Attempt {
    /// The address that the mail was sent to, before any alias.
    pub(in crate::sendlog) fn addressed(&self) -> &str {
        self.original.as_deref().unwrap_or(&self.recipient)
    }
}

impl QueueEntry {
    /// Takes in how the mail reached the filter in front of the queue.
    pub(in crate::sendlog) fn note_proxied(&mut self, proxied: Proxied) {
        self.lines.extend(&proxied.lines);
        if let Some(came) = proxied.origin(self.passed_on) {
            self.came = came;
            self.is_proxied = true;
        }
    }

    /// When the mail came in. `None` if the log starts with what may be a later attempt, and gives no delay.
    pub(in crate::sendlog) fn arrival(&self) -> Option<Time> {
        let has_first_line = self.seen.client || self.seen.message_id;
        // Without a delivery, a stray line is worth nothing unless its time fits.
        let is_stray = self.writer == Writer::Postfix && self.attempts.is_empty();
        if has_first_line || is_stray {
            self.began.map(|(_, time)| time)
        } else {
            self.arrival_by_delay
        }
    }

    pub(in crate::sendlog) fn began_near(&self, time: Option<Time>) -> bool {
        self.began
            .zip(time)
            .is_none_or(|((_, began), time)| (time - began).abs() <= LONGEST_HANDOVER)
    }

    pub(in crate::sendlog) fn message_ids(&self) -> impl Iterator<Item = Key> + use<> {
        [self.message, self.second_id].into_iter().flatten()
    }

    pub(in crate::sendlog) fn is_asked_by_queue_id(&self, wanted: &Wanted) -> bool {
        self.queue.is_some_and(|queue| wanted.queue_ids.contains(&queue))
    }

    pub(in crate::sendlog) fn is_asked_about(&self, wanted: &Wanted) -> bool {
        self.is_asked_by_queue_id(wanted) || self.message_ids().any(|id| wanted.message_ids.contains(&id))
    }

    /// Whether more deliveries may follow.
    pub(in crate::sendlog) fn is_waiting(&self) -> bool {
        let is_deferred = |attempt: &Attempt| attempt.fate == Fate::Deferred;
        !self.seen.end && (self.gap().is_some() || self.attempts.iter().any(is_deferred))
    }

    /// Whether it gave the mail to a program which, if it sent it on, did not say as what.
    pub(in crate::sendlog) fn may_be_sent_on(&self) -> bool {
        let is_untold = |attempt: &Attempt| attempt.fate.is_handed_over() && attempt.next.is_none();
        self.attempts.iter().any(is_untold)
    }
}
