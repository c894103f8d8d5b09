//! Keeps what the reports ask of the logs, and answers them.

use super::line::{Calendar, Event, Line};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::domain;
use crate::base::placeholder::is_blanked;
use crate::base::providers::{self, Provider};
use crate::base::text::lowercase;
use crate::report::{Report, Source};
use chrono::{NaiveDate, TimeDelta};
use compact_str::CompactString;
use std::collections::{HashMap, HashSet};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// One Message-ID may have gone to a million people. Past this many at one provider, more add nothing.
const MOST_CANDIDATES: usize = 20;
/// A log's clock may be in any zone.
const SAME_DAY: TimeDelta = TimeDelta::hours(26);

type Key = u64;

fn id_key(message_id: &str) -> Option<Key> {
    let bare = message_id.trim().trim_matches(['<', '>']);
    (!bare.is_empty()).then(|| xxh3_64(bare.as_bytes()))
}

fn key(text: &str) -> Key {
    xxh3_64(text.as_bytes())
}

/// What the reports ask about.
#[derive(Default)]
pub(crate) struct Wanted {
    message_ids: HashSet<Key>,
    queue_ids: HashSet<Key>,
    addresses: HashSet<Key>,
    /// Domains that narrow a report's candidates, with the provider that they stand for.
    domains: HashMap<CompactString, Option<CompactString>>,
    pub(super) newest: Option<Time>,
}

impl Wanted {
    pub(crate) fn add(&mut self, report: &Report) {
        self.message_ids.extend(report.message_ids.iter().filter_map(|id| id_key(id)));
        self.queue_ids.extend(report.queue_ids.iter().map(|id| key(id)));
        self.addresses.extend(report.leads.iter().map(|lead| key(&lead.address.key())));
        if let Some(name) = report.mask.as_ref().and_then(|mask| mask.domain()) {
            self.domains.entry(lowercase(name).into()).or_default();
        }
        if let Some(name) = report.provider_name().filter(|name| providers::named(name).is_none()) {
            for served in [name, domain::organisation(name)] {
                self.domains.insert(served.into(), Some(name.into()));
            }
        }
        self.newest = self.newest.max(report.reported_at.filter(|_| report.is_report()));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Delivery {
    pub(crate) address: Address,
    by_domain: Option<&'static Provider>,
    by_relay: Option<&'static Provider>,
}

impl Delivery {
    /// Whether the report could be about this recipient, going by who hosts the mailbox.
    pub(crate) fn fits(&self, report: &Report) -> bool {
        let name = self.address.domain();
        let hosted = |provider: &str| {
            self.by_domain.iter().chain(&self.by_relay).any(|host| host.is_covered_by(provider))
                || domain::is_within(provider, name)
        };
        self.is_at_masked_domain(report) || report.provider_name().is_some_and(hosted)
    }

    pub(crate) fn is_at_masked_domain(&self, report: &Report) -> bool {
        report
            .mask
            .as_ref()
            .and_then(|mask| mask.domain())
            .is_some_and(|name| name.eq_ignore_ascii_case(self.address.domain()))
    }
}

#[derive(Debug, Default)]
struct Recipients(Vec<Delivery>);

impl Recipients {
    fn add(&mut self, new: &Delivery, wanted: &Wanted) {
        if let Some(known) = self.0.iter_mut().find(|known| known.address == new.address) {
            known.by_relay = known.by_relay.or(new.by_relay);
            return;
        }
        let name = |provider: Option<&'static Provider>| provider.map(|provider| &provider.name);
        let by_domain = wanted.domains.contains_key(&*lowercase(new.address.domain()));
        let alike = |known: &&Delivery| {
            (name(known.by_domain), name(known.by_relay)) == (name(new.by_domain), name(new.by_relay))
                && (!by_domain || known.address.domain().eq_ignore_ascii_case(new.address.domain()))
        };
        if self.0.iter().filter(alike).count() < MOST_CANDIDATES || wanted.addresses.contains(&key(&new.address.key()))
        {
            self.0.push(new.clone());
        }
    }
}

/// One message's stay in the queue, under a queue id that some report names.
#[derive(Debug)]
struct Stay {
    message_id: Option<Key>,
    at: Option<Time>,
    recipients: Recipients,
}

/// The logs' answer for one report.
pub(crate) struct Sent<'a> {
    pub(crate) deliveries: Vec<&'a Delivery>,
    pub(crate) source: Source,
    /// False if the queue id may have been another message's.
    pub(crate) is_sure: bool,
}

#[derive(Debug, Default)]
pub(crate) struct SendLog {
    by_message: HashMap<Key, Recipients>,
    by_queue: HashMap<Key, Vec<Stay>>,
    /// Mail delivered, by day and provider.
    pub(crate) delivered: HashMap<(NaiveDate, CompactString), u64>,
    pub(crate) files: usize,
    pub(crate) warnings: Vec<String>,
}

impl SendLog {
    pub(crate) fn look_up(&self, report: &Report) -> Option<Sent<'_>> {
        if self.files == 0 {
            return None;
        }
        let ids: Vec<Key> = report.message_ids.iter().filter_map(|id| id_key(id)).collect();
        let stays = report.queue_ids.iter().filter_map(|id| self.by_queue.get(&key(id))).flatten();
        let stays = stays.filter(|stay| !stay.recipients.0.is_empty());
        let sent = |lists: Vec<_>, source, is_sure| {
            let mut deliveries: Vec<&Delivery> = Vec::new();
            for delivery in lists.into_iter().flat_map(|list: &Recipients| &list.0) {
                if deliveries.iter().all(|known| known.address != delivery.address) {
                    deliveries.push(delivery);
                }
            }
            (!deliveries.is_empty()).then_some(Sent { deliveries, source, is_sure })
        };

