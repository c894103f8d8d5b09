//! All that is stored about one person.

use super::lookup::HistoryItem;
use super::sql::{all, keys_of};
use super::store::Ledger;
use super::suppression::Suppression;
use crate::base::address::Address;
use crate::report::ReportId;
use anyhow::Result;
use rusqlite::Connection;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Default)]
pub(crate) struct PersonRecord {
    /// Those in force, each with how it came about.
    pub(crate) suppressions: Vec<(Suppression, String)>,
    /// About the address and about their reports, oldest first.
    pub(crate) history: Vec<HistoryItem>,
}

impl Ledger {
    /// `reports` are those that the mailbox shows to be theirs.
    pub(crate) fn person(&mut self, address: &Address, reports: &[ReportId]) -> Result<PersonRecord> {
        let mut suppressions = Vec::new();
        for suppression in self.suppressions_of(address)? {
            let evidence = self.evidence(&suppression)?;
            suppressions.push((suppression, evidence));
        }
        let history = self.read(|db| history_of(db, address, &reports_of(db, address, reports)?))?;
        Ok(PersonRecord {
            suppressions,
            history: history.into_values().collect(),
        })
    }
}

/// The given reports, and those for which the history names this person.
pub(super) fn reports_of(db: &Connection, address: &Address, given: &[ReportId]) -> Result<BTreeSet<ReportId>> {
    let mut reports: BTreeSet<ReportId> = given.iter().copied().collect();
    let query = "SELECT report_id FROM history WHERE address_key = ? AND report_id IS NOT NULL";
    for key in keys_of(db, address)? {
        let ids: Vec<String> = all(db, query, [key], |row| row.get(0))?;
        reports.extend(ids.iter().filter_map(|id| id.parse::<ReportId>().ok()));
    }
    Ok(reports)
}

/// The rows about the address, and those about the reports that name no other address, by their number.
pub(super) fn history_of(
    db: &Connection,
    address: &Address,
    reports: &BTreeSet<ReportId>,
) -> Result<BTreeMap<i64, HistoryItem>> {
    let read = |row: &rusqlite::Row<'_>| Ok((row.get("id")?, HistoryItem::from_row(row)?));
    let mut items = BTreeMap::new();
    for key in keys_of(db, address)? {
        items.extend(all(db, "SELECT * FROM history WHERE address_key = ?", [key], read)?);
    }
    for report in reports {
        let query = "SELECT * FROM history WHERE report_id = ? AND +address_key IS NULL";
        items.extend(all(db, query, [report.to_string()], read)?);
    }
    Ok(items)
}
