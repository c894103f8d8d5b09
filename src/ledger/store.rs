//! The database, and its two ways in: a snapshot to read, and a transaction to write.

use super::change::{Actor, Change};
use super::steps::Undo;
use super::{connect, format};
use crate::base::clock::Time;
use anyhow::Result;
use rusqlite::{Connection, TransactionBehavior};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How long to wait for another program's write.
pub(crate) const LOCK_WAIT: Duration = Duration::from_secs(10);

/// Its file is made on the first write; until then it reads as empty.
pub(crate) struct Ledger {
    path: PathBuf,
    connection: Option<Connection>,
    /// The connection was made for writing, and so is in the current format and in write-ahead mode.
    can_write: bool,
    lock_wait: Duration,
}

impl Ledger {
    /// Touches nothing until it is used.
    pub(crate) fn at(path: &Path, lock_wait: Duration) -> Self {
        Self {
            path: path.into(),
            connection: None,
            can_write: false,
            lock_wait,
        }
    }

    /// Fails at once if the file cannot be used.
    pub(crate) fn open(path: &Path, lock_wait: Duration) -> Result<Self> {
        let mut ledger = Self::at(path, lock_wait);
        ledger.read(|_| Ok(()))?;
        Ok(ledger)
    }

    /// Fails for a file that is corrupt, newer or not ours. It waits for nothing, and changes nothing.
    pub(crate) fn check(path: &Path) -> Result<()> {
        match connect::as_it_is(path, Duration::ZERO) {
            Err(error) if !connect::is_locked(&error) => Err(connect::explain(error, path)),
            _ => Ok(()),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the last use found a database.
    pub(crate) fn exists(&self) -> bool {
        self.connection.is_some()
    }

    /// Runs a query on one snapshot. Without a database, the result is the default.
    pub(super) fn read<T: Default>(&mut self, query: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        self.read_or(T::default, query)
    }

    pub(super) fn read_or<T>(
        &mut self,
        if_none: impl FnOnce() -> T,
        query: impl FnOnce(&Connection) -> Result<T>,
    ) -> Result<T> {
        let attempt = || {
            if self.has_outdated_stand_ins() {
                self.connection = None;
            }
            if self.connection.is_none() {
                self.connection = connect::existing(&self.path, self.lock_wait)?;
            }
            let Some(connection) = &mut self.connection else {
                return Ok(if_none());
            };
            let snapshot = connection.transaction()?;
            format::version(&snapshot)?;
            query(&snapshot)
        };
        attempt().map_err(|error| connect::explain(error, &self.path))
    }

    /// Deleted rows linger in free pages and in the write-ahead log. This writes the file anew, and empties the log.
    pub(super) fn wipe_free_space(&mut self) -> Result<()> {
        let Some(db) = &self.connection else { return Ok(()) };
        let wipe = || {
            db.execute_batch("VACUUM")?;
            let is_busy: bool = db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0))?;
            anyhow::ensure!(!is_busy, "another program is still reading the old pages");
            Ok(())
        };
        wipe().map_err(|error| connect::explain(error, &self.path))
    }

    /// Another user may have migrated the file, which our stand-in tables would hide.
    fn has_outdated_stand_ins(&self) -> bool {
        let Some(db) = &self.connection else { return false };
        let has_stand_ins = db.table_exists(Some("temp"), format::NEWEST_TABLE).unwrap_or(false);
        !self.can_write && has_stand_ins && format::version(db).is_ok_and(|now| now == format::CURRENT)
    }

    /// Applies all of a change or none of it. It is on the disk when this returns.
    pub(crate) fn write<T>(
        &mut self,
        actor: Actor,
        now: Time,
        change: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<(T, Undo)> {
        let attempt = || {
            let connection = match &mut self.connection {
                Some(connection) if self.can_write => connection,
                other => other.insert(connect::create(&self.path, self.lock_wait)?),
            };
            self.can_write = true;
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            format::migrate(&transaction)?;
            let mut pending = Change {
                db: &transaction,
                actor,
                now,
                undo: Undo::default(),
            };
            let value = change(&mut pending)?;
            let undo = pending.undo;
            transaction.commit()?;
            Ok((value, undo))
        };
        let outcome = attempt().map_err(|error| connect::explain(error, &self.path));
        if let Some(connection) = &self.connection {
            connect::fold_in_log(connection, self.lock_wait);
        }
        outcome
    }
}
