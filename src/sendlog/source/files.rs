//! Finds the log files, and tells when they have grown or rotated.

use crate::base::compression::expand;
use crate::base::csv::{self, CsvFile};
use anyhow::{Context as _, Result};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

/// Paths and patterns such as `mail.log*`. They are expanded at each reading, since logs rotate.
#[derive(Clone, Debug, Default)]
pub(crate) struct LogFiles(pub(crate) Vec<PathBuf>);

/// A log file at one moment.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::sendlog) struct FileState {
    pub(in crate::sendlog) path: PathBuf,
    /// Device and inode; `None` for a pipe.
    pub(in crate::sendlog) identity: Option<(u64, u64)>,
    len: u64,
    modified: (i64, i64),
    /// Its first bytes, which change when `copytruncate` empties it.
    head: Vec<u8>,
}

impl FileState {
    fn of(path: PathBuf) -> Result<Self> {
        let look = || {
            let metadata = path.metadata()?;
            let mut head = vec![0; metadata.len().min(128) as usize];
            if !metadata.is_file() {
                return Ok((None, 0, (0, 0), Vec::new()));
            }
            let read = std::fs::File::open(&path)?.read_at(&mut head, 0)?;
            head.truncate(read);
            std::io::Result::Ok((
                Some((metadata.dev(), metadata.ino())),
                metadata.len(),
                (metadata.mtime(), metadata.mtime_nsec()),
                head,
            ))
        };
        let (identity, len, modified, head) = look().with_context(|| named(&path))?;
        Ok(Self {
            path,
            identity,
            len,
            modified,
            head,
        })
    }

    /// Whether the decoded start is the file's own bytes: not compressed, not UTF-16.
    pub(in crate::sendlog) fn starts_like(&self, decoded: &[u8]) -> bool {
        self.identity.is_some() && decoded.starts_with(&self.head)
    }

    /// Whether it is the same file, with nothing changed but at its end.
    pub(in crate::sendlog) fn continues(&self, before: &Self) -> bool {
        (&self.path, self.identity) == (&before.path, before.identity)
            && (self.len > before.len || self == before)
            && self.head.starts_with(&before.head)
    }
}

impl LogFiles {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A quick look, for a program that reads them later.
    pub(crate) fn check(&self) -> Result<()> {
        self.file_state(&mut Vec::new()).map(drop)
    }

    pub(in crate::sendlog) fn file_state(&self, unmatched: &mut Vec<String>) -> Result<Vec<FileState>> {
        self.expand(unmatched)?.into_iter().map(FileState::of).collect()
    }

    fn expand(&self, unmatched: &mut Vec<String>) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for given in &self.0 {
            let Some(pattern) = given
                .to_str()
                .filter(|text| !given.exists() && text.contains(['*', '?', '[']))
            else {
                paths.push(given.clone());
                continue;
            };
            let matches = glob::glob(pattern).with_context(|| format!("{pattern} is not a valid pattern"))?;
            let matches = matches.collect::<Result<Vec<_>, _>>()?;
            if matches.is_empty() {
                unmatched.push(format!("no send log matches {pattern}"));
            }
            paths.extend(matches);
        }
        // A file that is named twice must not count twice.
        let mut seen = std::collections::HashSet::new();
        paths.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        Ok(paths)
    }
}

pub(in crate::sendlog) fn named(path: &Path) -> String {
    format!("cannot read the send log {}", path.display())
}

/// The 2 of `mail.log.2.gz`.
pub(in crate::sendlog) fn rotation(path: &Path) -> u16 {
    path.to_string_lossy()
        .rsplit('.')
        .take(2)
        .find_map(|word| word.parse().ok())
        .unwrap_or(0)
}

pub(in crate::sendlog) fn open(path: &Path) -> Result<CsvFile<'static>> {
    CsvFile::new(expand(csv::open(path)?)?)
}
