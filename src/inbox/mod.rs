//! Reports plus decisions: who complained, what to do, which are duplicates; filter and sort.
//!
//! The inspector and the subcommands all work on this one model.

mod advice;
mod closing;
mod column;
mod complainant;
mod counts;
mod filter;
mod group;
mod reader;
mod row;
mod scan;
mod sort;
mod standing;
mod status;
#[cfg(test)]
mod tests;

pub(crate) use advice::{Advice, Reason};
pub(crate) use closing::{ClosedBy, Closing, closure_of};
pub(crate) use column::Column;
pub(crate) use counts::Counts;
pub(crate) use filter::{Filter, parse_start};
pub(crate) use group::{Cause, GroupBy, Person};
pub(crate) use reader::rows_of;
pub(crate) use row::{Row, RowId};
pub(crate) use scan::{Batch, Scanner};
pub(crate) use sort::Sort;
pub(crate) use standing::Standing;
pub(crate) use status::{Flag, Status};

use crate::base::address::Address;
use crate::base::ours::Ours;

use crate::ledger::{DecisionQuery, Decisions, Ledger};
use crate::mailbox::FolderKind;

use crate::report::ReportId;
use crate::sendlog::SendLog;
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::collections::{BTreeSet, HashSet};
use std::path::Path;

#[derive(Default)]
pub(crate) struct Inbox {
    rows: Vec<Row>,
    /// The first row that was added with each id, and all of them where there are several.
    first: HashMap<ReportId, usize>,
    copies: HashMap<ReportId, Vec<usize>>,
    /// How many rows those two cover.
    indexed: usize,
    decisions: Decisions,
    /// Counts the changes to the rows, each of which is a new question for the ledger.
    changes: u64,
    log: SendLog,
    ours: Ours,
}

impl Inbox {
    pub(crate) fn new(ours: &Ours) -> Self {
        Self {
            changes: 1,
            ours: ours.clone(),
            ..Self::default()
        }
    }

