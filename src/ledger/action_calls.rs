//! Calls of the user's actions, kept in the outbox until they have succeeded.

use super::change::{About, Change};
use super::outbox::Part;
use super::sql::{RAN, Revision, all, text, time};
use super::steps::Step;
use super::store::Ledger;
use super::suppression::Scope;
use crate::base::address::Address;
use crate::base::clock::Time;
use anyhow::Result;
use rusqlite::OptionalExtension;

/// What one action is to be told about one decision. It holds no command: that comes from the configuration.
#[derive(Clone, Debug)]
pub(crate) struct ActionCall {
    pub(crate) name: String,
    /// As JSON.
    pub(crate) facts: String,
    pub(crate) input: Vec<u8>,
}

/// The calls for one decision.
#[derive(Debug)]
pub(crate) struct Calls {
    pub(crate) now: Vec<ActionCall>,
    /// Those for the opposite decision, for an undo that comes too late.
    pub(crate) if_undone: Vec<ActionCall>,
}

/// A call's place in the outbox.
#[derive(Debug)]
pub(crate) struct WaitingCall {
    pub(crate) row: i64,
    pub(crate) name: String,
    pub(crate) person: Address,
    pub(crate) scope: Scope,
    pub(crate) decision: Revision,
    pub(crate) attempts: u32,
    pub(crate) due_at: Time,
    /// The program that began the last attempt, unless that has ended.
    pub(crate) process: Option<u32>,
    /// How the last attempt ended.
    pub(crate) failure: String,
}

impl Change<'_> {
    /// Stores the calls for the decision that was just made.
    pub(crate) fn enqueue_calls(&mut self, calls: Calls, address: &Address, scope: &Scope) -> Result<()> {
        if calls.now.is_empty() {
            return Ok(());
        }
        self.insert_calls(&calls.now, address, scope)?;
        let revision = self.revision()?.0;
        self.remember(|| Step::Calls {
            address: address.clone(),
            scope: scope.clone(),
            revision,
            calls,
        });
        Ok(())
    }

    fn insert_calls(&self, calls: &[ActionCall], address: &Address, scope: &Scope) -> Result<()> {
        let revision = self.revision()?.0;
        for call in calls {
            let id = format!("{revision} {}", call.name);
            let row = self.insert_in_outbox(&id, &call.facts, address, scope)?;
            self.db
                .prepare_cached("INSERT INTO outbox_action (id, revision, name, input) VALUES (?, ?, ?, ?)")?
                .execute((row, revision, &call.name, &call.input))?;
        }
        Ok(())
    }

    /// Holds back the waiting calls about a suppression that was just lifted. Undoing the lift brings them back.
    pub(crate) fn withdraw_calls(&self, address: &Address, scope: &Scope) -> Result<()> {
        self.withdraw(Part::ActionCalls, address, scope, self.revision()?.0)
    }

    /// Drops the calls for a decision that was undone. If any has run, those for the opposite decision follow it.
    /// Returns the names of the actions that have run.
    pub(super) fn undo_calls(
        &self,
        calls: &Calls,
        revision: i64,
        address: &Address,
        scope: &Scope,
    ) -> Result<Vec<String>> {
        let not_begun = "SELECT id, name FROM outbox_action WHERE revision = ? AND process IS NULL";
        let waiting: Vec<(i64, String)> = all(self.db, not_begun, [revision], |row| row.try_into())?;
        let mut have_run: Vec<String> = calls.now.iter().map(|call| call.name.clone()).collect();
        for (row, name) in waiting {
            self.remove_from_outbox(row)?;
            have_run.retain(|other| *other != name);
        }
        if calls.if_undone.is_empty() {
            // One that is running just now is not to be tried again.
            self.db.execute(
                "DELETE FROM outbox WHERE id IN (SELECT id FROM outbox_action WHERE revision = ?)",
                [revision],
            )?;
        } else if !have_run.is_empty() {
            self.insert_calls(&calls.if_undone, address, scope)?;
        }
        Ok(have_run)
    }

    /// Counts an attempt and sets the next, before the action is run: a crash then only delays it.
    /// `None` if the call was withdrawn, or another program has taken this attempt.
    pub(crate) fn claim_call(&self, waiting: &WaitingCall, retry_at: Time) -> Result<Option<ActionCall>> {
        let Some((_, facts)) = self.count_attempt(waiting.row, waiting.attempts, retry_at)? else {
            return Ok(None);
        };
        let update = "UPDATE outbox_action SET process = ? WHERE id = ? RETURNING name, input";
        let call = |row: &rusqlite::Row<'_>| {
            Ok(ActionCall {
                name: row.get(0)?,
                facts,
                input: row.get(1)?,
            })
        };
        Ok(self
            .db
            .query_row(update, (std::process::id(), waiting.row), call)
            .optional()?)
    }

    /// The call leaves the outbox, and enters the person's history.
    pub(crate) fn call_succeeded(&self, waiting: &WaitingCall, ending: &str) -> Result<()> {
        // The person may have been forgotten meanwhile.
        if self.remove_from_outbox(waiting.row)? {
            let about = About {
                address: Some((&waiting.person, &waiting.scope)),
                report: None,
                detail: &format!("{}: {ending}", waiting.name),
            };
            self.record(RAN, &about)?;
        }
        Ok(())
    }

    pub(crate) fn call_failed(&self, waiting: &WaitingCall, failure: &str, retry_at: Time) -> Result<()> {
        self.db
            .prepare_cached("UPDATE outbox_action SET process = NULL, failure = ? WHERE id = ?")?
            .execute((failure, waiting.row))?;
        self.postpone(waiting.row, retry_at)
    }
}

impl Ledger {
    /// In the order of their decisions.
    pub(crate) fn waiting_calls(&mut self) -> Result<Vec<WaitingCall>> {
        let query = "SELECT id, name, address_key, scope, revision, attempts, due_at, process, failure
                     FROM outbox JOIN outbox_action USING (id) WHERE withdrawn IS NULL ORDER BY id";
        self.read(|db| {
            all(db, query, [], |row| {
                Ok(WaitingCall {
                    row: row.get(0)?,
                    name: row.get(1)?,
                    person: Address::stored(text(row, 2)?),
                    scope: Scope::new(text(row, 3)?),
                    decision: Revision(row.get(4)?),
                    attempts: row.get(5)?,
                    due_at: time(row.get(6)?),
                    process: row.get(7)?,
                    failure: row.get(8)?,
                })
            })
        })
    }
}
