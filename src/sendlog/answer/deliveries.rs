//! Which copies left from a queue entry, or may have.

use super::copies::{Alias, Delivery};
use super::targets::Targets;
use crate::base::address::Address;
use crate::base::text::Shared;
use crate::sendlog::event::Fate;
use crate::sendlog::queue::entry::{Attempt, QueueEntry};
use crate::sendlog::queue::gap::Gap;
use crate::sendlog::queue::links::Chain;
use crate::sendlog::queue::{Number, Queue};
use crate::sendlog::wanted::{Key, address_key};
use foldhash::{HashMap, HashSet};
use std::sync::Arc;

/// What has to be known of all related queue entries before any one can be judged.
pub(in crate::sendlog) struct Deliveries<'a> {
    queue: &'a Queue,
    whole: HashSet<Number>,
    /// A queue entry, with the [`Attempt::next`] of each attempt whose next queue entry is in the logs.
    arrived: HashSet<(Number, Key)>,
    /// A queue entry, with each recipient for whom a later one carried the mail on.
    carried_on: HashSet<(Number, Key)>,
    targets: HashMap<Number, Targets<'a>>,
}

impl<'a> Deliveries<'a> {
    pub(in crate::sendlog) fn new(queue: &'a Queue, related: &[&QueueEntry]) -> Self {
        let mut known = Self {
            queue,
            whole: HashSet::default(),
            arrived: HashSet::default(),
            carried_on: HashSet::default(),
            targets: HashMap::default(),
        };
        for entry in related {
            if entry.gap().is_none() {
                known.whole.insert(entry.number);
            }
            if let Some((earlier, attempt)) = queue.queued_by(entry) {
                known.arrived.extend(attempt.next.map(|next| (earlier.number, next)));
            } else if let Some(earlier) = queue.continued_by(entry) {
                let recipients = entry.attempts.iter().map(|attempt| address_key(attempt.addressed()));
                known
                    .carried_on
                    .extend(recipients.map(|recipient| (earlier.number, recipient)));
            }
        }
        known
    }

    /// Whether every recipient of the queue entry is in the log.
    pub(in crate::sendlog) fn is_whole(&self, entry: &QueueEntry) -> bool {
        self.whole.contains(&entry.number)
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
    pub(in crate::sendlog) fn of(&mut self, entry: &'a QueueEntry, chain: &Chain<'a>) -> (Vec<Delivery>, Option<Gap>) {
        let route = Arc::new(chain.route.clone());
        let is_traced = chain.same_mail().iter().all(|(earlier, _)| self.is_whole(earlier));
        let ended = entry.attempts.iter().filter(|attempt| attempt.fate == Fate::Refused);
        let refused: HashSet<&str> = ended.map(|attempt| attempt.recipient.as_str()).collect();
        let mut gap = entry.gap();
        let mut deliveries = Vec::new();
        for attempt in &entry.attempts {
            if self.is_followed(entry, attempt) {
                continue;
            }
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
            let alias = self.queue.alias(entry, chain, attempt);
            deliveries.push(Delivery {
                address,
                place: attempt.place.clone(),
                alias: alias.map(|(address, shown_in)| self.alias(address, shown_in)),
                is_traced,
                route: route.clone(),
                others: 0,
            });
        }
        (deliveries, gap)
    }

    fn alias(&mut self, address: Shared, shown_in: &'a QueueEntry) -> Alias {
        let targets = self
            .targets
            .entry(shown_in.number)
            .or_insert_with(|| Targets::of(shown_in));
        Alias {
            has_several_targets: targets.are_several(&address),
            address,
        }
    }
}
