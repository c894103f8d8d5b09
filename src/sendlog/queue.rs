//! Gathers log lines into queue entries: one message's time in one queue.

use super::calendar::{Calendar, Stamps};
use super::line::{DeliveryAttempt, Event, Fate, LineOrigin, LogLine};
use super::wanted::{Key, Wanted, address_key, id_key, joined, key};
use crate::base::clock::Time;
use crate::base::providers::{self, Provider};
use crate::base::text::{Shared, lowercase, shared};
use crate::base::{domain, list_manager};
use chrono::{NaiveDate, TimeDelta};
use compact_str::CompactString;
use foldhash::HashMap;
use std::net::IpAddr;
use std::sync::Arc;

/// A queue entry's place among all that were ever read.
pub(super) type Number = u32;
/// A queue entry, and one of its attempts.
pub(super) type Handover = (Number, u32);

/// Of the programs that one message was given to, only this many of the last may have sent it on.
const MOST_HANDOVERS: usize = 32;

const START_OF_LOG: u32 = 20;

/// From a queue entry's first line to the sender's line about it.
const LONGEST_HANDOVER: TimeDelta = TimeDelta::minutes(2);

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

#[derive(Default)]
pub(super) struct QueueEntry {
    pub(super) number: Number,
    /// So few queue entries of its server come before it that an earlier link may be in a file that is missing.
    pub(super) is_near_start: bool,
    /// `None` for a row of a CSV.
    pub(super) queue: Option<Key>,
    pub(super) message: Option<Key>,
    /// A resent or second Message-ID, or the one that Exim makes.
    pub(super) second_id: Option<Key>,
    pub(super) began: Option<(NaiveDate, Time)>,
    pub(super) came: LoggedOrigin,
    /// The queue entry that a content filter says this one continues.
    pub(super) after: Option<Number>,
    /// The list that the return path names.
    pub(super) list: Option<Shared>,
    /// 0 if the log does not say.
    pub(super) recipients: u32,
    pub(super) lines: Lines,
    pub(super) attempts: Vec<Attempt>,
}

/// Which of a queue entry's lines the log holds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Lines {
    #[default]
    HeadMissing,
    FromTheStart,
    /// Exim does not count recipients after aliases, so only its last line shows that all are logged.
    EximUnfinished,
}

pub(super) struct Attempt {
    pub(super) recipient: CompactString,
    pub(super) original: Option<Shared>,
    pub(super) place: Arc<Place>,
    pub(super) fate: Fate,
    /// The queue id of the next queue entry, joined with the Message-ID.
    pub(super) next: Option<Key>,
    pub(super) day: Option<NaiveDate>,
}

/// Where an attempt went.
#[derive(Debug)]
pub(crate) struct Place {
    /// The provider's, or failing that the domain.
    pub(crate) name: Shared,
    pub(crate) domain: Shared,
    pub(crate) by_domain: Option<&'static Provider>,
    /// The organisation of the next server; empty if the log has none.
    pub(crate) relay: Shared,
    pub(crate) by_relay: Option<&'static Provider>,
}

