//! Counts all mail in the logs: how much went to each provider, and who sent it.

mod counting;
pub(super) mod stored;
pub(super) mod traffic;

use super::Seconds;
use super::queue::entry::LoggedOrigin;
use super::wanted::{Key, joined, key};
use crate::base::text::Shared;
use chrono::NaiveDate;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A stolen login may be used from any number of addresses.
const MOST_CLIENTS: usize = 1_000;
/// Stands for an origin that is not known, or not asked for.
pub(super) const ANY_ORIGIN: Key = 0;

/// How much of the counts a command needs. Origins take longer to load than all else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    Providers,
    Origins,
}

/// Who had a delivery made.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct SentBy {
    /// A login is without its address.
    pub(crate) came: LoggedOrigin,
    pub(crate) list: Option<Shared>,
    pub(crate) forward: Option<Shared>,
}

impl SentBy {
    /// The login, the user or the client's address.
    fn name(&self) -> Option<Key> {
        match &self.came {
            LoggedOrigin::Login { name, .. } | LoggedOrigin::Local(name) => Some(key(name)),
            LoggedOrigin::Client { ip, .. } => Some(key(&ip.to_string())),
            LoggedOrigin::Unknown => None,
        }
    }

    fn key(&self) -> Key {
        let with_list = joined(self.list.as_deref().unwrap_or_default(), self.name());
        joined(self.forward.as_deref().unwrap_or_default(), Some(with_list))
    }
}

/// What it takes to count the later deliveries of mail that is still in the queue. It names no recipient.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Waiting {
    sent_by: SentBy,
    /// It is in its sender's activity.
    was_tried: bool,
    pub(super) has_message_id: bool,
    pub(super) since: Option<Seconds>,
}

/// What one login or program sent on one day.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Activity {
    pub(crate) messages: u64,
    pub(crate) recipients: u64,
    /// A short hash of each address that it came from, in order.
    pub(crate) clients: Vec<u32>,
}

impl Activity {
    fn note_client(&mut self, client: u32) {
        if self.clients.len() < MOST_CLIENTS
            && let Err(at) = self.clients.binary_search(&client)
        {
            self.clients.insert(at, client);
        }
    }

    pub(super) fn absorb(&mut self, more: &Self) {
        self.messages += more.messages;
        self.recipients += more.recipients;
        for client in &more.clients {
            self.note_client(*client);
        }
    }
}

/// One day's counts.
#[derive(Debug, Default)]
pub(super) struct Day {
    /// By provider and origin.
    pub(super) delivered: HashMap<(Key, Key), u64>,
    /// By [`SentBy::name`].
    pub(super) activity: HashMap<Key, Activity>,
}

#[derive(Debug, Default)]
pub(super) struct Counts {
    /// The days on which anything was tried.
    pub(super) days: BTreeMap<NaiveDate, Day>,
    /// Each with the last day on which it sent.
    pub(super) origins: HashMap<Key, (SentBy, NaiveDate)>,
}

impl Counts {
    pub(super) fn add(&mut self, day: NaiveDate, provider: Key, origin: Key, deliveries: u64) {
        let day = self.days.entry(day).or_default();
        *day.delivered.entry((provider, origin)).or_default() += deliveries;
    }

    pub(super) fn absorb(&mut self, more: Self) {
        self.origins.extend(more.origins);
        for (date, more) in more.days {
            let Some(day) = self.days.get_mut(&date) else {
                self.days.insert(date, more);
                continue;
            };
            for (flow, deliveries) in more.delivered {
                *day.delivered.entry(flow).or_default() += deliveries;
            }
            for (name, activity) in more.activity {
                day.activity.entry(name).or_default().absorb(&activity);
            }
        }
    }
}
