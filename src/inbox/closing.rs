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

fn origins_of(rows: &[&Row]) -> HashSet<Closable> {
    rows.iter().filter_map(|row| origin_of(row)).collect()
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

    /// These rows' origins with every open report of theirs, and the open rows that have no origin.
    pub(crate) fn of_origins(rows: &[&Row], inbox: &Inbox) -> Self {
        let origins = origins_of(rows);
        let mut chosen: Vec<&Row> = rows.iter().copied().filter(|row| row.origin().is_none()).collect();
        chosen.extend(
            inbox
                .reports()
                .filter(|row| origin_of(row).is_some_and(|origin| origins.contains(&origin))),
        );
        Self {
            origins: origins.into_iter().collect(),
            ..Self::of(&chosen, Status::Open)
        }
    }

    /// Adds the rows' origins, but none with an open report outside this closing, which nobody has looked at.
    pub(crate) fn with_origins(mut self, rows: &[&Row], inbox: &Inbox) -> Self {
        let mut origins = origins_of(rows);
        let within: HashSet<ReportId> = self.reports.iter().copied().collect();
        for row in inbox
            .reports()
            .filter(|row| row.is_open() && !within.contains(&row.report.id))
        {
            if let Some(origin) = origin_of(row) {
                origins.remove(&origin);
            }
        }
        self.origins.extend(origins);
        self
    }

    /// Adds the rows' origins that are closed, so that they are opened again with their reports.
    pub(crate) fn with_closed_origins(mut self, rows: &[&Row], decisions: &Decisions) -> Self {
        let is_closed = |origin: &Closable| decisions.closure(origin).is_some_and(|closure| closure.is_closed);
        self.origins.extend(origins_of(rows).into_iter().filter(is_closed));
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
