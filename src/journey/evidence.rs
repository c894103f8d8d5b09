//! The way out: the rules that weigh the provider's word, our clues and the log, in the order of `docs/reference/rules.md`.

use super::complainant::{Candidates, Complainant, Rule, has};
use super::hops::Hops;
use super::logged::{Logged, Match};
use super::passage::Passage;
use super::witnesses::Witnesses;
use crate::base::address::Address;
use crate::base::{domain, providers};
use crate::report::{Found, Report};
use crate::sendlog::Delivery;

pub(super) struct Evidence<'a> {
    pub(super) hops: &'a Hops<'a>,
    /// The provider's word.
    pub(super) named: &'a [Found<Address>],
    pub(super) witnesses: Witnesses,
    pub(super) logged: Option<&'a Logged<'a>>,
    pub(super) passage: &'a Passage,
}

impl Evidence<'_> {
    /// Where headers and log disagree, the log wins.
    pub(super) fn complainant(&self) -> Complainant {
        let sure = self.logged.filter(|logged| logged.strength != Match::Doubtful);
        match self.named {
            [] => sure
                .and_then(|logged| self.hidden_by_log(logged))
                .unwrap_or_else(|| self.hidden_by_headers()),
            _ => sure
                .and_then(|logged| self.named_by_log(logged))
                .unwrap_or_else(|| self.named_by_headers()),
        }
    }

    fn conflict(&self, others: impl IntoIterator<Item = Found<Address>>) -> Complainant {
        Complainant::new(self.named.iter().cloned().chain(others), Rule::Conflict)
    }

    /// The deliveries that our own witnesses name.
    fn witnessed<'l>(&self, logged: &Logged<'l>) -> Vec<&'l Delivery> {
        let picked = |group: &Candidates| {
            group
                .iter()
                .filter_map(|found| logged.find(&found.value))
                .collect::<Vec<_>>()
        };
        let mut found = self
            .witnesses
            .strongest_first()
            .map(picked)
            .find(|found| !found.is_empty())
            .unwrap_or_default();
        found.dedup_by(|a, b| a.address == b.address);
        found
    }

    fn named_by_log(&self, logged: &Logged<'_>) -> Option<Complainant> {
        let agreed: Candidates = self
            .named
            .iter()
            .filter(|found| logged.find(&found.value).is_some())
            .cloned()
            .collect();
        let found = |delivery: &Delivery| logged.source.gave(delivery.address.clone());
        if !agreed.is_empty() {
            // We may have mailed both the named address and one that forwards to it.
            let forwarded = self
                .witnesses
                .forwarders_word()
                .and_then(|address| logged.find(address));
            return Some(match forwarded.filter(|delivery| !has(&agreed, &delivery.address)) {
                Some(delivery) => Complainant::new([found(delivery)], Rule::Forwarded),
                None => Complainant::new(agreed, Rule::Named),
            });
        }
        let (witnessed, all) = (self.witnessed(logged), logged.deliveries());
        let is_confirmed = self.named.iter().any(|found| self.witnesses.mentions(&found.value));
        if logged.is_partial() || all.is_empty() || (logged.strength == Match::Shared && is_confirmed) {
            let is_witnessed = witnessed.len() == 1 && !is_confirmed && logged.strength == Match::Exact;
            return is_witnessed.then(|| Complainant::new([found(witnessed[0])], Rule::Forwarded));
        }
        let left = if witnessed.is_empty() {
            self.through_the_forwarder(all)
        } else {
            witnessed
        };
        // Another copy under the same Message-ID is most likely at a large provider; a forward is not.
        let may_be_another_copy = |delivery: &Delivery| {
            logged.strength == Match::Shared && delivery.place.is_known() && !self.witnesses.mentions(&delivery.address)
        };
        Some(match left[..] {
            [one] if !may_be_another_copy(one) => Complainant::new([found(one)], Rule::Forwarded),
            _ => self.conflict(left.into_iter().map(found)),
        })
    }

    /// Those that we handed to the forwarder that the trace shows; all if it shows none of theirs.
    fn through_the_forwarder<'l>(&self, mut deliveries: Vec<&'l Delivery>) -> Vec<&'l Delivery> {
        if let Some(hop) = self.hops.forwarder() {
            keep_if_any(&mut deliveries, |delivery| {
                domain::is_within(&hop.by, &delivery.place.relay)
            });
        }
        deliveries
    }

    fn named_by_headers(&self) -> Complainant {
        let witnesses = &self.witnesses;
        let agreed: Candidates = self
            .named
            .iter()
            .filter(|found| witnesses.hop_names(&found.value))
            .cloned()
            .collect();
        if !agreed.is_empty() {
            return Complainant::new(agreed, Rule::Named);
        }
        let agreed: Candidates = self
            .named
            .iter()
            .filter(|found| witnesses.mark_names(&found.value))
            .cloned()
            .collect();
        if let Some(other) = witnesses.proven().filter(|other| !has(self.named, &other.value)) {
            let is_refuted = !agreed.is_empty() || witnesses.left_for(self.named);
            return if is_refuted {
                self.conflict([other])
            } else {
                Complainant::new([other], Rule::Forwarded)
            };
        }
        if !agreed.is_empty() {
            return Complainant::new(agreed, Rule::Named);
        }
        // A lone clue never wins. But where it is weighty, or a forwarder is seen, the named address is in doubt too.
        let doubts: Candidates = witnesses
            .weighty()
            .filter(|_| !witnesses.left_for(self.named))
            .cloned()
            .collect();
        let is_confirmed = self.named.iter().any(|found| witnesses.mentions(&found.value));
        match self.passage {
            Passage::Forwarded { .. } => Complainant::new(self.named.iter().cloned(), Rule::Named),
            _ if !doubts.is_empty() => self.conflict(doubts),
            _ if !is_confirmed && witnesses.is_forwarder_seen => self.conflict(witnesses.all().cloned()),
            _ => Complainant::new(self.named.iter().cloned(), Rule::Named),
        }
    }

    fn hidden_by_log(&self, logged: &Logged<'_>) -> Option<Complainant> {
        let found = |delivery: &Delivery| logged.source.gave(delivery.address.clone());
        let (witnessed, report) = (self.witnessed(logged), self.hops.report);
        let mut left = if witnessed.is_empty() {
            logged.deliveries()
        } else {
            witnessed.clone()
        };
        let is_whole = !logged.is_partial()
            && (logged.strength == Match::Exact || self.witnesses.strongest_first().next().is_none());
        if left.is_empty() || (witnessed.is_empty() && !is_whole) {
            return None;
        }
        if let [one] = witnessed[..] {
            let marked = self.witnesses.all().find(|mark| mark.value == one.address);
            return Some(Complainant::new(
                [marked.cloned().unwrap_or_else(|| found(one))],
                Rule::Logged,
            ));
        }
        // A copy that a forwarder brought can have gone to any provider first.
        if self.witnesses.is_forwarder_seen {
            left = self.through_the_forwarder(left);
        } else {
            narrow_by_provider(&mut left, report);
        }
        let is_elsewhere = |one: &Delivery| {
            logged.strength == Match::Shared
                && one.place.is_known()
                && report
                    .provider_name()
                    .and_then(providers::named)
                    .is_some_and(|known| known.has_mailboxes())
                && !fits(one, report)
        };
        let rule = if !is_whole || left.iter().all(|one| is_elsewhere(one)) {
            Rule::PartialLog
        } else {
            Rule::Logged
        };
        Some(Complainant::new(left.into_iter().map(found), rule))
    }

    fn hidden_by_headers(&self) -> Complainant {
        if let Some(marked) = self.witnesses.verdict() {
            return marked;
        }
        let suggested = self.logged.iter().flat_map(|logged| {
            let mut deliveries = logged.deliveries();
            narrow_by_provider(&mut deliveries, self.hops.report);
            deliveries
                .into_iter()
                .map(|delivery| logged.source.gave(delivery.address.clone()))
        });
        let suggested: Candidates = suggested.collect();
        let rule = if suggested.is_empty() {
            Rule::Weak
        } else {
            Rule::PartialLog
        };
        Complainant::new(suggested.into_iter().chain(self.witnesses.weak.iter().cloned()), rule)
    }
}

