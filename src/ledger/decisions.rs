//! What has been decided about some reports and addresses: as much as the inbox needs to give each its status.

use super::basis::Basis;
use super::change::Change;
use super::closure::{self, Closable, Closure};
use super::forget::Forgotten;
use super::sql::{DISMISSED, NOTED, RAN, REOPENED, Revision, each, keys_of, text, time};
use super::steps::HiddenRecipient;
use super::store::Ledger;
use super::suppression::{BY_HAND, Scope};
use crate::base::address::{Address, key_of};
use crate::base::clock::Time;
use crate::report::{Found, ReportId};
use anyhow::Result;
use rusqlite::{Connection, OptionalExtension, Row};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_64;

/// The reports and addresses that an inbox holds.
#[derive(Debug, Default)]
pub(crate) struct DecisionQuery {
    /// Changes whenever they do.
    pub(crate) number: u64,
    pub(crate) reports: Vec<ReportId>,
    pub(crate) addresses: Vec<Arc<[Found<Address>]>>,
    /// How things stood when this very question was answered.
    pub(crate) answered: Option<LastDecision>,
}

/// A hash of the history's last row. Its number alone may be the same in a database that has replaced this one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LastDecision(u64);

impl LastDecision {
    fn of(db: &Connection) -> Result<Self> {
        let query = "SELECT concat_ws(' ', id, at, action, address_key, scope, report_id) FROM history ORDER BY id DESC LIMIT 1";
        let last: Option<String> = db.query_row(query, [], |row| row.get(0)).optional()?;
        Ok(last.map_or(Self::default(), |row| Self(xxh3_64(row.as_bytes()))))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Decisions {
    pub(crate) revision: Revision,
    pub(crate) last: LastDecision,
    /// The [`DecisionQuery::number`] that these answer.
    pub(crate) question: u64,
    suppressions: HashMap<Box<str>, Vec<SuppressionState>>,
    by_report: HashMap<ReportId, ReportSuppression>,
    dismissed: HashSet<ReportId>,
    /// Dismissed by someone who could see the complainant.
    dismissed_knowingly: HashSet<ReportId>,
    dismissal_notes: HashMap<ReportId, String>,
    closures: HashMap<Closable, Closure>,
    forgotten: Forgotten,
    runs: HashMap<ReportId, Vec<(Time, String)>>,
    identities: HashMap<HiddenRecipient, Address>,
    /// `None` until the inspector has once been closed.
    unseen: Option<HashSet<ReportId>>,
}

/// One address in one scope.
#[derive(Debug)]
pub(crate) struct SuppressionState {
    pub(crate) scope: Scope,
    pub(crate) since: Time,
    pub(crate) lifted_at: Option<Time>,
    pub(crate) by_hand: bool,
}

/// What was done about a report.
#[derive(Clone, Debug)]
pub(crate) struct ReportSuppression {
    pub(crate) address: Address,
    pub(crate) scope: Scope,
    pub(crate) undone: bool,
    pub(crate) basis: Basis,
}

const STATES: &str = "SELECT address_key, scope, suppressed_at, lifted_at, reason FROM suppression";
const HISTORY: &str = "SELECT report_id, coalesce(spelling, address_key, ''), scope, action, at, detail, code
                       FROM history LEFT JOIN basis ON history_id = id";

impl Decisions {
    /// `None` if nothing has been decided since the question was last answered.
    fn about(db: &Connection, question: &DecisionQuery) -> Result<Option<Self>> {
        let last = LastDecision::of(db)?;
        if question.answered == Some(last) {
            return Ok(None);
        }
        let mut all = Self {
            revision: Revision::of(db)?,
            last,
            question: question.number,
            ..Self::default()
        };
        each(db, "SELECT subject, address FROM identity", [], |row| {
            all.identities
                .insert(HiddenRecipient(row.get(0)?), Address::stored(text(row, 1)?));
            Ok(())
        })?;
        all.closures = closure::read_all(db)?;
        all.forgotten = Forgotten::read(db)?;
        all.look_up(db, question)?;
        all.unseen = unseen(db, &question.reports)?;
        Ok(Some(all))
    }

    fn look_up(&mut self, db: &Connection, question: &DecisionQuery) -> Result<()> {
        let history = format!("{HISTORY} WHERE report_id = ? ORDER BY id");
        let states = format!("{STATES} WHERE address_key = ?");
        // Without the index of format 2, each lookup would read the whole history.
        let is_indexed = db
            .prepare_cached("SELECT 1 FROM sqlite_schema WHERE name = 'history_by_report'")?
            .exists([])?;
        if !is_indexed {
            each(
                db,
                &format!("{HISTORY} WHERE report_id IS NOT NULL ORDER BY id"),
                [],
                |row| self.take_history(row),
            )?;
        }
        for id in &question.reports {
            if is_indexed {
                each(db, &history, [id.to_string()], |row| self.take_history(row))?;
            }
            if db
                .prepare_cached("SELECT 1 FROM dismissal WHERE report_id = ?")?
                .exists([id.to_string()])?
            {
                self.dismissed.insert(*id);
            }
        }
        let decided = self
            .by_report
            .values()
            .map(|suppression| &suppression.address)
            .chain(self.identities.values());
        let mut keys = HashSet::new();
        let named = question
            .addresses
            .iter()
            .flat_map(|several| several.iter())
            .map(|found| &found.value);
        for address in named.chain(decided) {
            keys.extend(keys_of(db, address)?);
        }
        for key in keys {
            each(db, &states, [key], |row| self.take_state(row))?;
        }
        Ok(())
    }

    fn take_state(&mut self, row: &Row<'_>) -> Result<()> {
        let scope = Scope::new(text(row, 1)?);
        let lifted_at = row.get::<_, Option<i64>>(3)?.map(time);
        let state = SuppressionState {
            scope,
            since: time(row.get(2)?),
            lifted_at,
            by_hand: text(row, 4)? == BY_HAND,
        };
        self.suppressions
            .entry(key_of(text(row, 0)?).into())
            .or_default()
            .push(state);
        Ok(())
    }

    fn take_history(&mut self, row: &Row<'_>) -> Result<()> {
        let report = text(row, 0)?.parse()?;
        let address = text(row, 1)?;
        let action = text(row, 3)?;
        let detail = text(row, 5)?;
        if !address.is_empty() {
            let suppression = ReportSuppression {
                address: Address::stored(address),
                scope: Scope::new(text(row, 2)?),
                undone: action == REOPENED,
                basis: Basis::of_code(row.get_ref(6)?.as_str_or_null()?),
            };
            self.by_report.insert(report, suppression);
        } else if action == NOTED {
            self.dismissal_notes.insert(report, detail.into());
        } else if action == REOPENED {
            self.dismissal_notes.remove(&report);
        } else if action == RAN {
            self.runs
                .entry(report)
                .or_default()
                .push((time(row.get(4)?), detail.into()));
        } else if action == DISMISSED && !detail.is_empty() {
            // The detail is the complainant whom the person could see.
            self.dismissed_knowingly.insert(report);
        }
        Ok(())
    }

    /// Whether whoever dismissed the report could see its complainant.
    pub(crate) fn was_dismissed_knowingly(&self, report: ReportId) -> bool {
        self.dismissed_knowingly.contains(&report)
    }

    /// Whether the report came after the inspector was last closed.
    pub(crate) fn is_new(&self, report: ReportId) -> bool {
        self.unseen.as_ref().is_none_or(|unseen| unseen.contains(&report))
    }

    /// Whether the inspector has ever been closed. Until then everything is new, and saying so would be noise.
    pub(crate) fn has_seen_any(&self) -> bool {
        self.unseen.is_some()
    }

    /// Its suppressions, in force or lifted.
    pub(crate) fn states(&self, address: &Address) -> &[SuppressionState] {
        if self.suppressions.is_empty() {
            return &[];
        }
        self.suppressions.get(&*address.key()).map_or(&[], Vec::as_slice)
    }

    /// Whether the address is suppressed in any scope.
    pub(crate) fn is_in_force(&self, address: &Address) -> bool {
        self.states(address).iter().any(|state| state.lifted_at.is_none())
    }

    /// The suppression that was made because of a report.
    pub(crate) fn suppression_for(&self, report: ReportId) -> Option<&ReportSuppression> {
        self.by_report.get(&report)
    }

    /// The user's actions that were run on a report, oldest first.
    pub(crate) fn runs(&self, report: ReportId) -> &[(Time, String)] {
        self.runs.get(&report).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn dismissal_note(&self, report: ReportId) -> Option<&str> {
        self.dismissal_notes.get(&report).map(String::as_str)
    }

    pub(crate) fn closure(&self, subject: &Closable) -> Option<&Closure> {
        self.closures.get(subject)
    }

    pub(crate) fn has_closures(&self) -> bool {
        !self.closures.is_empty() || !self.forgotten.is_empty()
    }

    /// When this person was forgotten.
    pub(crate) fn forgetting(&self, address: &Address) -> Option<&Closure> {
        self.forgotten.get(address)
    }

    pub(crate) fn is_dismissed(&self, report: ReportId) -> bool {
        self.dismissed.contains(&report)
    }

    /// Whether no report has been given a complainant, by hand or by a suppression.
    pub(crate) fn names_nobody(&self) -> bool {
        self.identities.is_empty() && self.by_report.is_empty()
    }

    /// The address that a person typed in for a report or a hash.
    pub(crate) fn identity(&self, hidden: &HiddenRecipient) -> Option<&Address> {
        self.identities.get(hidden)
    }
}

/// Those of the reports that the inspector has not shown; `None` if it has never shown any.
fn unseen(db: &Connection, reports: &[ReportId]) -> Result<Option<HashSet<ReportId>>> {
    if !db.prepare_cached("SELECT 1 FROM seen")?.exists([])? {
        return Ok(None);
    }
    let mut seen = db.prepare_cached("SELECT 1 FROM seen WHERE report = ?")?;
    let mut unseen = HashSet::new();
    for id in reports {
        if !seen.exists([id.0.cast_signed()])? {
            unseen.insert(*id);
        }
    }
    Ok(Some(unseen))
}

impl Ledger {
    /// What has been decided about these reports and addresses; `None` if that is unchanged since the last answer.
    pub(crate) fn answer(&mut self, question: &DecisionQuery) -> Result<Option<Decisions>> {
        let nothing = || {
            question.answered.is_none().then(|| Decisions {
                question: question.number,
                ..Decisions::default()
            })
        };
        self.read_or(nothing, |db| Decisions::about(db, question))
    }
}

impl Change<'_> {
    /// The same, as things stand under the write lock.
    pub(crate) fn answer(&self, question: &DecisionQuery) -> Result<Option<Decisions>> {
        Decisions::about(self.db, question)
    }
}
