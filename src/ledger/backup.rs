//! Copies the database to a file, while other programs use it.

use super::connect::{self, explain};
use super::store::LOCK_WAIT;
use super::{lookup, snapshot};
use crate::base::database_files;
use crate::base::files::{self, IfExists};
use anyhow::{Context as _, Result, ensure};
use rusqlite::Connection;
use std::path::Path;

/// Returns how many suppressions the copy holds.
pub(crate) fn back_up(database: &Path, to: &Path, if_exists: IfExists) -> Result<u32> {
    let source = open_sound(database)?;
    write_copy(&source, database, to, if_exists).with_context(|| format!("cannot write {}", to.display()))
}

fn write_copy(source: &Connection, database: &Path, to: &Path, if_exists: IfExists) -> Result<u32> {
    let target = files::target(to, if_exists, database)?;
    ensure!(
        !database_files::log(&target).exists(),
        "it is a database that is in use; choose another name"
    );
    let copy = snapshot::take(source, &target)?;
    let suppressions = count_in_force(&Connection::open(&copy)?)?;
    files::put_in_place(copy, &target, if_exists)?;
    Ok(suppressions)
}

/// Opens a database that is to be copied. One that is missing or corrupt is an error.
pub(super) fn open_sound(path: &Path) -> Result<Connection> {
    let db = connect::as_it_is(path, LOCK_WAIT).map_err(|error| explain(error, path))?;
    let db = db.with_context(|| format!("there is no database at {}", path.display()))?;
    let faults = lookup::faults(&db).map_err(|error| explain(error, path))?;
    ensure!(
        faults.is_empty(),
        "the database {} is corrupt: {}",
        path.display(),
        faults.join("; ")
    );
    Ok(db)
}

pub(super) fn count_in_force(db: &Connection) -> Result<u32> {
    Ok(db.query_row("SELECT count(*) FROM suppressed", [], |row| row.get(0))?)
}
