//! Decisions, in SQLite: suppressions and their history, dismissals, typed-in addresses, the outbox.

mod change;
mod connect;
mod decisions;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod keep_index;
mod outbox;
mod remarks;
mod suppression;
#[cfg(test)]
mod tests;
mod undo;

pub(crate) use change::{Actor, Change};
pub(crate) use decisions::{Decisions, Unnamed};
pub(crate) use outbox::Notification;
pub(crate) use suppression::{BY_HAND, HistoryItem, IMPORTED, Scope, Suppression};
pub(crate) use undo::Undo;

use crate::base::clock::Time;
use anyhow::Result;
use rusqlite::{Connection, TransactionBehavior};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How long to wait for another program's write.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);

/// The database. Its file is made on the first write; until then it reads as empty.
pub(crate) struct Ledger {
    path: PathBuf,
    connection: Option<Connection>,
    /// How long to wait for another program's write.
    patience: Duration,
}

impl Ledger {
    pub(crate) fn open(path: &Path, patience: Duration) -> Result<Self> {
        let mut ledger = Self { path: path.into(), connection: None, patience };
        ledger.read(|_| Ok(()))?;
        Ok(ledger)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn exists(&self) -> bool {
        self.connection.is_some()
    }

    fn read<T: Default>(&mut self, query: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let attempt = || {
            if self.connection.is_none() {
                self.connection = connect::existing(&self.path, self.patience)?;
            }
            let Some(connection) = &mut self.connection else { return Ok(T::default()) };
            let snapshot = connection.transaction()?;
            connect::version(&snapshot)?;
            query(&snapshot)
        };
        attempt().map_err(|error| connect::explain(error, &self.path))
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
                Some(connection) => connection,
                none => none.insert(connect::create(&self.path, self.patience)?),
            };
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            connect::migrate(&transaction)?;
            let mut pending = Change { db: &transaction, actor, now, undo: Undo::default() };
            let value = change(&mut pending)?;
            let undo = pending.undo;
            transaction.commit()?;
            Ok((value, undo))
        };
        let outcome = attempt().map_err(|error| connect::explain(error, &self.path));
        self.connection.iter().for_each(|connection| connect::fold_in_log(connection, self.patience));
        outcome
    }
}

fn time(seconds: i64) -> Time {
    Time::from_timestamp(seconds, 0).unwrap_or_default()
}

fn text<'a>(row: &'a rusqlite::Row<'_>, at: usize) -> rusqlite::Result<&'a str> {
    Ok(row.get_ref(at)?.as_str()?)
}