impl Place {
    fn new(name: &str, relay: &str) -> Self {
        let (domain, by_domain, by_relay) = (
            shared(&lowercase(name)),
            providers::of_mailbox(name),
            providers::of_mx(relay),
        );
        let name = by_domain
            .or(by_relay)
            .map_or(domain.clone(), |provider| shared(&provider.name));
        Self {
            name,
            domain,
            by_domain,
            relay: shared(domain::organisation(&lowercase(relay))),
            by_relay,
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        self.by_domain.or(self.by_relay).is_some()
    }
}

impl QueueEntry {
    pub(super) fn is_asked_about(&self, wanted: &Wanted) -> bool {
        self.queue.is_some_and(|queue| wanted.queue_ids.contains(&queue))
            || [self.message, self.second_id]
                .iter()
                .flatten()
                .any(|id| wanted.message_ids.contains(id))
    }
}

fn remember(handovers: &mut Vec<Handover>, new: Handover) {
    handovers.drain(..handovers.len().saturating_sub(MOST_HANDOVERS));
    handovers.push(new);
}

fn arrival_key(queue: Key, message: Option<Key>) -> Key {
    queue ^ message.unwrap_or(0).rotate_left(1)
}

pub(super) struct Queue {
    /// In the order of their numbers.
    pub(super) all: Vec<QueueEntry>,
    /// By [`arrival_key`], each with its time.
    queued_as: HashMap<Key, (Handover, Option<Time>)>,
    /// What did not leave for a provider: by Message-ID and recipient, and by Message-ID alone.
    by_recipient: HashMap<Key, Vec<Handover>>,
    pub(super) by_message: HashMap<Key, Vec<Handover>>,
    /// Attempts that are not yet in the counts.
    pub(super) uncounted: Vec<Handover>,
    pub(super) stamps: Stamps,
    open: HashMap<Key, Number>,
    by_host: HashMap<Key, u32>,
    next: Number,
    /// How many attempts the queue entries hold.
    attempts: usize,

    places: HashMap<Key, Arc<Place>>,
}

impl Queue {
    pub(super) fn new(calendar: Calendar) -> Self {
        Self {
            all: Vec::new(),
            queued_as: HashMap::default(),
            by_recipient: HashMap::default(),
            by_message: HashMap::default(),
            uncounted: Vec::new(),
            stamps: Stamps::new(calendar),
            open: HashMap::default(),
            by_host: HashMap::default(),
            next: 0,
            attempts: 0,
            places: HashMap::default(),
        }
    }

    /// How much is held, in items of about one size.
    pub(super) fn weight(&self) -> usize {
        self.all.len() + self.attempts + self.places.len() + self.by_host.len()
    }

    fn index(&self, number: Number) -> Option<usize> {
        // Nothing has been dropped from the recent queue entries, so their place follows from their number.
        let recent = self.all.len().checked_sub(self.next.checked_sub(number)? as usize);
        let recent = recent.filter(|&at| self.all.get(at).is_some_and(|queue_entry| queue_entry.number == number));
        recent.or_else(|| {
            self.all
                .binary_search_by_key(&number, |queue_entry| queue_entry.number)
                .ok()
        })
    }

    pub(super) fn get(&self, number: Number) -> Option<&QueueEntry> {
        self.all.get(self.index(number)?)
    }

    pub(super) fn attempt(&self, (number, at): Handover) -> Option<(&QueueEntry, &Attempt)> {
        self.get(number)
            .and_then(|queue_entry| Some((queue_entry, queue_entry.attempts.get(at as usize)?)))
    }

    /// The attempt whose reply named this queue entry. Its message may have had no Message-ID yet, and then
    /// only the time tells this queue entry from another use of the queue id.
    pub(super) fn queued_by(&self, queue_entry: &QueueEntry) -> Option<(&QueueEntry, &Attempt)> {
        let (queue, began) = (queue_entry.queue?, queue_entry.began.map(|(_, time)| time));
        let told = |message| self.queued_as.get(&arrival_key(queue, message));
        let is_timely = |at: Option<Time>| {
            at.zip(began)
                .is_none_or(|(at, began)| (at - began).abs() <= LONGEST_HANDOVER)
        };
        let by_id = queue_entry.message.and_then(|id| told(Some(id)));
        let (handover, _) = by_id.or_else(|| told(None).filter(|(_, at)| is_timely(*at)))?;
        self.attempt(*handover)
            .filter(|(earlier, _)| earlier.number != queue_entry.number)
    }

    /// The attempts that gave this message to a program for this recipient, the last first.
    pub(super) fn handovers(
        &self,
        message: Option<Key>,
        recipient: &str,
    ) -> impl Iterator<Item = (&QueueEntry, &Attempt)> {
        let handovers = self.by_recipient.get(&(address_key(recipient) ^ message.unwrap_or(0)));
        handovers
            .into_iter()
            .flatten()
            .rev()
            .filter_map(|handover| self.attempt(*handover))
    }

