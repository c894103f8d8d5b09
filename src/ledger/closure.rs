//! Reports and origins that a person has closed as handled.

use super::change::{About, Change};
use super::sql::{each, text, time};
use super::steps::Step;
use crate::base::clock::Time;
use crate::report::ReportId;
use anyhow::Result;
use rusqlite::{Connection, OptionalExtension, Row};
use std::collections::HashMap;

/// What can be closed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Closable {
    Report(ReportId),
    /// Its kind and its name: `login bo@example.com`.
    Origin(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub(crate) at: Time,
    pub(crate) note: String,
    /// False once it has been opened again.
    pub(crate) is_closed: bool,
}

impl Closable {
    pub(crate) fn origin(via: &str, name: &str) -> Self {
        Self::Origin(format!("{via} {}", name.to_lowercase()))
    }

    pub(super) fn stored(&self) -> String {
        match self {
            Self::Report(id) => format!("report {id}"),
            Self::Origin(origin) => format!("origin {origin}"),
        }
    }

    fn of_stored(text: &str) -> Option<Self> {
        match text.split_once(' ')? {
            ("report", id) => id.parse().ok().map(Self::Report),
            (_, origin) => Some(Self::Origin(origin.into())),
        }
    }
}

impl Closure {
    fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            at: time(row.get("at")?),
            note: row.get("note")?,
            is_closed: row.get("is_closed")?,
        })
    }
}

pub(super) fn read_all(db: &Connection) -> Result<HashMap<Closable, Closure>> {
    let mut closures = HashMap::new();
    each(db, "SELECT * FROM closure", [], |row| {
        if let Some(subject) = Closable::of_stored(text(row, 0)?) {
            closures.insert(subject, Closure::from_row(row)?);
        }
        Ok(())
    })?;
    Ok(closures)
}

impl Change<'_> {
    pub(crate) fn close(&mut self, subject: &Closable, note: &str) -> Result<()> {
        let closure = Closure {
            at: self.now,
            note: note.into(),
            is_closed: true,
        };
        self.set_closure(subject, Some(&closure))
    }

    pub(crate) fn open_again(&mut self, subject: &Closable) -> Result<()> {
        let closure = Closure {
            at: self.now,
            note: String::new(),
            is_closed: false,
        };
        self.set_closure(subject, Some(&closure))
    }

    /// `None` leaves it as if it had never been closed.
    pub(super) fn set_closure(&mut self, subject: &Closable, closure: Option<&Closure>) -> Result<()> {
        let before = self
            .db
            .prepare_cached("DELETE FROM closure WHERE subject = ? RETURNING *")?
            .query_row([subject.stored()], Closure::from_row)
            .optional()?;
        if let Some(Closure { at, note, is_closed }) = closure {
            self.db
                .prepare_cached("INSERT INTO closure VALUES (?, ?, ?, ?)")?
                .execute((subject.stored(), at.timestamp(), note, is_closed))?;
        }

        let (action, note) = match closure {
            Some(closure) if closure.is_closed => ("handled", closure.note.as_str()),
            _ => ("no longer handled", ""),
        };
        let (report, detail) = match subject {
            Closable::Report(id) => (Some(*id), note.to_owned()),
            Closable::Origin(origin) => (None, format!("{origin}; {note}")),
        };
        self.record(
            action,
            &About {
                report,
                detail: &detail,
                address: None,
            },
        )?;
        self.remember(|| Step::Closure {
            subject: subject.clone(),
            before,
        });
        Ok(())
    }
}