fn keep_if_any(deliveries: &mut Vec<&Delivery>, keep: impl Fn(&Delivery) -> bool) {
    if deliveries.iter().any(|delivery| keep(delivery)) {
        deliveries.retain(|delivery| keep(delivery));
    }
}

fn is_at_masked_domain(delivery: &Delivery, report: &Report) -> bool {
    report
        .redaction
        .as_ref()
        .and_then(|redaction| redaction.domain())
        .is_some_and(|name| name.eq_ignore_ascii_case(&delivery.place.domain))
}

/// Whether the reporting provider hosts this mailbox.
fn fits(delivery: &Delivery, report: &Report) -> bool {
    let place = &delivery.place;
    let hosts = |provider: &str| {
        place
            .by_domain
            .iter()
            .chain(&place.by_relay)
            .any(|host| host.is_covered_by(provider))
            || domain::is_within(provider, &place.domain)
            || domain::is_within(provider, &place.relay)
    };
    is_at_masked_domain(delivery, report) || report.provider_name().is_some_and(hosts)
}

/// Behind a smarthost, or in a CSV, nothing shows who hosts a private domain, so it stays a candidate.
fn narrow_by_provider(deliveries: &mut Vec<&Delivery>, report: &Report) {
    let fitting = deliveries.iter().filter(|delivery| fits(delivery, report));
    let smarthosts: Vec<_> = fitting
        .filter(|it| it.place.by_relay.is_none())
        .map(|it| it.place.relay.clone())
        .collect();
    let hosts_domains = report
        .provider_name()
        .and_then(providers::named)
        .is_some_and(|provider| provider.hosts_domains);
    let is_untold = |delivery: &Delivery| {
        let place = &delivery.place;
        hosts_domains && !place.is_known() && (place.relay.is_empty() || smarthosts.contains(&place.relay))
    };
    if deliveries.iter().any(|delivery| fits(delivery, report)) {
        deliveries.retain(|delivery| fits(delivery, report) || is_untold(delivery));
    }
    keep_if_any(deliveries, |delivery| is_at_masked_domain(delivery, report));
}
