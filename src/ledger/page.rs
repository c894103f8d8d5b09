//! A stretch of the suppression list, in some order. Memory does not grow with the list.

use super::store::Ledger;
use super::suppression::{Suppression, SuppressionRow};
use anyhow::Result;
use rusqlite::Connection;
use std::ops::Range;

#[derive(Debug, Default)]
pub(crate) struct Page {
    pub(crate) in_force: usize,
    pub(crate) lifted: usize,
    /// How many rows were chosen in all, and the place of the first that is here.
    pub(crate) chosen: usize,
    pub(crate) first: usize,
    pub(crate) rows: Vec<Suppression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListColumn {
    Address,
    Since,
    Reason,
    Provider,
    Scope,
    Remark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ListOrder {
    pub(crate) column: ListColumn,
    pub(crate) descending: bool,
}

impl Default for ListOrder {
    fn default() -> Self {
        Self {
            column: ListColumn::Since,
            descending: true,
        }
    }
}

impl ListOrder {
    /// The terms of an `ORDER BY`. `from_the_end` gives the very same order, backwards.
    fn terms(self, from_the_end: bool) -> String {
        let direction = |descending: bool| if descending == from_the_end { "ASC" } else { "DESC" };
        let first = direction(self.descending);
        let ties = direction(false);
        let column = match self.column {
            ListColumn::Address => return format!("address_key {first}, scope {first}"),
            ListColumn::Since => "suppressed_at",
            ListColumn::Reason => "reason COLLATE NOCASE",
            ListColumn::Provider => "provider COLLATE NOCASE",
            ListColumn::Scope => "scope COLLATE NOCASE",
            ListColumn::Remark => "iif(note = '', campaign, note) COLLATE NOCASE",
        };
        format!("{column} {first}, address_key {ties}, scope {ties}")
    }
}

fn counted(db: &Connection, first: usize) -> Result<Page> {
    let query =
        "SELECT (SELECT count(*) FROM suppression), (SELECT count(*) FROM suppression WHERE lifted_at IS NOT NULL)";
    let (all, lifted): (u32, u32) = db.query_row(query, [], |row| row.try_into())?;
    Ok(Page {
        in_force: (all - lifted) as usize,
        lifted: lifted as usize,
        first,
        ..Page::default()
    })
}

impl Ledger {
    /// The rows at these places in the list.
    pub(crate) fn page(&mut self, order: ListOrder, lifted_too: bool, wanted: Range<usize>) -> Result<Page> {
        self.read(|db| {
            let mut page = counted(db, wanted.start)?;
            page.chosen = page.in_force + if lifted_too { page.lifted } else { 0 };
            let end = wanted.end.min(page.chosen);
            // Rows are skipped one by one, so start from the nearer end.
            let from_the_end = wanted.start > page.chosen - end;
            let skipped = if from_the_end { page.chosen - end } else { wanted.start };
            let order = order.terms(from_the_end);
            let mut query = db.prepare_cached(&format!(
                "SELECT * FROM suppression WHERE ? OR lifted_at IS NULL ORDER BY {order} LIMIT ? OFFSET ?"
            ))?;
            let rows = query.query_map(
                (lifted_too, end.saturating_sub(wanted.start) as i64, skipped as i64),
                SuppressionRow::from_row,
            )?;
            page.rows = rows
                .map(|row| row.map(|row| row.suppression))
                .collect::<Result<_, _>>()?;
            if from_the_end {
                page.rows.reverse();
            }
            Ok(page)
        })
    }

    /// The same among the rows that `choose` takes. It gives the search up by returning `None`.
    pub(crate) fn search(
        &mut self,
        order: ListOrder,
        wanted: Range<usize>,
        choose: impl Fn(&Suppression) -> Option<bool>,
    ) -> Result<Page> {
        self.read(|db| {
            let mut page = counted(db, wanted.start)?;
            let mut query = db.prepare_cached(&format!("SELECT * FROM suppression ORDER BY {}", order.terms(false)))?;
            for row in query.query_map([], SuppressionRow::from_row)? {
                let row = row?.suppression;
                let Some(is_chosen) = choose(&row) else { break };
                if !is_chosen {
                    continue;
                }
                if wanted.contains(&page.chosen) {
                    page.rows.push(row);
                }
                page.chosen += 1;
            }
            Ok(page)
        })
    }
}
