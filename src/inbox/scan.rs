//! Reads mail files in parallel, and on later passes only those that changed.

use super::Entry;
use super::entry::unique_name;
use crate::base::clock::Clock;
use crate::mailbox::{Listed, Location, MailFile, Stamp, Walk};
use crate::report::{self, Knowledge, Report, ReportId};
use crate::sendlog::{LogFiles, SendLog, Wanted};
use anyhow::Result;
use std::collections::{HashMap, HashSet};
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Files that a thread takes at a time, and rows that it hands on at a time.
const CHUNK: usize = 64;
/// Each thread may hold one message of the largest size.
const MOST_THREADS: usize = 8;
/// How often to look again at a folder that keeps changing.
const MOST_PASSES: usize = 10;

/// Rows to drop, by their file, and rows to add.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) gone: HashSet<Arc<Path>>,
    pub(crate) added: Vec<Entry>,
}

pub(crate) struct Scanner {
    roots: Vec<PathBuf>,
    database: PathBuf,
    knowledge: Arc<Knowledge>,
    logs: LogFiles,
    wanted: Wanted,
    has_questions: bool,
    known: Vec<Known>,
}

/// A file that has been read.
#[derive(Clone)]
struct Known {
    path: Arc<Path>,
    /// `None` if it is to be read again in any case.
    stamp: Option<Stamp>,
    first_id: Option<ReportId>,
}

/// What a thread has found since it last handed it on.
#[derive(Default)]
struct Found {
    entries: Vec<Entry>,
    read: Vec<Known>,
    unchanged: Vec<Known>,
    vanished: bool,
}

impl Scanner {
    pub(crate) fn new(roots: Vec<PathBuf>, database: PathBuf, knowledge: Arc<Knowledge>, logs: LogFiles) -> Self {
        Self { roots, database, knowledge, logs, wanted: Wanted::default(), has_questions: true, known: Vec::new() }
    }

    pub(crate) fn roots(&self) -> &[PathBuf] {
        &self.roots
    }

    /// Makes the next scan read every file again.
    pub(crate) fn forget(&mut self) {
        self.known.iter_mut().for_each(|known| known.stamp = None);
    }

    /// What the send logs say about the reports so far; `None` if there is nothing new to ask.
    pub(crate) fn read_logs(&mut self, clock: Clock) -> Result<Option<SendLog>> {
        let log =
            (self.has_questions && !self.logs.is_empty()).then(|| self.logs.read(&self.wanted, clock)).transpose()?;
        self.has_questions = false;
        Ok(log)
    }

    /// Hands on what has changed since the last scan; the first scan does so as it goes.
    /// Returns false if files kept moving, so that some may have been missed.
    pub(crate) fn scan(&mut self, mut take: impl FnMut(Batch) + Send) -> bool {
        (0..MOST_PASSES).any(|_| self.pass(&mut take))
    }

    /// Returns whether the listing can be trusted to have held every file.
    fn pass(&mut self, take: &mut (impl FnMut(Batch) + Send)) -> bool {
        let before: HashMap<Arc<Path>, Known> = self.known.drain(..).map(|known| (known.path.clone(), known)).collect();
        let walk = Mutex::new(Walk::new(&self.roots, &self.database));
        let mut all = Found::default();
        let gather = Mutex::new(|found: &mut Found| {
            if !self.logs.is_empty() {
                found.entries.iter().for_each(|entry| self.wanted.add(&entry.report));
                self.has_questions |= !found.entries.is_empty();
            }
            if before.is_empty() {
                take(Batch { added: std::mem::take(&mut found.entries), ..Batch::default() });
            }
            all.entries.append(&mut found.entries);
            all.read.append(&mut found.read);
            all.unchanged.append(&mut found.unchanged);
            all.vanished |= found.vanished;
        });
        let hand_on = |found: &mut Found| gather.lock().unwrap_or_else(PoisonError::into_inner)(found);
        let reader = Reader { knowledge: &self.knowledge, roots: &self.roots, before: &before, hand_on: &hand_on };
        std::thread::scope(|scope| {
            let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
            for _ in 1..threads {
                // If no thread can be had, this one does the work alone.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || reader.work(&walk));
            }
            reader.work(&walk);
        });
        let disturbed = all.vanished || walk.into_inner().unwrap_or_else(PoisonError::into_inner).was_disturbed();
        if before.is_empty() {
            self.known = all.read;
            return !disturbed;
        }
        let seen_before: HashSet<_> = before.values().filter(|_| disturbed).map(|known| known.first_id).collect();
        let is_complete =
            !disturbed || (!all.vanished && all.read.iter().all(|known| seen_before.contains(&known.first_id)));
        let gone = self.replace_known(before, all.unchanged, all.read, disturbed);
        if !gone.is_empty() || !all.entries.is_empty() {
            take(Batch { gone, added: all.entries });
        }
        is_complete
    }

