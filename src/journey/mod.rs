//! A report's clues plus the logs: how the copy came into our system, and who was sent it. No I/O.
//!
//! `hops` says whose each hop is, `logged` finds the copy's queue entry, and `passage` tells whether we
//! sent the mail or passed it on. `complainant` and `origin` each apply an ordered list of rules to that.
//! What cannot be proved is a `doubt`.

mod complainant;
mod doubt;
mod hops;
mod logged;
mod mail_kind;
mod origin;
mod passage;
mod story;
#[cfg(test)]
mod tests;

pub(crate) use complainant::{Complainant, Rule};
pub(crate) use doubt::Doubt;
pub(crate) use mail_kind::MailKind;
pub(crate) use origin::{Origin, Via, of_counted};
pub(crate) use story::Story;

use crate::base::address::Address;
use crate::base::ours::Ours;
use crate::base::text::shared;
use crate::report::{Found, Report, Source, Weight};
use crate::sendlog::{Delivery, SendLog};
use complainant::Evidence;
use hops::Hops;
use logged::Logged;
use origin::WayIn;
use passage::Passage;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Journey {
    pub(crate) complainant: Complainant,
    pub(crate) origin: Option<Origin>,
    pub(crate) mail: MailKind,
    /// Our log has its queue id, or the provider says that our server handed it over.
    pub(crate) is_ours: bool,
    /// The log has anything about it.
    pub(crate) is_logged: bool,
    /// The log shows that this very mail went to someone whom the report can be from.
    pub(crate) is_borne_out: bool,
    /// From our login or program, under a From outside `ours.domains`.
    pub(crate) is_author_foreign: bool,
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

fn travel<'a>(report: &'a Report, log: &SendLog, ours: &'a Ours) -> Story<'a> {
    let mut hops = Hops::of(report, ours);
    let found = logged::find(&mut hops, log);
    let logged = found.as_ref().ok();
    let named = providers_word(&hops);
    let by_headers = passage::read(&hops, &named);

    let (for_clues, alias_doubt) = way_of_any_copy(&hops, log, logged, &by_headers);
    let (complainant, deliveries) = Evidence::new(&hops, &named, &found, &for_clues, alias_doubt).weigh();

    let mut way_in = WayIn::of(&hops, log, logged, &deliveries, &by_headers);
    let certain = complainant
        .certain()
        .map(|found| found.source.gave(shared(found.value.as_str())));
    way_in.note_relaying_in(&deliveries, certain);
    let origin = way_in.origin();
    let passage = way_in.passage;

    // A list's member may be an alias of ours.
    let mail = if deliveries.iter().any(|copy| copy.alias.is_some()) {
        MailKind::PassedOn
    } else {
        MailKind::of(report, ours, &passage, origin.as_ref())
    };
    let has_queue_entry = logged.is_some_and(|logged| logged.route.is_some());
    let journey = Journey {
        is_borne_out: !deliveries.is_empty() && !complainant.rule.is_conflict(),
        complainant,
        origin,
        mail,
        is_ours: has_queue_entry || (ours.networks.is_empty() && hops.is_handed_over_by_us()),
        is_logged: logged.is_some(),
        is_author_foreign: passage == Passage::Sent && mail_kind::is_author_foreign(report, ours),
    };
    Story { journey, hops, passage }
}

/// A field of the report, else the `for` clause of the provider's intake hop.
fn providers_word(hops: &Hops<'_>) -> Vec<Found<Address>> {
    let report = hops.report;
    let mut named: Vec<_> = report
        .clues(Weight::Named)
        .map(|clue| clue.source.gave(clue.address.clone()))
        .collect();
    let masked = report.redaction.as_ref().and_then(|redaction| redaction.domain());
    if named.is_empty()
        && let Some(address) = hops.intake.and_then(|at| hops.all[at].address())
        && masked.is_none_or(|name| name.eq_ignore_ascii_case(address.domain()))
    {
        named.push(Source::IntakeHop.gave(address.clone()));
    }
    named
}

/// Which clues are ours depends on the passage, and the log tells that for each recipient apart. Until
/// the recipient is known, the mail counts as our own if it is that for any of them.
fn way_of_any_copy(
    hops: &Hops<'_>,
    log: &SendLog,
    logged: Option<&Logged<'_>>,
    by_headers: &Passage,
) -> (Passage, Option<Doubt>) {
    let Some(logged) = logged else {
        return (by_headers.clone(), None);
    };
    let deliveries = if logged.is_sure() {
        logged.deliveries()
    } else {
        Vec::new()
    };
    let is_as_sent = |copy: &&Delivery| copy.alias.is_none() && copy.route.resent.is_none();
    let way_in = WayIn::of(hops, log, Some(logged), &deliveries, by_headers);
    let passage = match way_in.passage {
        Passage::Forwarded { .. } if *by_headers == Passage::Sent && deliveries.iter().any(is_as_sent) => Passage::Sent,
        passage => passage,
    };
    (passage, way_in.alias_doubt)
}
