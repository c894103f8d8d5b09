//! The copies of one mail that left our system, or may have.

use crate::base::address::Address;
use crate::base::text::Shared;
use crate::sendlog::queue::gap::Gap;
use crate::sendlog::queue::links::Route;
use crate::sendlog::queue::place::Place;
use crate::sendlog::wanted::{Key, Wanted, address_key, joined, key};
use foldhash::HashMap;
use std::sync::Arc;

/// One message may have gone to a million people. Of those whom no report can tell apart, this many
/// are kept and the rest are counted.
pub(in crate::sendlog) const MOST_ALIKE: usize = 20;

/// A copy that left our system, or may have.
#[derive(Clone, Debug)]
pub(crate) struct Delivery {
    pub(crate) address: Address,
    pub(crate) place: Arc<Place>,
    pub(crate) alias: Option<Alias>,
    /// The log holds all of each earlier queue entry, so it shows any alias.
    pub(crate) is_traced: bool,
    pub(crate) route: Arc<Route>,
    /// How many more deliveries like this one were only counted.
    pub(crate) others: usize,
}

/// An address of ours that led to the recipient.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alias {
    pub(crate) address: Shared,
    pub(crate) has_several_targets: bool,
}

impl Delivery {
    /// Equal for deliveries that no report can tell apart. It covers all that a rule may narrow by.
    fn likeness(&self, wanted: &Wanted) -> Key {
        let place = &self.place;
        let is_domain_reported = wanted.domains.contains(&key(&place.domain));
        let marks = [
            place.by_domain.map_or("", |provider| &provider.name),
            place.by_relay.map_or("", |provider| &provider.name),
            place.relay.as_str(),
            if is_domain_reported { place.domain.as_str() } else { "" },
            self.alias.as_ref().map_or("", |alias| &alias.address),
        ];
        marks.into_iter().fold(0, |key, mark| joined(mark, Some(key)))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Copies {
    pub(crate) kept: Vec<Delivery>,
    /// Why there may be more. `None` if the log is known to hold them all.
    pub(crate) gap: Option<Gap>,
    /// Most mail has one recipient, and needs none.
    index: Option<Box<Index>>,
}

#[derive(Debug, Default)]
struct Index {
    /// Where each address is kept, or counted.
    by_address: HashMap<Key, usize>,
    /// For each likeness, how many are kept, and where the first is.
    alike: HashMap<Key, (usize, usize)>,
}

impl Copies {
    pub(crate) fn find(&self, address: &Address) -> Option<&Delivery> {
        let at = match &self.index {
            Some(index) => *index.by_address.get(&address_key(address.as_str()))?,
            None => 0,
        };
        self.kept.get(at).filter(|delivery| delivery.address == *address)
    }

    pub(in crate::sendlog) fn add(&mut self, new: &Delivery, wanted: &Wanted) {
        let Some(first) = self.kept.first() else {
            self.kept = vec![new.clone()];
            return;
        };
        let index = self.index.get_or_insert_with(|| Index::of(first, wanted).into());
        let address = address_key(new.address.as_str());
        if let Some(&at) = index.by_address.get(&address) {
            return learn(&mut self.kept[at], new);
        }
        let (alike, first_alike) = index.alike.entry(new.likeness(wanted)).or_insert((0, self.kept.len()));
        if *alike < MOST_ALIKE || wanted.addresses.contains(&address) {
            *alike += 1;
            index.by_address.insert(address, self.kept.len());
            self.kept.push(new.clone());
        } else {
            index.by_address.insert(address, *first_alike);
            self.kept[*first_alike].others += 1;
        }
    }

    /// Counts deliveries that were not kept, and are like the one to this address.
    pub(super) fn count_others(&mut self, like: Key, others: usize) {
        if let Some(&at) = self.index.as_ref().and_then(|index| index.by_address.get(&like)) {
            self.kept[at].others += others;
        }
    }
}

impl Index {
    fn of(first: &Delivery, wanted: &Wanted) -> Self {
        Self {
            by_address: HashMap::from_iter([(address_key(first.address.as_str()), 0)]),
            alike: HashMap::from_iter([(first.likeness(wanted), (1, 0))]),
        }
    }
}

/// Takes in a later attempt at the same recipient. A deferred one may have reached no server.
fn learn(known: &mut Delivery, later: &Delivery) {
    if known.address != later.address {
        return;
    }
    if known.place.relay.is_empty() {
        known.place = later.place.clone();
    }
    if known.alias.is_none() {
        known.alias.clone_from(&later.alias);
    }
}
