//! Reads a suppression list: one address a line, our own CSV, or another service's.

mod status;
mod survey;
mod words;

pub(crate) use status::StatusChoice;

use super::columns::{Holds, holds};
use crate::base::address::Address;
use crate::base::clock::{Clock, Time};
use crate::base::csv::simplify;
use crate::base::csv::values;
use crate::base::csv::{CsvFile, CsvRow, EMAIL, Layout, Names, SWALLOWED};
use crate::base::date::DateOrder;
use crate::base::text::count;
use crate::ledger::{IMPORTED, Scope, Suppression};
use anyhow::{Error, Result};
use status::Statuses;

const OUR_COLUMNS: Names = &[
    "email",
    "reason",
    "provider",
    "sourceip",
    "campaign",
    "scope",
    "messageid",
    "reportedat",
    "suppressedat",
    "note",
];
const THEIR_DATE: Names = &[
    "unsubscribedat",
    "unsubtime",
    "createdat",
    "created",
    "lastupdatetime",
    "updatedat",
    "date",
    "timestamp",
];
/// So many rejected rows are named.
const MOST_NAMED: usize = 1_000;

/// So many suppressions are held at once.
const BATCH: usize = 200_000;

/// What a reading of a list found, beside its suppressions.
#[derive(Default)]
pub(crate) struct Import {
    pub(crate) rejected: usize,
    /// Each names its line.
    pub(crate) errors: Vec<Error>,
    /// What was guessed or left out.
    pub(crate) notes: Vec<String>,
}

impl Import {
    fn reject(&mut self, error: Error) {
        self.rejected += 1;
        if self.rejected <= MOST_NAMED {
            self.errors.push(error);
        }
    }
}

/// Reads a whole list, and hands on its suppressions some at a time. Only the result tells whether the list is sound.
pub(crate) fn read_suppressions(
    input: &[u8],
    choice: &StatusChoice,
    clock: Clock,
    mut take: impl FnMut(Vec<Suppression>) -> Result<()>,
) -> Result<Import> {
    let file = CsvFile::new(input)?;
    let mut import = Import::default();
    let (layout, email) = find_addresses(&file, &mut import.notes);
    let mut columns = Columns::of(&layout, email, input, clock)?;
    let mut statuses = Statuses::find(input, &layout, choice)?;
    let mut rows = file.rows(&layout);
    let mut batch = Vec::new();
    while let Some(row) = rows.next()? {
        if !columns.is_exported && row.swallows_rows() {
            import.reject(row.error(SWALLOWED));
            continue;
        }
        if columns.is_comment(row) || !statuses.takes(row) {
            continue;
        }
        match columns.suppressions(row, &layout) {
            Ok(suppressions) => batch.extend(suppressions),
            Err(error) => import.reject(error),
        }
        if batch.len() >= BATCH {
            take(std::mem::take(&mut batch))?;
        }
    }
    import.notes.extend(statuses.verdict()?);
    import.notes.extend(columns.notes(&layout));
    take(batch)?;
    Ok(import)
}

/// The layout, and the column of the addresses if there is a header.
fn find_addresses(file: &CsvFile<'_>, notes: &mut Vec<String>) -> (Layout, Option<usize>) {
    let layout = file.list_layout(EMAIL);
    let email = layout.column(EMAIL);
    if email.is_none()
        && let Some((guessed, column)) = file.layout_by_addresses()
        && holds(guessed.name(column)) != Holds::Others
    {
        let name = guessed.name(column).unwrap_or_default();
        notes.push(format!(
            "the addresses were taken from the column {name}, since no other holds any"
        ));
        return (guessed, Some(column));
    }
    (layout, email)
}

