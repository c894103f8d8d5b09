//! A queue entry: one message's time in one server's queue.

use super::line::Fate;
use super::line::Writer;
use super::links::Sender;
use super::sessions::Proxied;
use super::wanted::{Key, Wanted};
use crate::base::clock::Time;
use crate::base::text::Shared;

use chrono::{NaiveDate, TimeDelta};
use compact_str::CompactString;
use std::net::IpAddr;
use std::sync::Arc;

use super::place::Place;
use super::queue::Number;

/// From a queue entry's first line to the sender's line about it.
pub(super) const LONGEST_HANDOVER: TimeDelta = TimeDelta::minutes(2);

/// How a message entered a queue.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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
pub(super) struct QueueEntry {
    pub(super) number: Number,
    pub(super) writer: Writer,
    /// `None` for a row of a CSV.
    pub(super) queue: Option<Key>,
    pub(super) message: Option<Key>,
    /// A resent or second Message-ID, or the one that Exim makes.
    pub(super) second_id: Option<Key>,
    pub(super) began: Option<(NaiveDate, Time)>,
    pub(super) came: LoggedOrigin,
    /// The queue entry that this one continues, after a filter or `postsuper -r`.
    pub(super) after: Option<Number>,
    /// The client that a filter says it took the mail from.
    pub(super) passed_on: Option<IpAddr>,
    pub(super) is_proxied: bool,
    pub(super) sender: Sender,
    pub(super) size: Option<u64>,
    /// How many recipients the server counted, if the log says.
    pub(super) recipients: Option<u32>,
    pub(super) seen: Seen,
    pub(super) attempts: Vec<Attempt>,
}

/// Which of a queue entry's lines the log holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    pub(super) client: bool,
    pub(super) message_id: bool,
    pub(super) end: bool,
}

pub(super) struct Attempt {
    pub(super) recipient: CompactString,
    pub(super) original: Option<Shared>,
    pub(super) place: Arc<Place>,
    pub(super) relay_ip: Option<IpAddr>,
    pub(super) is_by_local_agent: bool,
    pub(super) fate: Fate,
    /// The queue id of the next queue entry, joined with the Message-ID.
    pub(super) next: Option<Key>,
    pub(super) day: Option<NaiveDate>,
}

impl Attempt {
    /// The address that the mail was sent to, before any alias.
    pub(super) fn addressed(&self) -> &str {
        self.original.as_deref().unwrap_or(&self.recipient)
    }
}

impl QueueEntry {
    /// Takes in how the mail reached the filter in front of the queue.
    pub(super) fn note_proxied(&mut self, proxied: Proxied) {
        if let Some(came) = proxied.origin(self.passed_on) {
            self.came = came;
            self.is_proxied = true;
        }
    }

    pub(super) fn began_near(&self, time: Option<Time>) -> bool {
        self.began
            .zip(time)
            .is_none_or(|((_, began), time)| (time - began).abs() <= LONGEST_HANDOVER)
    }

    pub(super) fn is_asked_about(&self, wanted: &Wanted) -> bool {
        self.queue.is_some_and(|queue| wanted.queue_ids.contains(&queue))
            || [self.message, self.second_id]
                .iter()
                .flatten()
                .any(|id| wanted.message_ids.contains(id))
    }
}