    /// Takes the next line. Returns its queue entry.
    pub(super) fn take(&mut self, text: &str, line: &LogLine<'_>) -> Option<&QueueEntry> {
        let queue = key(line.queue_id);
        let slot = joined(line.host, Some(queue));
        let known = match line.says {
            Event::Removed => self.open.remove(&slot),
            Event::Accepted { .. } | Event::Arrived { .. } => None,
            _ => self.open.get(&slot).copied(),
        };
        // A Message-ID after deliveries belongs to a new message: the `removed` line is missing.
        let goes_on = |&at: &usize| !matches!(line.says, Event::MessageId(_)) || self.all[at].attempts.is_empty();
        let at = match known.and_then(|number| self.index(number)).filter(goes_on) {
            None if line.says == Event::Removed => return None,
            None => {
                self.open.insert(slot, self.next);
                let began = self.stamps.of(text);
                let before = self.by_host.entry(key(line.host)).or_default();
                let is_near_start = std::mem::replace(before, before.saturating_add(1)) < START_OF_LOG;
                self.push(QueueEntry {
                    queue: Some(queue),
                    began,
                    is_near_start,
                    ..QueueEntry::default()
                })
            }
            Some(at) => at,
        };
        self.note(at, text, line);
        self.all.get(at)
    }

    fn push(&mut self, queue_entry: QueueEntry) -> usize {
        self.all.push(QueueEntry {
            number: self.next,
            ..queue_entry
        });
        self.next = self.next.wrapping_add(1);
        self.all.len() - 1
    }

    fn note(&mut self, at: usize, text: &str, line: &LogLine<'_>) {
        match line.says {
            Event::Accepted { client, after } => {
                let after = after
                    .and_then(|id| self.open.get(&joined(line.host, Some(key(id)))))
                    .copied();
                let came = Self::origin_of(client);
                let queue_entry = &mut self.all[at];
                (queue_entry.came, queue_entry.after, queue_entry.lines) = (came, after, Lines::FromTheStart);
            }
            Event::MessageId(id) if self.all[at].message.is_none() => {
                (self.all[at].message, self.all[at].lines) = (id_key(id), Lines::FromTheStart);
            }
            Event::MessageId(id) | Event::ResentId(id) => {
                _ = self.all[at].second_id.get_or_insert(id_key(id).unwrap_or(0))
            }
            Event::Queued { sender, recipients } => self.queued(at, sender, recipients),
            Event::Arrived {
                client,
                sender,
                message_id,
                recipients,
            } => {
                self.queued(at, sender, recipients);
                let came = Self::origin_of(client);
                let queue_entry = &mut self.all[at];
                (queue_entry.came, queue_entry.message, queue_entry.lines) =
                    (came, message_id.and_then(id_key), Lines::EximUnfinished);
                queue_entry.second_id = queue_entry.queue;
            }
            Event::Tried(ref tried) => {
                let stamp = self.stamps.of(text);
                self.tried(at, tried, stamp);
            }
            Event::Removed if self.all[at].lines == Lines::EximUnfinished => {
                (self.all[at].lines, self.all[at].recipients) = (Lines::FromTheStart, 0);
            }
            Event::Removed => {}
        }
    }

    fn origin_of(client: LineOrigin<'_>) -> LoggedOrigin {
        match client {
            LineOrigin::Login { name, ip } => LoggedOrigin::Login { name: shared(name), ip },
            LineOrigin::Uid(uid) => LoggedOrigin::Local(shared(&format!("uid {uid}"))),
            LineOrigin::User(user) => LoggedOrigin::Local(shared(user)),
            LineOrigin::Host { name, ip } => LoggedOrigin::Client { name: shared(name), ip },
            LineOrigin::Unknown => LoggedOrigin::Unknown,
        }
    }

