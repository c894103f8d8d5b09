//! The database's format version, and the steps from one to the next.

use super::sql::{add_spellings, each, text};
use crate::base::address::Address;
use anyhow::{Result, bail};
use rusqlite::Connection;

/// Script `n` takes format `n` to format `n + 1`.
const MIGRATIONS: [&str; 3] = [
    include_str!("../../assets/schema-1.sql"),
    include_str!("../../assets/schema-2.sql"),
    include_str!("../../assets/schema-3.sql"),
];
pub(super) const CURRENT: usize = MIGRATIONS.len();

/// "fblv", so that another program's database is not mistaken for ours.
const APPLICATION_ID: u32 = 0x6662_6c76;

/// The database's format, or 0 for an empty file. Refuses what is not ours, or is newer than we know.
pub(super) fn version(db: &Connection) -> Result<usize> {
    let query = "SELECT user_version, application_id, (SELECT count(*) FROM main.sqlite_schema) FROM pragma_user_version, pragma_application_id";
    let (version, application, objects): (i64, i64, i64) =
        db.prepare_cached(query)?.query_row([], |row| row.try_into())?;
    let version = usize::try_from(version).unwrap_or(usize::MAX);
    if version > CURRENT {
        bail!(
            "it is from a newer fblview (format {version}; this version reads up to {CURRENT}) \
             and was left untouched; upgrade fblview"
        );
    }
    if application != i64::from(APPLICATION_ID) && (objects > 0 || version > 0) {
        bail!("it belongs to another program and was left untouched; name another file with --db");
    }
    Ok(version)
}

/// Brings the database to the current format. Call it within a transaction.
pub(super) fn migrate(db: &Connection) -> Result<()> {
    let from = version(db)?;
    if from == CURRENT {
        return Ok(());
    }
    MIGRATIONS[from..]
        .iter()
        .try_for_each(|script| db.execute_batch(script))?;
    if from < 2 {
        fill_spellings(db)?;
    }
    db.pragma_update(None, "user_version", CURRENT as i64)?;
    Ok(db.pragma_update(None, "application_id", APPLICATION_ID)?)
}

/// For a user who cannot migrate: the tables that the file lacks are made in memory.
pub(super) fn stand_in(db: &Connection) -> Result<()> {
    db.pragma_update(None, "temp_store", "MEMORY")?;
    let statements = MIGRATIONS[version(db)?..].iter().flat_map(|script| script.split(";\n"));
    for statement in statements {
        if let Some((_, table)) = statement.split_once("CREATE TABLE") {
            db.execute_batch(&format!("CREATE TEMP TABLE{table}"))?;
        } else if statement.contains("INSERT INTO") {
            db.execute_batch(statement)?;
        }
    }
    // The table of spellings came with format 2.
    if version(db)? >= 2 {
        return Ok(());
    }
    fill_spellings(db)
}

fn fill_spellings(db: &Connection) -> Result<()> {
    let international =
        "SELECT address FROM suppression WHERE octet_length(address) > length(address) OR instr(address_key, 'xn--')";
    each(db, international, [], |row| {
        add_spellings(db, &Address::stored(text(row, 0)?))
    })
}
