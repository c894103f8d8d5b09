//! A stretch of the suppression list, newest first. Memory does not grow with the list.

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

const NEWEST_FIRST: &str = "suppressed_at DESC, address_key, scope";
const OLDEST_FIRST: &str = "suppressed_at, address_key DESC, scope DESC";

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
    pub(crate) fn page(&mut self, lifted_too: bool, wanted: Range<usize>) -> Result<Page> {
        self.read(|db| {
            let mut page = counted(db, wanted.start)?;
            page.chosen = page.in_force + if lifted_too { page.lifted } else { 0 };
            let end = wanted.end.min(page.chosen);
            // Rows are skipped one by one, so start from the nearer end.
            let (order, skipped) = if wanted.start > page.chosen - end {
                (OLDEST_FIRST, page.chosen - end)
            } else {
                (NEWEST_FIRST, wanted.start)
            };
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
            if order == OLDEST_FIRST {
                page.rows.reverse();
            }
            Ok(page)
        })
    }

    /// The same among the rows that `choose` takes. It gives the search up by returning `None`.
    pub(crate) fn search(
        &mut self,
        wanted: Range<usize>,
        choose: impl Fn(&Suppression) -> Option<bool>,
    ) -> Result<Page> {
        self.read(|db| {
            let mut page = counted(db, wanted.start)?;
            let mut query = db.prepare_cached(&format!("SELECT * FROM suppression ORDER BY {NEWEST_FIRST}"))?;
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
