//! Chooses the queue entries whose lines the reports need.
//!
//! A report that names its own queue entry needs that, and those before and after it. Any other needs the
//! copies of its Message-ID, and of a large mailing only enough of each kind to show that there are several.

pub(super) mod left_out;
mod sample;

use super::answer::copies::MOST_ALIKE;
use super::answer::deliveries::Deliveries;
use super::queue::entry::QueueEntry;
use super::queue::{Number, Queue};
use super::wanted::{Key, Question, Wanted};
use foldhash::{HashMap, HashSet};
use sample::Sample;

/// What the questions need beyond the queue entries that they name.
#[derive(Default)]
pub(super) struct Needs {
    /// The queue entries of the reported copies. Whatever carries their mail on is needed too.
    own: HashSet<Number>,
    /// The questions that have to choose among all copies of a Message-ID.
    by_message: HashMap<Key, Vec<Key>>,
}

impl Needs {
    pub(super) fn of(related: &[&QueueEntry], wanted: &Wanted) -> Self {
        let mut named: HashMap<Key, Vec<&QueueEntry>> = HashMap::default();
        for entry in related {
            if let Some(id) = entry.queue.filter(|id| wanted.queue_ids.contains(id)) {
                named.entry(id).or_default().push(entry);
            }
        }
        let mut needs = Self::default();
        for (key, question) in &wanted.questions {
            needs.add(*key, question, &named);
        }
        needs
    }

    fn add(&mut self, key: Key, question: &Question, named: &HashMap<Key, Vec<&QueueEntry>>) {
        let of_each_hop = || question.queue_ids.iter().filter_map(|id| named.get(id));
        let has_its_id = |entry: &&QueueEntry| entry.message_ids().any(|id| question.message_ids.contains(&id));
        let is_plain = |entry: &&QueueEntry| has_its_id(entry) && !entry.may_be_sent_on();
        if let Some(topmost) = of_each_hop().next()
            && topmost.iter().all(is_plain)
        {
            self.own.extend(topmost.iter().map(|entry| entry.number));
            return;
        }
        let mut message_ids = question.message_ids.clone();
        for entry in of_each_hop().flatten() {
            self.own.insert(entry.number);
            message_ids.extend(entry.message);
        }
        for id in message_ids {
            self.by_message.entry(id).or_default().push(key);
        }
    }
}

/// Which of the related queue entries to keep.
#[derive(Default)]
pub(super) struct Choice {
    pub(super) kept: HashSet<Number>,
    /// The others, each with the address of a kept delivery for each of its own.
    left_out: Vec<(Number, Vec<Key>)>,
    needs: Needs,
}

impl Choice {
    /// For the end of a reading.
    pub(super) fn of_all(queue: &Queue, wanted: &Wanted) -> Self {
        Self::among(queue, &queue.related(wanted), wanted, Number::MAX)
    }

    /// For making room during one. The queue entries from `recent` on may still lack lines, and stay.
    pub(super) fn so_far(queue: &Queue, wanted: &Wanted, recent: Number) -> Self {
        let related = queue.related(wanted);
        let mut sizes: HashMap<Key, usize> = HashMap::default();
        for id in related.iter().filter_map(|entry| entry.message) {
            *sizes.entry(id).or_default() += 1;
        }
        let is_of_a_mailing = |entry: &&QueueEntry| entry.message.is_some_and(|id| sizes[&id] > MOST_ALIKE);
        let (of_mailings, others): (Vec<_>, Vec<_>) = related.into_iter().partition(is_of_a_mailing);
        let mut choice = Self::default();
        if !of_mailings.is_empty() {
            choice = Self::among(queue, &of_mailings, wanted, recent);
        }
        choice.kept.extend(others.iter().map(|entry| entry.number));
        choice
    }

    fn among<'a>(queue: &'a Queue, related: &[&'a QueueEntry], wanted: &Wanted, recent: Number) -> Self {
        let mut choice = Self {
            needs: Needs::of(related, wanted),
            ..Self::default()
        };
        let mut deliveries = Deliveries::new(queue, related);
        let mut sample = Sample::new(related, wanted);
        for entry in related {
            let chain = queue.chain(entry);
            let is_own = |(earlier, _): &(&QueueEntry, _)| choice.needs.own.contains(&earlier.number);
            let is_needed =
                entry.number >= recent || entry.is_asked_by_queue_id(wanted) || chain.same_mail().iter().any(is_own);
            let mut is_kept = sample.takes_program(entry) || is_needed;
            let mut alike = Vec::new();
            if let Some(id) = entry.message_ids().find(|id| choice.needs.by_message.contains_key(id)) {
                let (copies, gap) = deliveries.of(entry, &chain);
                is_kept |= sample.takes(id, &copies, gap) || !deliveries.is_whole(entry) || entry.is_waiting();
                if !is_kept {
                    alike = sample.alike(id, &copies);
                }
            }
            if is_kept {
                choice.kept.insert(entry.number);
                choice
                    .kept
                    .extend(chain.earlier.iter().map(|(earlier, _)| earlier.number));
            } else {
                choice.left_out.push((entry.number, alike));
            }
        }
        choice.left_out.retain(|(number, _)| !choice.kept.contains(number));
        choice
    }
}
