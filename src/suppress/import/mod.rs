//! Reads a suppression list: one address a line, our own CSV, or another service's.

mod status;

pub(crate) use status::StatusChoice;

use super::columns::{Holds, holds};
use crate::base::address::Address;
use crate::base::clock::{Clock, Time};
use crate::base::csv::values::{self, DateOrder};
use crate::base::csv::{CsvFile, CsvRow, EMAIL, Layout, Names, SWALLOWED};
use crate::base::text::count;
use crate::ledger::{IMPORTED, Scope, Suppression};
use anyhow::{Error, Result};
use status::StatusColumn;
use std::rc::Rc;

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
const THEIR_DATE: Names =
    &["unsubscribedat", "unsubtime", "createdat", "created", "lastupdatetime", "updatedat", "date", "timestamp"];
/// So many rejected rows are named.
const MOST_NAMED: usize = 1_000;

#[derive(Default)]
pub(crate) struct Import {
    /// Rows in a run that differ only in their address share the rest.
    people: Vec<(Address, Rc<Suppression>)>,
    pub(crate) rejected: usize,
    /// Each names its line.
    pub(crate) errors: Vec<Error>,
    /// What was guessed or left out.
    pub(crate) notes: Vec<String>,
}

impl Import {
    /// In the order of the table's key, in which SQLite inserts fastest. The first spelling comes first.
    pub(crate) fn suppressions(mut self) -> impl ExactSizeIterator<Item = Suppression> {
        self.people.sort_by(|(a, _), (b, _)| {
            a.as_str().bytes().map(|b| b.to_ascii_lowercase()).cmp(b.as_str().bytes().map(|b| b.to_ascii_lowercase()))
        });
        self.people.into_iter().map(|(address, facts)| Suppression { address, ..Rc::unwrap_or_clone(facts) })
    }

    fn add(&mut self, addresses: Vec<Address>, facts: Suppression) {
        let last = self.people.last().map(|(_, last)| last).filter(|last| ***last == facts).cloned();
        let facts = last.unwrap_or_else(|| facts.into());
        self.people.extend(addresses.into_iter().map(|address| (address, facts.clone())));
    }
}

pub(crate) fn read_suppressions(input: &[u8], choice: &StatusChoice, clock: Clock) -> Result<Import> {
    let file = CsvFile::new(input)?;
    let layout = file.list_layout(EMAIL);
    let mut columns = Columns::of(&layout, clock);
    let (mut status, mut rows) = (StatusColumn::find(&layout, choice)?, file.rows(&layout));
    for (column, order) in [&mut columns.suppressed_at, &mut columns.reported_at] {
        *order = layout.date_order(input, *column)?;
    }
    let (mut import, mut legacy_line) = (Import::default(), None);
    while let Some(row) = rows.next()? {
        let first = row.cell(Some(0));
        let is_comment =
            columns.email.is_none() && (first.starts_with("# ") || (first.starts_with('#') && !first.contains('@')));
        let is_run_together = !columns.is_exported && row.swallows_rows();
        if !is_run_together && (is_comment || status.as_mut().is_some_and(|status| !status.takes(row))) {
            continue;
        }
        legacy_line = legacy_line.or(columns.texts.iter().any(|column| row.is_legacy(*column)).then_some(row.line));
        let addresses = if is_run_together { Err(row.error(SWALLOWED)) } else { columns.addresses(row, &layout) };
        match addresses.and_then(|addresses| Ok((addresses, columns.facts(row)?))) {
            Ok((addresses, facts)) => import.add(addresses, facts),
            Err(error) => {
                import.rejected += 1;
                import.errors.extend((import.rejected <= MOST_NAMED).then_some(error));
            }
        }
    }
    let undated =
        columns.first_undated.map(|cause| format!("{cause}; {} got today's date", count(columns.undated, "such row")));
    let foreign_scope = layout
        .column(&["scope"])
        .filter(|_| columns.texts[1].is_none())
        .map(|_| "its Scope column is not fblview's and was ignored; use --scope to give one".into());
    let legacy = legacy_line.map(|line| format!("line {line}: the text is not UTF-8, and was read as Windows-1252"));
    import.notes.extend(
        [status.map(|status| status.verdict()).transpose()?.flatten(), foreign_scope, undated, legacy]
            .into_iter()
            .flatten(),
    );
    Ok(import)
}

