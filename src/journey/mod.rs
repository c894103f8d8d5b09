//! A report's clues plus the logs: how the copy came into our system, and who was sent it. No I/O.
//!
//! `hops` says whose each hop is, and `logged` finds the copy's queue entry. `passage` and `origin` give the
//! way in. `witnesses` keeps the clues that we wrote, and `evidence` weighs them.

mod complainant;
mod evidence;
mod hops;
mod logged;
mod origin;
mod panel;
mod passage;
mod story;
#[cfg(test)]
mod tests;
mod witnesses;

pub(crate) use complainant::{Complainant, Rule};
pub(crate) use origin::{Origin, Via, of_flow};
pub(crate) use story::Story;

use crate::base::address::Address;
use crate::base::ours::{Ours, Role};
use crate::base::text::shared;
use crate::report::trace::Style;
use crate::report::{Found, Report, Source, Weight};
use crate::sendlog::{Delivery, SendLog};
use evidence::Evidence;
use hops::Hops;
use logged::{Logged, Match};
use passage::Passage;
use witnesses::Witnesses;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Journey {
    pub(crate) complainant: Complainant,
    pub(crate) origin: Option<Origin>,
    pub(crate) mail: MailKind,
    /// Our log has its queue id, or the provider says that our server handed it over.
    pub(crate) is_ours: bool,
    pub(crate) is_logged: bool,
    /// From our login or program, under a From outside `ours.domains`.
    pub(crate) is_author_foreign: bool,
}

/// What kind of mail drew the complaint: the first that fits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum MailKind {
    /// A forward, or a plain alias of several.
    PassedOn,
    ListPost(Role),
    Bulk,
    /// From a login or program, under a From that is not ours.
    ForeignAuthor,
    Personal,
    #[default]
    Other,
    /// The same on a host, where it is a user's own mail.
    UsersOwn,
}

impl Journey {
    pub(crate) fn of(report: &Report, log: &SendLog, ours: &Ours) -> Self {
        if report.is_report() {
            Story::of(report, log, ours).journey
        } else {
            Self::default()
        }
    }
}

/// The provider's word: a field of the report, else the `for` clause of its intake hop.
fn named(hops: &Hops<'_>) -> Vec<Found<Address>> {
    let report = hops.report;
    let mut named: Vec<_> = report
        .clues(Weight::Named)
        .map(|clue| clue.source.gave(clue.address.clone()))
        .collect();
    let is_masked_elsewhere = |address: &Address| {
        report
            .redaction
            .as_ref()
            .and_then(|redaction| redaction.domain())
            .is_some_and(|name| !name.eq_ignore_ascii_case(address.domain()))
    };
    let at_intake = hops
        .intake
        .and_then(|at| hops.all[at].address())
        .filter(|address| named.is_empty() && !is_masked_elsewhere(address));
    named.extend(at_intake.map(|address| Source::IntakeHop.gave(address.clone())));
    named
}

fn deliveries_of<'a>(complainant: &Complainant, logged: Option<&Logged<'a>>) -> Vec<&'a Delivery> {
    let find = |logged: &Logged<'a>| {
        complainant
            .addresses
            .iter()
            .filter_map(|found| logged.find(&found.value))
            .collect()
    };
    logged.map(find).unwrap_or_default()
}

fn travel<'a>(report: &'a Report, log: &SendLog, ours: &'a Ours) -> Story<'a> {
    let mut hops = Hops::of(report, ours);
    let found = logged::find(&mut hops, log);
    let (logged, named) = (found.as_ref(), named(&hops));
    let by_headers = passage::read(&hops, &named);
    // Which clues are ours depends on the passage, and the log tells that for each recipient apart.
    // So start from what holds for any of them, and settle it once the recipient is known.
    let all = logged.map(Logged::deliveries).unwrap_or_default();
    let (_, passage) = origin::trace(&hops, log, logged, &all, by_headers.clone());
    let is_mixed = matches!(passage, Passage::Forwarded { .. })
        && by_headers == Passage::Sent
        && all
            .iter()
            .any(|copy| copy.alias.is_none() && copy.route.resent.is_none());
    let passage = if is_mixed { Passage::Sent } else { passage };
    let witnesses = Witnesses::of(&hops, &passage);
    let complainant = Evidence {
        hops: &hops,
        named: &named,
        witnesses,
        logged,
        passage: &passage,
    }
    .complainant();
    let deliveries = deliveries_of(&complainant, logged);
    let (arrival, passage) = origin::trace(&hops, log, logged, &deliveries, by_headers);
    // Mail from outside for a domain of ours that the provider hosts.
    let is_relayed_in =
        |address: &&Found<Address>| arrival.is_from_outside(&hops) && hops.is_our_address(address.value.as_str());
    let passage = match complainant.certain().filter(is_relayed_in) {
        Some(found) if passage == Passage::Sent => Passage::Forwarded {
            address: Some(found.source.gave(shared(found.value.as_str()))),
            has_several_targets: false,
        },
        _ => passage,
    };
    let (origin, claimed) = arrival.origin(&hops, passage.clone()).unzip();
    let is_aliased = logged.is_some_and(|logged| logged.strength != Match::Doubtful)
        && deliveries.iter().any(|copy| copy.alias.is_some());
    let mail = if is_aliased {
        MailKind::PassedOn
    } else {
        kind(&hops, &passage, origin.as_ref().map(|origin| origin.via))
    };
    let is_ours = logged.is_some_and(|logged| logged.route.is_some())
        || (ours.networks.is_empty() && hops.is_handed_over_by_us());
    Story {
        journey: Journey {
            complainant,
            origin,
            mail,
            is_ours,
            is_logged: logged.is_some(),
            is_author_foreign: passage == Passage::Sent && is_foreign(report, ours),
        },
        hops,
        passage,
        claimed: claimed.flatten(),
    }
}

fn is_foreign(report: &Report, ours: &Ours) -> bool {
    !ours.domains.is_empty() && report.sender.as_deref().is_some_and(|author| !ours.has_name(author))
}

fn kind(hops: &Hops<'_>, passage: &Passage, via: Option<Via>) -> MailKind {
    let (report, ours) = (hops.report, hops.config);
    match (passage, report.trace.style, via) {
        (Passage::Forwarded { .. }, ..) => MailKind::PassedOn,
        (Passage::Listed { .. }, ..) => MailKind::ListPost(ours.role),
        (_, Style::Bulk, _) => MailKind::Bulk,
        (_, _, Some(_)) if is_foreign(report, ours) => MailKind::ForeignAuthor,
        (_, Style::Personal, Some(Via::Login)) => MailKind::Personal,
        _ if ours.role == Role::Host => MailKind::UsersOwn,
        _ => MailKind::Other,
    }
}