fn has_their_scopes(layout: &Layout, input: &[u8]) -> Result<bool> {
    let scope = layout.column(&["scope"]);
    let mut rows = CsvFile::new(input)?.rows(layout);
    while let Some(row) = rows.next()? {
        if words::THEIR_SCOPES.contains(&simplify(&row.cell(scope)).as_str()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A column of dates, and the order of day and month in it.
#[derive(Clone, Copy)]
struct DateColumn {
    at: Option<usize>,
    order: DateOrder,
}

impl DateColumn {
    fn of(layout: &Layout, input: &[u8], at: Option<usize>) -> Result<Self> {
        Ok(Self {
            at,
            order: layout.date_order(input, at)?,
        })
    }

    /// `None` for an empty cell.
    fn time(self, row: &CsvRow, clock: Clock) -> Result<Option<Time>> {
        let cell = row.cell(self.at);
        if cell.is_empty() {
            return Ok(None);
        }
        let time = values::time(&cell, self.order, clock).map_err(|cause| row.error(cause))?;
        Ok(Some(time))
    }
}

/// Where a list keeps each fact, and what has been guessed in reading it.
struct Columns {
    clock: Clock,
    now: Time,
    email: Option<usize>,
    /// It is our own export, whose addresses are exact.
    is_exported: bool,
    /// Another service's date is only a courtesy: one that we cannot read is no reason to refuse.
    is_date_ours: bool,
    suppressed_at: DateColumn,
    reported_at: DateColumn,
    reason: Option<usize>,
    scope: Option<usize>,
    provider: Option<usize>,
    source_ip: Option<usize>,
    campaign: Option<usize>,
    message_id: Option<usize>,
    note: Option<usize>,
    undated: usize,
    first_undated: Option<Error>,
    /// The first line with text that is not UTF-8.
    first_legacy_line: Option<u64>,
}

impl Columns {
    fn of(layout: &Layout, email: Option<usize>, input: &[u8], clock: Clock) -> Result<Self> {
        let is_exported = OUR_COLUMNS.iter().all(|name| layout.column(&[name]).is_some());
        // Others have a Scope too, such as `global` or `account`. A file in our columns alone, spelled our way,
        // means ours unless it has such a value.
        let mut names = (0..layout.width()).filter_map(|at| layout.name(at));
        let has_only_ours = names.all(|name| name.is_empty() || OUR_COLUMNS.contains(&name));
        let is_scope_ours =
            is_exported || (layout.is_spelled("scope") && has_only_ours && !has_their_scopes(layout, input)?);
        let our_date = layout.column(&["suppressedat"]);
        Ok(Self {
            clock,
            now: clock.now(),
            email,
            is_exported,
            is_date_ours: our_date.is_some(),
            suppressed_at: DateColumn::of(layout, input, our_date.or(layout.column(THEIR_DATE)))?,
            reported_at: DateColumn::of(layout, input, layout.column(&["reportedat"]))?,
            reason: layout.column(&["reason"]),
            scope: if is_scope_ours { layout.column(&["scope"]) } else { None },
            provider: layout.column(&["provider"]),
            source_ip: layout.column(&["sourceip"]),
            campaign: layout.column(&["campaign"]),
            message_id: layout.column(&["messageid"]),
            note: layout.column(&["note", "description"]),
            undated: 0,
            first_undated: None,
            first_legacy_line: None,
        })
    }

    /// A list without a header may have comments. An address may start with `#` too.
    fn is_comment(&self, row: &CsvRow) -> bool {
        let first = row.cell(Some(0));
        self.email.is_none() && (first.starts_with("# ") || (first.starts_with('#') && !first.contains('@')))
    }

    fn addresses(&self, row: &CsvRow, layout: &Layout) -> Result<Vec<Address>> {
        if self.is_exported
            && let Ok(exact) = row.real_address(self.email)
            && exact.as_str() == values::unguard(&row.cell(self.email))
        {
            return Ok(vec![exact]);
        }
        let is_a_recipient = |at: usize| Some(at) == self.email || holds(layout.name(at)) == Holds::Recipients;
        let columns = row
            .cells()
            .enumerate()
            .filter(|(at, cell)| cell.contains('@') && is_a_recipient(*at))
            .map(|(at, _)| at)
            .collect::<Vec<_>>();
        // Without a name, a second address in a row could be the sender's, or a second person's.
        if columns.len() > 1 && columns.iter().any(|at| layout.name(*at).is_none_or(str::is_empty)) {
            return Err(row.error("it holds several addresses; put one on each line, or name each column in a header"));
        }
        let columns = if columns.is_empty() {
            vec![self.email.unwrap_or(0)]
        } else {
            columns
        };
        let mut addresses = columns
            .into_iter()
            .map(|at| row.person(Some(at)))
            .collect::<Result<Vec<_>>>()?;
        addresses.dedup();
        Ok(addresses)
    }

    /// One for each recipient's address in the row.
    fn suppressions(&mut self, row: &CsvRow, layout: &Layout) -> Result<Vec<Suppression>> {
        let texts = [
            self.reason,
            self.scope,
            self.provider,
            self.source_ip,
            self.campaign,
            self.message_id,
            self.note,
        ];
        if texts.into_iter().any(|column| row.is_legacy(column)) {
            self.first_legacy_line.get_or_insert(row.line);
        }
        let addresses = self.addresses(row, layout)?;
        let reported_at = self.reported_at.time(row, self.clock)?;
        let suppressed_at = self.date_of_suppression(row)?;
        let text = |column| values::unguard(row.untrimmed(column).trim_matches([' ', '\u{a0}'])).to_owned();
        let reason = text(self.reason);
        let suppression = |address| Suppression {
            address,
            scope: Scope::new(&text(self.scope)),
            reason: if reason.is_empty() {
                IMPORTED.into()
            } else {
                reason.clone()
            },
            provider: text(self.provider),
            source_ip: text(self.source_ip),
            campaign: text(self.campaign),
            message_id: text(self.message_id),
            reported_at,
            suppressed_at,
            note: text(self.note),
            lifted_at: None,
        };
        Ok(addresses.into_iter().map(suppression).collect())
    }

    fn date_of_suppression(&mut self, row: &CsvRow) -> Result<Time> {
        let cause = match self.suppressed_at.time(row, self.clock) {
            Ok(Some(time)) => return Ok(time),
            Ok(None) if self.suppressed_at.at.is_none() => return Ok(self.now),
            Ok(None) => row.error("it has no date"),
            Err(cause) if self.is_date_ours => return Err(cause),
            Err(cause) => cause,
        };
        self.undated += 1;
        self.first_undated.get_or_insert(cause);
        Ok(self.now)
    }

    /// What was guessed or left out.
    fn notes(&self, layout: &Layout) -> Vec<String> {
        let mut notes = Vec::new();
        if layout.column(&["scope"]).is_some() && self.scope.is_none() {
            notes.push("its Scope column is not fblview's and was ignored; use --scope to give one".into());
        }
        if let Some(cause) = &self.first_undated {
            notes.push(format!("{cause}; {} got today's date", count(self.undated, "such row")));
        }
        if let Some(line) = self.first_legacy_line {
            notes.push(format!(
                "line {line}: the text is not UTF-8, and was read as Windows-1252"
            ));
        }
        notes
    }
}