    /// Returns the files whose rows must go.
    fn replace_known(
        &mut self,
        mut before: HashMap<Arc<Path>, Known>,
        unchanged: Vec<Known>,
        read: Vec<Known>,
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

struct Reader<'a> {
    knowledge: &'a Knowledge,
    roots: &'a [PathBuf],
    before: &'a HashMap<Arc<Path>, Known>,
    hand_on: &'a (dyn Fn(&mut Found) + Sync),
}

impl Reader<'_> {
    fn work(&self, walk: &Mutex<Walk>) {
        let mut buffer = Vec::new();
        loop {
            let chunk: Vec<Listed> = walk.lock().unwrap_or_else(PoisonError::into_inner).by_ref().take(CHUNK).collect();
            if chunk.is_empty() {
                return;
            }
            let mut found = Found { entries: Vec::with_capacity(CHUNK), ..Found::default() };
            for listed in chunk {
                self.visit(listed, &mut buffer, &mut found);
            }
            (self.hand_on)(&mut found);
        }
    }

    fn visit(&self, listed: Listed, buffer: &mut Vec<u8>, found: &mut Found) {
        if let Some(known) = self
            .before
            .get(listed.path())
            .filter(|known| known.stamp.is_some() && known.stamp == Stamp::of_path(&known.path))
        {
            found.unchanged.push(known.clone());
            return;
        }
        let location = Location { path: listed.path().into(), span: None };
        let mut known = Known { path: location.path.clone(), stamp: None, first_id: None };
        let read = match listed {
            Listed::Message(_) => self.read(&location, false, buffer, &mut known, found),
            Listed::File(_) => self.read(&location, true, buffer, &mut known, found),
            Listed::Unlistable(_, error) => Err(io::Error::other(format!("the folder cannot be listed: {error}"))),
        };
        if let Err(error) = read {
            let path = &*location.path;
            if error.kind() == ErrorKind::NotFound && !path.is_symlink() && !self.roots.iter().any(|root| root == path)
            {
                found.vanished = true;
                return;
            }
            self.add(vec![unreadable(location, &error)], &mut known, found);
        }
        found.read.push(known);
    }

    fn read(
        &self,
        location: &Location,
        may_be_mbox: bool,
        buffer: &mut Vec<u8>,
        known: &mut Known,
        found: &mut Found,
    ) -> io::Result<()> {
        let mut file = MailFile::open(&location.path, buffer)?;
        known.stamp = Some(file.stamp);
        if may_be_mbox && file.is_mbox() {
            return file.split_mbox(|message| {
                let location = Location { path: location.path.clone(), span: Some(message.span) };
                let entries = match message.bytes {
                    Ok(bytes) => entries_of(bytes, location, self.knowledge),
                    Err(limit) => vec![unreadable(location, &limit)],
                };
                self.add(entries, known, found);
            });
        }
        let quick = file.start()?.and_then(|start| guarded(|| report::read_start(start, self.knowledge)).flatten());
        match quick {
            Some(report) => self.add([Entry::new(report, location.clone(), 0)], known, found),
            None => self.add(entries_of(file.read_rest()?, location.clone(), self.knowledge), known, found),
        }
        Ok(())
    }

    fn add(&self, entries: impl IntoIterator<Item = Entry>, known: &mut Known, found: &mut Found) {
        if found.entries.len() >= CHUNK {
            (self.hand_on)(found);
        }
        for entry in entries {
            known.first_id.get_or_insert(entry.report.id);
            found.entries.push(entry);
        }
    }
}

/// The rows for one whole message. There is always at least one.
pub(crate) fn entries_of(bytes: &[u8], location: Location, knowledge: &Knowledge) -> Vec<Entry> {
    match guarded(|| report::read(bytes, knowledge)) {
        Some(Ok(reports)) => {
            reports.into_iter().zip(0..).map(|(report, nth)| Entry::new(report, location.clone(), nth)).collect()
        }
        Some(Err(cause)) => vec![unreadable(location, &cause)],
        None => vec![unreadable(location, &"the mail parser failed on it")],
    }
}

/// A fault in a parser, ours or a crate's, costs one row and not the inbox.
fn guarded<T>(parse: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(parse)).ok()
}

fn unreadable(location: Location, cause: &dyn std::fmt::Display) -> Entry {
    let id = xxh3_64_with_seed(unique_name(&location.path), location.span.as_ref().map_or(0, |span| span.start));
    Entry::new(Report::unreadable(ReportId(id), format!("Unreadable: {cause}.")), location, 0)
}
