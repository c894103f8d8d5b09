//! The writes of one transaction. Each leaves a row in the history.

use super::basis::Basis;
use super::outbox::Part;
use super::sql::{DISMISSED, LIFTED, REOPENED, Revision, SUPPRESSED, add_spellings, keys_of};
use super::steps::{HiddenRecipient, Step, Undo};
use super::suppression::{Scope, Suppression, SuppressionRow};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::report::ReportId;
use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};

/// Who made a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Actor {
    Inspector,
    Command,
    Unattended,
}

/// A write transaction. Nothing in it is on the disk until [`super::Ledger::write`] returns.
pub(crate) struct Change<'a> {
    pub(super) db: &'a Connection,
    pub(super) actor: Actor,
    pub(super) now: Time,
    pub(super) undo: Undo,
}

/// What a row of the history is about.
#[derive(Default)]
pub(super) struct About<'a> {
    pub(super) address: Option<(&'a Address, &'a Scope)>,
    pub(super) report: Option<ReportId>,
    pub(super) detail: &'a str,
}

impl Change<'_> {
    pub(crate) fn now(&self) -> Time {
        self.now
    }

    /// Suppresses an address, because of a report or for no report. `evidence` goes into the history.
    ///
    /// Returns false if the address was suppressed in that scope already; that entry then stays.
    pub(crate) fn suppress(
        &mut self,
        mut new: Suppression,
        cause: Option<(ReportId, Basis)>,
        evidence: &str,
    ) -> Result<bool> {
        let report = cause.map(|(report, _)| report);
        let mut rows = SuppressionRow::of(self.db, &new.address)?;
        rows.retain(|row| row.suppression.scope == new.scope);
        let before = rows.into_iter().max_by_key(SuppressionRow::is_in_force);
        let is_in_force = before.as_ref().is_some_and(SuppressionRow::is_in_force);
        if is_in_force && report.is_none() {
            return Ok(false);
        }
        // One mailbox is one entry, under its first spelling. The history keeps the case that was given.
        let first_spelling = before
            .as_ref()
            .map_or(&new.address, |row| &row.suppression.address)
            .clone();
        if first_spelling.lowercase() != new.address.lowercase() {
            new.address = first_spelling.clone();
        }
        if let Some(report) = report {
            self.remember(|| Step::Report {
                report,
                address: new.address.clone(),
                scope: new.scope.clone(),
            });
        }
        let about = About {
            address: Some((&new.address, &new.scope)),
            report,
            detail: evidence,
        };
        let revision = self.record(if is_in_force { "complained again" } else { SUPPRESSED }, &about)?;
        if let Some((_, basis)) = cause {
            self.record_basis(revision, basis)?;
        }
        if is_in_force {
            return Ok(false);
        }
        new.address = first_spelling;
        add_spellings(self.db, &new.address)?;
        self.replace(
            before,
            SuppressionRow {
                suppression: new,
                revision,
            },
        )?;
        Ok(true)
    }

    /// Lifts it under every spelling. Returns false if there was nothing to lift. Unsent events about it are withdrawn.
    pub(crate) fn lift(&mut self, address: &Address, scope: &Scope, note: &str) -> Result<bool> {
        let mut rows = SuppressionRow::of(self.db, address)?;
        rows.retain(|row| row.is_in_force() && row.suppression.scope == *scope);
        for before in &rows {
            let revision = self.record(
                LIFTED,
                &About {
                    address: Some((&before.suppression.address, scope)),
                    report: None,
                    detail: note,
                },
            )?;
            self.withdraw(Part::WebhookEvents, address, scope, revision)?;
            let suppression = Suppression {
                lifted_at: Some(self.now),
                ..before.suppression.clone()
            };
            self.replace(Some(before.clone()), SuppressionRow { suppression, revision })?;
        }
        Ok(!rows.is_empty())
    }

    pub(crate) fn revision(&self) -> Result<Revision> {
        Revision::of(self.db)
    }

    /// Whether anything was decided about this report or address after one revision, and up to another.
    pub(crate) fn was_touched(
        &self,
        report: ReportId,
        address: &Address,
        (after, until): (Revision, Revision),
    ) -> Result<bool> {
        let mut query = self.db.prepare_cached(
            "SELECT 1 FROM history WHERE (report_id = ? OR address_key = ?) AND +id > ? AND +id <= ?",
        )?;
        for key in keys_of(self.db, address)? {
            if query.exists((report.to_string(), key, after.0, until.0))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Dismisses a report, or opens it again. `named` is its complainant, if the person could see one.
    pub(crate) fn set_dismissed(&mut self, report: ReportId, dismissed: bool, named: Option<&Address>) -> Result<()> {
        let query = if dismissed {
            "INSERT OR IGNORE INTO dismissal VALUES (?)"
        } else {
            "DELETE FROM dismissal WHERE report_id = ?"
        };
        if self.db.prepare_cached(query)?.execute([report.to_string()])? > 0 {
            self.record(
                if dismissed { DISMISSED } else { REOPENED },
                &About {
                    report: Some(report),
                    detail: named.map_or("", Address::as_str),
                    address: None,
                },
            )?;
            self.remember(|| Step::Dismissal {
                report,
                before: !dismissed,
            });
        }
        Ok(())
    }

    /// Remembers whom a report or token stands for; `None` forgets it.
    pub(crate) fn identify(&mut self, subject: HiddenRecipient, address: Option<&Address>) -> Result<()> {
        let forget = "DELETE FROM identity WHERE subject = ? RETURNING address";
        let before: Option<String> = self.db.query_row(forget, [&subject.0], |row| row.get(0)).optional()?;
        let before = before.as_deref().map(Address::stored);
        if let Some(address) = address {
            self.db
                .execute("INSERT INTO identity VALUES (?, ?)", (&subject.0, address.as_str()))?;
        }
        let all_mail = Scope::default();
        let about = About {
            address: address.or(before.as_ref()).map(|address| (address, &all_mail)),
            report: None,
            detail: &subject.0,
        };
        self.record(
            if address.is_some() {
                "identified"
            } else {
                "no longer identified"
            },
            &about,
        )?;
        self.remember(|| Step::Identity { subject, before });
        Ok(())
    }

    fn replace(&mut self, before: Option<SuppressionRow>, after: SuppressionRow) -> Result<()> {
        after.save(self.db)?;
        let SuppressionRow {
            suppression: Suppression { address, scope, .. },
            revision,
            ..
        } = after;
        self.remember(|| Step::Suppression {
            address,
            scope,
            revision,
            before: before.map(Box::new),
        });
        Ok(())
    }

    /// Keeps a step for undoing, which only the inspector can do.
    pub(super) fn remember(&mut self, step: impl FnOnce() -> Step) {
        if self.actor == Actor::Inspector {
            self.undo.0.push(step());
        }
    }

    /// Adds a row to the history, and returns its number.
    pub(super) fn record(&self, action: &str, about: &About<'_>) -> Result<i64> {
        let actor = match self.actor {
            Actor::Inspector => "inspector",
            Actor::Command => "command",
            Actor::Unattended => "unattended",
        };
        let (key, scope) = about
            .address
            .map(|(address, scope)| (address.lowercase(), scope.as_str()))
            .unzip();
        let spelling = about
            .address
            .map(|(address, _)| address.as_str())
            .filter(|spelling| Some(*spelling) != key.as_deref());
        let report = about.report.map(|id| id.to_string());
        let mut query = self
            .db
            .prepare_cached("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)")?;
        Ok(query.insert((
            self.now.timestamp(),
            action,
            actor,
            key,
            spelling,
            scope.unwrap_or_default(),
            report,
            about.detail,
        ))?)
    }
}
