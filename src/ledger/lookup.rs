//! Questions about the suppression list and its history.

use super::sql::{LIFTED, Revision, SUPPRESSED, UNDONE, all, each, keys_of, text, time};
use super::store::Ledger;
use super::suppression::{Scope, Suppression, SuppressionRow};
use crate::base::address::Address;
use crate::base::clock::Time;
use anyhow::Result;
use rusqlite::Connection;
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
    pub(crate) fn is_lift(&self) -> bool {
        self.action == LIFTED
    }
}

/// Suppressions in force for all mail.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ListSize {
    pub(crate) all: usize,
    /// Those that came after a mark.
    pub(crate) new: usize,
}

/// Rows that came into force after a mark: made, made again, or brought back by an undo.
fn after_mark() -> String {
    format!(
        "(address_key, scope) IN (SELECT address_key, scope FROM history WHERE action IN ('{SUPPRESSED}', '{UNDONE}')
         AND id > (SELECT revision FROM export_mark WHERE name = ?))"
    )
}

fn has_mark(db: &Connection, name: &str) -> Result<bool> {
    Ok(db.prepare_cached("SELECT 1 FROM export_mark WHERE name = ?")?.exists([name])?)
}

impl Ledger {
    /// The suppressions in force, by address: all, or those after the mark of this name. Also how far they go.
    pub(crate) fn suppressions(&mut self, mark: Option<&str>) -> Result<(Vec<Suppression>, Revision)> {
        self.read(|db| {
            let mark = if mark.map_or(Ok(false), |name| has_mark(db, name))? { mark } else { None };
            let only_new = mark.map_or("1".into(), |_| after_mark());
            let query =
                format!("SELECT * FROM suppression WHERE lifted_at IS NULL AND {only_new} ORDER BY address_key, scope");
            Ok((
                all(
                    db,
                    &query,
                    rusqlite::params_from_iter(mark),
                    |row| Ok(SuppressionRow::from_row(row)?.suppression),
                )?,
                Revision::of(db)?,
            ))
        })
    }

    pub(crate) fn list_size(&mut self, mark: &str) -> Result<ListSize> {
        self.read(|db| {
            let query = "SELECT count(*) FROM suppression WHERE lifted_at IS NULL AND scope = ''";
            let all: u32 = db.query_row(query, [], |row| row.get(0))?;
            let new = if has_mark(db, mark)? {
                db.query_row(&format!("{query} AND {}", after_mark()), [mark], |row| row.get(0))?
            } else {
                all
            };
            Ok(ListSize { all: all as usize, new: new as usize })
        })
    }

    /// Those in force for one mailbox, in any scope.
    pub(crate) fn suppressions_of(&mut self, address: &Address) -> Result<Vec<Suppression>> {
        self.suppressions_of_each(std::slice::from_ref(address))
    }

    pub(crate) fn suppressions_of_each(&mut self, addresses: &[Address]) -> Result<Vec<Suppression>> {
        self.read(|db| {
            let rows = addresses.iter().map(|address| SuppressionRow::of(db, address)).collect::<Result<Vec<_>>>()?;
            Ok(rows.into_iter().flatten().filter(SuppressionRow::is_in_force).map(|row| row.suppression).collect())
        })
    }

    /// Runs `work` with a test of whether mail in this scope must not go to an address, on one snapshot of the list.
    /// Its own failure is kept apart from the database's.
    pub(crate) fn with_test<T>(&mut self, scope: &Scope, work: impl Fn(&dyn Fn(&Address) -> bool) -> T) -> Result<T> {
        self.read_or(
            || work(&|_| false),
            |db| {
                let failure = std::cell::Cell::new(None);
                let value = work(&|address| {
                    let rows =
                        SuppressionRow::of(db, address).map_err(|error| failure.set(Some(error))).unwrap_or_default();
                    rows.iter().any(|row| row.is_in_force() && row.suppression.scope.covers(scope))
                });
                failure.take().map_or(Ok(value), Err)
            },
        )
    }

    /// Whether anyone was ever suppressed for it.
    pub(crate) fn knows_scope(&mut self, scope: &Scope) -> Result<bool> {
        self.read(|db| Ok(db.prepare("SELECT 1 FROM suppression WHERE scope = ?")?.exists([scope.as_str()])?))
    }

    /// How a suppression came about, in words.
    pub(crate) fn evidence(&mut self, suppression: &Suppression) -> Result<String> {
        let made_it = |item: &HistoryItem| item.action == SUPPRESSED && item.scope == suppression.scope;
        Ok(self.history(&suppression.address)?.into_iter().rfind(made_it).map(|item| item.detail).unwrap_or_default())
    }

    /// Oldest first.
    pub(crate) fn history(&mut self, address: &Address) -> Result<Vec<HistoryItem>> {
        self.read(|db| {
            let mut items = std::collections::BTreeMap::<i64, _>::new();
            for key in keys_of(db, address)? {
                each(
                    db,
                    "SELECT id, at, action, actor, scope, detail FROM history WHERE address_key = ?",
                    [key],
                    |row| {
                        let scope = Scope::new(text(row, 4)?);
                        items.insert(
                            row.get(0)?,
                            HistoryItem {
                                at: time(row.get(1)?),
                                action: row.get(2)?,
                                actor: row.get(3)?,
                                scope,
                                detail: row.get(5)?,
                            },
                        );
                        Ok(())
                    },
                )?;
            }
            Ok(items.into_values().collect())
        })
    }

    /// How many suppressions that still stand were made in a period, and how many were lifted in it.
    pub(crate) fn made_and_lifted(&mut self, period: &Range<Time>) -> Result<(u32, u32)> {
        let query = "SELECT (SELECT count(*) FROM suppression WHERE suppressed_at >= ?1 AND suppressed_at < ?2 AND lifted_at IS NULL),
                            (SELECT count(*) FROM suppression WHERE lifted_at >= ?1 AND lifted_at < ?2)";
        self.read(|db| {
            Ok(db.query_row(query, (period.start.timestamp(), period.end.timestamp()), |row| row.try_into())?)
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
    Ok(all(db, "PRAGMA main.quick_check(3)", [], |row| row.get(0))?.into_iter().filter(|said| said != "ok").collect())
}
