//! Questions about the suppression list and its history.

use super::marks::mark_before;
use super::sql::{DISMISSED, LIFTED, Revision, SUPPRESSED, UNDONE, all, keys_of, time};
use super::store::Ledger;
use super::suppression::{Scope, Suppression, SuppressionRow};
use crate::base::address::Address;
use crate::base::clock::Time;
use anyhow::Result;
use rusqlite::{Connection, Row};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Debug)]
pub(crate) struct HistoryItem {
    pub(crate) at: Time,
    pub(crate) action: String,
    pub(crate) actor: String,
    pub(crate) scope: Scope,
    pub(crate) detail: String,
}

impl HistoryItem {
    pub(super) fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            at: time(row.get("at")?),
            action: row.get("action")?,
            actor: row.get("actor")?,
            scope: Scope::new(&row.get::<_, String>("scope")?),
            detail: row.get("detail")?,
        })
    }

    /// What a person may want to read beside it. A dismissal's detail is only the address that was in sight.
    pub(crate) fn note(&self) -> &str {
        if self.action == DISMISSED { "" } else { &self.detail }
    }

    pub(crate) fn is_lift(&self) -> bool {
        self.action == LIFTED
    }
}

/// The revision of the mark whose name is given.
const MARK: &str = "(SELECT revision FROM export_mark WHERE name = ?)";

/// Suppressions in force for all mail.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ListSize {
    pub(crate) all: usize,
    /// Those that came after a mark.
    pub(crate) new: usize,
    /// Those for one list or customer, which the other two leave out.
    pub(crate) scoped: usize,
}

/// Rows that came into force at a row of the history that meets `when`: made, made again, or brought back by an undo.
fn came_into_force(when: &str) -> String {
    format!(
        "(address_key, scope) IN (SELECT address_key, scope FROM history WHERE action IN ('{SUPPRESSED}', '{UNDONE}')
         AND {when})"
    )
}

fn after_mark() -> String {
    came_into_force(&format!("id > {MARK}"))
}

fn has_mark(db: &Connection, name: &str) -> Result<bool> {
    Ok(db
        .prepare_cached("SELECT 1 FROM export_mark WHERE name = ?")?
        .exists([name])?)
}

impl Ledger {
    /// The suppressions in force, by address: all, or those after the mark of this name. Also how far they go.
    pub(crate) fn suppressions(&mut self, mark: Option<&str>) -> Result<(Vec<Suppression>, Revision)> {
        self.read(|db| {
            let in_force = "SELECT * FROM suppression WHERE lifted_at IS NULL";
            let order = "ORDER BY address_key, scope";
            let read = |row: &Row<'_>| Ok(SuppressionRow::from_row(row)?.suppression);
            let suppressions = match mark {
                Some(name) if has_mark(db, name)? => {
                    all(db, &format!("{in_force} AND {} {order}", after_mark()), [name], read)?
                }
                _ => all(db, &format!("{in_force} {order}"), [], read)?,
            };
            Ok((suppressions, Revision::of(db)?))
        })
    }

    /// Those of the last export under this mark that are still in force. `None` if there has been no such export.
    pub(crate) fn last_batch(&mut self, mark: &str) -> Result<Option<Vec<Suppression>>> {
        let between_marks = came_into_force(&format!("id > coalesce({MARK}, 0) AND id <= {MARK}"));
        let query = format!(
            "SELECT * FROM suppression WHERE lifted_at IS NULL AND {between_marks} ORDER BY address_key, scope"
        );
        self.read(|db| {
            if !has_mark(db, mark)? {
                return Ok(None);
            }
            let read = |row: &Row<'_>| Ok(SuppressionRow::from_row(row)?.suppression);
            all(db, &query, (mark_before(mark), mark), read).map(Some)
        })
    }

    /// Counts the suppressions for all mail, and those among them that came after a mark.
    pub(crate) fn list_size(&mut self, mark: &str) -> Result<ListSize> {
        self.read(|db| {
            let query = "SELECT count(*) FROM suppression WHERE lifted_at IS NULL AND scope = ''";
            let all: u32 = db.query_row(query, [], |row| row.get(0))?;
            let new = if has_mark(db, mark)? {
                db.query_row(&format!("{query} AND {}", after_mark()), [mark], |row| row.get(0))?
            } else {
                all
            };
            let query = "SELECT count(*) FROM suppression WHERE lifted_at IS NULL AND scope != ''";
            let scoped: u32 = db.query_row(query, [], |row| row.get(0))?;
            Ok(ListSize {
                all: all as usize,
                new: new as usize,
                scoped: scoped as usize,
            })
        })
    }

