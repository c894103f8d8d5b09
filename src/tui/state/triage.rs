//! The daily round: what waits for a decision, what is being saved, and what this run has decided.

use super::refresh::Asking;
use super::{App, Progress};
use crate::inbox::{Row, RowId};
use crate::ledger::Undo;
use crate::report::ReportId;
use std::collections::HashSet;
use std::sync::{Arc, Mutex};

/// How many decisions stand. An undo counts below zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Decided {
    pub(crate) suppressed: isize,
    pub(crate) handled: isize,
    pub(crate) dismissed: isize,
}

impl Decided {
    pub(crate) fn suppressed(count: usize) -> Self {
        Self {
            suppressed: count as isize,
            ..Self::default()
        }
    }

    pub(crate) fn handled(count: usize) -> Self {
        Self {
            handled: count as isize,
            ..Self::default()
        }
    }

    pub(crate) fn dismissed(count: usize) -> Self {
        Self {
            dismissed: count as isize,
            ..Self::default()
        }
    }

    pub(crate) fn taken_back(self) -> Self {
        Self {
            suppressed: -self.suppressed,
            handled: -self.handled,
            dismissed: -self.dismissed,
        }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.suppressed += other.suppressed;
        self.handled += other.handled;
        self.dismissed += other.dismissed;
    }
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
    pub(crate) pending: HashSet<ReportId>,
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
            (self.decided.handled, "handled"),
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
        let Some(at) = places.find(|at| list.rows_at(*at, &self.inbox).any(waits)) else {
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

    pub(crate) fn next_open(&mut self, forward: bool) {
        if self.go_to_open(forward, false) {
            return;
        }
        let is_on_one = self.complaints.at_cursor(&self.inbox).into_iter().any(Row::is_open);
        self.say(if is_on_one {
            "Nothing else here needs a decision."
        } else {
            "Nothing here needs a decision."
        });
    }

    /// What a key acts on: the marked rows that the filter shows, else the row or group at the cursor.
    /// A duplicate stands for its first copy.
    pub(crate) fn targets(&self) -> Vec<&Row> {
        let list = &self.complaints;
        let rows = if list.marked.is_empty() {
            list.at_cursor(&self.inbox)
        } else {
            list.shown(&self.inbox)
                .filter(|row| list.marked.contains(&row.id()))
                .collect()
        };
        let mut seen = HashSet::new();
        let originals = rows.into_iter().filter_map(|row| self.inbox.original_of(row.id()));
        originals.filter(|row| seen.insert(row.id())).collect()
    }

    /// Whether everything that was decided shows in the rows.
    pub(crate) fn is_up_to_date(&self) -> bool {
        self.is_loaded() && self.triage.saving == 0 && self.asking == Asking::No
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
