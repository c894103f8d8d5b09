//! Whether an alias leads to several people. A forward that keeps a copy here has one target.

use crate::sendlog::event::Fate;
use crate::sendlog::queue::entry::{Attempt, LoggedOrigin, QueueEntry};
use foldhash::HashMap;

/// The first two outside targets of each alias in one queue entry.
#[derive(Default)]
pub(super) struct Targets<'a> {
    by_alias: HashMap<&'a str, Vec<&'a str>>,
    /// Postfix's own aliases make a queue entry with no client, which does not name the alias.
    of_unnamed: Vec<&'a str>,
}

impl<'a> Targets<'a> {
    pub(super) fn of(entry: &'a QueueEntry) -> Self {
        let mut all = Self::default();
        for attempt in entry.attempts.iter().filter(|attempt| goes_outside(attempt)) {
            let targets = match &attempt.original {
                Some(alias) => all.by_alias.entry(alias).or_default(),
                None if entry.came == LoggedOrigin::Unknown => &mut all.of_unnamed,
                None => continue,
            };
            if targets.len() < 2 && !targets.contains(&attempt.recipient.as_str()) {
                targets.push(&attempt.recipient);
            }
        }
        all
    }

    pub(super) fn are_several(&self, alias: &str) -> bool {
        let mut targets = self.by_alias.get(alias).into_iter().flatten().chain(&self.of_unnamed);
        targets.next().is_some_and(|first| targets.any(|other| other != first))
    }
}

fn goes_outside(attempt: &Attempt) -> bool {
    matches!(attempt.fate, Fate::Left | Fate::Deferred) || attempt.next.is_some() || attempt.place.by_domain.is_some()
}
