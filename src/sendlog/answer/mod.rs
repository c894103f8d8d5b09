//! What the logs say about the mail that the reports ask about.

pub(super) mod copies;
pub(super) mod deliveries;
mod targets;

use super::counts::traffic::Traffic;
use super::evidence::Needs;
use super::evidence::left_out::LeftOut;
use super::queue::entry::{Attempt, QueueEntry};
use super::queue::gap::Gap;
use super::queue::inside::Inside;
use super::queue::links::Route;
use super::queue::{Number, Queue};
use super::wanted::{Key, Wanted};
use crate::base::clock::Time;
use copies::Copies;
use deliveries::Deliveries;
use foldhash::{HashMap, HashSet};
use std::net::IpAddr;
use std::sync::Arc;

/// A queue entry under a queue id that some report names.
#[derive(Debug)]
pub(crate) struct Visit {
    number: Number,
    pub(crate) message_ids: [Option<Key>; 2],
    pub(crate) began: Option<Time>,
    /// When the mail came in, if that is known. `began` may be the time of a later attempt.
    pub(crate) arrival: Option<Time>,
    pub(crate) route: Arc<Route>,
    /// Those of later queue entries in its chain too.
    pub(crate) copies: Copies,
    /// It is logged in full, and gave the mail to no program and to no server of ours.
    pub(crate) is_dead_end: bool,
    /// It is logged in full, and no alias changed a recipient.
    pub(crate) is_without_alias: bool,
}

impl Visit {
    fn of(entry: &QueueEntry, queue: &Queue, is_whole: bool) -> Self {
        let stays_with_us = |attempt: &Attempt| attempt.fate.is_handed_over() || queue.is_relayed_inside(attempt);
        let is_aliased =
            |attempt: &Attempt| attempt.original.is_some() || (attempt.is_by_local_agent && attempt.next.is_some());
        Self {
            number: entry.number,
            message_ids: [entry.message, entry.second_id],
            began: entry.began.map(|(_, time)| time),
            arrival: entry.arrival(),
            route: queue.chain(entry).route.into(),
            copies: Copies::default(),
            is_dead_end: is_whole && !entry.attempts.iter().any(stays_with_us),
            is_without_alias: is_whole && !entry.attempts.iter().any(is_aliased),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct SendLog {
    by_queue: HashMap<Key, Vec<Visit>>,
    by_message: HashMap<Key, Copies>,
    servers: HashSet<IpAddr>,
    inside: Inside,
    pub(crate) traffic: Traffic,
    /// False if no log was given, or none has been found yet.
    pub(crate) is_given: bool,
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

    /// Whether the log shows mail being relayed to this address, and the address is ours.
    pub(crate) fn is_mail_server(&self, ip: IpAddr) -> bool {
        self.servers.contains(&ip) && self.inside.has_ip(ip)
    }

    pub(super) fn of(queue: &Queue, wanted: &Wanted, left_out: &LeftOut) -> Self {
        let related = queue.related(wanted);
        let mut deliveries = Deliveries::new(queue, &related);
        let mut log = Self {
            servers: queue.surroundings.servers.clone(),
            inside: queue.inside.clone(),
            ..Self::default()
        };
        for entry in &related {
            if let Some(id) = entry.queue.filter(|id| wanted.queue_ids.contains(id)) {
                let visits = log.by_queue.entry(id).or_insert_with(|| Vec::with_capacity(1));
                visits.push(Visit::of(entry, queue, deliveries.is_whole(entry)));
            }
        }
        for entry in &related {
            log.add(queue, &mut deliveries, entry, wanted);
        }
        if !left_out.is_empty() {
            log.allow_for(left_out, &related, wanted);
        }
        log
    }

    /// Files a queue entry's copies under its Message-IDs, and under the queue id of each entry in its chain.
    fn add<'a>(&mut self, queue: &'a Queue, all: &mut Deliveries<'a>, entry: &'a QueueEntry, wanted: &Wanted) {
        let chain = queue.chain(entry);
        let (deliveries, gap) = all.of(entry, &chain);
        let file = |copies: &mut Copies| {
            copies.gap = copies.gap.or(gap);
            for delivery in &deliveries {
                copies.add(delivery, wanted);
            }
        };
        for id in entry.message_ids().filter(|id| wanted.message_ids.contains(id)) {
            let copies = self.by_message.entry(id).or_default();
            file(copies);
            if queue.has_nameless_mail_near(entry) {
                copies.gap.get_or_insert(Gap::NamelessMail);
            }
        }
        let earlier = chain.earlier.iter().map(|(earlier, _)| *earlier);
        for link in earlier.chain([entry]) {
            if let Some(visit) = self.visit_of(link) {
                file(&mut visit.copies);
            }
        }
    }

    fn visit_of(&mut self, entry: &QueueEntry) -> Option<&mut Visit> {
        let visits = self.by_queue.get_mut(&entry.queue?)?;
        visits.iter_mut().find(|visit| visit.number == entry.number)
    }

    /// The few copies that were kept of a mailing must not pass for all.
    fn allow_for(&mut self, left_out: &LeftOut, related: &[&QueueEntry], wanted: &Wanted) {
        let needs = Needs::of(related, wanted);
        for (id, copies) in &mut self.by_message {
            for (like, others) in left_out.others(*id) {
                copies.count_others(like, others);
            }
            if left_out.may_matter(*id, &needs) {
                copies.gap.get_or_insert(Gap::LeftOut);
            }
        }
        for entry in related.iter().filter(|entry| entry.may_be_sent_on()) {
            if entry.message.is_some_and(|id| left_out.may_matter(id, &needs))
                && let Some(visit) = self.visit_of(entry)
            {
                visit.copies.gap.get_or_insert(Gap::LeftOut);
            }
        }
    }
}
