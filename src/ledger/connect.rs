//! Opening the database file, and errors that say what to do.

use super::format::{self, CURRENT, version};
use super::snapshot;
use crate::base::{database_files, files};
use anyhow::{Context as _, Error, Result, anyhow};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};
use std::fs::{DirBuilder, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, Instant};

pub(super) const PAGE_BYTES: u32 = 16_384;

/// The database as it is, in whatever format, if one has been written.
pub(super) fn as_it_is(path: &Path, lock_wait: Duration) -> Result<Option<Connection>> {
    if !path.try_exists()? {
        return Ok(None);
    }
    let connection = match open(path, lock_wait) {
        Err(error) if needs_write_access(&error) && !has_log(path) => open_frozen(path)?,
        opened => opened?,
    };
    Ok((version(&connection)? > 0).then_some(connection))
}

/// The same for reading. An old format is migrated if that can be done now, and else read as it is.
pub(super) fn existing(path: &Path, lock_wait: Duration) -> Result<Option<Connection>> {
    let Some(connection) = as_it_is(path, lock_wait)? else {
        return Ok(None);
    };
    if version(&connection)? < CURRENT {
        let is_migrated = create(path, Duration::ZERO).is_ok();
        // Another program may have migrated it meanwhile.
        if !is_migrated && version(&connection)? < CURRENT {
            format::stand_in(&connection)?;
        }
    }
    Ok(Some(connection))
}

/// The database in the current format, private to the user if it is new.
pub(super) fn create(path: &Path, lock_wait: Duration) -> Result<Connection> {
    // Closing a descriptor of our own would drop SQLite's locks, so touch only a missing file.
    if !path.try_exists()? {
        make_file(path)?;
    }
    let mut connection = open(path, lock_wait)?;
    connection.pragma_update(None, "page_size", PAGE_BYTES)?;
    switch_to_log(&connection, lock_wait)?;
    if version(&connection)? == CURRENT {
        return Ok(connection);
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    if let old @ 1..CURRENT = version(&transaction)? {
        // A second connection reads while this one holds off every other writer.
        let kept = database_files::copy_before_upgrade(path, old);
        snapshot::take(&open(path, lock_wait)?, &kept)
            .context("cannot keep a copy before the upgrade")?
            .persist(&kept)?;
        files::sync_folder_of(&kept)?;
    }
    format::migrate(&transaction)?;
    transaction.commit()?;
    fold_in_log(&connection, lock_wait);
    Ok(connection)
}

fn make_file(path: &Path) -> Result<()> {
    let folder = std::path::absolute(path)?.with_file_name("");
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&folder)
        .context("cannot make its folder")?;
    // Two programs may both have found it missing. The second must leave the side files of the first alone.
    let turn = File::open(&folder)?;
    // Some network file systems have no such lock.
    let _ = turn.lock();
    if path.try_exists()? {
        return Ok(());
    }
    // These belong to a database that was moved aside, which a mail server may still have open.
    for side_file in database_files::side_files(path) {
        let _ = std::fs::remove_file(side_file);
    }
    OpenOptions::new()
        .append(true)
        .create(true)
        .mode(0o600)
        .open(path)
        .context("cannot make the file")?;
    Ok(files::sync_folder(&folder)?)
}

/// With a write-ahead log, readers never wait for us. Postfix would not wait: it fails the lookup.
fn switch_to_log(connection: &Connection, lock_wait: Duration) -> Result<()> {
    // SQLite ignores the busy timeout for this switch, so retry by hand.
    let deadline = Instant::now() + lock_wait;
    while let Err(error) = connection.pragma_update(None, "journal_mode", "WAL") {
        if error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) || Instant::now() > deadline {
            return Err(error.into());
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}

fn open(path: &Path, lock_wait: Duration) -> Result<Connection> {
    #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _kept_index = super::keep_index::if_shared(path);
    let connection = open_unchecked(path, lock_wait)?;
    version(&connection)?;
    connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA cache_size = -16000")?;
    Ok(connection)
}

/// Reads nothing yet, so it also opens a damaged file.
pub(super) fn open_unchecked(path: &Path, lock_wait: Duration) -> Result<Connection> {
    // An absolute path is never taken for `:memory:` or a URI.
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(std::path::absolute(path)?, flags)?;
    connection.busy_timeout(lock_wait)?;
    // This keeps the -wal and -shm files, which a reader without write access cannot make.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    connection.set_prepared_statement_cache_capacity(48);
    Ok(connection)
}

/// A copy in a read-only folder, where SQLite cannot make its -shm file.
fn open_frozen(path: &Path) -> Result<Connection> {
    let path = std::path::absolute(path)?;
    let escaped =
        percent_encoding::percent_encode(path.as_os_str().as_encoded_bytes(), percent_encoding::NON_ALPHANUMERIC);
    Ok(Connection::open_with_flags(
        format!("file:{escaped}?immutable=1"),
        OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI,
    )?)
}

fn has_log(path: &Path) -> bool {
    database_files::log(path).metadata().is_ok_and(|log| log.len() > 0)
}

pub(super) fn is_locked(error: &Error) -> bool {
    matches!(code(error), Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked))
}

pub(super) fn is_damaged(error: &Error) -> bool {
    matches!(code(error), Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase))
}

fn code(error: &Error) -> Option<ErrorCode> {
    error
        .chain()
        .find_map(|cause| cause.downcast_ref::<rusqlite::Error>()?.sqlite_error_code())
}

fn needs_write_access(error: &Error) -> bool {
    matches!(code(error), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
}

/// Moves a committed change from the log into the main file, so that a copy of that one file is
/// whole, and gives back the space of a failed one. If a reader is in the way the change is safe
/// in the log, and the next write tries again.
pub(super) fn fold_in_log(db: &Connection, lock_wait: Duration) {
    let _ = db.busy_timeout(Duration::from_millis(50));
    // A file that is not ours, or is newer, stays untouched.
    if version(db).is_ok() {
        let _ = db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()));
    }
    let _ = db.busy_timeout(lock_wait);
}

/// The error of a user who may not write the database.
#[derive(Debug)]
pub(super) struct ReadOnly(String);

impl ReadOnly {
    pub(super) fn is_cause_of(error: &Error) -> bool {
        let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
        error.is::<Self>() || matches!(kind, Some(ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem))
    }
}

impl std::fmt::Display for ReadOnly {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ReadOnly {}

/// Turns SQLite's error into one that names the fault and its remedy.
pub(super) fn explain(error: Error, path: &Path) -> Error {
    let path = path.display();
    let (fault, remedy) = match code(&error) {
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            ("is locked by another program", "try again when that has finished")
        }
        Some(ErrorCode::ReadOnly) => (
            "is read-only",
            "give this user write access to it, its -wal and -shm files and its folder",
        ),
        Some(ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
            ("cannot be opened", "check the permissions of the file and its folder")
        }
        Some(ErrorCode::DiskFull) => ("cannot grow: the disk is full", "free some space and try again"),
        Some(ErrorCode::SystemIoFailure) => (
            "met an I/O error",
            "check the disk, its free space and any file size limit, then try again",
        ),
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => (
            "is corrupt or is not a database",
            "restore a backup with `fblview restore --force`, or move it aside and import your last export",
        ),
        _ => return error.context(format!("cannot use the database {path}")),
    };
    let text = format!("the database {path} {fault}; nothing was changed; {remedy}");
    if needs_write_access(&error) {
        ReadOnly(text).into()
    } else {
        anyhow!(text)
    }
}
