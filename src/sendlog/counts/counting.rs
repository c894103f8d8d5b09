//! Adds the queue's new attempts to the counts.

use super::{Counts, SentBy, Waiting};
use crate::sendlog::event::Fate;
use crate::sendlog::queue::entry::{Attempt, LoggedOrigin, QueueEntry};
use crate::sendlog::queue::links::Chain;
use crate::sendlog::queue::{Number, Queue};
use chrono::NaiveDate;
use std::net::IpAddr;
use xxhash_rust::xxh3::xxh3_64;

impl Counts {
    pub(in crate::sendlog) fn count(&mut self, queue: &mut Queue) {
        let uncounted = std::mem::take(&mut queue.uncounted);
        for of_one_entry in uncounted.chunk_by(|(a, _), (b, _)| a == b) {
            let Some(entry) = of_one_entry.first().and_then(|(number, _)| queue.get(*number)) else {
                continue;
            };
            let chain = queue.chain(entry);
            let sent_by = sent_by(entry, &chain);
            for &(_, at) in of_one_entry {
                let Some(attempt) = entry.attempts.get(at as usize) else {
                    continue;
                };
                let Some(day) = attempt.day else { continue };
                self.days.entry(day).or_default();
                if at == 0 && starts_a_mail(entry, &chain, attempt, &sent_by) {
                    self.count_mail(entry, day, &sent_by);
                }
                if attempt.fate == Fate::Left {
                    let mut sent_by = sent_by.clone();
                    if sent_by.forward.is_none() {
                        let alias = queue.alias(entry, &chain, attempt).map(|(address, _)| address);
                        sent_by.forward = alias.filter(|address| !address.is_empty());
                    }
                    self.count_delivery(attempt, day, sent_by);
                }
            }
        }
    }

    fn count_mail(&mut self, entry: &QueueEntry, tried_on: NaiveDate, sent_by: &SentBy) {
        let Some(name) = sent_by.name() else { return };
        let day = self
            .days
            .entry(entry.began.map_or(tried_on, |(day, _)| day))
            .or_default();
        let activity = day.activity.entry(name).or_default();
        activity.messages += 1;
        activity.recipients += entry.recipients.map_or(entry.attempts.len() as u64, u64::from);
        if let LoggedOrigin::Login { ip: Some(ip), .. } = entry.came {
            activity.note_client(short_hash(ip));
        }
    }

    fn count_delivery(&mut self, attempt: &Attempt, day: NaiveDate, sent_by: SentBy) {
        let origin = sent_by.key();
        let (_, last_day) = self.origins.entry(origin).or_insert((sent_by, day));
        *last_day = day.max(*last_day);
        self.add(day, attempt.place.name, origin, 1);
    }
}

impl Queue {
    /// Notes who sent the mail that is still in the queue, for the queue entries that pass the test.
    pub(in crate::sendlog) fn note_waiting(&mut self, is_dropped: impl Fn(Number) -> bool) {
        let dropped = self
            .all
            .iter()
            .filter(|entry| entry.has_new_lines && is_dropped(entry.number));
        let noted = Vec::from_iter(dropped.map(|entry| (entry.slot, self.waiting_of(entry))));
        for (slot, waiting) in noted {
            match waiting {
                Some(waiting) => self.waiting.insert(slot, waiting),
                None => self.waiting.remove(&slot),
            };
        }
    }

    fn waiting_of(&self, entry: &QueueEntry) -> Option<Waiting> {
        let waited = entry.waited.as_deref();
        let has_message_id = entry.seen.message_id || waited.is_some_and(|waited| waited.has_message_id);
        let is_known = has_message_id || entry.seen.client || waited.is_some();
        (is_known && entry.is_waiting()).then(|| Waiting {
            sent_by: sent_by(entry, &self.chain(entry)),
            was_tried: !entry.attempts.is_empty() || waited.is_some_and(|waited| waited.was_tried),
            has_message_id,
            since: entry.began.map(|(_, time)| time.timestamp()),
        })
    }
}

/// All but the alias, which differs from one recipient to the next.
fn sent_by(entry: &QueueEntry, chain: &Chain<'_>) -> SentBy {
    let first = chain.earlier.last().map_or(entry, |(first, _)| first);
    let mut sent_by = match (&first.waited, &first.came) {
        (Some(waited), _) => waited.sent_by.clone(),
        (None, came) => SentBy {
            came: without_address(came),
            ..SentBy::default()
        },
    };
    if let Some(resent) = &chain.route.resent {
        sent_by.forward = resent.address.clone().filter(|address| !address.is_empty());
        sent_by.list = if resent.is_list { resent.address.clone() } else { None };
    }
    sent_by
}

fn without_address(came: &LoggedOrigin) -> LoggedOrigin {
    match came.clone() {
        LoggedOrigin::Login { name, .. } => LoggedOrigin::Login { name, ip: None },
        other => other,
    }
}

/// Whether a queue entry's first attempt is that of a mail which its sender gave us to send.
fn starts_a_mail(entry: &QueueEntry, chain: &Chain<'_>, attempt: &Attempt, sent_by: &SentBy) -> bool {
    let is_for_us = attempt.fate != Fate::Left || attempt.original.is_some();
    let is_incoming = matches!(sent_by.came, LoggedOrigin::Client { .. }) && is_for_us && attempt.next.is_none();
    let was_tried = entry.waited.as_ref().is_some_and(|waited| waited.was_tried);
    chain.earlier.is_empty() && !is_incoming && !was_tried
}

fn short_hash(ip: IpAddr) -> u32 {
    let hash = match ip {
        IpAddr::V4(ip) => xxh3_64(&ip.octets()),
        IpAddr::V6(ip) => xxh3_64(&ip.octets()),
    };
    hash as u32
}
