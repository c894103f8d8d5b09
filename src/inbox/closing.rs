//! Closes reports as handled, one by one or with their origin, and tells which are closed.

use super::{Inbox, Row, Status};
use crate::base::clock::Time;
use crate::ledger::{Change, Closable, Closure, Decisions};
use crate::report::ReportId;
use anyhow::Result;
use std::collections::HashSet;

/// Why a report counts as handled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClosedBy {
    /// A person closed this very report.
    Itself,
    /// Nobody has seen it, but its mail was sent before its origin was closed.
    Origin,
    /// It came before its complainant was forgotten.
    Forgetting,
}

/// What closes the row, if anything does.
pub(crate) fn closure_of<'a>(row: &Row, decisions: &'a Decisions) -> Option<(ClosedBy, &'a Closure)> {
    if !decisions.has_closures() {
        return None;
    }
    if let Some(own) = decisions.closure(&Closable::Report(row.report.id)) {
        return own.is_closed.then_some((ClosedBy::Itself, own));
    }
    if let Some(forgetting) = row.address().and_then(|address| decisions.forgetting(address))
        && row
            .report
            .delivered_at
            .or(row.report.reported_at)
            .is_none_or(|came| came <= forgetting.at)
    {
        return Some((ClosedBy::Forgetting, forgetting));
    }
    let of_origin = decisions.closure(&origin_of(row)?)?;
    let is_settled = of_origin.is_closed && row.is_complaint() && sent_no_later_than(row)? < of_origin.at;
    is_settled.then_some((ClosedBy::Origin, of_origin))
}

/// Whoever stole a login chooses the mail's `Date`, so only the provider's times count.
fn sent_no_later_than(row: &Row) -> Option<Time> {
    row.report
        .arrived_at
        .map(|found| found.value)
        .or(row.report.reported_at)
}

fn origin_of(row: &Row) -> Option<Closable> {
    let via = row.journey.origin.as_ref()?.via;
    Some(Closable::origin(via.name(), row.origin()?))
}

/// Reports that are to be closed or opened again in one step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Closing {
    pub(crate) reports: Vec<ReportId>,
    origins: Vec<Closable>,
}

impl Closing {
    /// Those of the rows that have this status.
    pub(crate) fn of(rows: &[&Row], status: Status) -> Self {
        let chosen = rows.iter().filter(|row| row.status == status);
        Self {
            reports: chosen.map(|row| row.report.id).collect(),
            origins: Vec::new(),
        }
    }

    /// Every open report of these rows' origins, and the origins themselves.
    pub(crate) fn of_origins(rows: &[&Row], inbox: &Inbox) -> Self {
        let origins: HashSet<Closable> = rows.iter().filter_map(|row| origin_of(row)).collect();
        let is_theirs = |row: &&Row| origin_of(row).is_some_and(|origin| origins.contains(&origin));
        let theirs: Vec<&Row> = inbox.reports().filter(is_theirs).collect();
        Self {
            origins: origins.iter().cloned().collect(),
            ..Self::of(&theirs, Status::Open)
        }
    }

    /// Adds the row's origin, so that it is opened again with its reports.
    pub(crate) fn with_origin_of(mut self, row: &Row) -> Self {
        self.origins.extend(origin_of(row));
        self
    }

    pub(crate) fn has_origin(&self) -> bool {
        !self.origins.is_empty()
    }

    fn subjects(&self) -> impl Iterator<Item = Closable> {
        self.reports
            .iter()
            .copied()
            .map(Closable::Report)
            .chain(self.origins.iter().cloned())
    }

    pub(crate) fn close(&self, change: &mut Change<'_>, note: &str) -> Result<()> {
        for subject in self.subjects() {
            change.close(&subject, note)?;
        }
        Ok(())
    }

    pub(crate) fn open_again(&self, change: &mut Change<'_>) -> Result<()> {
        for subject in self.subjects() {
            change.open_again(&subject)?;
        }
        Ok(())
    }
}
