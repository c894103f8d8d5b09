//! Reads one file: first its start, which is all that most rows need, and the rest on demand.

use super::unpack::{self, Holds, Message, check_size};
use super::{FolderKind, Location};
use nix::libc::{O_NOCTTY, O_NONBLOCK};
use std::borrow::Cow;
use std::fs::{self, File, Metadata};
use std::io;

use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

/// Covers the report's own headers, its fields and the original's headers in nearly all mail.
const START_BYTES: usize = 12 * 1024;

/// Changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileStamp {
    length: u64,
    /// In seconds and nanoseconds.
    changed_at: (i64, i64),
}

impl FileStamp {
    pub(super) fn of(metadata: &Metadata) -> Self {
        Self {
            length: metadata.len(),
            changed_at: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self::of(&metadata))
    }
}

impl Location {
    /// The message's bytes, read again.
    pub(crate) fn read(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let file = MailFile::open(&self.path, &mut bytes)?;
        unpack::again(&file.file, file.start, self)
    }
}

pub(crate) struct MailFile<'a> {
    file: File,
    len: u64,
    pub(crate) stamp: FileStamp,
    start: &'a [u8],
}

impl<'a> MailFile<'a> {
    /// Reads the start into `bytes`, which the caller keeps from file to file.
    pub(crate) fn open(path: &Path, bytes: &'a mut Vec<u8>) -> io::Result<Self> {
        // Without NONBLOCK, opening a named pipe waits for a writer.
        let file = File::options()
            .read(true)
            .custom_flags(O_NONBLOCK | O_NOCTTY)
            .open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("not a regular file"));
        }
        bytes.resize(metadata.len().min(START_BYTES as u64) as usize, 0);
        file.read_exact_at(bytes, 0)?;
        Ok(Self {
            file,
            len: metadata.len(),
            stamp: FileStamp::of(&metadata),
            start: bytes,
        })
    }

    /// The start, if there is more to the file.
    pub(crate) fn start(&self) -> io::Result<Option<&[u8]>> {
        check_size(self.len)?;
        Ok(((self.start.len() as u64) < self.len).then_some(self.start))
    }

    /// The whole file, as long as it was when opened.
    pub(crate) fn whole(&self) -> io::Result<Cow<'a, [u8]>> {
        if self.start()?.is_none() {
            return Ok(Cow::Borrowed(self.start));
        }
        let mut bytes = vec![0; self.len as usize];
        self.file.read_exact_at(&mut bytes, 0)?;
        Ok(Cow::Owned(bytes))
    }

    /// The kind of folder that it lies in, if the file is bare: one message as it stands.
    pub(crate) fn folder_if_bare(&self, path: &Path, holds: Holds) -> Option<FolderKind> {
        if !unpack::is_bare(self.start, holds) {
            return None;
        }
        Some(match holds {
            Holds::One => FolderKind::of_message(path),
            Holds::Any => FolderKind::Inbox,
        })
    }

    /// Hands on each message of a file that is not bare.
    pub(crate) fn unpack(&self, whole: &Location, holds: Holds, mut each: impl FnMut(Message<'_>)) -> io::Result<()> {
        unpack::each_message(&self.file, self.start, whole, holds, &mut each)
    }
}
