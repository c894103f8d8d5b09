//! Finds the columns of a subscriber export that tell who has left, by their headers and their values.

use super::words::{CONSENT, DATED, LEFT, MAILED, NEVER, NO, OTHER_TOPICS, PLACES, STATUS, STAYS, STOPPED, YES};
use crate::base::csv::{CsvFile, Layout, simplify, values};
use anyhow::{Result, bail};

/// How a column tells it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Telling {
    /// `subscribed` or `unsubscribed`.
    Status,
    /// Yes, or a date, for those who have left.
    Left,
    /// No for those who have left.
    Stays,
}

impl Telling {
    /// By a column's header alone.
    pub(super) fn of(header: &str) -> Self {
        if STAYS.contains(&header) {
            Self::Stays
        } else if has_any(header, &LEFT) && !header.contains("status") {
            Self::Left
        } else {
            Self::Status
        }
    }
}

fn has_any(header: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| header.contains(part))
}

/// Whether a cell of a flag or a date says that nothing has happened.
pub(super) fn is_unset(value: &str) -> bool {
    value.bytes().all(|byte| byte == b'0') || NO.contains(&value) || NEVER.contains(&value)
}

/// What kinds of value a column holds.
#[derive(Clone, Copy, Default)]
struct Holdings {
    mailed: bool,
    stopped: bool,
    yes: bool,
    no: bool,
    dates: bool,
    others: bool,
}

impl Holdings {
    fn note(&mut self, cell: &str) {
        let value = simplify(cell);
        match value.as_str() {
            value if MAILED.contains(&value) => self.mailed = true,
            value if STOPPED.contains(&value) => self.stopped = true,
            value if YES.contains(&value) => self.yes = true,
            value if NO.contains(&value) => self.no = true,
            value if is_unset(value) => {}
            _ if self.dates && cell.starts_with(|c: char| c.is_ascii_digit()) => {}
            _ if !self.others && values::is_a_date(cell) => self.dates = true,
            _ => self.others = true,
        }
    }

    fn has_statuses(self) -> bool {
        self.mailed || self.stopped
    }

    fn is_flag(self) -> bool {
        !(self.has_statuses() || self.dates || self.others)
    }
}

struct Column<'a> {
    at: usize,
    header: &'a str,
    holds: Holdings,
}

impl Column<'_> {
    fn is_status(&self) -> bool {
        let is_named_so = self.header.contains("status") || has_any(self.header, &CONSENT);
        // A suppression list's reasons hold `bounce` and `unsubscribe` too, but nobody who is still mailed.
        let shows_it = self.holds.mailed && !self.holds.others;
        STATUS.contains(&self.header) || (is_named_so && self.holds.has_statuses()) || shows_it
    }

    fn is_flag(&self) -> bool {
        match Telling::of(self.header) {
            Telling::Stays => true,
            Telling::Left => self.holds.is_flag() && (self.holds.yes || self.holds.no),
            Telling::Status => false,
        }
    }

    /// Such as `unsubscribed_at`. The `suppressed_at` of our own list is only a date.
    fn is_date_of_leaving(&self) -> bool {
        let is_named_so = STOPPED.contains(&self.header)
            || self.holds.dates
            || self.header.starts_with("date")
            || DATED.iter().any(|ending| self.header.ends_with(ending));
        let is_a_reason = self.header.ends_with("reason");
        Telling::of(self.header) == Telling::Left && is_named_so && !is_a_reason && self.header != "suppressedat"
    }

    /// It may tell who has left, but only the user can say how.
    fn is_unclear(&self) -> bool {
        let is_consent = has_any(self.header, &CONSENT) && self.holds.is_flag() && self.holds.yes;
        is_consent || self.header.contains("consent") || self.header.contains("status")
    }
}

/// The columns that tell who has left. With none, the file is a plain list of people to suppress.
pub(super) fn telling_columns(input: &[u8], layout: &Layout) -> Result<Vec<usize>> {
    let all = survey(input, layout)?;
    let about_mail = || all.iter().filter(|column| !has_any(column.header, &OTHER_TOPICS));
    let mut telling: Vec<usize> = about_mail()
        .filter(|column| column.is_status() || column.is_flag())
        .map(|column| column.at)
        .collect();
    // Someone who came back keeps the date on which they once left, so a status says more.
    if !about_mail().any(Column::is_status) {
        let dates = about_mail().filter(|column| column.is_date_of_leaving() && !column.is_flag());
        telling.extend(dates.map(|column| column.at));
    }
    if !telling.is_empty() {
        return Ok(telling);
    }
    let is_a_state = |column: &&Column<'_>| column.header == "state" && layout.column(&PLACES).is_none();
    if let Some(column) = about_mail().find(|column| column.header.contains("status") || is_a_state(column)) {
        return Ok(vec![column.at]);
    }
    if let Some(Column { header, .. }) = all.iter().find(|column| column.is_unclear()) {
        bail!(
            "it looks like a list of subscribers, and its column {header} may tell who has left; \
             choose with --status-column {header} and --status, or take every row with --any-status"
        );
    }
    Ok(Vec::new())
}

/// Each column that has a header, with what it holds.
fn survey<'a>(input: &[u8], layout: &'a Layout) -> Result<Vec<Column<'a>>> {
    let column = |at| {
        Some(Column {
            at,
            header: layout.name(at)?,
            holds: Holdings::default(),
        })
    };
    let mut columns: Vec<_> = (0..layout.width()).filter_map(column).collect();
    let mut rows = CsvFile::new(input)?.rows(layout);
    // Free text in a column whose header suggests nothing settles that it tells nothing.
    let is_open = |column: &Column<'_>| {
        !column.holds.others || column.header.contains("status") || has_any(column.header, &CONSENT)
    };
    while columns.iter().any(is_open)
        && let Some(row) = rows.next()?
    {
        for column in columns.iter_mut().filter(|column| is_open(column)) {
            column.holds.note(&row.cell(Some(column.at)));
        }
    }
    Ok(columns)
}