    /// Those in force for one mailbox, in any scope.
    pub(crate) fn suppressions_of(&mut self, address: &Address) -> Result<Vec<Suppression>> {
        self.suppressions_of_each(std::slice::from_ref(address))
    }

    pub(crate) fn suppressions_of_each(&mut self, addresses: &[Address]) -> Result<Vec<Suppression>> {
        self.read(|db| {
            let rows = addresses
                .iter()
                .map(|address| SuppressionRow::of(db, address))
                .collect::<Result<Vec<_>>>()?;
            Ok(rows
                .into_iter()
                .flatten()
                .filter(SuppressionRow::is_in_force)
                .map(|row| row.suppression)
                .collect())
        })
    }

    /// Runs `work` with a test of whether mail in this scope must not go to an address, on one snapshot of the list.
    /// Its own failure is kept apart from the database's.
    pub(crate) fn with_test<T>(&mut self, scope: &Scope, work: impl Fn(&dyn Fn(&Address) -> bool) -> T) -> Result<T> {
        let without_database = || work(&|_| false);
        self.read_or(without_database, |db| {
            let failure = Cell::new(None);
            let is_suppressed = |address: &Address| match SuppressionRow::of(db, address) {
                Ok(rows) => rows
                    .iter()
                    .any(|row| row.is_in_force() && row.suppression.scope.covers(scope)),
                Err(error) => {
                    failure.set(Some(error));
                    false
                }
            };
            let value = work(&is_suppressed);
            match failure.take() {
                Some(error) => Err(error),
                None => Ok(value),
            }
        })
    }

    /// Whether anyone was ever suppressed for it.
    pub(crate) fn knows_scope(&mut self, scope: &Scope) -> Result<bool> {
        self.read(|db| {
            Ok(db
                .prepare("SELECT 1 FROM suppression WHERE scope = ?")?
                .exists([scope.as_str()])?)
        })
    }

    /// How a suppression came about, in words.
    pub(crate) fn evidence(&mut self, suppression: &Suppression) -> Result<String> {
        let made_it = |item: &HistoryItem| item.action == SUPPRESSED && item.scope == suppression.scope;
        Ok(self
            .history(&suppression.address)?
            .into_iter()
            .rfind(made_it)
            .map(|item| item.detail)
            .unwrap_or_default())
    }

    /// All that has happened to an address, under any spelling, oldest first.
    pub(crate) fn history(&mut self, address: &Address) -> Result<Vec<HistoryItem>> {
        let query = "SELECT id, at, action, actor, scope, detail FROM history WHERE address_key = ?";
        self.read(|db| {
            let mut items: BTreeMap<i64, HistoryItem> = BTreeMap::new();
            for key in keys_of(db, address)? {
                items.extend(all(db, query, [key], |row| {
                    Ok((row.get(0)?, HistoryItem::from_row(row)?))
                })?);
            }
            Ok(items.into_values().collect())
        })
    }

    /// How many suppressions that still stand were made in a period, and how many were lifted in it.
    pub(crate) fn made_and_lifted(&mut self, period: &Range<Time>) -> Result<(u32, u32)> {
        let query = "SELECT (SELECT count(*) FROM suppression WHERE suppressed_at >= ?1 AND suppressed_at < ?2 AND lifted_at IS NULL),
                            (SELECT count(*) FROM suppression WHERE lifted_at >= ?1 AND lifted_at < ?2)";
        self.read(|db| {
            Ok(
                db.query_row(query, (period.start.timestamp(), period.end.timestamp()), |row| {
                    row.try_into()
                })?,
            )
        })
    }

    /// What SQLite finds wrong with the file.
    pub(crate) fn faults(&mut self) -> Result<Vec<String>> {
        self.read(faults)
    }

    pub(crate) fn is_write_ahead(&mut self) -> Result<bool> {
        self.read(|db| Ok(db.query_row("PRAGMA journal_mode", [], |row| row.get::<_, String>(0))? == "wal"))
    }
}

pub(super) fn faults(db: &Connection) -> Result<Vec<String>> {
    Ok(all(db, "PRAGMA main.quick_check(3)", [], |row| row.get(0))?
        .into_iter()
        .filter(|said| said != "ok")
        .collect())
}
