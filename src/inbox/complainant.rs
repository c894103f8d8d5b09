//! Weighs the evidence for who complained. It never guesses.

use crate::base::address::Address;
use crate::ledger::{Decisions, Unnamed};
use crate::report::{Found, Report, Source, Weight};
use crate::sendlog::{Delivery, SendLog, Sent};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Complainant {
    /// One if certain, else every candidate.
    pub(crate) addresses: Box<[Found<Address>]>,
    pub(crate) certainty: Certainty,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Certainty {
    Certain,
    /// Certain: we mailed this address, and the report names the one that it forwards to.
    Forwarded,
    /// Known only from the original's `To` or the like.
    Weak,
    /// Known only from a queue id that may have been another message's.
    Unsure,
    Several,
    Conflict,
    #[default]
    Hidden,
}

type Candidates = Vec<Found<Address>>;

impl Complainant {
    pub(crate) fn certain(&self) -> Option<&Found<Address>> {
        self.addresses.first().filter(|_| matches!(self.certainty, Certainty::Certain | Certainty::Forwarded))
    }

    pub(super) fn of(report: &Report, decisions: &Decisions, log: &SendLog) -> Self {
        let one = |source: Source, address: &Address| Self::new(vec![source.gave(address.clone())], Certainty::Certain);
        if let Some(address) = decisions.identity(|| Some(Unnamed::report(report))) {
            return one(Source::Typed, address);
        }
        let weighed = weigh(report, decisions.identity(|| Unnamed::token(report)), log.look_up(report));
        // What was decided stands after the log that proved it has been rotated away.
        match decisions.handled(report.id).filter(|handled| !handled.undone) {
            Some(handled)
                if weighed.certain().is_none_or(|found| {
                    found.value != handled.address
                        && report.leads(Weight::Named).any(|lead| lead.address == found.value)
                }) =>
            {
                one(Source::Decided, &handled.address)
            }
            _ => weighed,
        }
    }

    /// `certainty` holds if there is exactly one candidate.
    fn new(candidates: Candidates, certainty: Certainty) -> Self {
        let certainty = match candidates.len() {
            0 => Certainty::Hidden,
            1 => certainty,
            _ if certainty == Certainty::Conflict => certainty,
            _ => Certainty::Several,
        };
        Self { addresses: candidates.as_slice().into(), certainty }
    }
}

fn has(list: &[Found<Address>], address: &Address) -> bool {
    list.iter().any(|found| found.value == *address)
}

fn union(lists: impl IntoIterator<Item = Candidates>) -> Candidates {
    let mut all = Vec::new();
    for found in lists.into_iter().flatten() {
        if !has(&all, &found.value) {
            all.push(found);
        }
    }
    all
}

fn weigh(report: &Report, typed_for_token: Option<&Address>, sent: Option<Sent<'_>>) -> Complainant {
    let leads =
        |weight| report.leads(weight).map(|lead| lead.source.gave(lead.address.clone())).collect::<Candidates>();
    let named = leads(Weight::Named);

    // Each piece of our own evidence allows some addresses. The one we mailed is allowed by all.
    let mut evidence: Vec<Candidates> =
        typed_for_token.map(|address| vec![Source::TypedForToken.gave(address.clone())]).into_iter().collect();
    for found in leads(Weight::Mailed) {
        match evidence.iter_mut().find(|group| group[0].source == found.source) {
            Some(group) => group.push(found),
            None => evidence.push(vec![found]),
        }
    }
    let logged = |sent: &Sent<'_>, keep: &dyn Fn(&Delivery) -> bool| -> Candidates {
        sent.deliveries
            .iter()
            .filter(|delivery| keep(delivery))
            .map(|delivery| sent.source.gave(delivery.address.clone()))
            .collect()
    };
    let sure = sent.as_ref().filter(|sent| sent.is_sure);
    evidence.extend(sure.map(|sent| logged(sent, &|_| true)));

    let Some(first) = evidence.first() else {
        return match sent {
            _ if !named.is_empty() => Complainant::new(named, Certainty::Certain),
            Some(sent) => Complainant::new(union([logged(&sent, &|_| true), leads(Weight::Weak)]), Certainty::Unsure),
            None => Complainant::new(leads(Weight::Weak), Certainty::Weak),
        };
    };
    let mut mailed = first.clone();
    mailed.retain(|found| evidence.iter().all(|group| has(group, &found.value)));
    if mailed.is_empty() {
        return Complainant::new(union(evidence.into_iter().chain([named])), Certainty::Conflict);
    }
    if !named.is_empty() {
        let agreed: Candidates = named.iter().filter(|found| has(&mailed, &found.value)).cloned().collect();
        // At the named address's own domain, a return path more likely spells that address oddly.
        let may_be_misread = |found: &Found<Address>| {
            evidence.len() == 1
                && found.source == Source::Verp
                && named.iter().any(|other| other.value.domain().eq_ignore_ascii_case(found.value.domain()))
        };
        return match (agreed.is_empty(), mailed.len()) {
            (false, _) => Complainant::new(agreed, Certainty::Certain),
            (true, 1) if !mailed.iter().any(may_be_misread) => Complainant::new(mailed, Certainty::Forwarded),
            (true, _) => Complainant::new(union([named, mailed]), Certainty::Conflict),
        };
    }
    if let Some(sent) = sure {
        for fitting in [
            logged(sent, &|delivery| delivery.fits(report)),
            logged(sent, &|delivery| delivery.is_at_masked_domain(report)),
        ] {
            if mailed.iter().any(|found| has(&fitting, &found.value)) {
                mailed.retain(|found| has(&fitting, &found.value));
            }
        }
    }
    Complainant::new(mailed, Certainty::Certain)
}
