//! Whether a report is settled, by what has been decided about it and about its complainant.

use super::{Advice, Row};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::ledger::{Decisions, Scope};
use crate::report::{Source, TagKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Open,
    Suppressed,
    Dismissed,
    /// A person lifted the suppression after this mail was sent, which settles the report.
    Lifted,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Suppressed => "suppressed",
            Self::Dismissed => "dismissed",
            Self::Lifted => "lifted",
        }
    }
}

/// How the original stands in time to a decision about its recipient.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    /// It was sent after the recipient was suppressed, at this time.
    SentAfterSuppression(Time),
    /// A person lifted the suppression after it was sent, at this time.
    Lifted(Time),
    /// It was dismissed while its recipient was hidden, and a log now names them.
    Resolved,
}

pub(super) fn of(row: &Row, decisions: &Decisions) -> (Status, Option<Flag>) {
    let report = &row.report;
    let handled = decisions.handled(report.id).filter(|handled| !handled.undone);
    let applies = |scope: &Scope| {
        scope.is_all_mail()
            || handled.is_some_and(|handled| handled.scope == *scope)
            || row.origin() == Some(scope.as_str())
            || [TagKind::List, TagKind::Customer].into_iter().any(|kind| report.tag(kind) == Some(scope.as_str()))
    };
    let states = |address: &Address| decisions.states(address).iter().filter(|state| applies(&state.scope));
    let since =
        |address: &Address| states(address).filter(|state| state.lifted_at.is_none()).map(|state| state.since).min();

    // With several candidates there is nothing left to do once all of them are suppressed.
    let candidates = &row.complainant.addresses;
    let could_be_another = row.complainant.certain().is_none() && report.redacted;
    let is_for_a_person = handled.is_some() || row.advice() != Advice::None;
    let suppressed = is_for_a_person
        && !could_be_another
        && !candidates.is_empty()
        && candidates.iter().all(|found| since(&found.value).is_some());

    let flag = row.complainant.certain().filter(|_| row.is_complaint()).and_then(|found| match since(&found.value) {
        Some(since) => (report.sent_at > Some(since)).then_some(Flag::SentAfterSuppression(since)),
        None => {
            let lifted_at = states(&found.value).filter_map(|state| state.lifted_at).max()?;
            (handled.is_some() || report.sent_at < Some(lifted_at)).then_some(Flag::Lifted(lifted_at))
        }
    });
    let is_logged = row
        .complainant
        .certain()
        .is_some_and(|found| matches!(found.source, Source::LogByQueueId | Source::LogByMessageId));
    let is_resolved = is_logged
        && report.redacted
        && !suppressed
        && row.advice() == Advice::Suppress
        && !decisions.was_dismissed_knowingly(report.id);
    match flag {
        None if is_resolved && decisions.is_dismissed(report.id) => (Status::Dismissed, Some(Flag::Resolved)),
        _ if decisions.is_dismissed(report.id) => (Status::Dismissed, flag),
        _ if suppressed => (Status::Suppressed, flag),
        Some(Flag::Lifted(_)) => (Status::Lifted, flag),
        _ => (Status::Open, flag),
    }
}
