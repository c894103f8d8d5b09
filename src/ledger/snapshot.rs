//! A copy of a live database in one plain file, through SQLite's backup interface.

use anyhow::{Context as _, Result, ensure};
use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};
use std::path::Path;
use tempfile::TempPath;

/// Private to the user, hidden, and in the folder of `beside`, until it is given a name.
pub(super) fn take(source: &Connection, beside: &Path) -> Result<TempPath> {
    let folder = std::path::absolute(beside)?
        .parent()
        .map(Path::to_path_buf)
        .context("it has no folder")?;
    let made = tempfile::Builder::new().prefix(".fblview-").tempfile_in(&folder);
    let path = made
        .with_context(|| format!("cannot write in {}", folder.display()))?
        .into_temp_path();
    let mut copy = Connection::open(&path)?;
    copy.pragma_update(None, "journal_mode", "OFF")?;
    pour(source, &mut copy)?;
    // The copy inherits the write-ahead mode, in which it could not be read from a read-only folder.
    drop(copy);
    Connection::open(&path)?.pragma_update(None, "journal_mode", "DELETE")?;
    std::fs::File::open(&path)?.sync_all()?;
    Ok(path)
}

/// All pages in one step, and so in one transaction on each side.
pub(super) fn pour(source: &Connection, target: &mut Connection) -> Result<()> {
    let busy = rusqlite::ffi::Error::new(rusqlite::ffi::SQLITE_BUSY);
    ensure!(
        Backup::new(source, target)?.step(-1)? == StepResult::Done,
        rusqlite::Error::SqliteFailure(busy, None)
    );
    Ok(())
}