struct Columns {
    clock: Clock,
    now: Time,
    email: Option<usize>,
    /// It is our own export, whose addresses are exact.
    is_exported: bool,
    /// Another service's date is only a courtesy: one that we cannot read is no reason to refuse.
    is_date_ours: bool,
    suppressed_at: (Option<usize>, DateOrder),
    reported_at: (Option<usize>, DateOrder),
    /// Reason, scope, provider, source IP, campaign, Message-ID and note.
    texts: [Option<usize>; 7],
    undated: usize,
    first_undated: Option<Error>,
}

impl Columns {
    fn of(layout: &Layout, clock: Clock) -> Self {
        let is_exported = OUR_COLUMNS.iter().all(|name| layout.column(&[name]).is_some());
        // Others have a Scope too, such as `global` or `account`. A file in our columns alone, spelled our way, means ours.
        let is_ours = is_exported
            || (layout.is_spelled("scope")
                && (0..layout.width())
                    .all(|at| layout.name(at).is_some_and(|name| name.is_empty() || OUR_COLUMNS.contains(&name))));
        let texts: [Names; 7] = [
            &["reason"],
            if is_ours { &["scope"] } else { &[] },
            &["provider"],
            &["sourceip"],
            &["campaign"],
            &["messageid"],
            &["note", "description"],
        ];
        let our_date = layout.column(&["suppressedat"]);
        Self {
            clock,
            now: clock.now(),
            email: layout.column(EMAIL),
            is_exported,
            is_date_ours: our_date.is_some(),
            suppressed_at: (our_date.or_else(|| layout.column(THEIR_DATE)), DateOrder::default()),
            reported_at: (layout.column(&["reportedat"]), DateOrder::default()),
            texts: texts.map(|names| layout.column(names)),
            undated: 0,
            first_undated: None,
        }
    }

    fn addresses(&self, row: &CsvRow, layout: &Layout) -> Result<Vec<Address>> {
        if self.is_exported
            && let Ok(exact) = row.real_address(self.email)
            && exact.as_str() == values::unguard(&row.cell(self.email))
        {
            return Ok(vec![exact]);
        }
        let is_a_recipient = |at: usize| Some(at) == self.email || holds(layout.name(at)) == Holds::Recipients;
        let columns = Vec::from_iter(
            row.cells().enumerate().filter(|(at, cell)| cell.contains('@') && is_a_recipient(*at)).map(|(at, _)| at),
        );
        // Without a name, a second address in a row could be the sender's, or a second person's.
        if columns.len() > 1 && columns.iter().any(|at| layout.name(*at).is_none_or(str::is_empty)) {
            return Err(row.error("it holds several addresses; put one on each line, or name each column in a header"));
        }
        let columns = if columns.is_empty() { vec![self.email.unwrap_or(0)] } else { columns };
        let mut addresses = columns.into_iter().map(|at| row.person(Some(at))).collect::<Result<Vec<_>>>()?;
        addresses.dedup();
        Ok(addresses)
    }

    fn facts(&mut self, row: &CsvRow) -> Result<Suppression> {
        let time = |(column, order): (Option<usize>, DateOrder)| {
            let cell = row.cell(column);
            (!cell.is_empty())
                .then(|| values::time(&cell, order, self.clock))
                .transpose()
                .map_err(|cause| row.error(cause))
        };
        let (reported_at, dated) = (time(self.reported_at)?, time(self.suppressed_at));
        let suppressed_at = match dated {
            Ok(Some(time)) => time,
            Err(cause) if self.is_date_ours => return Err(cause),
            _ if self.suppressed_at.0.is_none() => self.now,
            undated => {
                self.undated += 1;
                self.first_undated.get_or_insert(undated.err().unwrap_or_else(|| row.error("it has no date")));
                self.now
            }
        };
        let [reason, scope, provider, source_ip, campaign, message_id, note] =
            self.texts.map(|column| String::from(values::unguard(row.untrimmed(column).trim_matches([' ', '\u{a0}']))));
        let blank = Suppression::new(
            Address::stored(""),
            Scope::new(&scope),
            if reason.is_empty() { IMPORTED } else { &reason },
            suppressed_at,
        );
        Ok(Suppression { provider, source_ip, campaign, message_id, note, reported_at, ..blank })
    }
}
