//! What the logs say about the mail that the reports ask about.

pub(super) mod copies;

use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::text::Shared;
use crate::sendlog::event::Fate;
use crate::sendlog::queue::entry::{Attempt, LoggedOrigin, QueueEntry};
use crate::sendlog::queue::gap::Gap;
use crate::sendlog::queue::links::{Chain, Route};
use crate::sendlog::queue::{Number, Queue};
use crate::sendlog::traffic::Traffic;
use crate::sendlog::wanted::{Key, Wanted, address_key};
use copies::{Alias, Copies, Delivery};
use foldhash::{HashMap, HashSet};
use std::net::IpAddr;
use std::sync::Arc;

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
    /// It is logged in full, and gave the mail to no program and to no server of ours.
    pub(crate) is_dead_end: bool,
    /// It is logged in full, and no alias changed a recipient.
    pub(crate) is_without_alias: bool,
}

#[derive(Debug, Default)]
pub(crate) struct SendLog {
    by_queue: HashMap<Key, Vec<Visit>>,
    by_message: HashMap<Key, Copies>,
    /// Our own addresses at which a mail server or a filter took mail.
    servers: HashSet<IpAddr>,
    pub(crate) traffic: Traffic,
    pub(crate) files: usize,
    /// A sentence for each pattern that matches no file. What those logs say is unknown.
    pub(crate) unmatched: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl SendLog {
    pub(crate) fn visits(&self, queue_id: Key) -> &[Visit] {
        self.by_queue.get(&queue_id).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn copies(&self, message_id: Key) -> Option<&Copies> {
        self.by_message.get(&message_id)
    }

    /// Whether the log shows mail being relayed to this address of ours.
    pub(crate) fn is_mail_server(&self, ip: IpAddr) -> bool {
        self.servers.contains(&ip)
    }

    pub(super) fn of(queue: &Queue, wanted: &Wanted) -> Self {
        let related = related_entries(queue, wanted);
        let answering = Answering::new(queue, &related);
        let mut log = Self {
            servers: queue.servers.clone(),
            ..Self::default()
        };
        for entry in &related {
            if let Some(id) = entry.queue.filter(|id| wanted.queue_ids.contains(id)) {
                let visits = log.by_queue.entry(id).or_insert_with(|| Vec::with_capacity(1));
                visits.push(answering.visit(entry));
            }
        }
        for entry in &related {
            log.add(&answering, entry, wanted);
        }
        log
    }

    /// Files a queue entry's copies under its Message-IDs, and under the queue id of each entry in its chain.
    fn add(&mut self, answering: &Answering<'_>, entry: &QueueEntry, wanted: &Wanted) {
        let chain = answering.queue.chain(entry);
        let (deliveries, gap) = answering.deliveries(entry, &chain);
        let file = |copies: &mut Copies| {
            copies.gap = copies.gap.or(gap);
            for delivery in &deliveries {
                copies.add(delivery, wanted);
            }
        };
        let message_ids = [entry.message, entry.second_id].into_iter().flatten();
        for id in message_ids.filter(|id| wanted.message_ids.contains(id)) {
            let copies = self.by_message.entry(id).or_default();
            file(copies);
            if answering.queue.has_nameless_mail_near(entry) {
                copies.gap.get_or_insert(Gap::NamelessMail);
            }
        }
        let earlier = chain.earlier.iter().map(|(earlier, _)| *earlier);
        for link in earlier.chain([entry]) {
            let visits = link
                .queue
                .and_then(|id| self.by_queue.get_mut(&id))
                .into_iter()
                .flatten();
            for visit in visits.filter(|visit| visit.number == link.number) {
                file(&mut visit.copies);
            }
        }
    }
}

/// The queue entries that a report asks about, and all others of the same messages.
fn related_entries<'a>(queue: &'a Queue, wanted: &Wanted) -> Vec<&'a QueueEntry> {
    let asked = queue.all.iter().filter(|entry| entry.is_asked_about(wanted));
    let messages: HashSet<Key> = asked.filter_map(|entry| entry.message).collect();
    let is_related = |entry: &&QueueEntry| match entry.message {
        Some(id) => messages.contains(&id),
        None => entry.is_asked_about(wanted),
    };
    queue.all.iter().filter(is_related).collect()
}

/// What has to be known of all related queue entries before any one can be judged.
struct Answering<'a> {
    queue: &'a Queue,
    whole: HashSet<Number>,
    /// A queue entry, with the [`Attempt::next`] of each attempt whose next queue entry is in the logs.
    arrived: HashSet<(Number, Key)>,
    /// A queue entry, with each recipient for whom a later one carried the mail on.
    carried_on: HashSet<(Number, Key)>,
}

