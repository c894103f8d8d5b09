//! The way out: who was sent the copy.
//!
//! `witnesses` keeps the clues that we wrote, `evidence` sets them beside the provider's word and the
//! log, and the first of the `rules` that fits gives the answer.

mod evidence;
mod narrow;
mod rules;
mod witnesses;

pub(super) use evidence::Evidence;
#[cfg(test)]
pub(super) use rules::RULES;
pub(crate) use rules::Rule;

use super::doubt::Doubt;
use crate::base::address::Address;
use crate::report::Found;
use std::sync::Arc;

/// Nobody picks from a longer list.
const MOST_LISTED: usize = 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Complainant {
    /// One if certain, else the candidates.
    pub(crate) addresses: Arc<[Found<Address>]>,
    /// How many candidates there are beyond those.
    pub(crate) unlisted: usize,
    pub(crate) rule: Rule,
    /// Why the rule is not a certain one.
    pub(crate) doubt: Option<Doubt>,
}

type Candidates = Vec<Found<Address>>;

impl Complainant {
    /// A person named this address.
    pub(crate) fn decided(found: Found<Address>) -> Self {
        Self {
            addresses: [found].into(),
            rule: Rule::Decided,
            ..Self::default()
        }
    }

    /// A person named one address for a provider's hash, and the evidence names another.
    pub(crate) fn disputed(typed: Found<Address>, evident: Found<Address>) -> Self {
        Self {
            addresses: [typed, evident].into(),
            unlisted: 0,
            rule: Rule::MarksDisagree,
            doubt: Some(Doubt::CluesDisagree),
        }
    }

    pub(crate) fn certain(&self) -> Option<&Found<Address>> {
        if self.rule.is_certain() {
            self.addresses.first()
        } else {
            None
        }
    }

    /// How many people it may be.
    pub(crate) fn candidates(&self) -> usize {
        self.addresses.len() + self.unlisted
    }
}

fn has(list: &[Found<Address>], address: &Address) -> bool {
    list.iter().any(|found| found.value == *address)
}
