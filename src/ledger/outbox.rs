//! The outbox, and the webhook events in it. They are kept until the receiver has accepted them.

use super::change::{Actor, Change};
use super::sql::{keys_of, time};
use super::steps::Step;
use super::store::Ledger;
use super::suppression::Scope;
use crate::base::address::Address;
use crate::base::clock::Time;
use anyhow::Result;
use chrono::TimeDelta;
use rusqlite::OptionalExtension;

/// How long an event from the inspector waits, so that an undo can still withdraw it.
const TIME_TO_UNDO: TimeDelta = TimeDelta::seconds(10);

#[derive(Debug)]
pub(crate) struct WebhookEvent {
    pub(crate) id: String,
    pub(crate) body: String,
}

/// A waiting event's place in the outbox.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OutboxEntry {
    pub(crate) row: i64,
    pub(crate) attempts: u32,
    pub(crate) due_at: Time,
}

/// The two kinds of row in the outbox.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    WebhookEvents,
    ActionCalls,
}

impl Change<'_> {
    /// Stores an event about this suppression, to be posted once the transaction is on the disk.
    pub(crate) fn enqueue(&mut self, event: &WebhookEvent, address: &Address, scope: &Scope) -> Result<()> {
        let id = self.insert_in_outbox(&event.id, &event.body, address, scope)?;
        self.remember(|| Step::WebhookEvent { id });
        Ok(())
    }

    /// Returns the number of the row.
    pub(super) fn insert_in_outbox(&self, id: &str, body: &str, address: &Address, scope: &Scope) -> Result<i64> {
        let due_at = if self.actor == Actor::Inspector {
            self.now + TIME_TO_UNDO
        } else {
            self.now
        };
        let insert =
            "INSERT OR REPLACE INTO outbox (event_id, address_key, scope, body, due_at) VALUES (?, ?, ?, ?, ?)";
        let values = (id, address.key(), scope.as_str(), body, due_at.timestamp());
        Ok(self.db.prepare_cached(insert)?.insert(values)?)
    }

    /// Holds back what waits about an address, so that undoing `revision` can bring it back.
    pub(super) fn withdraw(&self, part: Part, address: &Address, scope: &Scope, revision: i64) -> Result<()> {
        let mut update = self.db.prepare_cached(
            "UPDATE outbox SET withdrawn = ?
             WHERE address_key = ? AND scope = ? AND withdrawn IS NULL AND (id IN (SELECT id FROM outbox_action)) = ?",
        )?;
        for key in keys_of(self.db, address)? {
            update.execute((revision, key, scope.as_str(), part == Part::ActionCalls))?;
        }
        Ok(())
    }

    /// Brings back what `revision` withdrew.
    pub(super) fn reinstate(&self, address: &Address, revision: i64) -> Result<()> {
        let mut update = self
            .db
            .prepare_cached("UPDATE outbox SET withdrawn = NULL WHERE address_key = ? AND withdrawn = ?")?;
        for key in keys_of(self.db, address)? {
            update.execute((key, revision))?;
        }
        Ok(())
    }

    /// Returns false if it had gone already.
    pub(crate) fn remove_from_outbox(&self, row: i64) -> Result<bool> {
        let mut delete = self.db.prepare_cached("DELETE FROM outbox WHERE id = ?")?;
        Ok(delete.execute([row])? > 0)
    }

    /// Counts an attempt and sets the next, before the post is made: a crash then only delays it.
    /// `None` if the event was withdrawn, or another program has taken this attempt.
    pub(crate) fn claim(&self, entry: OutboxEntry, retry_at: Time) -> Result<Option<WebhookEvent>> {
        let claimed = self.count_attempt(entry.row, entry.attempts, retry_at)?;
        Ok(claimed.map(|(id, body)| WebhookEvent { id, body }))
    }

    /// The row's event id and body, if it still waits and has had exactly so many attempts.
    pub(super) fn count_attempt(&self, row: i64, attempts: u32, retry_at: Time) -> Result<Option<(String, String)>> {
        let mut update = self.db.prepare_cached(
            "UPDATE outbox SET attempts = attempts + 1, due_at = ?
             WHERE id = ? AND attempts = ? AND withdrawn IS NULL RETURNING event_id, body",
        )?;
        Ok(update
            .query_row((retry_at.timestamp(), row, attempts), |row| row.try_into())
            .optional()?)
    }

    /// The receiver has asked for no post until then.
    pub(crate) fn pause_webhook(&self, until: Time) -> Result<()> {
        self.db.execute("DELETE FROM webhook_pause", [])?;
        Ok(self
            .db
            .execute("INSERT INTO webhook_pause VALUES (?)", [until.timestamp()])
            .map(drop)?)
    }

    pub(crate) fn postpone(&self, row: i64, until: Time) -> Result<()> {
        self.db
            .prepare_cached("UPDATE outbox SET due_at = ? WHERE id = ?")?
            .execute((until.timestamp(), row))?;
        Ok(())
    }
}

impl Ledger {
    pub(crate) fn webhook_paused_until(&mut self) -> Result<Option<Time>> {
        self.read(|db| {
            Ok(db
                .query_row("SELECT max(until) FROM webhook_pause", [], |row| {
                    row.get::<_, Option<i64>>(0)
                })?
                .map(time))
        })
    }

    /// The webhook events that wait, soonest first.
    pub(crate) fn outbox(&mut self) -> Result<Vec<OutboxEntry>> {
        self.read(|db| {
            let mut query = db.prepare_cached(
                "SELECT id, attempts, due_at FROM outbox
                 WHERE withdrawn IS NULL AND id NOT IN (SELECT id FROM outbox_action) ORDER BY due_at, id",
            )?;
            let entries = query.query_map([], |row| {
                Ok(OutboxEntry {
                    row: row.get(0)?,
                    attempts: row.get(1)?,
                    due_at: time(row.get(2)?),
                })
            })?;
            Ok(entries.collect::<Result<_, _>>()?)
        })
    }
}