        // A mailing may share one Message-ID and still have a queue id for each copy. A content
        // filter may split a queue id further, so the narrowest stay is the last one.
        let both = stays
            .clone()
            .filter(|stay| stay.message_id.is_some_and(|id| ids.contains(&id)))
            .min_by_key(|stay| stay.recipients.0.len());
        let by_message: Vec<_> = ids.iter().filter_map(|id| self.by_message.get(id)).collect();
        match both {
            Some(stay) if by_message.iter().any(|all| all.0.len() > stay.recipients.0.len()) => {
                return sent(vec![&stay.recipients], Source::LogByQueueId, true);
            }
            _ if !by_message.is_empty() => return sent(by_message, Source::LogByMessageId, true),
            _ => {}
        }

        // Short queue ids are reused, so the time must fit and the Message-ID must not disagree.
        let times = [report.sent_at, report.arrived_at.map(|found| found.value)];
        let is_near = |stay: &Stay| {
            stay.at.is_none_or(|at| {
                times == [None; 2] || times.iter().flatten().any(|&time| (at - time).abs() <= SAME_DAY)
            })
        };
        let has_intact_id =
            report.message_ids.iter().any(|id| id.contains('@') && !is_blanked(id) && !id.contains("xxx"));
        let agrees = |stay: &Stay| !has_intact_id || stay.message_id.is_none();
        let passing = |checks: usize| {
            stays
                .clone()
                .filter(|stay| usize::from(is_near(stay)) + usize::from(agrees(stay)) == checks)
                .map(|stay| &stay.recipients)
                .collect()
        };
        sent(passing(2), Source::LogByQueueId, true).or_else(|| sent(passing(1), Source::LogByQueueId, false))
    }
}

/// A message in the queue that some report asks about.
struct Open {
    message_id: Option<Key>,
    /// Its place among the stays of its queue id.
    stay: Option<usize>,
}

/// Builds a [`SendLog`] from lines in the order that they were written.
pub(super) struct Builder<'a> {
    pub(super) log: SendLog,
    pub(super) calendar: Calendar,
    wanted: &'a Wanted,
    open: HashMap<Key, Open>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(wanted: &'a Wanted, calendar: Calendar) -> Self {
        Self { log: SendLog::default(), calendar, wanted, open: HashMap::new() }
    }

    pub(super) fn line(&mut self, text: &str, line: &Line<'_>) {
        let queue_id = key(line.queue_id);
        let slot = xxh3_64_with_seed(line.host.as_bytes(), queue_id);
        match line.event {
            Event::Removed => drop(self.open.remove(&slot)),
            Event::Accepted { message_id } => self.begin(slot, queue_id, id_key(message_id), text),
            Event::Delivered { recipient, relay } => {
                if relay.is_some()
                    && let Some(stamp) = self.calendar.stamp(text)
                {
                    self.count(stamp.date(), recipient, relay);
                }
                if !self.open.contains_key(&slot) {
                    // The lines before this one may be in a log that we were not given.
                    self.begin(slot, queue_id, None, text);
                }
                let Some(&Open { message_id, stay }) = self.open.get(&slot) else { return };
                let Ok(address) = Address::parse(recipient) else { return };
                let delivery = self.deliver(message_id, address, relay);
                if let Some(stay) = stay.and_then(|at| self.log.by_queue.get_mut(&queue_id)?.get_mut(at)) {
                    stay.recipients.add(&delivery, self.wanted);
                }
            }
        }
    }

    fn begin(&mut self, slot: Key, queue_id: Key, message_id: Option<Key>, text: &str) {
        let stay = self.wanted.queue_ids.contains(&queue_id).then(|| {
            let stays = self.log.by_queue.entry(queue_id).or_default();
            stays.push(Stay { message_id, at: self.calendar.moment(text), recipients: Recipients::default() });
            stays.len() - 1
        });
        let message_id = message_id.filter(|id| self.wanted.message_ids.contains(id));
        if message_id.is_some() || stay.is_some() {
            self.open.insert(slot, Open { message_id, stay });
        } else {
            self.open.remove(&slot);
        }
    }

    /// The key under which to [`deliver`](Self::deliver), if some report asks about this Message-ID.
    pub(super) fn wanted_id(&self, message_id: &str) -> Option<Key> {
        id_key(message_id).filter(|id| self.wanted.message_ids.contains(id))
    }

    pub(super) fn deliver(&mut self, message_id: Option<Key>, address: Address, relay: Option<&str>) -> Delivery {
        let delivery = Delivery {
            by_domain: providers::of_mailbox(address.domain()),
            by_relay: relay.and_then(providers::of_mx),
            address,
        };
        if let Some(id) = message_id {
            self.log.by_message.entry(id).or_default().add(&delivery, self.wanted);
        }
        delivery
    }

    pub(super) fn count(&mut self, day: NaiveDate, recipient: &str, relay: Option<&str>) {
        let name = domain::of(recipient).trim_end_matches('>');
        let known = providers::of_mailbox(name).or_else(|| providers::of_mx(relay?));
        let provider = known
            .map(|provider| provider.name.as_str())
            .or_else(|| self.wanted.domains.get(&*lowercase(name))?.as_deref());
        if let Some(provider) = provider {
            *self.log.delivered.entry((day, provider.into())).or_default() += 1;
        }
    }
}
