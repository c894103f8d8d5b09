//! The writes of one transaction. Each leaves a row in the history.

use super::suppression::Stored;
use super::undo::{Step, Undo};
use super::{Scope, Suppression, Unnamed};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::report::ReportId;
use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};

/// Actions in the history that the program reads back.
pub(super) const SUPPRESSED: &str = "suppressed";
pub(super) const REOPENED: &str = "reopened";

/// Who made a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Actor {
    Inspector,
    Command,
    Unattended,
}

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

    /// Returns false if the address was suppressed in that scope already; that entry then stays.
    /// `evidence` goes into the history.
    pub(crate) fn suppress(&mut self, mut new: Suppression, report: Option<ReportId>, evidence: &str) -> Result<bool> {
        let before = Stored::find(self.db, &new.address, &new.scope)?;
        let in_force = before.as_ref().is_some_and(Stored::is_in_force);
        match report {
            Some(report) => {
                self.remember(|| Step::Report { report, address: new.address.clone(), scope: new.scope.clone() })
            }
            None if in_force => return Ok(false),
            None => {}
        }
        let about = About { address: Some((&new.address, &new.scope)), report, detail: evidence };
        let revision = self.record(if in_force { "complained again" } else { SUPPRESSED }, &about)?;
        if !in_force {
            if let Some(stored) = &before {
                new.address = stored.suppression.address.clone();
            }
            self.replace(before, Stored { suppression: new, revision })?;
        }
        Ok(!in_force)
    }

    /// Returns false if there was nothing to lift. Unsent events about it are withdrawn.
    pub(crate) fn lift(&mut self, address: &Address, scope: &Scope) -> Result<bool> {
        let Some(before) = Stored::find(self.db, address, scope)?.filter(Stored::is_in_force) else {
            return Ok(false);
        };
        let revision = self.record("lifted", &About { address: Some((address, scope)), ..About::default() })?;
        self.withdraw(address, scope, revision)?;
        let suppression = Suppression { lifted_at: Some(self.now), ..before.suppression.clone() };
        self.replace(Some(before), Stored { suppression, revision })?;
        Ok(true)
    }

    /// Dismisses a report, or opens it again.
    pub(crate) fn set_dismissed(&mut self, report: ReportId, dismissed: bool) -> Result<()> {
        let query = if dismissed {
            "INSERT OR IGNORE INTO dismissal VALUES (?)"
        } else {
            "DELETE FROM dismissal WHERE report_id = ?"
        };
        if self.db.prepare_cached(query)?.execute([report.to_string()])? > 0 {
            self.record(
                if dismissed { "dismissed" } else { REOPENED },
                &About { report: Some(report), ..About::default() },
            )?;
            self.remember(|| Step::Dismissal { report, before: !dismissed });
        }
        Ok(())
    }

    /// Remembers whom a report or token stands for; `None` forgets it.
    pub(crate) fn identify(&mut self, subject: Unnamed, address: Option<&Address>) -> Result<()> {
        let forget = "DELETE FROM identity WHERE subject = ? RETURNING address";
        let before: Option<String> = self.db.query_row(forget, [&subject.0], |row| row.get(0)).optional()?;
        let before = before.as_deref().map(Address::stored);
        if let Some(address) = address {
            self.db.execute("INSERT INTO identity VALUES (?, ?)", (&subject.0, address.as_str()))?;
        }
        let all_mail = Scope::default();
        let about = About {
            address: address.or(before.as_ref()).map(|address| (address, &all_mail)),
            report: None,
            detail: &subject.0,
        };
        self.record(if address.is_some() { "identified" } else { "no longer identified" }, &about)?;
        self.remember(|| Step::Identity { subject, before });
        Ok(())
    }

    fn replace(&mut self, before: Option<Stored>, after: Stored) -> Result<()> {
        after.save(self.db)?;
        let Stored { suppression: Suppression { address, scope, .. }, revision, .. } = after;
        self.remember(|| Step::Suppression { address, scope, revision, before: before.map(Box::new) });
        Ok(())
    }

    /// Only the inspector can undo.
    pub(super) fn remember(&mut self, step: impl FnOnce() -> Step) {
        if self.actor == Actor::Inspector {
            self.undo.0.push(step());
        }
    }

    pub(super) fn record(&self, action: &str, about: &About<'_>) -> Result<i64> {
        let actor = match self.actor {
            Actor::Inspector => "inspector",
            Actor::Command => "command",
            Actor::Unattended => "unattended",
        };
        let (key, scope) = about.address.map(|(address, scope)| (address.key(), scope.as_str())).unzip();
        let spelling =
            about.address.map(|(address, _)| address.as_str()).filter(|spelling| Some(*spelling) != key.as_deref());
        let report = about.report.map(|id| id.to_string());
        let mut query = self.db.prepare_cached("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)")?;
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
