//! Enough of a mailing's queue entries that every rule comes out as it would with all of them.

use crate::sendlog::answer::copies::{Delivery, MOST_ALIKE};
use crate::sendlog::queue::entry::QueueEntry;
use crate::sendlog::queue::gap::Gap;
use crate::sendlog::wanted::{Key, Wanted, address_key, joined, key};
use foldhash::{HashMap, HashSet};

pub(super) struct Sample<'a> {
    wanted: &'a Wanted,
    /// Relays that took mail for a provider's domain without being that provider's.
    smarthosts: HashSet<&'a str>,
    /// The addresses that were taken of each kind of delivery.
    taken: HashMap<Key, Vec<Key>>,
    gaps: HashSet<Key>,
    /// How many queue entries of each message gave it to a program.
    programs: HashMap<Key, usize>,
}

impl<'a> Sample<'a> {
    pub(super) fn new(related: &[&'a QueueEntry], wanted: &'a Wanted) -> Self {
        let places = related
            .iter()
            .flat_map(|entry| &entry.attempts)
            .map(|attempt| &attempt.place);
        let by_smarthost = places.filter(|place| place.by_domain.is_some() && place.by_relay.is_none());
        Self {
            wanted,
            smarthosts: by_smarthost.map(|place| place.relay.as_str()).collect(),
            taken: HashMap::default(),
            gaps: HashSet::default(),
            programs: HashMap::default(),
        }
    }

    /// Which program sent a mail on is known only where all that were given it are.
    pub(super) fn takes_program(&mut self, entry: &QueueEntry) -> bool {
        if !entry.may_be_sent_on() {
            return false;
        }
        let Some(id) = entry.message else { return false };
        let programs = self.programs.entry(id).or_default();
        *programs += 1;
        *programs <= MOST_ALIKE
    }

    /// Whether a queue entry with these deliveries adds anything. If so, they are in the sample.
    pub(super) fn takes(&mut self, message: Key, deliveries: &[Delivery], gap: Option<Gap>) -> bool {
        let mut adds = gap.is_some() && self.gaps.insert(message);
        for delivery in deliveries {
            let address = address_key(delivery.address.as_str());
            let taken = self.taken.entry(self.kind(message, delivery)).or_default();
            if taken.len() < MOST_ALIKE && !taken.contains(&address) {
                taken.push(address);
                adds = true;
            }
            // A later attempt at a recipient may be the first to show the relay or the alias.
            adds |= self.wanted.addresses.contains(&address) || taken.contains(&address);
        }
        adds
    }

    /// For each recipient, the address of one in the sample that no report can tell from them.
    pub(super) fn alike(&self, message: Key, deliveries: &[Delivery]) -> Vec<Key> {
        let mut seen = HashSet::default();
        let distinct = deliveries
            .iter()
            .filter(|delivery| seen.insert(delivery.address.as_str()));
        let first_alike = |delivery| self.taken.get(&self.kind(message, delivery))?.first().copied();
        distinct.filter_map(first_alike).collect()
    }

    /// It covers all that a rule may narrow by. A domain or a relay that no report names narrows nothing.
    fn kind(&self, message: Key, delivery: &Delivery) -> Key {
        let place = &delivery.place;
        let is_named = |name: &str| self.wanted.domains.contains(&key(name));
        let is_relay_telling =
            place.relay.is_empty() || is_named(&place.relay) || self.smarthosts.contains(&*place.relay);
        let marks = [
            place.by_domain.map_or("", |provider| &provider.name),
            place.by_relay.map_or("", |provider| &provider.name),
            if is_relay_telling { &place.relay } else { "another" },
            if is_named(&place.domain) { &place.domain } else { "" },
            if delivery.alias.is_some() { "alias" } else { "" },
        ];
        marks.into_iter().fold(message, |key, mark| joined(mark, Some(key)))
    }
}
