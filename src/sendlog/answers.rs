//! What the logs say about the mail that the reports ask about.

use super::line::Fate;
use super::links::Route;
use super::queue::{Attempt, Lines, LoggedOrigin, Number, Place, Queue, QueueEntry};
use super::traffic::Traffic;
use super::wanted::{Key, Wanted, address_key, joined};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::text::Shared;
use foldhash::{HashMap, HashSet};
use std::sync::Arc;

/// One message may have gone to a million people. Past this many at one provider, more add nothing.
const MOST_CANDIDATES: usize = 20;

/// Each queue entry, with an [`Attempt::next`] of its own whose queue entry is in the logs.
type Arrived = HashSet<(Number, Option<Key>)>;

/// A copy that left our system, or may have.
#[derive(Clone, Debug)]
pub(crate) struct Delivery {
    pub(crate) address: Address,
    pub(crate) place: Arc<Place>,
    pub(crate) alias: Option<Alias>,
    pub(crate) route: Arc<Route>,
    key: Key,
    /// Equal for deliveries that no report can tell apart.
    class: Key,
}

/// An address of ours that led to the recipient.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alias {
    pub(crate) address: Shared,
    pub(crate) has_several_targets: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Copies {
    /// Enough of them to show that there are several at any provider.
    pub(crate) sample: Vec<Delivery>,
    /// Those beyond the sample that some report names.
    named: HashMap<Key, Delivery>,
    /// The log lacks some recipient.
    pub(crate) is_partial: bool,
}

impl Copies {
    pub(crate) fn find(&self, address: &Address) -> Option<&Delivery> {
        let key = address_key(address.as_str());
        self.sample
            .iter()
            .find(|known| known.key == key)
            .or_else(|| self.named.get(&key))
    }

    fn add(&mut self, new: &Delivery, wanted: &Wanted) {
        if let Some(known) = self.sample.iter_mut().find(|known| known.key == new.key) {
            // A deferred attempt may have reached no server.
            if known.place.relay.is_empty() {
                known.place = new.place.clone();
            }
            known.alias = known.alias.clone().or(new.alias.clone());
        } else if self.sample.iter().filter(|known| known.class == new.class).count() < MOST_CANDIDATES {
            self.sample.reserve_exact(usize::from(self.sample.is_empty()));
            self.sample.push(new.clone());
        } else if wanted.addresses.contains(&new.key) {
            self.named.insert(new.key, new.clone());
        }
    }
}

/// A queue entry under a queue id that some report names.
#[derive(Debug)]
pub(crate) struct Visit {
    number: Number,
    pub(crate) message_ids: [Option<Key>; 2],
    pub(crate) began: Option<Time>,
    /// Otherwise `began` may be that of a later attempt.
    pub(crate) has_first_line: bool,
    pub(crate) route: Arc<Route>,
    /// Those of later queue entries in its chain too.
    pub(crate) copies: Copies,
    /// It is logged in full, and gave the mail to no program.
    pub(crate) is_dead_end: bool,
}

#[derive(Debug, Default)]
pub(crate) struct SendLog {
    by_queue: HashMap<Key, Vec<Visit>>,
    by_message: HashMap<Key, Copies>,
    pub(crate) traffic: Traffic,
    pub(crate) files: usize,
    pub(crate) warnings: Vec<String>,
}

