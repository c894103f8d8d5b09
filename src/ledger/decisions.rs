//! A snapshot of what has been decided, as much as the inbox needs to give each report its status.

use super::change::REOPENED;
use super::remarks::RAN;
use super::{BY_HAND, Change, Ledger, Scope, text, time};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::report::{Report, ReportId};
use anyhow::Result;
use foldhash::{HashMap, HashSet};
use rusqlite::{Connection, Row};

#[derive(Debug, Default)]
pub(crate) struct Decisions {
    /// The last row of the history, to which every decision adds.
    revision: i64,
    suppressions: HashMap<Box<str>, Vec<State>>,
    handled: HashMap<ReportId, Handled>,
    dismissed: HashSet<ReportId>,
    runs: HashMap<ReportId, Vec<(Time, String)>>,
    identities: HashMap<Unnamed, Address>,
}

/// One address in one scope.
#[derive(Debug)]
pub(crate) struct State {
    pub(crate) scope: Scope,
    pub(crate) since: Time,
    pub(crate) lifted_at: Option<Time>,
    pub(crate) by_hand: bool,
}

/// What was done about a report.
#[derive(Clone, Debug)]
pub(crate) struct Handled {
    pub(crate) address: Address,
    pub(crate) scope: Scope,
    pub(crate) undone: bool,
}

/// What a person can give an address for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Unnamed(pub(super) String);

impl Unnamed {
    pub(crate) fn report(report: &Report) -> Self {
        Self(format!("report {}", report.id))
    }

    /// Equal tokens from one provider are one person (RFC 6590 section 3).
    pub(crate) fn token(report: &Report) -> Option<Self> {
        let mask = report.mask.as_ref().filter(|mask| mask.is_token)?;
        Some(Self(format!("token {} {}", report.provider_name()?, mask.text)))
    }
}

fn revision(db: &Connection) -> Result<i64> {
    Ok(db.query_row("SELECT coalesce(max(id), 0) FROM history", [], |row| row.get(0))?)
}

impl Decisions {
    fn since(db: &Connection, seen: &Self) -> Result<Option<Self>> {
        (revision(db)? != seen.revision).then(|| Self::load(db)).transpose()
    }

    fn load(db: &Connection) -> Result<Self> {
        let mut all = Self { revision: revision(db)?, ..Self::default() };
        each(db, "SELECT address_key, scope, suppressed_at, lifted_at, reason FROM suppression", |row| {
            let lifted_at = row.get::<_, Option<i64>>(3)?.map(time);
            let state = State {
                scope: Scope::new(text(row, 1)?),
                since: time(row.get(2)?),
                lifted_at,
                by_hand: text(row, 4)? == BY_HAND,
            };
            all.suppressions.entry(text(row, 0)?.into()).or_insert_with(|| Vec::with_capacity(1)).push(state);
            Ok(())
        })?;
        let handled = "SELECT report_id, coalesce(spelling, address_key), scope, action FROM history
                       WHERE report_id IS NOT NULL AND address_key IS NOT NULL ORDER BY id";
        each(db, handled, |row| {
            let (address, scope) = (Address::stored(text(row, 1)?), Scope::new(text(row, 2)?));
            all.handled.insert(text(row, 0)?.parse()?, Handled { address, scope, undone: text(row, 3)? == REOPENED });
            Ok(())
        })?;
        each(
            db,
            &format!(
                "SELECT report_id, at, detail FROM history WHERE address_key IS NULL AND action = '{RAN}' ORDER BY id"
            ),
            |row| {
                all.runs.entry(text(row, 0)?.parse()?).or_default().push((time(row.get(1)?), row.get(2)?));
                Ok(())
            },
        )?;
        each(db, "SELECT report_id FROM dismissal", |row| {
            all.dismissed.insert(text(row, 0)?.parse()?);
            Ok(())
        })?;
        each(db, "SELECT subject, address FROM identity", |row| {
            all.identities.insert(Unnamed(row.get(0)?), Address::stored(text(row, 1)?));
            Ok(())
        })?;
        Ok(all)
    }

    /// Its suppressions, in force or lifted.
    pub(crate) fn states(&self, address: &Address) -> &[State] {
        self.suppressions.get(&*address.key()).map_or(&[], Vec::as_slice)
    }

    /// In any scope.
    pub(crate) fn is_in_force(&self, address: &Address) -> bool {
        self.states(address).iter().any(|state| state.lifted_at.is_none())
    }

    pub(crate) fn handled(&self, report: ReportId) -> Option<&Handled> {
        self.handled.get(&report)
    }

    /// The user's actions that were run on a report, oldest first.
    pub(crate) fn runs(&self, report: ReportId) -> &[(Time, String)] {
        self.runs.get(&report).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn is_dismissed(&self, report: ReportId) -> bool {
        self.dismissed.contains(&report)
    }

    /// `subject` is built only if anything has been typed in.
    pub(crate) fn identity(&self, subject: impl FnOnce() -> Option<Unnamed>) -> Option<&Address> {
        if self.identities.is_empty() { None } else { self.identities.get(&subject()?) }
    }
}

fn each(db: &Connection, query: &str, mut take: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
    let mut statement = db.prepare_cached(query)?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        take(row)?;
    }
    Ok(())
}

impl Ledger {
    pub(crate) fn decisions(&mut self) -> Result<Decisions> {
        self.read(Decisions::load)
    }

    /// The decisions, if any has been made since that snapshot.
    pub(crate) fn decisions_since(&mut self, seen: &Decisions) -> Result<Option<Decisions>> {
        self.read(|db| Decisions::since(db, seen))
    }
}

impl Change<'_> {
    /// The same, as they stand under the write lock.
    pub(crate) fn decisions_since(&self, seen: &Decisions) -> Result<Option<Decisions>> {
        Decisions::since(self.db, seen)
    }
}
