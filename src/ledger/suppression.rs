//! A suppression, and its row in the table.

use super::sql::{self, all, keys_of, time};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::text::{Shared, is_unsafe};
use anyhow::Result;
use rusqlite::{Connection, Row, params};

/// Reasons other than a report's feedback type.
pub(crate) const BY_HAND: &str = "manual";
pub(crate) const IMPORTED: &str = "import";

/// The list or customer that a suppression is limited to. Empty means all mail.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope(Shared);

impl Scope {
    pub(crate) fn new(name: &str) -> Self {
        Self(Shared::new(&name.trim().replace(is_unsafe, "")))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn is_all_mail(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a suppression with this scope stops mail sent in that one.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.is_all_mail() || self == other
    }

    /// ` for news`, or nothing, to follow an address in a sentence.
    pub(crate) fn suffix(&self) -> String {
        if self.is_all_mail() {
            String::new()
        } else {
            format!(" for {}", self.as_str())
        }
    }
}

impl From<&str> for Scope {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

/// It carries the facts of its report, so it outlives the report's file. Unknown text is empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Suppression {
    pub(crate) address: Address,
    pub(crate) scope: Scope,
    pub(crate) reason: String,
    pub(crate) provider: String,
    pub(crate) source_ip: String,
    pub(crate) campaign: String,
    pub(crate) message_id: String,
    pub(crate) reported_at: Option<Time>,
    pub(crate) suppressed_at: Time,
    pub(crate) note: String,
    pub(crate) lifted_at: Option<Time>,
}

impl Suppression {
    pub(crate) fn new(address: Address, scope: Scope, reason: &str, now: Time) -> Self {
        Self {
            address,
            scope,
            reason: reason.into(),
            provider: String::new(),
            source_ip: String::new(),
            campaign: String::new(),
            message_id: String::new(),
            reported_at: None,
            suppressed_at: now,
            note: String::new(),
            lifted_at: None,
        }
    }
}

/// A row of the table.
#[derive(Clone, Debug)]
pub(super) struct SuppressionRow {
    pub(super) suppression: Suppression,
    pub(super) revision: i64,
}

impl SuppressionRow {
    pub(super) fn is_in_force(&self) -> bool {
        self.suppression.lifted_at.is_none()
    }

    pub(super) fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        let text = |at| sql::text(row, at);
        let moment = |at: usize| row.get::<_, Option<i64>>(at).map(|seconds| seconds.map(time));
        let suppression = Suppression {
            scope: Scope::new(text(1)?),
            address: Address::stored(text(2)?),
            reason: text(3)?.into(),
            provider: text(4)?.into(),
            source_ip: text(5)?.into(),
            campaign: text(6)?.into(),
            message_id: text(7)?.into(),
            reported_at: moment(8)?,
            suppressed_at: time(row.get(9)?),
            note: text(10)?.into(),
            lifted_at: moment(11)?,
        };
        Ok(Self {
            suppression,
            revision: row.get(12)?,
        })
    }

    /// The rows of one mailbox, in every scope and under every spelling.
    pub(super) fn of(db: &Connection, address: &Address) -> Result<Vec<Self>> {
        let mut rows = Vec::new();
        for key in keys_of(db, address)? {
            rows.extend(all(
                db,
                "SELECT * FROM suppression WHERE address_key = ? ORDER BY scope",
                [key],
                Self::from_row,
            )?);
        }
        Ok(rows)
    }

    pub(super) fn save(&self, db: &Connection) -> rusqlite::Result<()> {
        let it = &self.suppression;
        let seconds = |time: Time| time.timestamp();
        db.prepare_cached("INSERT OR REPLACE INTO suppression VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)")?
            .execute(params![
                it.address.lowercase(),
                it.scope.as_str(),
                it.address.as_str(),
                it.reason.as_str(),
                it.provider.as_str(),
                it.source_ip.as_str(),
                it.campaign.as_str(),
                it.message_id.as_str(),
                it.reported_at.map(seconds),
                seconds(it.suppressed_at),
                it.note.as_str(),
                it.lifted_at.map(seconds),
                self.revision,
            ])?;
        Ok(())
    }
}
