//! The daily round: what waits for a decision, what is being saved, and what this run has decided.

use super::{App, Progress, Showing, Stale};
use crate::inbox::{Row, RowId};
use crate::ledger::Undo;
use crate::report::ReportId;
use std::sync::{Arc, Mutex};

/// How many decisions stand. An undo counts below zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Decided {
    pub(crate) suppressed: isize,
    pub(crate) dismissed: isize,
}

/// A change that is on the disk.
pub(crate) struct Saved {
    pub(crate) undo: Undo,
    pub(crate) text: String,
    pub(crate) row: Option<RowId>,
    pub(crate) decided: Decided,
}

#[derive(Default)]
pub(crate) struct Triage {
    pub(crate) decided: Decided,
    /// Writes and exports that have not ended.
    pub(crate) saving: usize,
    /// Reports whose decision the list does not show yet.
    pub(crate) pending: std::collections::HashSet<ReportId>,
    /// These stay on the screen until Esc, and are printed at the end otherwise.
    pub(crate) unsaved: Vec<String>,
    pub(crate) unsaved_drawn: usize,
    /// The writing thread keeps it, so that `u` takes its turn. `None` is a change that failed.
    pub(crate) undo: Arc<Mutex<Vec<Option<Saved>>>>,
}

impl Triage {
    /// `3 suppressed, 1 dismissed`.
    pub(crate) fn tale(&self) -> String {
        let counts = [
            (self.decided.suppressed, "suppressed"),
            (self.decided.dismissed, "dismissed"),
        ];
        counts
            .iter()
            .filter(|(n, _)| *n > 0)
            .map(|(n, what)| format!("{n} {what}"))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl App {
    /// Goes round the list to the nearest other row that waits for a decision. Returns whether there is one.
    pub(crate) fn go_to_open(&mut self, forward: bool, only_new: bool) -> bool {
        let list = &self.complaints;
        let from = self.complaints.cursor.at;
        let waits =
            |row: &Row| row.is_open() && (row.is_new || !only_new) && !self.triage.pending.contains(&row.report.id);
        let mut places =
            (1..list.len()).map(|step| (from + if forward { step } else { list.len() - step }) % list.len());
        let Some(at) = places.find(|at| list.row(*at, &self.inbox).is_some_and(waits)) else {
            return false;
        };
        self.complaints.cursor.at = at;
        self.complaints.is_pinned = true;
        self.complaints.select(&self.inbox);
        true
    }

    /// What came since yesterday goes before what was left open then.
    pub(crate) fn move_on(&mut self) {
        self.complaints.is_pinned = true;
        if !self.go_to_open(true, true) {
            self.go_to_open(true, false);
        }
    }

    /// After the reports come the mail and files that may hold one, which the list then shows too.
    pub(crate) fn next_open(&mut self, forward: bool) {
        let is_on_one = self.selected().is_some_and(Row::is_open);
        if self.go_to_open(forward, false) {
            return;
        }
        if self.counts.to_read + self.counts.to_mend > 0 && self.complaints.showing == Showing::Usual && !is_on_one {
            self.complaints.showing = Showing::Everything;
            self.complaints.stale = Stale::Everything;
            self.refresh_rows();
            if self.go_to_open(forward, false) || self.selected().is_some_and(Row::is_open) {
                return;
            }
        }
        self.say(if is_on_one {
            "Nothing else here needs a decision."
        } else {
            "Nothing here needs a decision."
        });
    }

    pub(crate) fn is_loaded(&self) -> bool {
        self.progress == Progress::Done && self.inbox.is_answered()
    }

    /// The reports that this run has shown for the first time.
    pub(crate) fn newly_seen(&self) -> Vec<ReportId> {
        if self.progress == Progress::Reading {
            return Vec::new();
        }
        self.inbox
            .rows()
            .iter()
            .filter(|row| row.is_new)
            .map(|row| row.report.id)
            .collect()
    }
}