impl SendLog {
    pub(crate) fn visits(&self, queue_id: Key) -> &[Visit] {
        self.by_queue.get(&queue_id).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn copies(&self, message_id: Key) -> Option<&Copies> {
        self.by_message.get(&message_id)
    }

    pub(super) fn of(entries: &Queue, wanted: &Wanted) -> Self {
        let asked = entries
            .all
            .iter()
            .filter(|queue_entry| queue_entry.is_asked_about(wanted));
        let messages: HashSet<Key> = asked.filter_map(|queue_entry| queue_entry.message).collect();
        let is_related = |queue_entry: &&QueueEntry| {
            queue_entry
                .message
                .map_or_else(|| queue_entry.is_asked_about(wanted), |id| messages.contains(&id))
        };
        let related: Vec<&QueueEntry> = entries.all.iter().filter(is_related).collect();
        let handovers = related.iter().filter_map(|queue_entry| entries.queued_by(queue_entry));
        let arrived: Arrived = handovers
            .map(|(earlier, attempt)| (earlier.number, attempt.next))
            .collect();
        let mut log = Self::default();
        log.by_queue.reserve(related.len().min(wanted.queue_ids.len()));
        log.by_message.reserve(related.len().min(wanted.message_ids.len()));
        for queue_entry in related
            .iter()
            .filter(|queue_entry| queue_entry.queue.is_some_and(|queue| wanted.queue_ids.contains(&queue)))
        {
            let visits = log
                .by_queue
                .entry(queue_entry.queue.unwrap_or(0))
                .or_insert_with(|| Vec::with_capacity(1));
            visits.push(Visit {
                number: queue_entry.number,
                message_ids: [queue_entry.message, queue_entry.second_id],
                began: queue_entry.began.map(|(_, time)| time),
                has_first_line: queue_entry.lines != Lines::HeadMissing,
                route: entries.chain(queue_entry).route.into(),
                copies: Copies::default(),
                is_dead_end: is_whole(queue_entry)
                    && queue_entry
                        .attempts
                        .iter()
                        .all(|attempt| attempt.fate != Fate::HandedOver),
            });
        }
        related
            .iter()
            .for_each(|queue_entry| log.add(entries, queue_entry, &arrived, wanted));
        log
    }

    /// Files a queue entry's copies under its Message-IDs, and under the queue id of each queue entry in its chain.
    fn add(&mut self, entries: &Queue, queue_entry: &QueueEntry, arrived: &Arrived, wanted: &Wanted) {
        let chain = entries.chain(queue_entry);
        let (route, mut is_partial) = (Arc::new(chain.route.clone()), !is_whole(queue_entry));
        let (mut deliveries, mut targets) = (Vec::new(), HashMap::default());
        for attempt in queue_entry
            .attempts
            .iter()
            .filter(|attempt| !arrived.contains(&(queue_entry.number, attempt.next)))
        {
            is_partial |= attempt.fate == Fate::HandedOver && attempt.next.is_some();
            if !matches!(attempt.fate, Fate::Left | Fate::Deferred) {
                continue;
            }
            // It was delivered to, so it is real however it looks. If it cannot be read, the picture is not whole.
            let Ok(address) = Address::parse_real(&attempt.recipient) else {
                is_partial = true;
                continue;
            };
            let alias = entries.alias(queue_entry, &chain, attempt).map(|(address, shown_in)| {
                let has_several_targets = *targets
                    .entry(address.clone())
                    .or_insert_with(|| has_several_targets(shown_in, address.clone()));
                Alias {
                    address,
                    has_several_targets,
                }
            });
            let place = attempt.place.clone();
            let names = [place.by_domain, place.by_relay].map(|provider| provider.map_or("", |known| &known.name));
            let domain = if wanted.domains.contains_key(place.domain.as_str()) {
                place.domain.as_str()
            } else {
                ""
            };
            let class = names
                .into_iter()
                .chain([domain])
                .fold(0, |class, name| joined(name, Some(class)));
            deliveries.push(Delivery {
                key: address_key(address.as_str()),
                address,
                place,
                alias,
                route: route.clone(),
                class,
            });
        }
        let file = |copies: &mut Copies| {
            copies.is_partial |= is_partial;
            deliveries.iter().for_each(|delivery| copies.add(delivery, wanted));
        };
        for id in [queue_entry.message, queue_entry.second_id]
            .into_iter()
            .flatten()
            .filter(|id| wanted.message_ids.contains(id))
        {
            file(self.by_message.entry(id).or_default());
        }
        for link in [queue_entry]
            .into_iter()
            .chain(chain.earlier.iter().map(|(earlier, _)| *earlier))
        {
            let visits = link
                .queue
                .and_then(|queue| self.by_queue.get_mut(&queue))
                .into_iter()
                .flatten();
            visits
                .filter(|visit| visit.number == link.number)
                .for_each(|visit| file(&mut visit.copies));
        }
    }
}

/// Whether every recipient of the queue entry is in the log.
fn is_whole(queue_entry: &QueueEntry) -> bool {
    let seen = match &queue_entry.attempts[..] {
        few @ ([] | [_]) => few.len(),
        many => many
            .iter()
            .map(|attempt| (&attempt.recipient, attempt.original.clone()))
            .collect::<HashSet<_>>()
            .len(),
    };
    let is_counted = queue_entry.recipients > 0 && seen >= queue_entry.recipients as usize;
    match queue_entry.lines {
        Lines::FromTheStart => is_counted || (queue_entry.recipients == 0 && seen > 0),
        Lines::HeadMissing => is_counted,
        Lines::EximUnfinished => is_counted && queue_entry.attempts.iter().all(|attempt| attempt.original.is_none()),
    }
}

/// A forward that keeps a copy here has one target.
fn has_several_targets(queue_entry: &QueueEntry, alias: Shared) -> bool {
    let is_target = |attempt: &&Attempt| {
        attempt.original.clone().is_none_or(|original| original == alias)
            && (attempt.original.is_some() || queue_entry.came == LoggedOrigin::Unknown)
            && (matches!(attempt.fate, Fate::Left | Fate::Deferred)
                || attempt.next.is_some()
                || attempt.place.by_domain.is_some())
    };
    let mut targets = queue_entry
        .attempts
        .iter()
        .filter(is_target)
        .map(|attempt| &attempt.recipient);
    targets.next().is_some_and(|first| targets.any(|other| other != first))
}
