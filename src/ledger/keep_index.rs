//! Spares Postfix the one moment at which a write-ahead log still turns readers away.
//!
//! The first connection to a database rebuilds its `-shm` index, and a reader that comes in that
//! instant gets "database is locked". Postfix sets no busy time-out, so its lookup fails. SQLite
//! skips the rebuild if someone already holds a shared lock on byte 128 of the index, as every
//! connection does. So we take that lock first, but only if the index is known to be right: the
//! log is empty, and the index says so. The layout is that of <https://sqlite.org/walformat.html>.

use crate::base::database_files;
use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::OnceLock;

const HEADER_BYTES: usize = 48;
const CONNECTION_LOCK: i64 = 128;
const READABLE_BY_OTHERS: u32 = 0o044;

/// Call it before opening a connection. It acts once, and only on a database that others may read.
pub(super) fn if_shared(database: &Path) {
    // Closing any descriptor of the file would drop SQLite's own locks, so this one stays open.
    static LOCK: OnceLock<Option<File>> = OnceLock::new();
    LOCK.get_or_init(|| lock(&database.canonicalize().ok()?));
}

fn lock(database: &Path) -> Option<File> {
    let metadata = database.metadata().ok()?;
    let is_shared = metadata.mode() & READABLE_BY_OTHERS != 0;
    let is_log_empty = database_files::log(database).metadata().ok()?.len() == 0;
    if !is_shared || !is_log_empty {
        return None;
    }
    let mut index = File::open(database_files::index(database)).ok()?;
    let mut headers = [0; 2 * HEADER_BYTES];
    index.read_exact(&mut headers).ok()?;
    if !describes_an_empty_log(&headers, metadata.len()) {
        return None;
    }
    let shared = libc::flock {
        l_type: libc::F_RDLCK as i16,
        l_whence: libc::SEEK_SET as i16,
        l_start: CONNECTION_LOCK,
        l_len: 1,
        l_pid: 0,
    };
    // A lock of the open file, not of the process, so that SQLite takes it for another program's.
    fcntl(&index, FcntlArg::F_OFD_SETLK(&shared)).ok()?;
    Some(index)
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