    /// An empty one that keeps the decisions, for reading the same mail under a new configuration.
    pub(crate) fn after(earlier: Self, ours: &Ours) -> Self {
        Self {
            changes: earlier.changes + 1,
            decisions: earlier.decisions,
            ..Self::new(ours)
        }
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub(crate) fn decisions(&self) -> &Decisions {
        &self.decisions
    }

    pub(crate) fn ours(&self) -> &Ours {
        &self.ours
    }

    pub(crate) fn log(&self) -> &SendLog {
        &self.log
    }

    /// Takes in what has changed on the disk. Returns false if files kept moving meanwhile.
    pub(crate) fn catch_up(&mut self, scanner: &mut Scanner) -> bool {
        let is_complete = scanner.scan(|batch| self.take(batch));
        self.find_copies();
        is_complete
    }

    /// Takes in what has been decided.
    pub(crate) fn follow(&mut self, ledger: &mut Ledger) -> anyhow::Result<()> {
        if let Some(decisions) = ledger.answer(&self.question())? {
            self.set_decisions(decisions);
        }
        Ok(())
    }

    /// What the ledger must be asked, for each row to have its status.
    pub(crate) fn question(&self) -> DecisionQuery {
        let firsts = || self.rows.iter().filter(|row| row.copy == 0);
        DecisionQuery {
            number: self.changes,
            reports: firsts().map(|row| row.report.id).collect(),
            addresses: self
                .rows
                .iter()
                .map(|row| row.journey.complainant.addresses.clone())
                .collect(),
            answered: self.is_answered().then_some(self.decisions.last),
        }
    }

    /// Whether the decisions are those for the rows as they now are.
    pub(crate) fn is_answered(&self) -> bool {
        self.decisions.question == self.changes
    }

    /// Takes in rows that another thread has read.
    pub(crate) fn apply(&mut self, batches: impl IntoIterator<Item = Batch>) {
        for batch in batches {
            self.take(batch);
        }
        self.find_copies();
    }

    fn take(&mut self, Batch { gone, mut added }: Batch) {
        if !added.is_empty() {
            self.changes += 1;
        }
        if !gone.is_empty() {
            self.rows.retain(|row| !gone.contains(&row.location.path));
            self.first.clear();
            self.copies.clear();
            self.indexed = 0;
        }
        for row in &mut added {
            if self.log.is_given {
                row.retrace(&self.log, &self.ours);
            }
            row.settle(&self.decisions);
        }
        self.rows.append(&mut added);
    }

    pub(crate) fn set_decisions(&mut self, decisions: Decisions) {
        self.decisions = decisions;
        for row in &mut self.rows {
            row.settle(&self.decisions);
        }
    }

    pub(crate) fn set_log(&mut self, log: SendLog) {
        self.log = log;
        self.changes += 1;
        for row in &mut self.rows {
            row.retrace(&self.log, &self.ours);
            row.settle(&self.decisions);
        }
    }

    /// Indexes the rows that were added, and numbers the copies of each report.
    fn find_copies(&mut self) {
        let from = std::mem::replace(&mut self.indexed, self.rows.len());
        let mut grown = HashSet::new();
        for (at, row) in self.rows.iter_mut().enumerate().skip(from) {
            row.copy = 0;
            match self.first.entry(row.report.id) {
                Vacant(slot) => {
                    slot.insert(at);
                }
                Occupied(first) => {
                    self.copies
                        .entry(row.report.id)
                        .or_insert_with(|| vec![*first.get()])
                        .push(at);
                    grown.insert(row.report.id);
                }
            }
        }
        for id in grown {
            let Some(copies) = self.copies.get_mut(&id) else {
                continue;
            };
            copies.sort_by_cached_key(|&at| rank(&self.rows[at]));
            for (&at, copy) in copies.iter().zip(0..) {
                self.rows[at].copy = copy;
            }
        }
    }

    /// The copy that stands for this row.
    pub(crate) fn original_of(&self, id: RowId) -> Option<&Row> {
        self.find(id)
            .filter(|row| !row.is_duplicate())
            .or_else(|| self.find(RowId { copy: 0, ..id }))
    }

    pub(crate) fn find(&self, id: RowId) -> Option<&Row> {
        self.rows.get(self.place_of(id)?)
    }

    /// The row whose id is this text, or starts with it.
    pub(crate) fn find_by_id(&self, text: &str) -> anyhow::Result<&Row> {
        let start = text.to_ascii_lowercase();
        if let Some(row) = self.rows.iter().find(|row| row.id().to_string() == start) {
            return Ok(row);
        }
        let fits = |row: &&Row| row.copy == 0 && !start.is_empty() && row.id().to_string().starts_with(&start);
        match self.rows.iter().filter(fits).collect::<Vec<_>>()[..] {
            [row] => Ok(row),
            [] => anyhow::bail!("no report in the mailbox has the id {text}; name another mailbox with --from"),
            [first, second, ..] => {
                anyhow::bail!(
                    "several ids start with {text}, such as {} and {}; give more of it",
                    first.id(),
                    second.id()
                )
            }
        }
    }

    /// Its place in [`Inbox::rows`].
    pub(crate) fn place_of(&self, id: RowId) -> Option<usize> {
        let several = self.copies.get(&id.report).map(Vec::as_slice);
        let group = several.or_else(|| self.first.get(&id.report).map(std::slice::from_ref))?;
        group.get(id.copy as usize).copied()
    }

    pub(crate) fn copies_of(&self, row: &Row) -> usize {
        self.copies.get(&row.report.id).map_or(1, Vec::len)
    }

    /// Each report once.
    pub(crate) fn reports(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(|row| row.is_listed())
    }

    /// The rows in which this person is the complainant or a candidate, newest first.
    pub(crate) fn rows_about(&self, address: &Address) -> Vec<&Row> {
        let is_theirs = |row: &Row| row.complainant.addresses.iter().any(|found| found.value == *address);
        let mut rows: Vec<&Row> = self
            .rows
            .iter()
            .filter(|row| !row.is_duplicate() && is_theirs(row))
            .collect();
        rows.sort_by_key(|row| (Reverse(row.report.reported_at), row.report.id));
        rows
    }

    /// The reports of which this person is the certain complainant.
    pub(crate) fn reports_by(&self, address: &Address) -> Vec<ReportId> {
        let theirs = self.rows.iter().filter(|row| row.address() == Some(address));
        theirs.map(|row| row.report.id).collect()
    }

    /// The files in which this address is known to stand.
    pub(crate) fn files_naming(&self, address: &Address) -> BTreeSet<&Path> {
        let names_them = |row: &&Row| {
            let report = &row.report;
            row.complainant.addresses.iter().any(|found| found.value == *address)
                || report.clues.iter().any(|clue| clue.address == *address)
                || report.trace.hops.iter().any(|hop| hop.address() == Some(address))
                || report.reporter.eq_ignore_ascii_case(address.as_str())
        };
        self.rows
            .iter()
            .filter(names_them)
            .map(|row| &*row.location.path)
            .collect()
    }

    pub(crate) fn counts(&self) -> Counts {
        Counts::of(&self.rows)
    }
}

/// Orders the copies of a report. The best-attested comes first, so that a forged twin cannot hide a genuine report.
fn rank(row: &Row) -> impl Ord + use<> {
    let is_own = row.folder_kind == FolderKind::Own;
    (
        is_own,
        Reverse(row.trust()),
        row.folder_kind,
        row.report.delivered_at,
        row.place(),
    )
}
