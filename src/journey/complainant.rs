//! Who was sent the copy, and by which rule. Each [`Rule`] is a row of the table in `docs/reference/rules.md`.

use crate::base::address::Address;
use crate::report::Found;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Complainant {
    /// One if certain, else every candidate.
    pub(crate) addresses: Arc<[Found<Address>]>,
    pub(crate) rule: Rule,
}

/// The rule that settled who complained, or why none could.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Rule {
    /// A person typed the address, or suppressed it for this report.
    Decided,
    /// The provider's named address stands.
    Named,
    /// We can show that we mailed another address, which forwards to the named one.
    Forwarded,
    /// Of the queue entry's recipients, one is left.
    Logged,
    /// Our own hop, return path or tracking header names one address.
    Marked,
    /// Only the original's `To`, or a clue that someone else may have written.
    Weak,
    /// The log lacks the copy's own queue entry, or some of its recipients.
    PartialLog,
    Several,
    Conflict,
    #[default]
    Hidden,
}

pub(super) type Candidates = Vec<Found<Address>>;

impl Rule {
    pub(crate) fn is_certain(self) -> bool {
        matches!(
            self,
            Self::Decided | Self::Named | Self::Forwarded | Self::Logged | Self::Marked
        )
    }
}

impl Complainant {
    /// `rule` holds if there is exactly one candidate.
    pub(crate) fn new(candidates: impl IntoIterator<Item = Found<Address>>, rule: Rule) -> Self {
        let mut distinct = Candidates::new();
        for found in candidates {
            if !has(&distinct, &found.value) {
                distinct.push(found);
            }
        }
        let rule = match distinct.len() {
            0 => return Self::default(),
            2.. if rule != Rule::Conflict => Rule::Several,
            _ => rule,
        };
        Self {
            addresses: distinct.into(),
            rule,
        }
    }

    pub(crate) fn certain(&self) -> Option<&Found<Address>> {
        self.addresses.first().filter(|_| self.rule.is_certain())
    }
}

pub(super) fn has(list: &[Found<Address>], address: &Address) -> bool {
    list.iter().any(|found| found.value == *address)
}
