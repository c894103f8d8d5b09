//! Finds the log files, opens them, and tells when they have grown or rotated.

use super::{Fingerprint, opening};
use crate::base::compression::expand;
use crate::base::csv::CsvFile;
use crate::sendlog::wanted::Key;
use anyhow::{Context as _, Result};
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Enough to hold a line's time.
const HEAD_BYTES: usize = 128;

/// Paths and patterns such as `mail.log*`. They are expanded at each reading, since logs rotate.
#[derive(Clone, Debug, Default)]
pub(crate) struct LogFiles(pub(crate) Vec<PathBuf>);

/// A pipe can be read only once, so what came through it is kept in a file without a name.
#[derive(Default)]
pub(in crate::sendlog) struct Pipes(HashMap<PathBuf, File>);

/// What the paths and patterns stand for at one moment.
#[derive(Default)]
pub(in crate::sendlog) struct Listing {
    pub(in crate::sendlog) files: Vec<LogFile>,
    /// A sentence for each pattern that matches no file.
    pub(in crate::sendlog) unmatched: Vec<String>,
}

/// A log file at one moment. It is opened when it is needed, so that few are open at a time.
pub(in crate::sendlog) struct LogFile {
    pub(in crate::sendlog) path: PathBuf,
    copy_of_pipe: Option<File>,
    /// Device and inode.
    identity: (u64, u64),
    len: u64,
    modified: (i64, i64),
    /// Its first bytes, which change when `copytruncate` empties it.
    head: Vec<u8>,
}

impl LogFiles {
    /// Fails if a file cannot be read. It leaves pipes alone.
    pub(in crate::sendlog) fn check(&self) -> Result<()> {
        for path in self.expand(&mut Vec::new())? {
            if path.is_file() || !path.exists() {
                File::open(&path).with_context(|| named(path.display()))?;
            }
        }
        Ok(())
    }

    /// Each file once, however often it is named, and none of those in `listed`.
    pub(in crate::sendlog) fn list(&self, listed: &[LogFile], pipes: &mut Pipes) -> Result<Listing> {
        let mut listing = Listing::default();
        let mut seen: HashSet<_> = listed.iter().map(|file| file.identity).collect();
        for path in self.expand(&mut listing.unmatched)? {
            let file = LogFile::of(&path, pipes).with_context(|| named(path.display()))?;
            if seen.insert(file.identity) {
                listing.files.push(file);
            }
        }
        Ok(listing)
    }

    fn expand(&self, unmatched: &mut Vec<String>) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for given in &self.0 {
            let pattern = given.to_str().unwrap_or_default();
            if given.exists() || !pattern.contains(['*', '?', '[']) {
                paths.push(given.clone());
                continue;
            }
            let matches = glob::glob(pattern).with_context(|| format!("{pattern} is not a valid pattern"))?;
            let matches = matches.collect::<Result<Vec<_>, _>>()?;
            if matches.is_empty() {
                unmatched.push(format!("no send log matches {pattern}"));
            }
            paths.extend(matches);
        }
        Ok(paths)
    }
}

impl Pipes {
    fn copy_of(&mut self, path: &Path) -> Result<File> {
        if let Some(copy) = self.0.get(path) {
            return Ok(copy.try_clone()?);
        }
        let mut pipe = CsvFile::new(expand(File::open(path)?)?)?;
        opening::check(&pipe)?;
        let mut copy = tempfile::tempfile().context("cannot make a temporary file")?;
        io::copy(&mut pipe.stream, &mut copy)?;
        self.0.insert(path.into(), copy.try_clone()?);
        Ok(copy)
    }
}

impl Listing {
    /// Whether these are the same files, with nothing changed but at their ends.
    pub(in crate::sendlog) fn continues(&self, before: &Self) -> bool {
        let mut pairs = self.files.iter().zip(&before.files);
        self.files.len() == before.files.len() && pairs.all(|(now, before)| now.continues(before))
    }
}

impl LogFile {
    fn of(path: &Path, pipes: &mut Pipes) -> Result<Self> {
        let is_pipe = !path.metadata()?.is_file();
        let file = if is_pipe {
            pipes.copy_of(path)?
        } else {
            File::open(path)?
        };
        let metadata = file.metadata()?;
        let mut head = vec![0; HEAD_BYTES];
        let read = file.read_at(&mut head, 0)?;
        head.truncate(read);
        Ok(Self {
            path: path.into(),
            copy_of_pipe: is_pipe.then_some(file),
            identity: (metadata.dev(), metadata.ino()),
            len: metadata.len(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            head,
        })
    }

    /// It changes with the file's content, and not with its name. It spares unpacking a file to know it.
    pub(in crate::sendlog) fn stamp(&self) -> Key {
        let (_, inode) = self.identity;
        let (seconds, nanoseconds) = self.modified;
        let numbers = [self.len, seconds.cast_unsigned(), nanoseconds.cast_unsigned()];
        let hash = xxh3_64_with_seed(&self.head, inode);
        xxh3_64_with_seed(numbers.map(u64::to_le_bytes).as_flattened(), hash)
    }

    fn continues(&self, before: &Self) -> bool {
        (&self.path, self.identity) == (&before.path, before.identity)
            && (self.len > before.len || self.stamp() == before.stamp())
            && self.head.starts_with(&before.head)
    }

    fn open_raw(&self, position: u64) -> io::Result<File> {
        let mut file = match &self.copy_of_pipe {
            Some(copy) => copy.try_clone()?,
            None => File::open(&self.path)?,
        };
        file.seek(SeekFrom::Start(position))?;
        Ok(file)
    }

    /// Unpacked and as text, with the stream at that position.
    pub(in crate::sendlog) fn open(&self, position: u64) -> Result<CsvFile<'static>> {
        let mut file = CsvFile::new(expand(self.open_raw(0)?)?)?;
        let is_plain = file.start.starts_with(&self.head);
        if is_plain {
            file.stream = Box::new(BufReader::new(self.open_raw(position)?));
        } else {
            io::copy(&mut file.stream.by_ref().take(position), &mut io::sink())?;
        }
        Ok(file)
    }

    /// What follows those bytes: `None` if the file lacks them, else how many bytes, up to one.
    pub(in crate::sendlog) fn after(&self, known: Fingerprint) -> Result<Option<usize>> {
        let mut bytes = Vec::new();
        let stream = self.open(known.position)?.stream;
        stream.take(known.len as u64 + 1).read_to_end(&mut bytes)?;
        let has_it = known.len == 0 || known.starts(&bytes);
        Ok(has_it.then(|| bytes.len() - known.len))
    }
}

pub(in crate::sendlog) fn named(log: impl std::fmt::Display) -> String {
    format!("cannot read the send log {log}")
}

/// The 2 of `mail.log.2.gz`.
pub(super) fn rotation(name: &str) -> u16 {
    name.rsplit('.').take(2).find_map(|word| word.parse().ok()).unwrap_or(0)
}
