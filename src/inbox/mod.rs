//! Reports plus decisions: who complained, what to do, which are duplicates; filter and sort.
//!
//! The inspector and the subcommands all work on this one model.

mod advice;
mod column;
mod complainant;
mod entry;
mod filter;
mod reader;
mod scan;
mod sort;
#[cfg(test)]
mod tests;

pub(crate) use advice::{Advice, Reason};
pub(crate) use column::Column;
pub(crate) use entry::{Entry, EntryId, Flag, Status};
pub(crate) use filter::{Filter, parse_start};
pub(crate) use reader::entries_of;
pub(crate) use scan::{Batch, Scanner};
pub(crate) use sort::Sort;

use crate::base::ours::Ours;
use crate::ledger::{Decisions, Ledger};
use crate::mailbox::Shelf;
use crate::report::{Kind, ReportId};
use crate::sendlog::SendLog;
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::hash_map::Entry::{Occupied, Vacant};

#[derive(Default)]
pub(crate) struct Inbox {
    entries: Vec<Entry>,
    /// The first entry that was added with each id, and all of them where there are several.
    first: HashMap<ReportId, usize>,
    copies: HashMap<ReportId, Vec<usize>>,
    /// How many entries those two cover.
    indexed: usize,
    decisions: Decisions,
    log: SendLog,
    ours: Ours,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) reports: usize,
    /// Open, and someone may have complained.
    pub(crate) open: usize,
    pub(crate) to_review: usize,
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
    pub(crate) fn new(decisions: Decisions, ours: &Ours) -> Self {
        Self { decisions, ours: ours.clone(), ..Self::default() }
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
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
        Ok(ledger.decisions_since(&self.decisions)?.map(|decisions| self.set_decisions(decisions)).is_some())
    }

    pub(crate) fn apply(&mut self, batches: impl IntoIterator<Item = Batch>) {
        batches.into_iter().for_each(|batch| self.take(batch));
        self.find_copies();
    }

    fn take(&mut self, Batch { gone, mut added }: Batch) {
        if !gone.is_empty() {
            self.entries.retain(|entry| !gone.contains(&entry.location.path));
            self.first.clear();
            self.copies.clear();
            self.indexed = 0;
        }
        for entry in &mut added {
            if self.log.files > 0 {
                entry.retrace(&self.log, &self.ours);
            }
            entry.settle(&self.decisions);
        }
        self.entries.append(&mut added);
    }

    pub(crate) fn set_decisions(&mut self, decisions: Decisions) {
        self.decisions = decisions;
        self.settle_all();
    }

    pub(crate) fn set_log(&mut self, log: SendLog) {
        self.log = log;
        self.entries.iter_mut().for_each(|entry| entry.retrace(&self.log, &self.ours));
        self.settle_all();
    }

    fn settle_all(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.settle(&self.decisions));
    }

    fn find_copies(&mut self) {
        let from = std::mem::replace(&mut self.indexed, self.entries.len());
        let mut grown = HashSet::default();
        for (at, entry) in self.entries.iter_mut().enumerate().skip(from) {
            entry.copy = 0;
            match self.first.entry(entry.report.id) {
                Vacant(slot) => drop(slot.insert(at)),
                Occupied(first) => {
                    self.copies.entry(entry.report.id).or_insert_with(|| vec![*first.get()]).push(at);
                    grown.insert(entry.report.id);
                }
            }
        }
        for (_, group) in self.copies.iter_mut().filter(|(id, _)| grown.contains(id)) {
            // The best-attested copy stands for all, so a forged twin cannot hide a genuine report.
            group.sort_by_cached_key(|&at| {
                let entry = &self.entries[at];
                (
                    entry.shelf == Shelf::Own,
                    Reverse(entry.trust()),
                    entry.shelf,
                    entry.report.delivered_at,
                    entry.place(),
                )
            });
            group.iter().zip(0..).for_each(|(&at, copy)| self.entries[at].copy = copy);
        }
    }

    /// Every copy of a report stands for the first.
    pub(crate) fn original_of(&self, id: EntryId) -> Option<&Entry> {
        self.find(id).filter(|entry| !entry.is_duplicate()).or_else(|| self.find(EntryId { copy: 0, ..id }))
    }

    pub(crate) fn find(&self, id: EntryId) -> Option<&Entry> {
        self.entries.get(self.place_of(id)?)
    }

    /// Its place in [`Inbox::entries`].
    pub(crate) fn place_of(&self, id: EntryId) -> Option<usize> {
        let several = self.copies.get(&id.report).map(Vec::as_slice);
        let group = several.or_else(|| self.first.get(&id.report).map(std::slice::from_ref))?;
        group.get(id.copy as usize).copied()
    }

    pub(crate) fn copies_of(&self, entry: &Entry) -> usize {
        self.copies.get(&entry.report.id).map_or(1, Vec::len)
    }

    /// Each report once.
    pub(crate) fn reports(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.entries.iter().filter(|entry| entry.is_listed())
    }

    pub(crate) fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for entry in &self.entries {
            match entry.report.kind {
                _ if entry.is_duplicate() => counts.duplicates += 1,
                Kind::Other(_) => {
                    counts.other += 1;
                    counts.to_read += usize::from(entry.needs_reading());
                }
                Kind::Unreadable => {
                    counts.unreadable += 1;
                    counts.to_mend += usize::from(entry.needs_reading());
                }
                Kind::Report(_) => {
                    let open = entry.status == Status::Open && entry.advice() != Advice::None;
                    counts.reports += 1;
                    counts.open += usize::from(open);
                    counts.to_review += usize::from(open && entry.advice() == Advice::Review);
                    counts.hidden += usize::from(open && entry.complainant.addresses.is_empty());
                }
            }
        }
        counts
    }
}
