//! Which reports a bulk or unattended action touches, and why it leaves the others.

use super::Automation;
use crate::base::address::Address;
use crate::base::text::{count, thousands};
use crate::inbox::{Advice, ClosedBy, Inbox, Reason, Row, RowId, Status};
use crate::journey::Via;
use crate::ledger::Scope;
use crate::report::trust::Trust;
use crate::report::{Found, TagKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum ScopeBy {
    List,
    Customer,
    Origin,
}

impl ScopeBy {
    /// The name of the report's list, customer or origin.
    pub(crate) fn of(self, row: &Row) -> Option<&str> {
        let is_list = row
            .journey
            .origin
            .as_ref()
            .is_some_and(|origin| origin.via == Via::List);
        match self {
            Self::List => row
                .report
                .tag(TagKind::List)
                .or(if is_list { row.origin() } else { None }),
            Self::Customer => row.report.tag(TagKind::Customer),
            Self::Origin => row.origin(),
        }
    }
}

/// How far a suppression reaches, and why it was made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub(crate) scope_by: Option<ScopeBy>,
    pub(crate) note: String,
}

/// One address to suppress because of one report.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub(crate) id: RowId,
    pub(crate) address: Found<Address>,
    pub(crate) scope: Scope,
    pub(crate) note: String,
}

/// Why a report is not acted on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    Review(Reason),
    Lifted,
    Undone,
    Unverified,
}

/// What a bulk or unattended action will do, and which reports it leaves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// By address, and for one address the earliest report first.
    pub(crate) targets: Vec<Target>,
    pub(crate) held: Vec<(RowId, Hold)>,
}

impl Target {
    pub(crate) fn new(row: &Row, address: &Found<Address>, terms: &Terms) -> Self {
        let scope = Scope::new(terms.scope_by.and_then(|by| by.of(row)).unwrap_or_default());
        Self {
            id: row.id(),
            address: address.clone(),
            scope,
            note: terms.note.clone(),
        }
    }
}

impl Hold {
    /// A clause that can follow "because".
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Review(why) => why.text(),
            Self::Lifted => "a person lifted the suppression after this mail was sent",
            Self::Undone => "a person undid this suppression",
            Self::Unverified => "the report is unverified, and trust.unattended is \"verified\"",
        }
    }
}

impl Plan {
    /// Every open report among these whose advice is `suppress`.
    pub(crate) fn bulk<'a>(rows: impl Iterator<Item = &'a Row>, terms: &Terms) -> Self {
        Self::of(
            rows.filter(|row| matches!(row.status, Status::Open | Status::Lifted) || row.awaits_suppression()),
            terms,
            |_| None,
        )
    }

    /// As [`Plan::bulk`], for reports that are trusted enough and that no person has ruled on.
    pub(crate) fn unattended(inbox: &Inbox, automation: &Automation) -> Self {
        let decisions = inbox.decisions();
        // A complaint by someone who is suppressed already still makes an event.
        let owes_an_event = |row: &Row| {
            let states = row
                .address()
                .map(|address| decisions.states(address))
                .unwrap_or_default();
            let in_force = states
                .iter()
                .find(|state| state.scope.is_all_mail() && state.lifted_at.is_none());
            automation.webhook.is_some()
                && matches!(row.closed_by, None | Some(ClosedBy::Origin))
                && row.advice() == Advice::Suppress
                && decisions.suppression_for(row.report.id).is_none()
                && in_force.is_some_and(|state| state.by_hand || row.trust() >= automation.unattended)
        };
        let wanted = |row: &&Row| {
            match row.status {
                Status::Open => true,
                Status::Suppressed => owes_an_event(row),
                // One that came after the lift is news.
                Status::Lifted => decisions.suppression_for(row.report.id).is_none(),
                Status::Handled => row.awaits_suppression() && row.trust() >= automation.unattended,
                Status::Dismissed => false,
            }
        };
        Self::of(
            inbox.rows().iter().filter(wanted),
            &Terms::default(),
            |row| match decisions.suppression_for(row.report.id) {
                Some(suppression) if suppression.undone => Some(Hold::Undone),
                _ => (row.status == Status::Open && row.trust() < automation.unattended).then_some(Hold::Unverified),
            },
        )
    }

    /// `further` may hold back a report whose advice is `suppress`.
    fn of<'a>(rows: impl Iterator<Item = &'a Row>, terms: &Terms, further: impl Fn(&Row) -> Option<Hold>) -> Self {
        let mut chosen = Vec::new();
        let mut held = Vec::new();
        for row in rows.filter(|row| !row.is_duplicate()) {
            let hold = match row.advice() {
                Advice::None => continue,
                _ if row.status == Status::Lifted => Some(Hold::Lifted),
                Advice::Review => Some(Hold::Review(row.why())),
                Advice::Suppress => further(row),
            };
            if let Some(hold) = hold {
                held.push((row.id(), hold));
            } else if let Some(found) = row.complainant.certain() {
                chosen.push((row.report.reported_at, Target::new(row, found, terms)));
            }
        }
        chosen.sort_by_cached_key(|(at, target)| (String::from(target.address.value.key()), *at, target.id.report));
        Self {
            targets: chosen.into_iter().map(|(_, target)| target).collect(),
            held,
        }
    }

    /// The targets with each address and scope once.
    pub(crate) fn distinct(&self) -> Vec<&Target> {
        let mut seen = foldhash::HashSet::default();
        self.targets
            .iter()
            .filter(|target| seen.insert((target.address.value.key(), &target.scope)))
            .collect()
    }

    /// What the targets rest on: `3 reports, 2 of them unverified`.
    pub(crate) fn grounds(&self, inbox: &Inbox) -> String {
        let unverified = self
            .targets
            .iter()
            .filter_map(|target| inbox.find(target.id))
            .filter(|row| row.trust() != Trust::Verified)
            .count();
        let reports = count(self.targets.len(), "report");
        if unverified == 0 {
            format!("{reports}, none unverified")
        } else {
            format!("{reports}, {} of them unverified", thousands(unverified as u64))
        }
    }

    /// How many reports are held for each reason, the most common first.
    pub(crate) fn reasons(&self) -> Vec<(usize, &'static str)> {
        let mut counts = std::collections::BTreeMap::new();
        for (_, hold) in self.held.iter() {
            *counts.entry(hold.text()).or_default() += 1;
        }
        let mut reasons: Vec<_> = counts.into_iter().map(|(text, count)| (count, text)).collect();
        reasons.sort_by_key(|(count, _)| std::cmp::Reverse(*count));
        reasons
    }
}