    fn queued(&mut self, at: usize, sender: &str, recipients: u32) {
        let list = list_manager::of_return_path(sender).map(|list| shared(&list));
        let queue_entry = &mut self.all[at];
        (queue_entry.list, queue_entry.recipients) = (list, recipients.max(queue_entry.recipients));
    }

    /// A row of a CSV, which knows of no queue.
    pub(super) fn take_row(&mut self, message: Option<Key>, recipient: &str) {
        let at = self.push(QueueEntry {
            message,
            lines: Lines::FromTheStart,
            ..QueueEntry::default()
        });
        self.tried(
            at,
            &DeliveryAttempt {
                recipient,
                original: None,
                relay: "",
                fate: Fate::Left,
                queued_as: None,
            },
            None,
        );
    }

    pub(super) fn place(&mut self, recipient: &str, relay: &str) -> Arc<Place> {
        let name = domain::of(recipient);
        self.places
            .entry(joined(name, Some(key(relay))))
            .or_insert_with(|| Place::new(name, relay).into())
            .clone()
    }

    fn tried(&mut self, at: usize, tried: &DeliveryAttempt<'_>, stamp: Option<(NaiveDate, Time)>) {
        let (day, time) = stamp.unzip();
        let place = self.place(tried.recipient, tried.relay);
        let original = tried
            .original
            .filter(|original| !original.eq_ignore_ascii_case(tried.recipient));
        let original = original.map(shared);
        let queue_entry = &mut self.all[at];
        let this = (queue_entry.number, queue_entry.attempts.len() as u32);
        let may_stay_with_us = tried.fate == Fate::HandedOver || (tried.fate == Fate::Left && place.by_relay.is_none());
        let next = tried.queued_as.filter(|_| may_stay_with_us);
        let next = next.map(|id| arrival_key(key(id), queue_entry.message));
        self.queued_as.extend(next.map(|next| (next, (this, time))));
        if tried.fate == Fate::HandedOver || (next.is_some() && original.is_some()) {
            remember(
                self.by_recipient
                    .entry(address_key(tried.recipient) ^ queue_entry.message.unwrap_or(0))
                    .or_default(),
                this,
            );
        }
        if let Some(message) = queue_entry.message.filter(|_| tried.fate == Fate::HandedOver) {
            remember(self.by_message.entry(message).or_default(), this);
        }
        self.uncounted.push(this);
        self.attempts += 1;
        if queue_entry.attempts.is_empty() {
            queue_entry.attempts.reserve_exact(1);
        }
        queue_entry.attempts.push(Attempt {
            recipient: tried.recipient.into(),
            original,
            place,
            fate: tried.fate,
            next,
            day,
        });
    }

    /// Drops the queue entries that no report asks about, but for the last `recent`.
    pub(super) fn prune(&mut self, wanted: &Wanted, recent: Number) {
        let is_asked = Vec::from_iter(self.all.iter().map(|queue_entry| queue_entry.is_asked_about(wanted)));
        let related: foldhash::HashSet<Key> = self
            .all
            .iter()
            .zip(&is_asked)
            .filter_map(|(queue_entry, is_asked)| queue_entry.message.filter(|_| *is_asked))
            .collect();
        let (from, mut is_asked) = (self.next.saturating_sub(recent), is_asked.into_iter());
        self.all.retain(|queue_entry| {
            is_asked.next() == Some(true)
                || queue_entry.number >= from
                || queue_entry.message.is_some_and(|id| related.contains(&id))
        });
        self.attempts = self.all.iter().map(|queue_entry| queue_entry.attempts.len()).sum();
        let all = &self.all;
        let is_kept = |number: Number| {
            number >= from
                || all
                    .binary_search_by_key(&number, |queue_entry| queue_entry.number)
                    .is_ok()
        };
        self.open.retain(|_, number| is_kept(*number));
        self.queued_as.retain(|_, ((number, _), _)| is_kept(*number));
        for index in [&mut self.by_recipient, &mut self.by_message] {
            index.retain(|_, handovers| handovers.iter().any(|(number, _)| is_kept(*number)));
        }
    }
}
