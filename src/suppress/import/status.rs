//! Which rows of a subscriber export are people who must not be mailed.

use super::survey::{self, Telling, is_unset};
use super::words::{MAILED, NO, STATUS, STOPPED, YES};
use crate::base::csv::{CsvRow, Layout, simplify, values};
use anyhow::{Result, bail};
use std::collections::BTreeMap;

/// A refusal lists so many of a column's values.
const MOST_VALUES: usize = 12;

/// What a status says about mailing the person.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Unknown,
    Mailed,
    Stopped,
}

impl Meaning {
    fn stopped_if(is_stopped: bool) -> Self {
        if is_stopped { Self::Stopped } else { Self::Mailed }
    }
}

/// What the user said about it.
#[derive(Default)]
pub(crate) struct StatusChoice {
    pub(crate) column: Option<String>,
    pub(crate) values: Vec<String>,
    pub(crate) is_ignored: bool,
}

/// The columns that tell who has left. One of them saying so is enough.
pub(super) struct Statuses<'a>(Vec<StatusColumn<'a>>);

impl<'a> Statuses<'a> {
    pub(super) fn find(input: &[u8], layout: &Layout, choice: &'a StatusChoice) -> Result<Self> {
        let mut columns = match &choice.column {
            _ if choice.is_ignored => Vec::new(),
            Some(name) => Vec::from_iter(layout.column(&[&simplify(name)])),
            None => survey::telling_columns(input, layout)?,
        };
        if !choice.values.is_empty() && choice.column.is_none() {
            // The chosen values are those of one column.
            columns = Vec::from_iter(layout.column(&STATUS).or(columns.first().copied()));
        }
        if columns.is_empty() && (choice.column.is_some() || !choice.values.is_empty()) {
            bail!(
                "no header row names the column {}",
                choice.column.as_deref().unwrap_or("status")
            );
        }
        let column = |at| {
            let name = layout.name(at).unwrap_or_default();
            StatusColumn {
                at,
                name: name.into(),
                telling: Telling::of(name),
                choice,
                seen: BTreeMap::new(),
            }
        };
        Ok(Self(columns.into_iter().map(column).collect()))
    }

    /// Whether the row is to be suppressed. One whose value is unknown makes [`Self::verdict`] fail.
    pub(super) fn takes(&mut self, row: &CsvRow) -> bool {
        let mut is_taken = self.0.is_empty();
        for column in &mut self.0 {
            is_taken |= column.read(row) == Meaning::Stopped;
        }
        is_taken
    }

    /// What was left out, if anything. Fails if a value is unknown, or if nobody has left.
    pub(super) fn verdict(&self) -> Result<Option<String>> {
        let has_anyone_left = self.0.iter().any(|column| column.has(Meaning::Stopped));
        let is_unclear = |column: &&StatusColumn<'_>| {
            column.has(Meaning::Unknown) || (column.has(Meaning::Mailed) && !has_anyone_left)
        };
        if let Some(column) = self.0.iter().find(is_unclear) {
            let options = if self.0.len() > 1 {
                "--status-column and --status"
            } else {
                "--status"
            };
            bail!(
                "its column {} holds {}; choose the values to suppress with {options}, or take every row with --any-status",
                column.name,
                column.listed(|_| true)
            );
        }
        if self.0.is_empty() || !self.0.iter().all(|column| column.has(Meaning::Mailed)) {
            return Ok(None);
        }
        let mailed = |column: &StatusColumn<'_>| {
            format!(
                "{} is {}",
                column.name,
                column.listed(|meaning| meaning == Meaning::Mailed)
            )
        };
        Ok(Some(format!(
            "left out the rows whose {}",
            Vec::from_iter(self.0.iter().map(mailed)).join(" and whose ")
        )))
    }
}

struct StatusColumn<'a> {
    at: usize,
    telling: Telling,
    name: String,
    choice: &'a StatusChoice,
    /// How many rows have each value.
    seen: BTreeMap<(String, Meaning), usize>,
}

impl StatusColumn<'_> {
    /// What the column says of this row, which it counts.
    fn read(&mut self, row: &CsvRow) -> Meaning {
        let cell = row.cell(Some(self.at));
        let meaning = self.meaning(&cell);
        let mut key = (simplify(&cell), meaning);
        if self.seen.len() >= MOST_VALUES && !self.seen.contains_key(&key) {
            key = ("others".into(), meaning);
        }
        *self.seen.entry(key).or_default() += 1;
        meaning
    }

    fn has(&self, wanted: Meaning) -> bool {
        self.seen.keys().any(|(_, meaning)| *meaning == wanted)
    }

    fn meaning(&self, cell: &str) -> Meaning {
        let value = simplify(cell);
        let value = value.as_str();
        if !self.choice.values.is_empty() {
            return Meaning::stopped_if(self.choice.values.iter().any(|chosen| simplify(chosen) == value));
        }
        // A list of bounces gives the SMTP status.
        let is_smtp_refusal = value.len() >= 3 && value.starts_with(['4', '5']) && value.parse::<u32>().is_ok();
        match self.telling {
            _ if STOPPED.contains(&value) => Meaning::Stopped,
            _ if MAILED.contains(&value) => Meaning::Mailed,
            Telling::Left if is_unset(value) => Meaning::Mailed,
            Telling::Left if YES.contains(&value) || values::is_a_date(cell) => Meaning::Stopped,
            Telling::Stays if YES.contains(&value) || NO.contains(&value) => Meaning::stopped_if(NO.contains(&value)),
            Telling::Status if is_smtp_refusal => Meaning::Stopped,
            _ => Meaning::Unknown,
        }
    }

    /// `"active" (12), "bounced" (3)`.
    fn listed(&self, is_wanted: impl Fn(Meaning) -> bool) -> String {
        let mut listed = Vec::new();
        for ((value, meaning), rows) in &self.seen {
            if is_wanted(*meaning) {
                listed.push(format!("{} ({rows})", values::quoted(value)));
            }
        }
        listed.join(", ")
    }
}
