//! Reads mail files in parallel, and on later passes only those that changed.

use super::Row;
use super::reader::{CHUNK, Findings, KnownFile, KnownFiles, Reader};
use crate::base::clock::Clock;
use crate::base::threads;
use crate::mailbox::{Listed, Walk};
use crate::report::{Report, ReportId, Site};
use crate::sendlog::{LogReader, SendLog, Wanted};
use anyhow::Result;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
    known: KnownFiles,
}

impl Scanner {
    pub(crate) fn new(roots: Vec<PathBuf>, database: PathBuf, site: Arc<Site>, logs: LogReader) -> Self {
        Self {
            roots,
            database,
            wanted: Wanted::new(&site.ours),
            site,
            logs,
            known: KnownFiles::default(),
        }
    }

    pub(crate) fn roots(&self) -> &[PathBuf] {
        &self.roots
    }

    /// Makes the next scan read every file again.
    pub(crate) fn forget(&mut self) {
        for known in self.known.values_mut() {
            known.stamp = None;
        }
        self.logs.refresh();
    }

    pub(crate) fn has_logs(&self) -> bool {
        self.logs.has_logs()
    }

    /// Puts the question of a report that came from elsewhere than the roots.
    pub(crate) fn ask(&mut self, report: &Report) {
        self.wanted.add(report);
    }

    /// What the send logs say about the reports so far; `None` if that has not changed.
    pub(crate) fn read_logs(&mut self, clock: Clock) -> Result<Option<SendLog>> {
        self.logs.read(&self.wanted, clock)
    }

    /// The lines behind a report, once the logs have been read.
    pub(crate) fn log_lines(&self, report: &Report, clock: Clock) -> Vec<String> {
        self.logs.lines(&self.wanted.narrowed_to(report), clock)
    }

    /// Hands on what has changed since the last scan; the first scan does so as it goes.
    /// Returns false if files kept moving, so that some may have been missed.
    pub(crate) fn scan(&mut self, mut take: impl FnMut(Batch)) -> bool {
        for _ in 0..MOST_PASSES {
            let is_complete = if self.known.is_empty() {
                self.first_pass(&mut take)
            } else {
                self.later_pass(&mut take)
            };
            if is_complete {
                return true;
            }
        }
        false
    }

    /// Hands on rows as they are read. Returns whether the listing can be trusted to have held every file.
    fn first_pass(&mut self, take: &mut impl FnMut(Batch)) -> bool {
        let mut read = Vec::new();
        let was_disturbed = self.walk(|found| {
            read.extend(found.read);
            take(Batch {
                added: found.rows,
                ..Batch::default()
            });
        });
        self.remember(read);
        !was_disturbed
    }

    /// Hands on all changes as one batch, so that a renamed file's row is never missing or doubled.
    /// Returns the same as [`Self::first_pass`].
    fn later_pass(&mut self, take: &mut impl FnMut(Batch)) -> bool {
        let mut found = Findings::default();
        let was_disturbed = self.walk(|more| found.absorb(more));
        let known_ids = self.known_ids();
        let has_only_renames = !found.vanished && found.read.iter().all(|file| known_ids.contains(&file.first_id));
        let gone = self.replace_known(found.unchanged, found.read, was_disturbed);
        if !gone.is_empty() || !found.rows.is_empty() {
            take(Batch {
                gone,
                added: found.rows,
            });
        }
        !was_disturbed || has_only_renames
    }

    /// Reads every file that is new or has changed. Returns whether a folder changed meanwhile.
    fn walk(&mut self, mut take: impl FnMut(Findings)) -> bool {
        let mut walk = Walk::new(&self.roots, &self.database);
        let chunks = std::iter::from_fn(|| {
            let chunk: Vec<Listed> = walk.by_ref().take(CHUNK).collect();
            (!chunk.is_empty()).then_some(chunk)
        });
        let reader = Reader {
            site: &self.site,
            roots: &self.roots,
            before: &self.known,
        };
        let mut has_vanished = false;
        let take_one = |found: Findings| {
            has_vanished |= found.vanished;
            if self.logs.has_logs() {
                for row in &found.rows {
                    self.wanted.add(&row.report);
                }
            }
            take(found);
        };
        threads::gather(
            MOST_THREADS,
            chunks,
            |chunk, hand_on| reader.read_all(&chunk, hand_on),
            take_one,
        );
        has_vanished || walk.was_disturbed()
    }

    fn remember(&mut self, files: Vec<KnownFile>) {
        self.known.reserve(files.len());
        for file in files {
            self.known.insert(file.path.clone(), file);
        }
    }

    fn known_ids(&self) -> HashSet<Option<ReportId>> {
        self.known.values().map(|file| file.first_id).collect()
    }

    /// Returns the files whose rows must go.
    fn replace_known(
        &mut self,
        unchanged: Vec<KnownFile>,
        read: Vec<KnownFile>,
        was_disturbed: bool,
    ) -> HashSet<Arc<Path>> {
        let mut missing = std::mem::take(&mut self.known);
        let mut gone = HashSet::new();
        for file in &unchanged {
            missing.remove(&file.path);
        }
        for file in &read {
            if missing.remove(&file.path).is_some() {
                gone.insert(file.path.clone());
            }
        }
        self.remember(unchanged);
        self.remember(read);
        // In a changing folder, a missing file may only be between two names. Keep its row until
        // it shows under the new one, or a quiet pass finds it gone.
        let mut present = self.known_ids();
        for (path, file) in missing {
            if was_disturbed && present.insert(file.first_id) {
                self.known.insert(path, file);
            } else {
                gone.insert(path);
            }
        }
        gone
    }
}
