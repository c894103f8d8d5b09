//! The database, and its two ways in: a snapshot to read, and a transaction to write.
//!
//! The file is open only for the length of one of those. A program that runs for weeks therefore always uses the
//! file that now has the name, however it was moved, replaced or copied over.

use super::change::{Actor, Change};
use super::sql::Revision;
use super::steps::Undo;
use super::{connect, format};
use crate::base::clock::Time;
use anyhow::{Result, ensure};
use rusqlite::{Connection, TransactionBehavior};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How long to wait for another program's write.
pub(crate) const LOCK_WAIT: Duration = Duration::from_secs(10);

/// Its file is made on the first write; until then it reads as empty.
pub(crate) struct Ledger {
    path: PathBuf,
    lock_wait: Duration,
    exists: bool,
    /// A history never becomes empty, so from then on an empty or missing file is a lost one.
    has_had_history: bool,
}

impl Ledger {
    /// Touches nothing until it is used.
    pub(crate) fn at(path: &Path, lock_wait: Duration) -> Self {
        Self {
            path: path.into(),
            lock_wait,
            exists: false,
            has_had_history: false,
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
        self.exists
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
            let connection = connect::existing(&self.path, self.lock_wait)?;
            self.exists = connection.is_some();
            let Some(mut connection) = connection else {
                self.check_history(Revision::default())?;
                return Ok(if_none());
            };
            let snapshot = connection.transaction()?;
            format::version(&snapshot)?;
            self.check_history(Revision::of(&snapshot)?)?;
            query(&snapshot)
        };
        attempt().map_err(|error| connect::explain(error, &self.path))
    }

    /// Deleted rows linger in free pages and in the write-ahead log. This writes the file anew, and empties the log.
    pub(super) fn wipe_free_space(&mut self) -> Result<()> {
        let wipe = || {
            let db = connect::create(&self.path, self.lock_wait)?;
            db.execute_batch("VACUUM")?;
            let is_busy: bool = db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0))?;
            anyhow::ensure!(!is_busy, "another program is still reading the old pages");
            Ok(())
        };
        wipe().map_err(|error| connect::explain(error, &self.path))
    }

    /// Deciding anew on an empty database would suppress people who were lifted, and tell the sender of everyone again.
    fn check_history(&mut self, revision: Revision) -> Result<()> {
        let has_history = revision != Revision::default();
        ensure!(
            has_history || !self.has_had_history,
            "it has been moved away or emptied; restore it, or start this program again to begin a new one"
        );
        self.has_had_history = has_history;
        Ok(())
    }

    /// Applies all of a change or none of it. It is on the disk when this returns.
    pub(crate) fn write<T>(
        &mut self,
        actor: Actor,
        now: Time,
        change: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<(T, Undo)> {
        let attempt = || {
            if !self.path.try_exists()? {
                self.check_history(Revision::default())?;
            }
            let mut connection = connect::create(&self.path, self.lock_wait)?;
            self.exists = true;
            let outcome = self.commit(&mut connection, actor, now, change);
            connect::fold_in_log(&connection, self.lock_wait);
            outcome
        };
        attempt().map_err(|error| connect::explain(error, &self.path))
    }

    fn commit<T>(
        &mut self,
        connection: &mut Connection,
        actor: Actor,
        now: Time,
        change: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<(T, Undo)> {
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        format::migrate(&transaction)?;
        self.check_history(Revision::of(&transaction)?)?;
        let mut pending = Change {
            db: &transaction,
            actor,
            now,
            undo: Undo::default(),
        };
        let value = change(&mut pending)?;
        let revision = pending.revision()?;
        let undo = pending.undo;
        transaction.commit()?;
        self.check_history(revision)?;
        Ok((value, undo))
    }
}
