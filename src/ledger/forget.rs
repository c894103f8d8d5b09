//! Erases what is stored about a person.
//!
//! Two things stay that hold no byte of the address: its digest, and the ids of their reports. Without them,
//! the next unattended pass would read the same reports and store it all again.

use super::change::{About, Actor, Change};
use super::closure::{Closable, Closure};
use super::mentions::Mentions;
use super::person::{history_of, reports_of};
use super::sql::{SUPPRESSED, UNDONE, each, keys_of, time};
use super::store::Ledger;
use super::suppression::{Suppression, SuppressionRow};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::database_files;
use crate::report::ReportId;
use anyhow::{Context as _, Result};
use rusqlite::Connection;
use sha2::{Digest, Sha256};
use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// The address, scope, reason and time of each suppression in force stay.
    AllButTheSuppression,
    All,
}

#[derive(Debug, Default)]
pub(crate) struct Erasure {
    pub(crate) is_still_suppressed: bool,
    pub(crate) unsent_events: usize,
    /// Other people are suppressed only for mail from this address, which therefore stays.
    pub(crate) is_a_scope: bool,
    /// The copies that upgrades and restores have left beside the database.
    pub(crate) copies: Vec<PathBuf>,
}

/// When each person was forgotten.
#[derive(Debug, Default)]
pub(super) struct Forgotten(HashMap<Vec<u8>, Closure>);

fn digest(address: &Address) -> Vec<u8> {
    Sha256::digest(address.key().as_bytes()).to_vec()
}

impl Forgotten {
    pub(super) fn read(db: &Connection) -> Result<Self> {
        let mut people = HashMap::new();
        each(db, "SELECT digest, at FROM forgotten", [], |row| {
            people.insert(
                row.get(0)?,
                Closure {
                    at: time(row.get(1)?),
                    note: String::new(),
                    is_closed: true,
                },
            );
            Ok(())
        })?;
        Ok(Self(people))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those whose address stands in any of the texts, each with the time when they were forgotten.
    pub(super) fn named_in<'a>(&self, texts: impl Iterator<Item = &'a str>) -> Result<Vec<(Mentions, Time)>> {
        if self.is_empty() {
            return Ok(Vec::new());
        }
        let words = texts.flat_map(|text| text.split([' ', '<', '>', ',', '=', ':', '(', ')']));
        let addresses: BTreeSet<&str> = words.filter(|word| word.contains('@')).collect();
        let mut named = Vec::new();
        for address in addresses.into_iter().map(Address::stored) {
            if let Some(closure) = self.get(&address) {
                named.push((Mentions::of(&address)?, closure.at));
            }
        }
        Ok(named)
    }

    pub(super) fn get(&self, address: &Address) -> Option<&Closure> {
        if self.is_empty() {
            None
        } else {
            self.0.get(&digest(address))
        }
    }
}

impl Ledger {
    /// `reports` are those that the mailbox shows to be theirs. It cannot be undone.
    pub(crate) fn forget(
        &mut self,
        address: &Address,
        reports: &[ReportId],
        extent: Extent,
        actor: Actor,
        now: Time,
    ) -> Result<Erasure> {
        let (erasure, _) = self.write(actor, now, |change| change.forget(address, reports, extent))?;
        self.wipe_free_space()
            .context("the rows are gone, but their bytes may still lie in the files; run this again")?;
        Ok(Erasure {
            copies: database_files::copies(self.path()),
            ..erasure
        })
    }
}

impl Change<'_> {
    fn forget(&mut self, address: &Address, reports: &[ReportId], extent: Extent) -> Result<Erasure> {
        // This comes first, so that the history's last number still grows and other programs notice.
        self.record("forgot a person", &About::default())?;
        self.db.execute(
            "INSERT OR REPLACE INTO forgotten VALUES (?, ?)",
            (digest(address), self.now.timestamp()),
        )?;

        let mut kept = SuppressionRow::of(self.db, address)?;
        kept.retain(|row| row.is_in_force() && extent == Extent::AllButTheSuppression);
        let reports = reports_of(self.db, address, reports)?;
        self.erase_history(address, &reports, &kept)?;
        self.close_without_a_trace(&reports)?;
        self.erase_typed_addresses(address)?;

        let mut unsent_events = 0;
        for key in keys_of(self.db, address)? {
            unsent_events += self
                .db
                .execute("DELETE FROM outbox WHERE address_key = ? AND withdrawn IS NULL", [&key])?;
            self.db.execute("DELETE FROM outbox WHERE address_key = ?", [&key])?;
            self.db
                .execute("DELETE FROM suppression WHERE address_key = ?", [&key])?;
            if kept.is_empty() {
                self.db.execute("DELETE FROM spelling WHERE address_key = ?", [&key])?;
            }
        }
        for SuppressionRow {
            suppression: old,
            revision,
        } in &kept
        {
            let suppression = Suppression::new(old.address.clone(), old.scope.clone(), &old.reason, old.suppressed_at);
            SuppressionRow {
                suppression,
                revision: *revision,
            }
            .save(self.db)?;
        }

        let mentions = Mentions::of(address)?;
        mentions.strike_out(self.db)?;
        // A program that holds the old lines must load them again, and not save them.
        self.db.execute("UPDATE log_progress SET edition = random()", [])?;
        Ok(Erasure {
            is_still_suppressed: !kept.is_empty(),
            unsent_events,
            is_a_scope: mentions.is_a_scope(self.db)?,
            copies: Vec::new(),
        })
    }

    /// `export --new` finds a suppression by the row that put it in force, so that row stays, bare.
    fn erase_history(&self, address: &Address, reports: &BTreeSet<ReportId>, kept: &[SuppressionRow]) -> Result<()> {
        let history = history_of(self.db, address, reports)?;
        let mut staying = Vec::new();
        for row in kept {
            let mut newest_first = history.iter().rev();
            let made_it = newest_first.find(|(_, item)| {
                [SUPPRESSED, UNDONE].contains(&item.action.as_str()) && item.scope == row.suppression.scope
            });
            staying.extend(made_it.map(|(number, _)| *number));
        }
        for number in history.keys() {
            let statement = if staying.contains(number) {
                "UPDATE history SET report_id = NULL, detail = '' WHERE id = ?"
            } else {
                "DELETE FROM history WHERE id = ?"
            };
            self.db.execute(statement, [number])?;
            self.db.execute("DELETE FROM basis WHERE history_id = ?", [number])?;
        }
        Ok(())
    }

    /// A hidden report that only a log or a person tied to them would otherwise be open again.
    fn close_without_a_trace(&self, reports: &BTreeSet<ReportId>) -> Result<()> {
        for report in reports {
            let subject = Closable::Report(*report).stored();
            self.db.execute(
                "INSERT OR REPLACE INTO closure VALUES (?, ?, '', 1)",
                (subject, self.now.timestamp()),
            )?;
        }
        Ok(())
    }

    fn erase_typed_addresses(&self, address: &Address) -> Result<()> {
        let mut subjects: Vec<String> = Vec::new();
        each(self.db, "SELECT subject, address FROM identity", [], |row| {
            if Address::stored(&row.get::<_, String>(1)?) == *address {
                subjects.push(row.get(0)?);
            }
            Ok(())
        })?;
        for subject in subjects {
            self.db.execute("DELETE FROM identity WHERE subject = ?", [subject])?;
        }
        Ok(())
    }
}
