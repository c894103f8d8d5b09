//! All that tells who was sent a copy: the provider's word, our own clues and the log.

use super::rules::{RULES, Rule};
use super::witnesses::Witnesses;
use super::{Candidates, Complainant, MOST_LISTED, narrow};
use crate::base::address::Address;

use crate::journey::doubt::Doubt;
use crate::journey::hops::Hops;
use crate::journey::logged::{Logged, Match};
use crate::journey::passage::Passage;
use crate::report::Found;
use crate::sendlog::Delivery;
use foldhash::HashSet;

pub(in crate::journey) struct Evidence<'a> {
    pub(super) hops: &'a Hops<'a>,
    /// The provider's word. Empty if it hides the recipient.
    pub(super) named: &'a [Found<Address>],
    pub(super) witnesses: Witnesses,
    pub(super) logged: &'a Result<Logged<'a>, Doubt>,
    pub(super) passage: &'a Passage,
    /// Why a delivery in the log may be one that an alias of ours made.
    alias_doubt: Option<Doubt>,
}

impl<'a> Evidence<'a> {
    pub(in crate::journey) fn new(
        hops: &'a Hops<'a>,
        named: &'a [Found<Address>],
        logged: &'a Result<Logged<'a>, Doubt>,
        passage: &'a Passage,
        alias_doubt: Option<Doubt>,
    ) -> Self {
        Self {
            hops,
            named,
            witnesses: Witnesses::of(hops, passage),
            logged,
            passage,
            alias_doubt,
        }
    }

    /// The answer of the first rule that fits, and the deliveries of which the reported copy is known to be one.
    pub(in crate::journey) fn weigh(&self) -> (Complainant, Vec<&'a Delivery>) {
        let first_that_fits = RULES.iter().find_map(|(rule, apply)| {
            let candidates = apply(self)?;
            (!candidates.is_empty()).then_some((*rule, candidates))
        });
        let (mut rule, mut candidates) = first_that_fits.unwrap_or_default();
        if candidates.len() > 1 {
            let mut seen = HashSet::default();
            candidates.retain(|found| seen.insert(found.value.key().into_owned()));
        }
        if candidates.len() > 1 && !rule.is_conflict() {
            rule = Rule::Several;
        }
        let mut deliveries = self.deliveries_to(&candidates);
        let mut unlisted = candidates.len().saturating_sub(MOST_LISTED);
        if candidates.len() > 1 {
            unlisted += deliveries.iter().map(|delivery| delivery.others).sum::<usize>();
        }
        candidates.truncate(MOST_LISTED);
        // The line that was lost may be the reported copy's, which came another way than the rest.
        if self.log().is_none() || (!rule.is_certain() && self.log_doubt().is_some()) {
            deliveries.clear();
        }
        let complainant = Complainant {
            addresses: candidates.into(),
            unlisted,
            rule,
            doubt: self.doubt(rule),
        };
        (complainant, deliveries)
    }

    fn deliveries_to(&self, candidates: &Candidates) -> Vec<&'a Delivery> {
        let Ok(logged) = self.logged else { return Vec::new() };
        candidates
            .iter()
            .filter_map(|found| logged.find(&found.value))
            .collect()
    }

    fn doubt(&self, rule: Rule) -> Option<Doubt> {
        match rule {
            _ if rule.is_certain() => None,
            _ if rule.is_conflict() => Some(Doubt::CluesDisagree),
            Rule::Several => self.log_doubt().or(Some(Doubt::Alike)),
            _ => self.log_doubt().or(Some(Doubt::OtherCopies)),
        }
    }

    /// Why the log may lack the reported copy.
    fn log_doubt(&self) -> Option<Doubt> {
        match self.logged {
            Ok(logged) => logged.doubt().or(self.alias_doubt.clone()),
            Err(doubt) => Some(doubt.clone()),
        }
    }

    /// The log, if what it shows is about this very mail. It proves what it holds, and not what it lacks.
    pub(super) fn log(&self) -> Option<&'a Logged<'a>> {
        self.logged.as_ref().ok().filter(|logged| logged.is_sure())
    }

    /// The log, if the reported copy must be one of its deliveries. Only then does it rule anyone out.
    pub(super) fn whole_log(&self) -> Option<&'a Logged<'a>> {
        let logged = self.log()?;
        // A mailing may share a Message-ID, so a clue for someone else shows a copy that the log lacks.
        let shows_another_copy = if self.named.is_empty() {
            self.witnesses.strongest_first().next().is_some()
        } else {
            self.is_named_confirmed()
        };
        let is_whole = self.log_doubt().is_none() && (logged.strength == Match::Exact || !shows_another_copy);
        is_whole.then_some(logged)
    }

    /// Whether any clue of ours, however weak, has the address that the provider names.
    pub(super) fn is_named_confirmed(&self) -> bool {
        self.named.iter().any(|found| self.witnesses.mentions(&found.value))
    }

    /// The addresses that the provider names and that pass a test.
    pub(super) fn named_where(&self, test: impl Fn(&Address) -> bool) -> Candidates {
        self.named.iter().filter(|found| test(&found.value)).cloned().collect()
    }

    /// The provider's word beside what speaks against it.
    pub(super) fn named_and(&self, others: impl IntoIterator<Item = Found<Address>>) -> Candidates {
        self.named.iter().cloned().chain(others).collect()
    }

    /// The deliveries that the strongest of our clues to be in the log names.
    pub(super) fn witnessed(&self, logged: &Logged<'a>) -> Vec<&'a Delivery> {
        for readings in self.witnesses.strongest_first() {
            let mut found: Vec<_> = readings.iter().filter_map(|found| logged.find(&found.value)).collect();
            found.dedup_by(|a, b| a.address == b.address);
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// The deliveries that the reported copy can be, going by our clues and by where each went.
    pub(super) fn possible_deliveries(&self, logged: &Logged<'a>) -> Vec<&'a Delivery> {
        let mut deliveries = self.witnessed(logged);
        if deliveries.is_empty() {
            deliveries = logged.deliveries();
        }
        // A copy that a forwarder brought can have gone to any provider first.
        if self.witnesses.is_forwarder_seen || !self.named.is_empty() {
            narrow::by_forwarder(deliveries, self.hops)
        } else {
            narrow::by_provider(deliveries, self.hops)
        }
    }
}
