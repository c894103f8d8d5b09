//! Counts all mail in the logs: how much went to each provider, and who sent it.

use super::event::Fate;
use super::queue::Queue;
use super::queue::entry::LoggedOrigin;
use super::wanted::Wanted;
use crate::base::text::{Shared, shared};
use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

/// A stolen login may be used from any number of addresses.
const MOST_CLIENTS: usize = 1_000;

/// Deliveries that share all of this are counted together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Flow {
    pub(crate) day: NaiveDate,
    /// While counting, the recipient's domain where the provider is not in the catalogue.
    pub(crate) provider: Shared,
    /// A login is without its address.
    pub(crate) came: LoggedOrigin,
    pub(crate) list: Option<Shared>,
    pub(crate) forward: Option<Shared>,
}

/// What one login or program sent on one day.
#[derive(Clone, Debug, Default)]
pub(crate) struct Activity {
    pub(crate) messages: u64,
    pub(crate) recipients: u64,
    pub(crate) clients: HashSet<IpAddr>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    pub(crate) delivered: HashMap<Flow, u64>,
    /// By the login, the user or the client's address.
    pub(crate) activity: HashMap<Shared, BTreeMap<NaiveDate, Activity>>,
    /// The days on which anything was tried.
    pub(crate) days: BTreeSet<NaiveDate>,
}

#[derive(Default)]
pub(super) struct Counter {
    /// Whether the provider is in the catalogue.
    delivered: HashMap<(Flow, bool), u64>,
    activity: HashMap<(LoggedOrigin, NaiveDate), Activity>,
    days: BTreeSet<NaiveDate>,
}

impl Counter {
    pub(super) fn count(&mut self, entries: &mut Queue) {
        let uncounted = std::mem::take(&mut entries.uncounted);
        for of_one_queue_entry in uncounted.chunk_by(|a, b| a.0 == b.0) {
            let Some(queue_entry) = entries.get(of_one_queue_entry[0].0) else {
                continue;
            };
            let chain = entries.chain(queue_entry);
            let (came, client) = match chain.route.came.clone() {
                LoggedOrigin::Login { name, ip } => (LoggedOrigin::Login { name, ip: None }, ip),
                came => (came, None),
            };
            for &(_, at) in of_one_queue_entry {
                let Some((attempt, day)) = queue_entry.attempts.get(at as usize).and_then(|it| Some((it, it.day?)))
                else {
                    continue;
                };
                if self.days.last() != Some(&day) {
                    self.days.insert(day);
                }
                let is_relayed_in = matches!(came, LoggedOrigin::Client { .. })
                    && (attempt.fate != Fate::Left || attempt.original.is_some());
                if at == 0
                    && chain.earlier.is_empty()
                    && came != LoggedOrigin::Unknown
                    && !(is_relayed_in && attempt.next.is_none())
                {
                    let activity = self
                        .activity
                        .entry((came.clone(), queue_entry.began.map_or(day, |(day, _)| day)))
                        .or_default();
                    activity.messages += 1;
                    activity.recipients += queue_entry
                        .recipients
                        .map_or(queue_entry.attempts.len() as u64, u64::from);
                    if activity.clients.len() < MOST_CLIENTS {
                        activity.clients.extend(client);
                    }
                }
                if attempt.fate != Fate::Left {
                    continue;
                }
                let resent = chain.route.resent.as_ref();
                let list = resent.filter(|by| by.is_list).and_then(|by| by.address.clone());
                let forward = resent
                    .and_then(|by| by.address.clone())
                    .or_else(|| Some(entries.alias(queue_entry, &chain, attempt)?.0))
                    .filter(|address| !address.is_empty());
                *self
                    .delivered
                    .entry((
                        Flow {
                            day,
                            provider: attempt.place.name.clone(),
                            came: came.clone(),
                            list,
                            forward,
                        },
                        attempt.place.is_known(),
                    ))
                    .or_default() += 1;
            }
        }
    }

    pub(super) fn count_rows(&mut self, day: NaiveDate, (provider, is_known): (Shared, bool), rows: u64) {
        let flow = Flow {
            day,
            provider,
            came: LoggedOrigin::Unknown,
            list: None,
            forward: None,
        };
        *self.delivered.entry((flow, is_known)).or_default() += rows;
        self.days.insert(day);
    }

    pub(super) fn absorb(&mut self, mut rows: Self) {
        rows.delivered
            .into_iter()
            .for_each(|(flow, count)| *self.delivered.entry(flow).or_default() += count);
        self.days.append(&mut rows.days);
    }

    /// Mail to a domain counts only if that domain has reported.
    pub(super) fn traffic(&self, wanted: &Wanted) -> Traffic {
        let mut traffic = Traffic {
            days: self.days.clone(),
            ..Traffic::default()
        };
        for ((flow, is_known), count) in &self.delivered {
            let reporter = || wanted.domains.get(flow.provider.as_str())?.as_deref().map(shared);
            if let Some(provider) = is_known.then(|| flow.provider.clone()).or_else(reporter) {
                *traffic
                    .delivered
                    .entry(Flow {
                        provider,
                        ..flow.clone()
                    })
                    .or_default() += count;
            }
        }
        for ((came, day), activity) in &self.activity {
            let name = match came {
                LoggedOrigin::Login { name, .. } | LoggedOrigin::Local(name) => name.clone(),
                LoggedOrigin::Client { ip, .. } => shared(&ip.to_string()),
                LoggedOrigin::Unknown => continue,
            };
            traffic.activity.entry(name).or_default().insert(*day, activity.clone());
        }
        traffic
    }
}