impl<'a> Answering<'a> {
    fn new(queue: &'a Queue, related: &[&QueueEntry]) -> Self {
        let mut answering = Self {
            queue,
            whole: HashSet::default(),
            arrived: HashSet::default(),
            carried_on: HashSet::default(),
        };
        for entry in related {
            if entry.gap().is_none() {
                answering.whole.insert(entry.number);
            }
            if let Some((earlier, attempt)) = queue.queued_by(entry) {
                answering
                    .arrived
                    .extend(attempt.next.map(|next| (earlier.number, next)));
            } else if let Some(earlier) = queue.continued_by(entry) {
                let recipients = entry.attempts.iter().map(|attempt| address_key(attempt.addressed()));
                answering
                    .carried_on
                    .extend(recipients.map(|recipient| (earlier.number, recipient)));
            }
        }
        answering
    }

    fn visit(&self, entry: &QueueEntry) -> Visit {
        let stays_with_us = |attempt: &Attempt| attempt.fate.is_handed_over() || self.queue.is_relayed_inside(attempt);
        let is_aliased =
            |attempt: &Attempt| attempt.original.is_some() || (attempt.is_by_local_agent && attempt.next.is_some());
        let is_whole = self.whole.contains(&entry.number);
        Visit {
            number: entry.number,
            message_ids: [entry.message, entry.second_id],
            began: entry.began.map(|(_, time)| time),
            has_first_line: entry.seen.client || entry.seen.message_id,
            route: self.queue.chain(entry).route.into(),
            copies: Copies::default(),
            is_dead_end: is_whole && !entry.attempts.iter().any(stays_with_us),
            is_without_alias: is_whole && !entry.attempts.iter().any(is_aliased),
        }
    }

    /// Whether a later queue entry in the logs tells what became of this attempt.
    fn is_followed(&self, entry: &QueueEntry, attempt: &Attempt) -> bool {
        let has_arrived = attempt
            .next
            .is_some_and(|next| self.arrived.contains(&(entry.number, next)));
        has_arrived
            || self
                .carried_on
                .contains(&(entry.number, address_key(&attempt.recipient)))
    }

    /// The copies that left from this queue entry, or may have, and why there may be more.
    fn deliveries(&self, entry: &QueueEntry, chain: &Chain<'_>) -> (Vec<Delivery>, Option<Gap>) {
        let route = Arc::new(chain.route.clone());
        let is_traced = chain
            .same_mail()
            .iter()
            .all(|(earlier, _)| self.whole.contains(&earlier.number));
        let ended = entry.attempts.iter().filter(|attempt| attempt.fate == Fate::Refused);
        let refused: HashSet<&str> = ended.map(|attempt| attempt.recipient.as_str()).collect();
        let mut gap = entry.gap();
        let mut deliveries = Vec::new();
        let mut fans_out = HashMap::default();
        for attempt in entry
            .attempts
            .iter()
            .filter(|attempt| !self.is_followed(entry, attempt))
        {
            match attempt.fate {
                Fate::Stayed | Fate::Refused => continue,
                // No server was reached at first, and then one refused it.
                Fate::Deferred if attempt.relay_ip.is_none() && refused.contains(attempt.recipient.as_str()) => {
                    continue;
                }
                Fate::ToProgram if attempt.next.is_none() => continue,
                Fate::ToProgram => {
                    gap.get_or_insert(Gap::NextEntry);
                    continue;
                }
                Fate::ToFilter => _ = gap.get_or_insert(Gap::NextEntry),
                Fate::Left | Fate::Deferred => {}
            }
            // It was delivered to, so it is real however it looks.
            let Ok(address) = Address::parse_real(&attempt.recipient) else {
                gap.get_or_insert(Gap::OddRecipient);
                continue;
            };
            let alias = self.queue.alias(entry, chain, attempt).map(|(address, shown_in)| {
                let known = fans_out.entry(address.clone());
                let has_several_targets = *known.or_insert_with(|| has_several_targets(shown_in, &address));
                Alias {
                    address,
                    has_several_targets,
                }
            });
            deliveries.push(Delivery {
                address,
                place: attempt.place.clone(),
                alias,
                is_traced,
                route: route.clone(),
                others: 0,
            });
        }
        (deliveries, gap)
    }
}

/// Whether an alias leads to several people. A forward that keeps a copy here has one target.
fn has_several_targets(entry: &QueueEntry, alias: &Shared) -> bool {
    let is_of_the_alias = |attempt: &&Attempt| match &attempt.original {
        Some(original) => original == alias,
        // Postfix's own aliases make a queue entry with no client.
        None => entry.came == LoggedOrigin::Unknown,
    };
    let goes_outside = |attempt: &&Attempt| {
        matches!(attempt.fate, Fate::Left | Fate::Deferred)
            || attempt.next.is_some()
            || attempt.place.by_domain.is_some()
    };
    let attempts = entry.attempts.iter().filter(is_of_the_alias).filter(goes_outside);
    let mut targets = attempts.map(|attempt| &attempt.recipient);
    targets.next().is_some_and(|first| targets.any(|other| other != first))
}
