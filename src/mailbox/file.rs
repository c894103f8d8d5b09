//! Reads one file: first its start, which is all that most rows need, and the rest on demand.

use super::Shelf;
use super::unpack::{self, Holds, Message};
use crate::base::limits::{Limit, MESSAGE_BYTES};
use rustix::fs::{Mode, OFlags};
use std::borrow::Cow;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::num::NonZero;
use std::ops::Range;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;
use std::sync::Arc;

/// Covers the report's own headers, its fields and the original's headers in nearly all mail.
const START_BYTES: usize = 12 * 1024;

/// Changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp(NonZero<u64>);

impl Stamp {
    pub(super) fn of(metadata: &Metadata) -> Self {
        let facts = [metadata.len().to_le_bytes(), metadata.ctime().to_le_bytes(), metadata.ctime_nsec().to_le_bytes()];
        Self(NonZero::<u64>::MIN | xxhash_rust::xxh3::xxh3_64(facts.as_flattened()))
    }

    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self::of(&metadata))
    }
}

/// Where a message can be read again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub(crate) path: Arc<Path>,
    /// Its file within a zip.
    pub(crate) member: Option<u32>,
    /// Its bytes within an mbox.
    pub(crate) span: Option<Range<u64>>,
}

impl Location {
    pub(crate) fn of(path: &Path) -> Self {
        Self { path: path.into(), member: None, span: None }
    }

    /// Tells apart the messages of one file.
    pub(crate) fn place(&self) -> u64 {
        self.span.as_ref().map_or(0, |span| span.start) | self.member.map_or(0, |member| (u64::from(member) + 1) << 40)
    }

    pub(crate) fn read(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let file = MailFile::open(&self.path, &mut bytes)?;
        unpack::again(&file.file, file.start, self)
    }
}

/// All of a stream that holds one message.
pub(crate) fn read_capped(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MESSAGE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

fn check_size(len: u64) -> io::Result<()> {
    if len > MESSAGE_BYTES as u64 {
        return Err(io::Error::other(Limit::MessageSize));
    }
    Ok(())
}

pub(crate) struct MailFile<'a> {
    file: File,
    len: u64,
    pub(crate) stamp: Stamp,
    start: &'a [u8],
}

impl<'a> MailFile<'a> {
    /// Reads the start into `bytes`, which the caller keeps from file to file.
    pub(crate) fn open(path: &Path, bytes: &'a mut Vec<u8>) -> io::Result<Self> {
        // Without NONBLOCK, opening a named pipe waits for a writer.
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("not a regular file"));
        }
        bytes.resize(metadata.len().min(START_BYTES as u64) as usize, 0);
        file.read_exact_at(bytes, 0)?;
        Ok(Self { file, len: metadata.len(), stamp: Stamp::of(&metadata), start: bytes })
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

    /// Where it lies, if it is one message as it stands.
    pub(crate) fn shelf_if_bare(&self, path: &Path, holds: Holds) -> Option<Shelf> {
        unpack::is_bare(self.start, holds)
            .then(|| if holds == Holds::One { Shelf::of_message(path) } else { Shelf::Inbox })
    }

    pub(crate) fn unpack(&self, whole: &Location, holds: Holds, mut each: impl FnMut(Message<'_>)) -> io::Result<()> {
        unpack::each_message(&self.file, self.start, whole, holds, &mut each)
    }
}
