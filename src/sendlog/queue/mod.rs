//! The queue entries that have been read, and the indexes by which they are linked.

pub(super) mod entry;
pub(super) mod gap;
mod gather;
pub(super) mod inside;
pub(super) mod lines;
pub(super) mod links;
pub(super) mod place;
mod sessions;

use crate::base::clock::Time;
use crate::sendlog::counts::Waiting;
use crate::sendlog::event::Fate;
use crate::sendlog::line::calendar::{Calendar, Stamps};
use crate::sendlog::wanted::{Key, Wanted, address_key};
use entry::{Attempt, LONGEST_HANDOVER, QueueEntry};
use foldhash::{HashMap, HashSet};
use inside::Inside;
use lines::Lines;
use place::Place;
use serde::{Deserialize, Serialize};
use sessions::Sessions;
use std::net::IpAddr;
use std::sync::Arc;

/// A queue entry's place among all that were ever read.
pub(super) type Number = u32;
/// A queue entry, and one of its attempts.
pub(super) type Handover = (Number, u32);

/// The copies of one mailing are taken to be queued within this many seconds of one another.
pub(super) const MAILING_SECONDS: i64 = 600;

/// Places are remembered only to spare looking them up again.
const MOST_PLACES: usize = 100_000;

pub(super) fn arrival_key(queue: Key, message: Option<Key>) -> Key {
    queue ^ message.unwrap_or(0).rotate_left(1)
}

/// What all mail shows, reported or not, that bears on an answer.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Surroundings {
    /// The addresses at which a mail server or a filter took mail from us.
    pub(super) servers: HashSet<IpAddr>,
    /// To which provider mail went whose Message-ID is not in the log, and when, in steps of [`MAILING_SECONDS`].
    pub(super) nameless: HashSet<(Key, i64)>,
}

pub(super) struct Queue {
    /// In the order of their numbers.
    pub(super) all: Vec<QueueEntry>,
    /// By [`arrival_key`], each with its time.
    pub(super) queued_as: HashMap<Key, (Handover, Option<Time>)>,
    /// What did not leave for a provider: by Message-ID and recipient, and by Message-ID alone.
    pub(super) by_recipient: HashMap<Key, Vec<Handover>>,
    pub(super) by_message: HashMap<Key, Vec<Handover>>,
    /// Attempts that are not yet in the counts.
    pub(super) uncounted: Vec<Handover>,
    pub(super) stamps: Stamps,
    pub(super) inside: Inside,
    pub(super) sessions: Sessions,
    pub(super) surroundings: Surroundings,
    /// Mail that was still in the queue when its entry was dropped, by [`QueueEntry::slot`].
    pub(super) waiting: HashMap<Key, Waiting>,
    open: HashMap<Key, Number>,
    next: Number,
    /// How many attempts the queue entries hold.
    attempts: usize,
    places: HashMap<Key, Arc<Place>>,
    /// Those of dropped queue entries, for new ones. Allocating each anew took a tenth of a reading.
    spare_lines: Vec<Lines>,
}

impl Queue {
    pub(super) fn new(calendar: Calendar, inside: Inside, surroundings: Surroundings) -> Self {
        Self {
            all: Vec::new(),
            queued_as: HashMap::default(),
            by_recipient: HashMap::default(),
            by_message: HashMap::default(),
            uncounted: Vec::new(),
            stamps: Stamps::new(calendar),
            open: HashMap::default(),
            inside,
            sessions: Sessions::default(),
            surroundings,
            waiting: HashMap::default(),
            next: 0,
            attempts: 0,
            places: HashMap::default(),
            spare_lines: Vec::new(),
        }
    }

    /// How much is held, in items of about one size.
    pub(super) fn weight(&self) -> usize {
        self.all.len() + self.attempts + self.places.len()
    }

    pub(super) fn index(&self, number: Number) -> Option<usize> {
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
        let queue = queue_entry.queue?;
        let began = queue_entry.began.map(|(_, time)| time);
        let told = |message| self.queued_as.get(&arrival_key(queue, message));
        let is_timely = |at: Option<Time>| {
            at.zip(began)
                .is_none_or(|(at, began)| (at - began).abs() <= LONGEST_HANDOVER)
        };
        let by_id = queue_entry.message.and_then(|id| told(Some(id)));
        let (handover, _) = by_id.or_else(|| told(None).filter(|(_, at)| is_timely(*at)))?;
        let (earlier, attempt) = self.attempt(*handover)?;
        let is_believed = attempt.fate.is_handed_over() || self.is_relayed_inside(attempt);
        (is_believed && earlier.number != queue_entry.number).then_some((earlier, attempt))
    }

    /// Whether an attempt went to another server of ours. A stranger's server can reply anything.
    pub(super) fn is_relayed_inside(&self, attempt: &Attempt) -> bool {
        let has_our_ip = attempt.relay_ip.is_some_and(|ip| self.inside.has_ip(ip));
        attempt.fate == Fate::Left && (has_our_ip || self.inside.has_name(&attempt.place.relay))
    }

    /// Whether mail that has lost its Message-ID went to the same provider at about the same time.
    pub(super) fn has_nameless_mail_near(&self, queue_entry: &QueueEntry) -> bool {
        let Some((_, began)) = queue_entry.began else {
            return false;
        };
        let nameless = &self.surroundings.nameless;
        let step = began.timestamp() / MAILING_SECONDS;
        let is_near =
            |attempt: &Attempt| (step - 1..=step + 1).any(|step| nameless.contains(&(attempt.place.name, step)));
        !nameless.is_empty() && queue_entry.attempts.iter().any(is_near)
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

    /// The queue entries that a report asks about, and all others of the same messages.
    pub(super) fn related(&self, wanted: &Wanted) -> Vec<&QueueEntry> {
        let asked = self.all.iter().filter(|entry| entry.is_asked_about(wanted));
        let messages: HashSet<Key> = asked.filter_map(|entry| entry.message).collect();
        let is_related = |entry: &&QueueEntry| match entry.message {
            Some(id) => messages.contains(&id),
            None => entry.is_asked_about(wanted),
        };
        self.all.iter().filter(is_related).collect()
    }

    /// The number from which on the queue entries have about this [`Self::weight`].
    pub(super) fn first_of_the_last(&self, weight: usize) -> Number {
        let mut sum = 0;
        let last_too_old = self.all.iter().rfind(|entry| {
            let is_too_old = sum >= weight;
            sum += 1 + entry.attempts.len();
            is_too_old
        });
        last_too_old.map_or(0, |entry| entry.number + 1)
    }

    /// Drops the queue entries that fail the test. All attempts must have been counted.
    pub(super) fn retain(&mut self, is_kept: impl Fn(Number) -> bool) {
        for entry in self.all.iter_mut().filter(|entry| !is_kept(entry.number)) {
            self.spare_lines.push(std::mem::take(&mut entry.lines).emptied());
        }
        self.all.retain(|entry| is_kept(entry.number));
        self.attempts = self.all.iter().map(|entry| entry.attempts.len()).sum();
        self.open.retain(|_, number| is_kept(*number));
        self.queued_as.retain(|_, ((number, _), _)| is_kept(*number));
        for index in [&mut self.by_recipient, &mut self.by_message] {
            index.retain(|_, handovers| handovers.iter().any(|(number, _)| is_kept(*number)));
        }
        if self.places.len() > MOST_PLACES {
            self.places.clear();
        }
    }
}
