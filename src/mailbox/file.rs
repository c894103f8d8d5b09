//! Reads one file: first its start, which is all that most rows need, and the rest on demand.

use super::mbox;
use crate::base::encoding;
use crate::base::limits::{Limit, MESSAGE_BYTES};
use rustix::fs::{Mode, OFlags};
use std::borrow::Cow;
use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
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
    /// Its bytes within an mbox.
    pub(crate) span: Option<Range<u64>>,
}

/// One message of an mbox.
pub(crate) struct Message<'a> {
    pub(crate) span: Range<u64>,
    pub(crate) bytes: Result<&'a [u8], Limit>,
}

impl Location {
    pub(crate) fn read(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let file = MailFile::open(&self.path, &mut bytes)?;
        let Some(span) = &self.span else { return Ok(file.whole()?.into_owned()) };
        let mut stream = file.mbox_stream()?;
        stream.seek(io::SeekFrom::Start(span.start))?;
        read_capped(stream.take(span.end - span.start))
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

trait Stream: BufRead + Seek {}
impl<T: BufRead + Seek> Stream for T {}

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
        let mut file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("not a regular file"));
        }
        bytes.resize(metadata.len().min(START_BYTES as u64) as usize, 0);
        file.read_exact(bytes)?;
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

    pub(crate) fn is_mbox(&self) -> bool {
        mbox::starts(&encoding::narrow(&self.start[..self.start.len().min(64)]))
    }

    pub(crate) fn split_mbox(&self, each: impl FnMut(Message<'_>)) -> io::Result<()> {
        mbox::split(self.mbox_stream()?, each)
    }

    /// An mbox streams from the disk, unless it was saved in a form whose lines need converting.
    fn mbox_stream(&self) -> io::Result<Box<dyn Stream + '_>> {
        if encoding::utf16(self.start).is_some() || encoding::has_bare_cr_lines(self.start) {
            return Ok(Box::new(Cursor::new(encoding::normalize(&self.whole()?).into_owned())));
        }
        (&self.file).rewind()?;
        Ok(Box::new(BufReader::with_capacity(1 << 16, &self.file)))
    }
}
