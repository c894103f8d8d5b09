//! The tables that remember the send logs. What their cells mean is the business of `sendlog`.

use super::change::Actor;
use super::connect::ReadOnly;
use super::forget::Forgotten;
use super::sql::{all, each, text};
use super::store::Ledger;
use crate::base::clock::Time;
use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::{Connection, OptionalExtension, Params, Row};

const TABLES: [&str; 6] = [
    "log_progress",
    "log_question",
    "log_line",
    "log_volume",
    "log_day",
    "log_origin",
];

/// Tells one state of the tables from any other. The default is that of empty tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edition(Option<i64>);

pub(crate) struct LogLineRow<'a> {
    pub(crate) source: u64,
    pub(crate) position: u64,
    pub(crate) at: i64,
    pub(crate) text: &'a str,
}

/// The tables, within one transaction.
#[derive(Clone, Copy)]
pub(crate) struct LogTables<'a>(&'a Connection);

impl Ledger {
    pub(crate) fn read_logs<T: Default>(&mut self, query: impl FnOnce(LogTables<'_>) -> Result<T>) -> Result<T> {
        self.read(|db| query(LogTables(db)))
    }

    /// For a user who may only read the database, the result is the default.
    pub(crate) fn write_logs<T: Default>(
        &mut self,
        now: Time,
        change: impl FnOnce(LogTables<'_>) -> Result<T>,
    ) -> Result<T> {
        let written = self.write(Actor::Unattended, now, |pending| {
            // Expired lines must not linger in free pages.
            pending.db.pragma_update(None, "secure_delete", true)?;
            change(LogTables(pending.db))
        });
        match written {
            Ok((value, _)) => Ok(value),
            Err(error) if ReadOnly::is_cause_of(&error) => Ok(T::default()),
            Err(error) => Err(error),
        }
    }
}

fn key(row: &Row<'_>, at: usize) -> rusqlite::Result<u64> {
    row.get(at).map(i64::cast_unsigned)
}

fn blob<'a>(row: &'a Row<'_>, at: usize) -> Result<&'a [u8]> {
    Ok(row.get_ref(at)?.as_blob()?)
}

impl LogTables<'_> {
    fn execute(self, statement: &str, params: impl Params) -> Result<()> {
        self.0.prepare_cached(statement)?.execute(params)?;
        Ok(())
    }

    fn one_blob(self, query: &str, params: impl Params) -> Result<Option<Vec<u8>>> {
        let found = self.0.prepare_cached(query)?.query_row(params, |row| row.get(0));
        Ok(found.optional()?.flatten())
    }

    pub(crate) fn edition(self) -> Result<Edition> {
        let mut query = self.0.prepare_cached("SELECT edition FROM log_progress")?;
        Ok(Edition(query.query_row([], |row| row.get(0)).optional()?))
    }

    pub(crate) fn progress(self) -> Result<Option<(Vec<u8>, String)>> {
        let query = "SELECT progress, waiting FROM log_progress";
        Ok(self.0.query_row(query, [], |row| row.try_into()).optional()?)
    }

    /// It starts a new edition.
    pub(crate) fn set_progress(self, progress: &[u8], waiting: &str) -> Result<()> {
        self.execute("DELETE FROM log_progress", [])?;
        self.execute("INSERT INTO log_progress VALUES (random(), ?, ?)", (progress, waiting))
    }

    pub(crate) fn each_question(self, since: i64, mut take: impl FnMut(u64, &[u8]) -> Result<()>) -> Result<()> {
        let query = "SELECT key, question FROM log_question WHERE at >= ?";
        each(self.0, query, [since], |row| take(key(row, 0)?, blob(row, 1)?))
    }

    pub(crate) fn add_question(self, key: u64, at: i64, question: &[u8]) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO log_question VALUES (?, ?, ?)",
            (key.cast_signed(), at, question),
        )
    }

    pub(crate) fn each_line(self, mut take: impl FnMut(LogLineRow<'_>)) -> Result<()> {
        each(self.0, "SELECT source, position, at, text FROM log_line", [], |row| {
            take(LogLineRow {
                source: key(row, 0)?,
                position: key(row, 1)?,
                at: row.get(2)?,
                text: text(row, 3)?,
            });
            Ok(())
        })
    }

    /// Whoever has been forgotten since a line was written is struck out of it.
    pub(crate) fn add_lines<'a>(self, lines: impl Iterator<Item = LogLineRow<'a>> + Clone) -> Result<()> {
        let forgotten = Forgotten::read(self.0)?.named_in(lines.clone().map(|line| line.text))?;
        for line in lines {
            let mut text = line.text.to_owned();
            for (mentions, _) in forgotten.iter().filter(|(_, at)| line.at <= at.timestamp()) {
                text = mentions.without(&text);
            }
            let row = (line.source.cast_signed(), line.position.cast_signed(), line.at, text);
            self.execute("INSERT OR REPLACE INTO log_line VALUES (?, ?, ?, ?)", row)?;
        }
        Ok(())
    }

    pub(crate) fn expire(self, before: i64) -> Result<()> {
        self.execute("DELETE FROM log_line WHERE at < ?", [before])?;
        self.execute("DELETE FROM log_question WHERE at < ?", [before])
    }

    pub(crate) fn erase(self) -> Result<()> {
        TABLES
            .iter()
            .try_for_each(|table| self.execute(&format!("DELETE FROM {table}"), []))
    }

    /// The oldest first.
    pub(crate) fn days(self) -> Result<Vec<NaiveDate>> {
        let days: Vec<String> = all(self.0, "SELECT day FROM log_day ORDER BY day", [], |row| row.get(0))?;
        days.iter().map(|day| Ok(day.parse()?)).collect()
    }

    pub(crate) fn activity(self, day: NaiveDate) -> Result<Option<Vec<u8>>> {
        self.one_blob("SELECT activity FROM log_day WHERE day = ?", [day.to_string()])
    }

    pub(crate) fn set_activity(self, day: NaiveDate, activity: &[u8]) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO log_day VALUES (?, ?)",
            (day.to_string(), activity),
        )
    }

    pub(crate) fn each_volume(self, share: u64, mut take: impl FnMut(NaiveDate, &[u8]) -> Result<()>) -> Result<()> {
        let query = "SELECT day, counts FROM log_volume WHERE share = ?";
        each(self.0, query, [share.cast_signed()], |row| {
            take(text(row, 0)?.parse()?, blob(row, 1)?)
        })
    }

    pub(crate) fn volume(self, share: u64, day: NaiveDate) -> Result<Option<Vec<u8>>> {
        let query = "SELECT counts FROM log_volume WHERE share = ? AND day = ?";
        self.one_blob(query, (share.cast_signed(), day.to_string()))
    }

    pub(crate) fn set_volume(self, share: u64, day: NaiveDate, counts: &[u8]) -> Result<()> {
        let row = (share.cast_signed(), day.to_string(), counts);
        self.execute("INSERT OR REPLACE INTO log_volume VALUES (?, ?, ?)", row)
    }

    pub(crate) fn each_origin(self, mut take: impl FnMut(u64, NaiveDate, &str) -> Result<()>) -> Result<()> {
        each(self.0, "SELECT key, last_day, origin FROM log_origin", [], |row| {
            take(key(row, 0)?, text(row, 1)?.parse()?, text(row, 2)?)
        })
    }

    pub(crate) fn set_origin(self, key: u64, day: NaiveDate, origin: &str) -> Result<()> {
        let upsert = "INSERT INTO log_origin VALUES (?, ?, ?)
                      ON CONFLICT DO UPDATE SET last_day = max(last_day, excluded.last_day), origin = excluded.origin";
        self.execute(upsert, (key.cast_signed(), day.to_string(), origin))
    }

    /// Drops the origins and the activity of the days before that one. Returns the volumes that still tell origins apart.
    pub(crate) fn drop_origins(self, before: NaiveDate) -> Result<Vec<(u64, NaiveDate, Vec<u8>)>> {
        let before = [&before.to_string()];
        let mut volumes = Vec::new();
        let query = "SELECT share, day, counts FROM log_volume
                     WHERE day IN (SELECT day FROM log_day WHERE day < ? AND activity IS NOT NULL)";
        each(self.0, query, before, |row| {
            volumes.push((key(row, 0)?, text(row, 1)?.parse()?, row.get(2)?));
            Ok(())
        })?;
        self.execute(
            "UPDATE log_day SET activity = NULL WHERE day < ? AND activity IS NOT NULL",
            before,
        )?;
        self.execute("DELETE FROM log_origin WHERE last_day < ?", before)?;
        Ok(volumes)
    }

    pub(crate) fn expire_counts(self, before: NaiveDate) -> Result<()> {
        self.execute("DELETE FROM log_volume WHERE day < ?", [before.to_string()])?;
        self.execute("DELETE FROM log_day WHERE day < ?", [before.to_string()])
    }
}
