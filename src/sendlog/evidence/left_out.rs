//! Remembers that copies of a mailing were left out, since a later report may be about one of those.

use super::{Choice, Needs};
use crate::sendlog::Seconds;
use crate::sendlog::queue::Queue;
use crate::sendlog::source::LineId;
use crate::sendlog::wanted::Key;
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

/// By Message-ID.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::sendlog) struct LeftOut(HashMap<Key, Mailing>);

#[derive(Clone, Default, Serialize, Deserialize)]
struct Mailing {
    /// For each source, the position of the first queue entry that was left out.
    first: HashMap<Key, u64>,
    /// The questions for which every copy was looked at.
    sampled_for: HashSet<Key>,
    /// How many deliveries were left out that are like the one to this address.
    others: HashMap<Key, usize>,
    noted_at: Seconds,
}

impl LeftOut {
    pub(in crate::sendlog) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Notes what a choice leaves out. An earlier reading may have kept a queue entry all the same.
    pub(in crate::sendlog) fn note(&mut self, choice: &Choice, queue: &Queue, was_kept: impl Fn(LineId) -> bool) {
        for (number, alike) in &choice.left_out {
            let Some(entry) = queue.get(*number) else { continue };
            let Some((line_id, _)) = entry.lines.iter().next().filter(|(line_id, _)| !was_kept(*line_id)) else {
                continue;
            };
            // Exim's second id is the queue id, which no other copy has.
            for id in entry.message_ids().filter(|id| Some(*id) != entry.queue) {
                let mailing = self.0.entry(id).or_default();
                mailing.note_first(line_id);
                for like in alike {
                    *mailing.others.entry(*like).or_default() += 1;
                }
            }
        }
    }

    /// Takes in what one more reading left out, and what it looked at.
    pub(in crate::sendlog) fn add_reading(
        &mut self,
        new: Self,
        last: &Choice,
        now: Seconds,
        was_read: impl Fn(LineId) -> bool,
    ) {
        for (id, new) in new.0 {
            let mailing = self.0.entry(id).or_default();
            mailing.noted_at = now;
            for (source, position) in new.first {
                mailing.note_first(LineId { source, position });
            }
            for (like, others) in new.others {
                let known = mailing.others.entry(like).or_default();
                *known = others.max(*known);
            }
        }
        for (id, questions) in &last.needs.by_message {
            if let Some(mailing) = self.0.get_mut(id)
                && mailing
                    .first
                    .iter()
                    .all(|(&source, &position)| was_read(LineId { source, position }))
            {
                mailing.sampled_for.extend(questions);
            }
        }
    }

    /// Takes in what was left out of other logs.
    pub(in crate::sendlog) fn absorb(&mut self, other: &Self) {
        for (id, theirs) in &other.0 {
            match self.0.get_mut(id) {
                Some(ours) => ours
                    .sampled_for
                    .retain(|question| theirs.sampled_for.contains(question)),
                None => _ = self.0.insert(*id, theirs.clone()),
            }
        }
    }

    pub(in crate::sendlog) fn expire(&mut self, before: Seconds) {
        self.0.retain(|_, mailing| mailing.noted_at >= before);
    }

    /// Whether a copy that was left out may be the one that a report is about.
    pub(in crate::sendlog) fn may_matter(&self, message: Key, needs: &Needs) -> bool {
        let Some(mailing) = self.0.get(&message) else {
            return false;
        };
        let Some(questions) = needs.by_message.get(&message) else {
            return true;
        };
        !questions.iter().all(|question| mailing.sampled_for.contains(question))
    }

    pub(in crate::sendlog) fn others(&self, message: Key) -> impl Iterator<Item = (Key, usize)> {
        let others = self.0.get(&message).into_iter().flat_map(|mailing| &mailing.others);
        others.map(|(like, others)| (*like, *others))
    }
}

impl Mailing {
    fn note_first(&mut self, line_id: LineId) {
        let first = self.first.entry(line_id.source).or_insert(line_id.position);
        *first = line_id.position.min(*first);
    }
}
