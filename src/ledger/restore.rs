//! Replaces the database with a backup, while other programs use it.
//!
//! The database changes in one SQLite transaction and in no other way, so a restore succeeds whole or
//! changes nothing. The file stays the same file: it keeps its owner and mode, and a program that has
//! it open sees the new content.

use super::backup::{count_in_force, open_sound};
use super::change::{About, Actor, Change};
use super::connect::{self, PAGE_BYTES, explain};
use super::sql::Revision;
use super::store::LOCK_WAIT;
use super::{format, lookup, snapshot};
use crate::base::clock::Time;
use crate::base::database_files;
use crate::base::files::{self, IfExists};
use anyhow::{Context as _, Result, ensure};
use rusqlite::Connection;
use rusqlite::config::DbConfig;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

/// Running programs know of a change by a revision that they have not seen. This clears any that they write meanwhile.
const REVISION_GAP: i64 = 1_000;

pub(crate) struct Restored {
    /// How many are now in force.
    pub(crate) suppressions: u32,
    /// The copy of what was replaced, if there was anything.
    pub(crate) kept: Option<PathBuf>,
}

/// What is about to be replaced.
enum Present {
    Nothing,
    Sound(Connection),
    Damaged,
}

pub(crate) fn restore(database: &Path, from: &Path, if_exists: IfExists, now: Time) -> Result<Restored> {
    ensure!(
        !files::is_same(from, database),
        "{} is the database itself",
        from.display()
    );
    let backup = open_sound(from).context("nothing was restored")?;
    let existed = database.exists();
    let present = examine(database).map_err(|error| explain(error, database))?;
    ensure!(
        matches!(present, Present::Nothing) || if_exists == IfExists::Replace,
        "{} exists already; replace it with --force, which keeps a copy",
        database.display()
    );
    let kept = keep_copy(&present, database, now).context("nothing was restored: the database cannot be copied")?;
    match replace(&present, database, &backup, from, now) {
        Ok(suppressions) => Ok(Restored { suppressions, kept }),
        Err(error) => {
            if let Some(copy) = kept {
                remove_with_log(&copy);
            }
            // An empty database would pass for a list on which nobody is suppressed.
            if !existed {
                remove_with_log(database);
            }
            Err(explain_failure(error, &present, database))
        }
    }
}

fn examine(database: &Path) -> Result<Present> {
    let read = || {
        let Some(db) = connect::as_it_is(database, LOCK_WAIT)? else {
            return Ok(Present::Nothing);
        };
        if !lookup::faults(&db)?.is_empty() {
            return Ok(Present::Damaged);
        }
        Ok(if holds_anything(&db)? {
            Present::Sound(db)
        } else {
            Present::Nothing
        })
    };
    match read() {
        Err(error) if connect::is_damaged(&error) => Ok(Present::Damaged),
        outcome => outcome,
    }
}

