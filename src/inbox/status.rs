//! Whether a report is settled, by what has been decided about it and about its complainant.

use super::{Advice, Row};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::ledger::{Decisions, ReportSuppression, Scope, SuppressionState};
use crate::report::{Source, TagKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Open,
    Suppressed,
    Dismissed,
    /// Its cause has been dealt with.
    Handled,
    /// A person lifted the suppression after this mail was sent, which settles the report.
    Lifted,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Suppressed => "suppressed",
            Self::Dismissed => "dismissed",
            Self::Handled => "handled",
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

/// The row's status, and what the pane should point out about it.
pub(super) fn of(row: &Row, decisions: &Decisions) -> (Status, Option<Flag>) {
    let suppression = decisions
        .suppression_for(row.report.id)
        .filter(|suppression| !suppression.undone);
    let case = Case {
        row,
        decisions,
        suppression,
    };
    let flag = case.timing();
    if decisions.is_dismissed(row.report.id) {
        let resolved = case.is_newly_named().then_some(Flag::Resolved);
        return (Status::Dismissed, flag.or(resolved));
    }
    if case.is_suppressed() {
        return (Status::Suppressed, flag);
    }
    match flag {
        _ if row.closed_by.is_some() => (Status::Handled, flag),
        Some(Flag::Lifted(_)) => (Status::Lifted, flag),
        _ => (Status::Open, flag),
    }
}

/// A row beside the decisions that may bear on it.
struct Case<'a> {
    row: &'a Row,
    decisions: &'a Decisions,
    /// The one that was made because of this report.
    suppression: Option<&'a ReportSuppression>,
}

impl Case<'_> {
    /// Whether a suppression with this scope is about mail such as the original.
    fn is_within(&self, scope: &Scope) -> bool {
        let report = &self.row.report;
        let names = [
            self.row.origin(),
            report.tag(TagKind::List),
            report.tag(TagKind::Customer),
        ];
        scope.is_all_mail()
            || self.suppression.is_some_and(|suppression| suppression.scope == *scope)
            || names.contains(&Some(scope.as_str()))
    }

    fn states(&self, address: &Address) -> impl Iterator<Item = &SuppressionState> {
        self.decisions
            .states(address)
            .iter()
            .filter(|state| self.is_within(&state.scope))
    }

    fn suppressed_since(&self, address: &Address) -> Option<Time> {
        self.states(address)
            .filter(|state| state.lifted_at.is_none())
            .map(|state| state.since)
            .min()
    }

    /// With several candidates, there is nothing left to do once all of them are suppressed.
    fn is_suppressed(&self) -> bool {
        let candidates = &self.row.complainant.addresses;
        let could_be_another = self.row.address().is_none() && self.row.report.redacted;
        if candidates.is_empty() || could_be_another {
            return false;
        }
        candidates
            .iter()
            .all(|found| self.suppressed_since(&found.value).is_some())
            && (self.suppression.is_some() || self.row.advice() != Advice::None)
    }

    /// Whether the original was sent after its recipient was suppressed, or before they were lifted.
    fn timing(&self) -> Option<Flag> {
        if !self.row.is_complaint() {
            return None;
        }
        let address = self.row.address()?;
        let sent_at = self.row.report.sent_at;
        if let Some(since) = self.suppressed_since(address) {
            return (sent_at > Some(since)).then_some(Flag::SentAfterSuppression(since));
        }
        let lifted_at = self.states(address).filter_map(|state| state.lifted_at).max()?;
        let is_settled_by_lift = self.suppression.is_some() || sent_at < Some(lifted_at);
        is_settled_by_lift.then_some(Flag::Lifted(lifted_at))
    }

    /// Whether a log names someone whom the person who dismissed the report could not see.
    fn is_newly_named(&self) -> bool {
        let Some(found) = self.row.complainant.certain() else {
            return false;
        };
        matches!(found.source, Source::LogByQueueId | Source::LogByMessageId)
            && self.row.report.redacted
            && self.row.advice() == Advice::Suppress
            && !self.is_suppressed()
            && !self.decisions.was_dismissed_knowingly(self.row.report.id)
    }
}
