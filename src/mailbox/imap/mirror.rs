//! One folder's copy on the disk.
//!
//! A file is named by a hash of its content. So fetching a message again adds nothing, whether after a
//! kill, under a new UIDVALIDITY, or by a second copy of the program, and no lock is needed.

use super::Account;
use crate::base::files::sync_folder;
use crate::base::threads;
use crate::mailbox::maildir::{self, MESSAGE_FOLDERS};
use anyhow::{Context as _, Result};
use rayon::prelude::*;
use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

const DRAFT_PREFIX: &str = "fblview-";
/// The maildir convention for what a killed writer left in `tmp`.
const STALE: Duration = Duration::from_secs(36 * 3600);

/// Every message up to `highest` is on the disk, but for those that are `missing`.
#[derive(Debug, Default, PartialEq)]
pub(super) struct FetchState {
    pub(super) validity: u32,
    pub(super) highest: u32,
    pub(super) missing: BTreeSet<u32>,
}

impl FetchState {
    /// Notes which of the UIDs that were asked for have arrived.
    pub(super) fn advance(&mut self, asked: &[u32], arrived: &[u32]) {
        self.highest = asked.iter().copied().fold(self.highest, u32::max);
        self.missing.extend(asked);
        for uid in arrived.iter() {
            let _ = self.missing.remove(uid);
        }
    }

    pub(super) fn line(&self) -> String {
        let mut line = format!("{} {} ", self.validity, self.highest);
        for uid in &self.missing {
            line += &format!("{uid} ");
        }
        line + "\n"
    }

    /// A file that is cut short or damaged only makes us fetch everything again.
    pub(super) fn parse(line: &str) -> Option<Self> {
        let numbers: Vec<u32> = line
            .strip_suffix('\n')?
            .split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<_>>()?;
        let (&[validity, highest], missing) = numbers.split_first_chunk()?;
        Some(Self {
            validity,
            highest,
            missing: missing.iter().copied().collect(),
        })
    }
}

/// A message on its way in.
pub(super) struct Draft {
    file: NamedTempFile,
    hash: Box<Xxh3Default>,
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file
            .write(bytes)
            .inspect(|&written| self.hash.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Draft {
    pub(super) fn is_empty(&self) -> bool {
        self.file.as_file().metadata().is_ok_and(|file| file.len() == 0)
    }
}

pub(super) struct Mirror {
    root: PathBuf,
    /// Holds the [`FetchState`].
    state_file: PathBuf,
    /// Without their flags, since a mail program may have moved them to `cur`.
    names: HashSet<String>,
}

impl Mirror {
    pub(super) fn of(account: &Account, folder: &str) -> Self {
        // The dot makes a Maildir++ subfolder, and a name of dots alone must not lead out of the mirror.
        let name = format!(".{}", folder.replace('/', ".").trim_start_matches('.'));
        let root = if folder.eq_ignore_ascii_case("INBOX") {
            account.maildir.clone()
        } else {
            account.maildir.join(name)
        };
        let source = xxh3_64(format!("{}\n{}\n{}\n{folder}", account.host, account.port, account.user).as_bytes());
        Self {
            state_file: root.join(format!(".fblview-imap-{source:016x}")),
            root,
            names: HashSet::new(),
        }
    }

    /// How far the folder has been fetched. Under another UIDVALIDITY, that is not at all.
    pub(super) fn fetched(&self, validity: u32) -> FetchState {
        let stored = fs::read_to_string(&self.state_file)
            .ok()
            .and_then(|line| FetchState::parse(&line));
        stored
            .filter(|fetched| fetched.validity == validity && maildir::is_maildir(&self.root))
            .unwrap_or(FetchState {
                validity,
                ..FetchState::default()
            })
    }

    /// Makes the maildir, and learns which messages it holds.
    pub(super) fn prepare(&mut self) -> Result<()> {
        self.try_to_prepare().with_context(|| self.failure())
    }

    fn try_to_prepare(&mut self) -> io::Result<()> {
        maildir::create(&self.root)?;
        self.remove_stale_drafts()?;
        for folder in MESSAGE_FOLDERS {
            for entry in fs::read_dir(self.root.join(folder))?.flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                self.names.extend(name.split(':').next().map(String::from));
            }
        }
        Ok(())
    }

    fn remove_stale_drafts(&self) -> io::Result<()> {
        for entry in fs::read_dir(self.root.join("tmp"))?.flatten() {
            let Ok(modified) = entry.metadata().and_then(|file| file.modified()) else {
                continue;
            };
            let is_stale = modified.elapsed().is_ok_and(|age| age > STALE);
            if is_stale && entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX) {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }

    fn failure(&self) -> String {
        format!("cannot write the mirror {}", self.root.display())
    }

    pub(super) fn draft(&self) -> io::Result<Draft> {
        Ok(Draft {
            file: tempfile::Builder::new()
                .prefix(DRAFT_PREFIX)
                .tempfile_in(self.root.join("tmp"))?,
            hash: Box::default(),
        })
    }

    /// Stores drafts, each with whether it is flagged as deleted. Returns how many were new.
    pub(super) fn store(&mut self, drafts: Vec<(Draft, bool)>, fetched: &FetchState) -> Result<usize> {
        self.try_to_store(drafts, fetched).with_context(|| self.failure())
    }

    /// The messages are on the disk before they get their names, and the names before the state.
    fn try_to_store(&mut self, drafts: Vec<(Draft, bool)>, fetched: &FetchState) -> io::Result<usize> {
        let mut new = Vec::new();
        for (draft, is_deleted) in drafts {
            let name = format!("{:032x}.imap", draft.hash.digest128());
            let place = if is_deleted {
                format!("cur/{name}:2,T")
            } else {
                format!("new/{name}")
            };
            if self.names.insert(name) {
                new.push((draft.file, self.root.join(place)));
            }
        }
        let files: Vec<&File> = new.iter().map(|(file, _)| file.as_file()).collect();
        sync(&files)?;

        let mut added = 0;
        for (file, path) in new {
            match file.persist_noclobber(path) {
                Ok(_) => added += 1,
                // Another copy of the program was first.
                Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(failed) => return Err(failed.error),
            }
        }
        for folder in MESSAGE_FOLDERS {
            sync_folder(&self.root.join(folder))?;
        }

        let mut draft = self.draft()?;
        draft.write_all(fetched.line().as_bytes())?;
        draft.file.persist(&self.state_file)?;
        Ok(added)
    }
}

/// The disk works on several files at once, so a few threads wait for it together.
fn sync(files: &[&File]) -> io::Result<()> {
    const THREADS: usize = 8;
    match threads::pool(THREADS) {
        Some(pool) => pool.install(|| files.par_iter().try_for_each(|file| file.sync_all())),
        None => files.iter().try_for_each(|file| file.sync_all()),
    }
}
