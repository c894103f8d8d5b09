//! Links queue entries into chains: through aliases, content filters, further servers and list managers.

use super::entry::{Attempt, LoggedOrigin, QueueEntry};
use super::{Number, Queue};
use crate::base::ip::is_internal;
use crate::base::list_manager;
use crate::base::text::{Shared, shared};
use crate::sendlog::event::Fate;
use crate::sendlog::wanted::Key;

/// A loop in a log must not be one here.
const LONGEST_CHAIN: usize = 8;

/// What the log says of a copy's way through our system.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Route {
    /// How the first queue entry of the chain came. The log may lack entries before that one.
    pub(crate) came: LoggedOrigin,
    pub(crate) first_queue: Option<Key>,
    /// That entry came through a filter before the queue, whose hops stand below its own.
    pub(crate) is_proxied: bool,
    /// How many queue entries the logs hold before the chain.
    pub(crate) preceded_by: Number,
    pub(crate) sender: Sender,
    pub(crate) resent: Option<Resent>,
}

/// What the return path of a queue entry is.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Sender {
    /// It has the form that a list manager gives to this list.
    List(Shared),
    Other,
    /// The line is not in the log.
    #[default]
    Unknown,
}

impl Sender {
    pub(crate) fn list(&self) -> Option<&Shared> {
        match self {
            Self::List(list) => Some(list),
            Self::Other | Self::Unknown => None,
        }
    }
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

/// An earlier queue entry, with the attempt that led to the one after it.
type Step<'a> = (&'a QueueEntry, Option<&'a Attempt>);

pub(in crate::sendlog) struct Chain<'a> {
    pub(in crate::sendlog) route: Route,
    /// From the last queue entry back to the first.
    pub(in crate::sendlog) earlier: Vec<Step<'a>>,
    same_mail: usize,
}

impl<'a> Chain<'a> {
    /// The earlier queue entries, as far back as no program sent the mail anew.
    pub(in crate::sendlog) fn same_mail(&self) -> &[Step<'a>] {
        &self.earlier[..self.same_mail]
    }
}

impl Queue {
    pub(in crate::sendlog) fn chain<'a>(&'a self, last: &'a QueueEntry) -> Chain<'a> {
        let mut first = last;
        let mut earlier = Vec::new();
        let mut resent = None;
        let mut same_mail = 0;
        while earlier.len() < LONGEST_CHAIN
            && let Some(link) = self.link(first)
        {
            let step = match link {
                Link::Continues(entry, attempt) => (entry, attempt),
                Link::Resent(entry, by) => {
                    resent.get_or_insert(by);
                    (entry, None)
                }
            };
            if resent.is_none() {
                same_mail += 1;
            }
            earlier.push(step);
            first = step.0;
        }
        let route = Route {
            came: first.came.clone(),
            first_queue: first.queue,
            is_proxied: first.is_proxied,
            preceded_by: first.number,
            sender: last.sender.clone(),
            resent,
        };
        Chain {
            route,
            earlier,
            same_mail,
        }
    }

    /// The queue entry whose mail this one carries on, for the same people.
    pub(in crate::sendlog) fn continued_by(&self, entry: &QueueEntry) -> Option<&QueueEntry> {
        match self.link(entry)? {
            Link::Continues(earlier, _) => Some(earlier),
            Link::Resent(..) => None,
        }
    }

    fn link(&self, entry: &QueueEntry) -> Option<Link<'_>> {
        if let Some((earlier, attempt)) = self.queued_by(entry) {
            return Some(Link::Continues(earlier, Some(attempt)));
        }
        if let Some(earlier) = entry.after.and_then(|number| self.get(number)) {
            return Some(Link::Continues(earlier, None));
        }
        match entry.came {
            // Whoever logs in answers for the mail, whichever Message-ID they give it.
            LoggedOrigin::Login { .. } => None,
            LoggedOrigin::Client { ip, .. } if !is_internal(ip) => None,
            // The missing line may be that of a login.
            _ if !entry.seen.client => None,
            _ => self.untold_link(entry),
        }
    }

    /// A link that no line tells of: a program was given the message, and then a program gave it to us.
    fn untold_link(&self, entry: &QueueEntry) -> Option<Link<'_>> {
        let handovers = self.by_message.get(&entry.message?)?;
        let first_recipient = entry.attempts.first()?.addressed();
        let is_earlier = |(earlier, attempt): &(&QueueEntry, &Attempt)| {
            earlier.number < entry.number && attempt.fate.is_handed_over() && attempt.next.is_none()
        };
        if let Some((earlier, _)) = self.handovers(entry.message, first_recipient).find(is_earlier) {
            return Some(Link::Continues(earlier, None));
        }
        // The copies of a mailing may share a Message-ID, and one of them may go to a local user.
        let is_sibling = |earlier: &QueueEntry| earlier.came == entry.came && earlier.sender == entry.sender;
        let attempts = handovers.iter().rev().filter_map(|handover| self.attempt(*handover));
        let programs: Vec<_> = attempts
            .filter(|found| is_earlier(found) && !is_sibling(found.0))
            .collect();
        let list = programs.iter().find(|(_, attempt)| is_to_the_list(attempt, entry));
        let &(earlier, attempt) = list.or(programs.first())?;
        // The line that is missing may be that of a filter, which changed no recipient.
        if list.is_none() && earlier.gap().is_some() {
            return None;
        }
        let is_alone = programs
            .iter()
            .all(|(_, other)| other.addressed() == attempt.addressed());
        let resent = Resent {
            address: (list.is_some() || is_alone).then(|| shared(attempt.addressed())),
            is_list: list.is_some(),
            queue: earlier.queue,
            came: entry.came.clone(),
        };
        Some(Link::Resent(earlier, resent))
    }

    /// The address of ours that turned into this recipient, and the queue entry that shows it.
    pub(in crate::sendlog) fn alias<'a>(
        &'a self,
        last: &'a QueueEntry,
        chain: &Chain<'a>,
        attempt: &Attempt,
    ) -> Option<(Shared, &'a QueueEntry)> {
        let mut found = attempt.original.clone().map(|original| (original, last));
        for &(earlier, handed) in chain.same_mail() {
            let addressed = found
                .as_ref()
                .map_or(attempt.recipient.as_str(), |(address, _)| address);
            let same = self
                .handovers(earlier.message, addressed)
                .find(|(entry, _)| entry.number == earlier.number);
            match (same, handed) {
                (Some((_, same)), _) => found = same.original.clone().map(|original| (original, earlier)).or(found),
                // `forwarded as`: Postfix's own aliases make a new queue entry.
                (None, Some(handed))
                    if found.is_none() && handed.fate == Fate::ToProgram && handed.is_by_local_agent =>
                {
                    found = Some((shared(handed.addressed()), last));
                }
                (None, _) => {}
            }
        }
        found
    }
}

/// Whether an attempt went to the list whose return path a later queue entry has.
fn is_to_the_list(attempt: &Attempt, later: &QueueEntry) -> bool {
    later.sender.list().is_some_and(|list| {
        list_manager::is_same(list, attempt.addressed()) || list_manager::is_same(list, &attempt.recipient)
    })
}
