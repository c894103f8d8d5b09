//! Reading rows, and the history's vocabulary.

use crate::base::address::Address;
use crate::base::clock::Time;
use anyhow::Result;
use rusqlite::{Connection, Params, Row};

/// Actions in the history that the program reads back.
pub(super) const SUPPRESSED: &str = "suppressed";
pub(super) const LIFTED: &str = "lifted";
pub(super) const UNDONE: &str = "undone";
pub(super) const DISMISSED: &str = "dismissed";
pub(super) const REOPENED: &str = "reopened";
pub(super) const RAN: &str = "ran";

/// The note of a dismissal.
pub(super) const NOTED: &str = "noted";

/// The last row of the history, to which every decision adds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Revision(pub(super) i64);

impl Revision {
    pub(super) fn of(db: &Connection) -> Result<Self> {
        Ok(Self(
            db.prepare_cached("SELECT coalesce(max(id), 0) FROM history")?
                .query_row([], |row| row.get(0))?,
        ))
    }
}

pub(super) fn time(seconds: i64) -> Time {
    Time::from_timestamp(seconds, 0).unwrap_or_default()
}

pub(super) fn text<'a>(row: &'a Row<'_>, at: usize) -> rusqlite::Result<&'a str> {
    Ok(row.get_ref(at)?.as_str()?)
}

/// Calls `take` for each row of a query.
pub(super) fn each(
    db: &Connection,
    query: &str,
    params: impl Params,
    mut take: impl FnMut(&Row<'_>) -> Result<()>,
) -> Result<()> {
    let mut statement = db.prepare_cached(query)?;
    let mut rows = statement.query(params)?;
    while let Some(row) = rows.next()? {
        take(row)?;
    }
    Ok(())
}

/// Each row of a query, as `read` makes it.
pub(super) fn all<T>(
    db: &Connection,
    query: &str,
    params: impl Params,
    read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
) -> Result<Vec<T>> {
    Ok(db
        .prepare_cached(query)?
        .query_map(params, read)?
        .collect::<Result<_, _>>()?)
}

/// Each `address_key` under which this mailbox may be stored.
pub(super) fn keys_of(db: &Connection, address: &Address) -> Result<Vec<String>> {
    let mut keys = all(
        db,
        "SELECT address_key FROM spelling WHERE spelling = ?",
        [address.key()],
        |row| row.get(0),
    )?;
    keys.push(address.key().into_owned());
    Ok(keys)
}

/// Lists the other spellings of an international address, so that a mail server finds it under each.
pub(super) fn add_spellings(db: &Connection, address: &Address) -> Result<()> {
    let stored = address.lowercase();
    for spelling in address.spellings().iter().filter(|spelling| **spelling != stored) {
        db.prepare_cached("INSERT OR IGNORE INTO spelling VALUES (?, ?)")?
            .execute((spelling, &stored))?;
    }
    Ok(())
}
