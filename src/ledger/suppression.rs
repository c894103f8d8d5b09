//! A suppression and its history, as they are read back.

use super::{Ledger, time};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::text::{Shared, is_unsafe};
use anyhow::Result;
use compact_str::CompactString;
use rusqlite::{Connection, OptionalExtension, Row, params};

/// Reasons other than a report's feedback type.
pub(crate) const BY_HAND: &str = "manual";
pub(crate) const IMPORTED: &str = "import";

/// The list or customer that a suppression is limited to. Empty means all mail.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope(Shared);

impl Scope {
    pub(crate) fn new(name: &str) -> Self {
        if name.is_empty() { Self::default() } else { Self(Shared::new(&name.trim().replace(is_unsafe, ""))) }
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
        if self.is_all_mail() { String::new() } else { format!(" for {}", self.as_str()) }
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
    pub(crate) reason: CompactString,
    pub(crate) provider: CompactString,
    pub(crate) source_ip: CompactString,
    pub(crate) campaign: CompactString,
    pub(crate) message_id: CompactString,
    pub(crate) reported_at: Option<Time>,
    pub(crate) suppressed_at: Time,
    pub(crate) note: CompactString,
    pub(crate) lifted_at: Option<Time>,
}

impl Suppression {
    pub(crate) fn new(address: Address, scope: Scope, reason: &str, now: Time) -> Self {
        let blank = CompactString::default;
        Self {
            address,
            scope,
            reason: reason.into(),
            provider: blank(),
            source_ip: blank(),
            campaign: blank(),
            message_id: blank(),
            reported_at: None,
            suppressed_at: now,
            note: blank(),
            lifted_at: None,
        }
    }
}

/// A row of the table.
#[derive(Clone, Debug)]
pub(super) struct Stored {
    pub(super) suppression: Suppression,
    pub(super) revision: i64,
}

impl Stored {
    pub(super) fn is_in_force(&self) -> bool {
        self.suppression.lifted_at.is_none()
    }

    fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        let text = |at| super::text(row, at);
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
        Ok(Self { suppression, revision: row.get(12)? })
    }

    pub(super) fn find(db: &Connection, address: &Address, scope: &Scope) -> rusqlite::Result<Option<Self>> {
        let mut query = db.prepare_cached("SELECT * FROM suppression WHERE address_key = ? AND scope = ?")?;
        query.query_row((address.key(), scope.as_str()), Self::from_row).optional()
    }

    pub(super) fn save(&self, db: &Connection) -> rusqlite::Result<()> {
        let (it, seconds) = (&self.suppression, |time: Time| time.timestamp());
        db.prepare_cached("INSERT OR REPLACE INTO suppression VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)")?.execute(
            params![
                it.address.key(),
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
            ],
        )?;
        Ok(())
    }
}

#[derive(Debug)]
pub(crate) struct HistoryItem {
    pub(crate) at: Time,
    pub(crate) action: String,
    pub(crate) actor: String,
    pub(crate) scope: Scope,
    pub(crate) detail: String,
}

impl Ledger {
    /// Every suppression in force, by address.
    pub(crate) fn suppressions(&mut self) -> Result<Vec<Suppression>> {
        self.select("SELECT * FROM suppression WHERE lifted_at IS NULL ORDER BY address_key, scope", [])
    }

    /// Lifted ones too, newest first.
    pub(crate) fn all_suppressions(&mut self) -> Result<Vec<Suppression>> {
        let mut all = self.select("SELECT * FROM suppression ORDER BY address_key, scope", [])?;
        all.sort_by_cached_key(|entry| std::cmp::Reverse(entry.suppressed_at));
        Ok(all)
    }

    /// Those in force for one address, in any scope.
    pub(crate) fn suppressions_of(&mut self, address: &Address) -> Result<Vec<Suppression>> {
        self.select(
            "SELECT * FROM suppression WHERE lifted_at IS NULL AND address_key = ? ORDER BY scope",
            [address.key()],
        )
    }

    fn select(&mut self, query: &str, params: impl rusqlite::Params) -> Result<Vec<Suppression>> {
        self.read(|db| {
            Ok(db
                .prepare_cached(query)?
                .query_map(params, |row| Ok(Stored::from_row(row)?.suppression))?
                .collect::<Result<_, _>>()?)
        })
    }

    /// How a suppression came about, in words.
    pub(crate) fn evidence(&mut self, entry: &Suppression) -> Result<String> {
        let made_it = |item: &HistoryItem| item.action == super::change::SUPPRESSED && item.scope == entry.scope;
        Ok(self.history(&entry.address)?.into_iter().rfind(made_it).map(|item| item.detail).unwrap_or_default())
    }

    /// Oldest first.
    pub(crate) fn history(&mut self, address: &Address) -> Result<Vec<HistoryItem>> {
        self.read(|db| {
            let item = |row: &Row<'_>| {
                let scope = Scope::new(row.get_ref(3)?.as_str()?);
                Ok(HistoryItem {
                    at: time(row.get(0)?),
                    action: row.get(1)?,
                    actor: row.get(2)?,
                    scope,
                    detail: row.get(4)?,
                })
            };
            let mut query = db.prepare_cached(
                "SELECT at, action, actor, scope, detail FROM history WHERE address_key = ? ORDER BY id",
            )?;
            Ok(query.query_map([address.key()], item)?.collect::<Result<_, _>>()?)
        })
    }
}
