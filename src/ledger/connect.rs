//! Opening the database file, its format version, and errors that say what to do.

use anyhow::{Context, Error, Result, anyhow, bail};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};
use std::fs::{DirBuilder, File, OpenOptions};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Script `n` takes format `n` to format `n + 1`.
const MIGRATIONS: [&str; 1] = [include_str!("../../assets/schema-1.sql")];
/// "fblv", so that another program's database is not mistaken for ours.
const APPLICATION_ID: u32 = 0x6662_6c76;

/// The database, if one has been written.
pub(super) fn existing(path: &Path, patience: Duration) -> Result<Option<Connection>> {
    if !path.try_exists()? {
        return Ok(None);
    }
    let connection = match open(path, patience) {
        Err(error) if needs_write_access(&error) && !has_log(path) => open_frozen(path)?,
        opened => opened?,
    };
    match version(&connection)? {
        0 => Ok(None),
        current if current == MIGRATIONS.len() => Ok(Some(connection)),
        _ => create(path, patience).map(Some),
    }
}

/// The database in the current format, private to the user if it is new.
pub(super) fn create(path: &Path, patience: Duration) -> Result<Connection> {
    // Closing a descriptor of our own would drop SQLite's locks, so touch only a missing file.
    if !path.try_exists()? {
        let folder = std::path::absolute(path)?.parent().map(Path::to_path_buf).unwrap_or_default();
        DirBuilder::new().recursive(true).mode(0o700).create(&folder).context("cannot make its folder")?;
        OpenOptions::new().append(true).create(true).mode(0o600).open(path).context("cannot make the file")?;
        File::open(folder)?.sync_all()?;
    }
    let mut connection = open(path, patience)?;
    connection.pragma_update(None, "page_size", 16_384)?;
    // With a write-ahead log, readers never wait for us. Postfix would not wait: it fails the lookup.
    // SQLite ignores the busy timeout for this switch, so retry by hand.
    let deadline = Instant::now() + patience;
    while let Err(error) = connection.pragma_update(None, "journal_mode", "WAL") {
        if error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) || Instant::now() > deadline {
            return Err(error.into());
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    migrate(&transaction)?;
    transaction.commit()?;
    Ok(connection)
}

fn open(path: &Path, patience: Duration) -> Result<Connection> {
    #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
    super::keep_index::if_shared(path);
    // An absolute path is never taken for `:memory:` or a URI.
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(std::path::absolute(path)?, flags)?;
    connection.busy_timeout(patience)?;
    // This keeps the -wal and -shm files, which a reader without write access cannot make.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    connection.set_prepared_statement_cache_capacity(32);
    version(&connection)?;
    connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA cache_size = -16000")?;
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

pub(super) fn side_file(database: &Path, ending: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn has_log(path: &Path) -> bool {
    side_file(path, "-wal").metadata().is_ok_and(|log| log.len() > 0)
}

fn code(error: &Error) -> Option<ErrorCode> {
    error.chain().find_map(|cause| cause.downcast_ref::<rusqlite::Error>()?.sqlite_error_code())
}

fn needs_write_access(error: &Error) -> bool {
    matches!(code(error), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
}

/// The format version; 0 for an empty file. Refuses what is not ours, or is newer than we know.
pub(super) fn version(db: &Connection) -> Result<usize> {
    let query = "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version, pragma_application_id";
    let (version, application, objects): (i64, i64, i64) = db.query_row(query, [], |row| row.try_into())?;
    let version = usize::try_from(version).unwrap_or(usize::MAX);
    if version > MIGRATIONS.len() {
        bail!(
            "it is from a newer fblview (format {version}; this version reads up to {}) and was left untouched; upgrade fblview",
            MIGRATIONS.len()
        );
    }
    if application != i64::from(APPLICATION_ID) && (objects > 0 || version > 0) {
        bail!("it belongs to another program and was left untouched; name another file with --db");
    }
    Ok(version)
}

pub(super) fn migrate(db: &Connection) -> Result<()> {
    for (from, script) in MIGRATIONS.iter().enumerate().skip(version(db)?) {
        db.execute_batch(script)?;
        db.pragma_update(None, "user_version", from as i64 + 1)?;
        db.pragma_update(None, "application_id", APPLICATION_ID)?;
    }
    Ok(())
}

/// Moves a committed change from the log into the main file, so that a copy of that one file is
/// whole, and gives back the space of a failed one. If a reader is in the way the change is safe
/// in the log, and the next write tries again.
pub(super) fn fold_in_log(db: &Connection, patience: Duration) {
    let _ = db.busy_timeout(Duration::from_millis(50));
    let _ = version(db).map(|_| db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(())));
    let _ = db.busy_timeout(patience);
}

pub(super) fn explain(error: Error, path: &Path) -> Error {
    let path = path.display();
    let (fault, remedy) = match code(&error) {
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            ("is locked by another program", "try again when that has finished")
        }
        Some(ErrorCode::ReadOnly) => {
            ("is read-only", "give this user write access to it, its -wal and -shm files and its folder")
        }
        Some(ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
            ("cannot be opened", "check the permissions of the file and its folder")
        }
        Some(ErrorCode::DiskFull) => ("cannot grow: the disk is full", "free some space and try again"),
        Some(ErrorCode::SystemIoFailure) => {
            ("met an I/O error", "check the disk, its free space and any file size limit, then try again")
        }
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
            ("is corrupt or is not a database", "restore a backup, or move it aside and import your last export")
        }
        _ => return error.context(format!("cannot use the database {path}")),
    };
    anyhow!("the database {path} {fault}; nothing was changed; {remedy}")
}
