//! Reports plus decisions: who complained, what to do, which are duplicates; filter and sort.
//!
//! The inspector and the subcommands all work on this one model.

mod advice;
mod column;
mod complainant;
mod filter;
mod reader;
mod row;
mod scan;
mod sort;
mod status;
#[cfg(test)]
mod tests;

pub(crate) use advice::{Advice, Reason};
pub(crate) use column::Column;
pub(crate) use filter::{Filter, parse_start};
pub(crate) use reader::rows_of;
pub(crate) use row::{Row, RowId};
pub(crate) use scan::{Batch, Scanner};
pub(crate) use sort::Sort;
pub(crate) use status::{Flag, Status};

use crate::base::ours::Ours;

use crate::ledger::{DecisionQuery, Decisions, Ledger};
use crate::mailbox::FolderKind;
use crate::report::trust::Trust;
use crate::report::{Kind, ReportId};
use crate::sendlog::SendLog;
use std::cmp::Reverse;
use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub(crate) struct Inbox {
    rows: Vec<Row>,
    /// The first entry that was added with each id, and all of them where there are several.
    first: HashMap<ReportId, usize>,
    copies: HashMap<ReportId, Vec<usize>>,
    /// How many entries those two cover.
    indexed: usize,
    decisions: Decisions,
    /// Counts the changes to the entries, each of which is a new question for the ledger.
    changes: u64,
    log: SendLog,
    ours: Ours,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) reports: usize,
    /// Open, and someone may have complained.
    pub(crate) open: usize,
    /// Among those, as the Status column has them.
    pub(crate) to_review: usize,
    pub(crate) suspect: usize,
    /// It came after the inspector was last closed.
    pub(crate) new: usize,
    /// Dismissed while hidden, and now named by a log.
    pub(crate) resolved: usize,
    /// Open, with no address at all.
    pub(crate) hidden: usize,
    pub(crate) other: usize,
    /// Among `other`: mail that may be a complaint, until it is dismissed.
    pub(crate) to_read: usize,
    pub(crate) unreadable: usize,
    /// Among those, the ones not dismissed.
    pub(crate) to_mend: usize,
    pub(crate) duplicates: usize,
}

impl Inbox {
    pub(crate) fn new(ours: &Ours) -> Self {
        Self { changes: 1, ours: ours.clone(), ..Self::default() }
    }

    /// An empty one that keeps the decisions, for reading the same mail under a new configuration.
    pub(crate) fn after(earlier: Self, ours: &Ours) -> Self {
        Self { changes: earlier.changes + 1, decisions: earlier.decisions, ..Self::new(ours) }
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

    /// Takes in what has been decided. Returns whether anything has.
    pub(crate) fn follow(&mut self, ledger: &mut Ledger) -> anyhow::Result<bool> {
        Ok(ledger.answer(&self.question())?.map(|decisions| self.set_decisions(decisions)).is_some())
    }

    /// What the ledger must be asked, for each entry to have its status.
    pub(crate) fn question(&self) -> DecisionQuery {
        let firsts = || self.rows.iter().filter(|row| row.copy == 0);
        DecisionQuery {
            number: self.changes,
            reports: firsts().map(|row| row.report.id).collect(),
            addresses: self.rows.iter().map(|row| row.journey.complainant.addresses.clone()).collect(),
            answered: self.is_answered().then_some(self.decisions.revision),
        }
    }

    pub(crate) fn is_answered(&self) -> bool {
        self.decisions.question == self.changes
    }

    pub(crate) fn apply(&mut self, batches: impl IntoIterator<Item = Batch>) {
        batches.into_iter().for_each(|batch| self.take(batch));
        self.find_copies();
    }

    fn take(&mut self, Batch { gone, mut added }: Batch) {
        self.changes += u64::from(!added.is_empty());
        if !gone.is_empty() {
            self.rows.retain(|row| !gone.contains(&row.location.path));
            self.first.clear();
            self.copies.clear();
            self.indexed = 0;
        }
        for row in &mut added {
            if self.log.files > 0 {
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

    fn find_copies(&mut self) {
        let from = std::mem::replace(&mut self.indexed, self.rows.len());
        let mut grown = HashSet::new();
        for (at, row) in self.rows.iter_mut().enumerate().skip(from) {
            row.copy = 0;
            match self.first.entry(row.report.id) {
                Vacant(slot) => drop(slot.insert(at)),
                Occupied(first) => {
                    self.copies.entry(row.report.id).or_insert_with(|| vec![*first.get()]).push(at);
                    grown.insert(row.report.id);
                }
            }
        }
        for (_, group) in self.copies.iter_mut().filter(|(id, _)| grown.contains(id)) {
            // The best-attested copy stands for all, so a forged twin cannot hide a genuine report.
            group.sort_by_cached_key(|&at| {
                let row = &self.rows[at];
                (
                    row.folder_kind == FolderKind::Own,
                    Reverse(row.trust()),
                    row.folder_kind,
                    row.report.delivered_at,
                    row.place(),
                )
            });
            group.iter().zip(0..).for_each(|(&at, copy)| self.rows[at].copy = copy);
        }
    }

    /// Every copy of a report stands for the first.
    pub(crate) fn original_of(&self, id: RowId) -> Option<&Row> {
        self.find(id).filter(|row| !row.is_duplicate()).or_else(|| self.find(RowId { copy: 0, ..id }))
    }

    pub(crate) fn find(&self, id: RowId) -> Option<&Row> {
        self.rows.get(self.place_of(id)?)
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

    pub(crate) fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for row in &self.rows {
            match row.report.kind {
                _ if row.is_duplicate() => counts.duplicates += 1,
                Kind::Other(_) => {
                    counts.other += 1;
                    counts.to_read += usize::from(row.needs_reading());
                }
                Kind::Unreadable => {
                    counts.unreadable += 1;
                    counts.to_mend += usize::from(row.needs_reading());
                }
                Kind::Report(_) => {
                    let (open, is_suspect) = (row.is_open(), row.trust() == Trust::Suspect);
                    counts.reports += 1;
                    counts.open += usize::from(open);
                    counts.to_review += usize::from(open && !is_suspect && row.advice() == Advice::Review);
                    counts.suspect += usize::from(open && is_suspect);
                    counts.new += usize::from(row.is_new);
                    counts.resolved += usize::from(row.flag == Some(Flag::Resolved));
                    counts.hidden += usize::from(open && row.complainant.addresses.is_empty());
                }
            }
        }
        counts
    }
}
