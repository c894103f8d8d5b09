//! Copies the database out and back in, while other programs use it.

use super::change::{About, Actor, Change};
use super::connect::{self, explain, side_file};
use super::rows::Revision;
use super::store::PATIENCE;
use super::{format, lookup, snapshot};
use crate::base::clock::Time;
use crate::base::files::{self, IfExists};
use anyhow::{Context, Result, ensure};
use rusqlite::Connection;
use std::path::{Path, PathBuf};

/// Running programs know of a change by a revision that they have not seen. This clears any that they write meanwhile.
const REVISION_GAP: i64 = 1_000;

fn in_force(db: &Connection) -> Result<u32> {
    Ok(db.query_row("SELECT count(*) FROM suppressed", [], |row| row.get(0))?)
}

fn holds_nothing(db: &Connection) -> bool {
    let has_rows = |table| db.prepare(&format!("SELECT 1 FROM {table}"))?.exists([]);
    ["history", "suppression", "dismissal", "identity", "outbox"].into_iter().all(|table| has_rows(table) == Ok(false))
}

fn open_sound(path: &Path) -> Result<Connection> {
    let db = connect::as_it_is(path, PATIENCE)
        .map_err(|error| explain(error, path))?
        .with_context(|| format!("there is no database at {}", path.display()))?;
    let faults = lookup::faults(&db).map_err(|error| explain(error, path))?;
    ensure!(faults.is_empty(), "the database {} is corrupt: {}", path.display(), faults.join("; "));
    Ok(db)
}

/// Returns how many suppressions the copy holds.
pub(crate) fn back_up(database: &Path, to: &Path, if_exists: IfExists) -> Result<u32> {
    let source = open_sound(database)?;
    let attempt = || {
        let target = files::target(to, if_exists, database)?;
        ensure!(!side_file(&target, "-wal").exists(), "it is a database that is in use; choose another name");
        let copy = snapshot::take(&source, &target)?;
        let held = in_force(&Connection::open(&copy)?)?;
        files::put_in_place(copy, &target, if_exists).map(|()| held)
    };
    attempt().with_context(|| format!("cannot write {}", to.display()))
}

/// Returns how many suppressions are now in force, and where what was replaced is kept.
pub(crate) fn restore(database: &Path, from: &Path, if_exists: IfExists, now: Time) -> Result<(u32, Option<PathBuf>)> {
    ensure!(!files::is_same(from, database), "{} is the database itself", from.display());
    let source = open_sound(from).context("nothing was restored")?;
    let is_used = database.metadata().is_ok_and(|file| file.len() > 0);
    let live = connect::create(database, PATIENCE)
        .and_then(|db| Ok((Revision::of(&db)?, lookup::faults(&db)?.is_empty(), db)));
    let kept = side_file(database, &format!(".before-{}", now.format("%Y%m%d-%H%M%S")));
    let is_blank = !is_used || matches!(&live, Ok((_, true, db)) if holds_nothing(db));
    ensure!(
        is_blank || if_exists == IfExists::Replace,
        "{} exists already; replace it with --force, which keeps a copy",
        database.display()
    );
    let restore = || {
        let (revision, mut live) = match live {
            Ok((revision, true, db)) if is_blank => (revision, db),
            Ok((revision, true, db)) => {
                (files::put_in_place(snapshot::take(&db, &kept)?, &kept, IfExists::Replace).map(|()| revision)?, db)
            }
            Err(error) if !connect::is_damaged(&error) => return Err(error),
            damaged => {
                drop(damaged);
                (Revision::default(), clear(database, &kept)?)
            }
        };
        let staged = snapshot::take(&source, database)?;
        let staged = prepared(&staged, &live, revision, from, now)?;
        snapshot::pour(&staged, &mut live)?;
        connect::fold_in_log(&live, PATIENCE);
        in_force(&live)
    };
    Ok((restore().map_err(|error| explain(error, database))?, (!is_blank).then_some(kept)))
}

/// Empties a damaged database in place, so that it keeps its owner and mode.
fn clear(database: &Path, kept: &Path) -> Result<Connection> {
    for ending in ["", "-wal"].into_iter().filter(|ending| side_file(database, ending).exists()) {
        std::fs::copy(side_file(database, ending), side_file(kept, ending))?;
        std::fs::File::open(side_file(kept, ending))?.sync_all()?;
        std::fs::File::create(side_file(database, ending))?;
    }
    connect::create(database, PATIENCE)
}

/// The backup in the current format and with the live file's page size, which a write-ahead log cannot change.
fn prepared(staged: &Path, live: &Connection, replaced: Revision, from: &Path, now: Time) -> Result<Connection> {
    let db = Connection::open(staged)?;
    let page_size = |db: &Connection| db.pragma_query_value(None, "page_size", |row| row.get::<_, u32>(0));
    db.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
    if page_size(&db)? != page_size(live)? {
        db.execute_batch(&format!("PRAGMA page_size = {}; VACUUM", page_size(live)?))?;
    }
    format::migrate(&db)?;
    let change = Change { db: &db, actor: Actor::Command, now, undo: Default::default() };
    let row = change.record("restored", &About { detail: &from.to_string_lossy(), ..About::default() })?;
    db.execute("UPDATE history SET id = ? WHERE id = ?", (row.max(replaced.0) + REVISION_GAP, row))?;
    Ok(db)
}
