//! Reads mail files in parallel, and on later passes only those that changed.

use super::Row;
use super::reader::{Findings, KnownFile, Reader};
use crate::base::clock::Clock;
use crate::base::threads::{self, lock};
use crate::mailbox::Walk;
use crate::report::Site;
use crate::sendlog::{LogReader, SendLog, Wanted};
use anyhow::Result;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Each thread may hold one message of the largest size.
const MOST_THREADS: usize = 8;
/// How often to look again at a folder that keeps changing.
const MOST_PASSES: usize = 10;

/// Rows to drop, by their file, and rows to add.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) gone: HashSet<Arc<Path>>,
    pub(crate) added: Vec<Row>,
}

pub(crate) struct Scanner {
    roots: Vec<PathBuf>,
    database: PathBuf,
    site: Arc<Site>,
    logs: LogReader,
    wanted: Wanted,
    known: Vec<KnownFile>,
}

impl Scanner {
    pub(crate) fn new(roots: Vec<PathBuf>, database: PathBuf, site: Arc<Site>, logs: LogReader) -> Self {
        Self { roots, database, site, logs, wanted: Wanted::default(), known: Vec::new() }
    }

    pub(crate) fn roots(&self) -> &[PathBuf] {
        &self.roots
    }

    /// Makes the next scan read every file again.
    pub(crate) fn forget(&mut self) {
        self.known.iter_mut().for_each(|known| known.stamp = None);
        self.logs.forget();
    }

    pub(crate) fn has_logs(&self) -> bool {
        self.logs.has_files()
    }

    /// What the send logs say about the reports so far; `None` if that has not changed.
    pub(crate) fn read_logs(&mut self, clock: Clock) -> Result<Option<SendLog>> {
        self.logs.read(&self.wanted, clock)
    }

    /// Hands on what has changed since the last scan; the first scan does so as it goes.
    /// Returns false if files kept moving, so that some may have been missed.
    pub(crate) fn scan(&mut self, mut take: impl FnMut(Batch) + Send) -> bool {
        (0..MOST_PASSES).any(|_| self.pass(&mut take))
    }

    /// Returns whether the listing can be trusted to have held every file.
    fn pass(&mut self, take: &mut (impl FnMut(Batch) + Send)) -> bool {
        let before: HashMap<Arc<Path>, KnownFile> =
            std::mem::take(&mut self.known).into_iter().map(|known| (known.path.clone(), known)).collect();
        let walk = Mutex::new(Walk::new(&self.roots, &self.database));
        let mut all = Findings { unchanged: Vec::with_capacity(before.len()), ..Findings::default() };
        let gather = Mutex::new(|found: &mut Findings| {
            if self.logs.has_files() {
                found.rows.iter().for_each(|row| self.wanted.add(&row.report));
            }
            if before.is_empty() {
                take(Batch { added: std::mem::take(&mut found.rows), ..Batch::default() });
            }
            all.rows.append(&mut found.rows);
            all.read.append(&mut found.read);
            all.unchanged.append(&mut found.unchanged);
            all.vanished |= found.vanished;
        });
        let hand_on = |found: &mut Findings| lock(&gather)(found);
        let reader = Reader { site: &self.site, roots: &self.roots, before: &before, hand_on: &hand_on };
        threads::share(MOST_THREADS, || reader.work(&walk));
        let disturbed = all.vanished || walk.into_inner().unwrap_or_else(PoisonError::into_inner).was_disturbed();
        if before.is_empty() {
            self.known = all.read;
            return !disturbed;
        }
        let seen_before: HashSet<_> = before.values().filter(|_| disturbed).map(|known| known.first_id).collect();
        let is_complete =
            !disturbed || (!all.vanished && all.read.iter().all(|known| seen_before.contains(&known.first_id)));
        let gone = self.replace_known(before, all.unchanged, all.read, disturbed);
        if !gone.is_empty() || !all.rows.is_empty() {
            take(Batch { gone, added: all.rows });
        }
        is_complete
    }

    /// Returns the files whose rows must go.
    fn replace_known(
        &mut self,
        mut before: HashMap<Arc<Path>, KnownFile>,
        unchanged: Vec<KnownFile>,
        read: Vec<KnownFile>,
        disturbed: bool,
    ) -> HashSet<Arc<Path>> {
        unchanged.iter().for_each(|known| drop(before.remove(&known.path)));
        let mut gone: HashSet<_> = read.iter().filter_map(|known| Some(before.remove(&known.path)?.path)).collect();
        self.known = unchanged;
        self.known.extend(read);
        // In a changing folder, a missing file may only be between two names. Keep its row until
        // it shows under the new one, or a quiet pass finds it gone.
        let mut present: HashSet<_> = self.known.iter().filter(|_| disturbed).map(|known| known.first_id).collect();
        for (path, known) in before {
            if disturbed && present.insert(known.first_id) {
                self.known.push(known);
            } else {
                gone.insert(path);
            }
        }
        gone
    }
}
