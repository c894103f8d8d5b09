//! The database, and its two ways in: a snapshot to read, and a transaction to write.
//!
//! The file is open only for the length of one of those, unless [`Ledger::open`] asks for more. A program that runs
//! for weeks therefore always uses the file that now has the name, however it was moved, replaced or copied over.

use super::change::{Actor, Change};
use super::sql::Revision;
use super::steps::Undo;
use super::{connect, format};
use crate::base::clock::Time;
use anyhow::{Result, ensure};
use rusqlite::{Connection, TransactionBehavior};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How long to wait for another program's write.
pub(crate) const LOCK_WAIT: Duration = Duration::from_secs(10);

/// Deciding anew on an empty database would suppress people who were lifted, and tell the sender of everyone again.
const LOST: &str = "it has been moved away or emptied; restore it, or start this program again to begin a new one";

/// Its file is made on the first write; until then it reads as empty.
pub(crate) struct Ledger {
    path: PathBuf,
    lock_wait: Duration,
    exists: bool,
    stays_open: bool,
    /// That of the last snapshot, if it stays open.
    connection: Option<Connection>,
    /// A history never becomes empty, so from then on an empty or missing file is a lost one. Siblings share this.
    has_had_history: Arc<AtomicBool>,
}

impl Ledger {
    /// Touches nothing until it is used.
    pub(crate) fn at(path: &Path, lock_wait: Duration) -> Self {
        Self {
            path: path.into(),
            lock_wait,
            exists: false,
            stays_open: false,
            connection: None,
            has_had_history: Arc::default(),
        }
    }

    /// Another for the same database, which does not stay open.
    pub(crate) fn sibling(&self) -> Self {
        Self {
            has_had_history: self.has_had_history.clone(),
            ..Self::at(&self.path, self.lock_wait)
        }
    }

    /// For a command that soon ends, and may ask about thousands of addresses one by one.
    /// Fails at once if the file cannot be used.
    pub(crate) fn open(path: &Path, lock_wait: Duration) -> Result<Self> {
        let mut ledger = Self::at(path, lock_wait);
        ledger.stays_open = true;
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
            // Asked before the snapshot is taken, since a sibling may make the first decision meanwhile.
            let expects_history = self.expects_history();
            let connection = match self.connection.take() {
                Some(open) => Some(open),
                None => connect::existing(&self.path, self.lock_wait)?,
            };
            self.exists = connection.is_some();
            let Some(mut connection) = connection else {
                ensure!(!expects_history, LOST);
                return Ok(if_none());
            };
            let snapshot = connection.transaction()?;
            format::version(&snapshot)?;
            let has_history = self.note_history(Revision::of(&snapshot)?);
            ensure!(has_history || !expects_history, LOST);
            let answer = query(&snapshot);
            drop(snapshot);
            if self.stays_open {
                self.connection = Some(connection);
            }
            answer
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

    fn expects_history(&self) -> bool {
        self.has_had_history.load(Ordering::SeqCst)
    }

    /// Returns whether there is any.
    fn note_history(&self, revision: Revision) -> bool {
        let has_history = revision != Revision::default();
        self.has_had_history.fetch_or(has_history, Ordering::SeqCst);
        has_history
    }

    /// Applies all of a change or none of it. It is on the disk when this returns.
    pub(crate) fn write<T>(
        &mut self,
        actor: Actor,
        now: Time,
        change: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<(T, Undo)> {
        let attempt = || {
            // It may have stand-ins for the tables of a format that this write brings.
            self.connection = None;
            ensure!(!self.expects_history() || self.path.try_exists()?, LOST);
            let mut connection = connect::create(&self.path, self.lock_wait)?;
            self.exists = true;
            let outcome = self.commit(&mut connection, actor, now, change);
            connect::fold_in_log(&connection, self.lock_wait);
            outcome
        };
        attempt().map_err(|error| connect::explain(error, &self.path))
    }

    fn commit<T>(
        &self,
        connection: &mut Connection,
        actor: Actor,
        now: Time,
        change: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<(T, Undo)> {
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        format::migrate(&transaction)?;
        let has_history = self.note_history(Revision::of(&transaction)?);
        ensure!(has_history || !self.expects_history(), LOST);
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
        self.note_history(revision);
        Ok((value, undo))
    }
}
