//! Spares Postfix the one moment at which a write-ahead log still turns readers away.
//!
//! The first connection to a database rebuilds its `-shm` index, and a reader that comes in that
//! instant gets "database is locked". Postfix sets no busy time-out, so its lookup fails. SQLite
//! skips the rebuild if someone already holds a shared lock on byte 128 of the index, as every
//! connection does. So we take that lock first, but only if the index is known to be right: the
//! log is empty, and the index says so. The layout is that of <https://sqlite.org/walformat.html>.

use crate::base::database_files;
use crate::base::threads;
use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;
use std::fs::File;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;
use std::sync::{Mutex, MutexGuard};

const HEADER_BYTES: usize = 48;
const CONNECTION_LOCK: i64 = 128;
const READABLE_BY_OTHERS: u32 = 0o044;

/// Closing any descriptor of an index would drop SQLite's own locks on it, so these stay open.
static INDEXES: Mutex<Vec<File>> = Mutex::new(Vec::new());

/// The lock, which is held until this is dropped.
pub(super) struct KeptIndex {
    indexes: MutexGuard<'static, Vec<File>>,
    at: usize,
}

impl Drop for KeptIndex {
    fn drop(&mut self) {
        let _ = set_lock(&self.indexes[self.at], libc::F_UNLCK);
    }
}

/// Hold the result until a new connection has read something. It acts only on a database that others may read.
pub(super) fn if_shared(database: &Path) -> Option<KeptIndex> {
    let database = database.canonicalize().ok()?;
    let metadata = database.metadata().ok()?;
    let is_shared = metadata.mode() & READABLE_BY_OTHERS != 0;
    let is_log_empty = database_files::log(&database).metadata().ok()?.len() == 0;
    if !is_shared || !is_log_empty {
        return None;
    }
    let mut indexes = threads::lock(&INDEXES);
    let at = find_or_open(&mut indexes, &database_files::index(&database))?;
    let mut headers = [0; 2 * HEADER_BYTES];
    indexes[at].read_exact_at(&mut headers, 0).ok()?;
    if !describes_an_empty_log(&headers, metadata.len()) {
        return None;
    }
    set_lock(&indexes[at], libc::F_RDLCK).ok()?;
    Some(KeptIndex { indexes, at })
}

/// The place of this file among the open ones.
fn find_or_open(indexes: &mut Vec<File>, path: &Path) -> Option<usize> {
    let wanted = path.metadata().ok()?;
    let is_it = |file: &File| {
        file.metadata()
            .is_ok_and(|open| (open.dev(), open.ino()) == (wanted.dev(), wanted.ino()))
    };
    if let Some(at) = indexes.iter().position(is_it) {
        return Some(at);
    }
    indexes.push(File::open(path).ok()?);
    Some(indexes.len() - 1)
}

/// A lock of the open file, not of the process, so that SQLite takes it for another program's.
fn set_lock(index: &File, kind: i32) -> nix::Result<i32> {
    let lock = libc::flock {
        l_type: kind as i16,
        l_whence: libc::SEEK_SET as i16,
        l_start: CONNECTION_LOCK,
        l_len: 1,
        l_pid: 0,
    };
    fcntl(index, FcntlArg::F_OFD_SETLK(&lock))
}

/// The index starts with two copies of its header. SQLite checks their checksum itself.
fn describes_an_empty_log(headers: &[u8; 2 * HEADER_BYTES], database_bytes: u64) -> bool {
    let number = |at: usize| u32::from_ne_bytes([headers[at], headers[at + 1], headers[at + 2], headers[at + 3]]);
    let is_initialised = headers[12] == 1;
    let page_bytes = u16::from_ne_bytes([headers[14], headers[15]]);
    let frames = number(16);
    let pages = number(20);
    let fits = pages == 0 || u64::from(pages) * u64::from(page_bytes) == database_bytes;
    headers[..HEADER_BYTES] == headers[HEADER_BYTES..] && is_initialised && frames == 0 && fits
}