fn holds_anything(db: &Connection) -> Result<bool> {
    for table in ["history", "suppression", "dismissal", "identity", "outbox"] {
        if db.prepare(&format!("SELECT 1 FROM {table}"))?.exists([])? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn keep_copy(present: &Present, database: &Path, now: Time) -> Result<Option<PathBuf>> {
    if matches!(present, Present::Nothing) {
        return Ok(None);
    }
    let copy = reserve_name(database, now)?;
    let copied = match present {
        Present::Sound(db) => {
            snapshot::take(db, &copy).and_then(|taken| files::put_in_place(taken, &copy, IfExists::Replace))
        }
        _ => copy_bytes(database, &copy),
    };
    copied.inspect_err(|_| remove_with_log(&copy))?;
    Ok(Some(copy))
}

/// Makes an empty `fblview.db.before-20261224-090000`, or `…-2` and so on if that name is taken.
fn reserve_name(database: &Path, now: Time) -> io::Result<PathBuf> {
    let moment = now.format("%Y%m%d-%H%M%S").to_string();
    let mut path = database_files::copy_before_restore(database, &moment);
    let mut number = 1;
    loop {
        match OpenOptions::new().write(true).create_new(true).mode(0o600).open(&path) {
            Ok(_) => return Ok(path),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(error) => return Err(error),
        }
        path = database_files::copy_before_restore(database, &format!("{moment}-{number}"));
    }
}

/// SQLite cannot copy a damaged database. No connection may be open meanwhile: closing the file would drop its locks.
fn copy_bytes(database: &Path, copy: &Path) -> Result<()> {
    let logs = (database_files::log(database), database_files::log(copy));
    for (from, to) in [(database.into(), copy.into()), logs] {
        if from.exists() {
            fs::copy(from, &to)?;
            File::open(to)?.sync_all()?;
        }
    }
    Ok(files::sync_folder_of(copy)?)
}

fn remove_with_log(path: &Path) {
    let _ = fs::remove_file(path);
    let _ = fs::remove_file(database_files::log(path));
}

/// Returns how many suppressions are then in force. Nothing after the transaction can fail it.
fn replace(present: &Present, database: &Path, backup: &Connection, from: &Path, now: Time) -> Result<u32> {
    let (mut live, revision) = match present {
        Present::Damaged => (open_damaged(database)?, Revision::default()),
        Present::Nothing | Present::Sound(_) => {
            let live = connect::create(database, LOCK_WAIT)?;
            let revision = Revision::of(&live)?;
            (live, revision)
        }
    };
    let staged_file = snapshot::take(backup, database)?;
    let staged = stage(&staged_file, page_bytes(&live)?)?;
    record_restore(&staged, revision, from, now)?;
    let suppressions = count_in_force(&staged)?;

    snapshot::pour(&staged, &mut live)?;

    if matches!(present, Present::Damaged) {
        let _ = finish_damaged(&live, database, now);
    }
    connect::fold_in_log(&live, LOCK_WAIT);
    Ok(suppressions)
}

/// A connection that takes the file for empty, whatever it holds, and can therefore overwrite it.
fn open_damaged(database: &Path) -> Result<Connection> {
    // Such a connection writes through the log only if the log is not empty. Any other way needs the file
    // to itself, which no running program allows. Bytes after the last whole frame mean nothing to SQLite.
    if let Ok(mut log) = OpenOptions::new().append(true).open(database_files::log(database)) {
        log.write_all(&[0])?;
    }
    let db = connect::open_unchecked(database, LOCK_WAIT)?;
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_RESET_DATABASE, true)?;
    // This counts only if the file's header no longer gives a size.
    db.pragma_update(None, "page_size", PAGE_BYTES)?;
    Ok(db)
}

fn finish_damaged(live: &Connection, database: &Path, now: Time) -> Result<()> {
    live.set_db_config(DbConfig::SQLITE_DBCONFIG_RESET_DATABASE, false)?;
    // The old number was unreadable, and a running program reads the schema again only if the number differs.
    live.pragma_update(None, "schema_version", now.timestamp() % i64::from(i32::MAX))?;
    // This brings back the write-ahead log, if the damage had taken it.
    connect::create(database, LOCK_WAIT)?;
    Ok(())
}

fn page_bytes(db: &Connection) -> Result<u32> {
    Ok(db.pragma_query_value(None, "page_size", |row| row.get(0))?)
}

/// Brings a copy of the backup to the current format, and to the page size that a write-ahead log cannot change.
fn stage(copy: &Path, live_page_bytes: u32) -> Result<Connection> {
    let db = Connection::open(copy)?;
    db.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
    if page_bytes(&db)? != live_page_bytes {
        db.execute_batch(&format!("PRAGMA page_size = {live_page_bytes}; VACUUM"))?;
    }
    format::migrate(&db)?;
    Ok(db)
}

fn record_restore(staged: &Connection, replaced: Revision, from: &Path, now: Time) -> Result<()> {
    let change = Change {
        db: staged,
        actor: Actor::Command,
        now,
        undo: Default::default(),
    };
    let row = change.record(
        "restored",
        &About {
            detail: &from.to_string_lossy(),
            ..About::default()
        },
    )?;
    staged.execute(
        "UPDATE history SET id = ? WHERE id = ?",
        (row.max(replaced.0) + REVISION_GAP, row),
    )?;
    Ok(())
}

/// The usual remedy for a damaged database is a restore, which has just failed.
fn explain_failure(error: anyhow::Error, present: &Present, database: &Path) -> anyhow::Error {
    if matches!(present, Present::Damaged) && connect::is_damaged(&error) {
        return anyhow::anyhow!(
            "the database {} is too damaged to overwrite; nothing was changed; stop the programs that use it, \
             move it aside with its -wal and -shm files, and restore again",
            database.display()
        );
    }
    explain(error, database)
}
