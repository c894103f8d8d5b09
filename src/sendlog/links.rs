//! Links queue entries into chains: through aliases, content filters, further servers and list managers.

use super::line::Fate;
use super::queue::{Attempt, LoggedOrigin, Queue, QueueEntry};
use super::wanted::Key;
use crate::base::ip::is_internal;
use crate::base::list_manager;
use crate::base::text::{Shared, shared};

/// A loop in a log must not be one here.
const LONGEST_CHAIN: usize = 8;

/// What the log says of a copy's way through our system.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Route {
    /// How the first queue entry of the chain came, and that queue entry's queue id.
    pub(crate) came: LoggedOrigin,
    pub(crate) first_queue: Option<Key>,
    /// How many queue entries the logs hold before the chain.
    pub(crate) preceded_by: u32,
    /// Near the start of its server's log, an earlier link may be missing.
    pub(crate) is_near_start: bool,
    /// The list that the last return path names.
    pub(crate) list: Option<Shared>,
    pub(crate) resent: Option<Resent>,
}

/// A program took the mail for one address and sent it on to others: a list manager, Sieve, procmail.
/// No line says so; only the Message-ID and the order link the two queue entries.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Resent {
    /// `None` if it may have been any of several.
    pub(crate) address: Option<Shared>,
    pub(crate) is_list: bool,
    /// Of the queue entry that the program took it from.
    pub(crate) queue: Option<Key>,
    /// How the program gave it back.
    pub(crate) came: LoggedOrigin,
}

enum Link<'a> {
    /// The same mail for the same people, or for those of an alias.
    Continues(&'a QueueEntry, Option<&'a Attempt>),
    Resent(&'a QueueEntry, Resent),
}

pub(super) struct Chain<'a> {
    pub(super) route: Route,
    /// From the last queue entry back to the first, each with the attempt that led to the one after it.
    pub(super) earlier: Vec<(&'a QueueEntry, Option<&'a Attempt>)>,
    /// How many of those hold the same recipients as the last.
    same_mail: usize,
}

impl Attempt {
    /// The address that the mail was sent to, before any alias.
    fn addressed(&self) -> &str {
        self.original.as_deref().unwrap_or(&self.recipient)
    }
}

impl Queue {
    pub(super) fn chain<'a>(&'a self, last: &'a QueueEntry) -> Chain<'a> {
        let (mut first, mut earlier, mut resent, mut same_mail) = (last, Vec::new(), None, 0);
        while earlier.len() < LONGEST_CHAIN
            && let Some(link) = self.link(first)
        {
            let step = match link {
                Link::Continues(queue_entry, attempt) => (queue_entry, attempt),
                Link::Resent(queue_entry, by) => {
                    resent.get_or_insert(by);
                    (queue_entry, None)
                }
            };
            same_mail += usize::from(resent.is_none());
            earlier.push(step);
            first = step.0;
        }
        let route = Route {
            came: first.came.clone(),
            first_queue: first.queue,
            preceded_by: first.number,
            is_near_start: first.is_near_start,
            list: last.list.clone(),
            resent,
        };
        Chain {
            route,
            earlier,
            same_mail,
        }
    }

    fn link(&self, queue_entry: &QueueEntry) -> Option<Link<'_>> {
        // Whoever logs in answers for the mail, wherever it has been before.
        if matches!(queue_entry.came, LoggedOrigin::Login { .. }) {
            return None;
        }
        if let Some((earlier, attempt)) = self.queued_by(queue_entry) {
            return Some(Link::Continues(earlier, Some(attempt)));
        }
        if let Some(earlier) = queue_entry.after.and_then(|number| self.get(number)) {
            return Some(Link::Continues(earlier, None));
        }
        match queue_entry.came {
            LoggedOrigin::Client { ip, .. } if !is_internal(ip) => None,
            _ => self.untold_link(queue_entry),
        }
    }

    fn untold_link(&self, queue_entry: &QueueEntry) -> Option<Link<'_>> {
        let (message, first) = (queue_entry.message?, queue_entry.attempts.first()?);
        let handovers = self.by_message.get(&message)?;
        let is_earlier = |(earlier, attempt): &(&QueueEntry, &Attempt)| {
            earlier.number < queue_entry.number && attempt.fate == Fate::HandedOver && attempt.next.is_none()
        };
        if let Some((earlier, _)) = self.handovers(queue_entry.message, first.addressed()).find(is_earlier) {
            return Some(Link::Continues(earlier, None));
        }
        // The copies of a mailing may share a Message-ID, and one of them may go to a local user.
        let is_sibling = |earlier: &QueueEntry| earlier.came == queue_entry.came && earlier.list == queue_entry.list;
        let programs = handovers.iter().rev().filter_map(|handover| self.attempt(*handover));
        let mut programs = programs.filter(|found| is_earlier(found) && !is_sibling(found.0));
        let is_the_list = |(_, attempt): &(&QueueEntry, &Attempt)| {
            queue_entry.list.as_ref().is_some_and(|list| {
                list_manager::is_same(list, attempt.addressed()) || list_manager::is_same(list, &attempt.recipient)
            })
        };
        let list = programs.clone().find(is_the_list);
        let (earlier, attempt) = list.or_else(|| programs.next())?;
        let is_alone = list.is_some() || programs.all(|(_, other)| other.addressed() == attempt.addressed());
        let address = is_alone.then(|| shared(attempt.addressed()));
        Some(Link::Resent(
            earlier,
            Resent {
                address,
                is_list: list.is_some(),
                queue: earlier.queue,
                came: queue_entry.came.clone(),
            },
        ))
    }

    /// The address of ours that turned into this recipient, and the queue entry that shows it.
    pub(super) fn alias<'a>(
        &'a self,
        last: &'a QueueEntry,
        chain: &Chain<'a>,
        attempt: &Attempt,
    ) -> Option<(Shared, &'a QueueEntry)> {
        let mut found = attempt.original.clone().map(|original| (original, last));
        for &(earlier, handed) in &chain.earlier[..chain.same_mail] {
            let addressed = found
                .as_ref()
                .map_or(attempt.recipient.as_str(), |(address, _)| address);
            let same = self
                .handovers(earlier.message, addressed)
                .find(|(queue_entry, _)| queue_entry.number == earlier.number);
            found = match (same, handed) {
                (Some((_, same)), _) => same.original.clone().map(|original| (original, earlier)).or(found),
                // `forwarded as`: Postfix's own aliases make a queue entry with no client.
                (None, Some(handed))
                    if found.is_none() && last.came == LoggedOrigin::Unknown && handed.fate == Fate::HandedOver =>
                {
                    Some((shared(handed.addressed()), last))
                }
                (None, _) => found,
            };
        }
        found
    }
}
