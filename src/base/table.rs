//! Aligned columns for a person to read.

use super::text::fit;
use unicode_width::UnicodeWidthStr;

/// Room for any address that people really have.
const WIDEST_CELL: usize = 80;
/// A text column is cut to this before a column is left out, and further only when none can be.
const NARROW_CELL: usize = 30;
const GAP: &str = "  ";

#[derive(Default)]
pub(crate) struct Table {
    /// The first is the header.
    pub(crate) rows: Vec<Vec<String>>,
    /// These columns are right-aligned and never cut.
    pub(crate) numbers: std::ops::Range<usize>,
    /// These columns may be left out for room, in this order.
    pub(crate) spare: Vec<usize>,
}

impl Table {
    /// A column that is empty in every row is left out. Without a `room`, nothing else is.
    pub(crate) fn lines(&self, room: Option<usize>) -> Vec<String> {
        let widths = self.widths(room.unwrap_or(usize::MAX));
        let line = |row: &Vec<String>| {
            let cell = |(at, cell): (usize, &String)| {
                let cell = fit(cell, widths[at]);
                let padding = " ".repeat(widths[at].saturating_sub(cell.width()));
                if self.numbers.contains(&at) { padding + &cell } else { cell + &padding }
            };
            row.iter().enumerate().filter(|(at, _)| widths[*at] > 0).map(cell).collect::<Vec<_>>().join(GAP)
        };
        self.rows.iter().map(line).collect()
    }

    fn widths(&self, room: usize) -> Vec<usize> {
        let rows = &self.rows;
        let width = |at: usize| {
            let is_used = rows.len() == 1 || rows.iter().skip(1).any(|row| !row[at].is_empty());
            rows.iter().map(|row| fit(&row[at], WIDEST_CELL).width()).max().filter(|_| is_used).unwrap_or(0)
        };
        let mut widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
        let cut = |widths: &[usize], to: usize| {
            Vec::from_iter(
                widths
                    .iter()
                    .enumerate()
                    .map(|(at, &width)| if self.numbers.contains(&at) { width } else { width.min(to) }),
            )
        };
        let fits = |widths: &Vec<usize>| {
            widths
                .iter()
                .filter(|width| **width > 0)
                .map(|width| width + GAP.len())
                .sum::<usize>()
                .saturating_sub(GAP.len())
                <= room
        };
        for &at in &self.spare {
            if !fits(&cut(&widths, NARROW_CELL)) {
                widths[at] = 0;
            }
        }
        (2..=WIDEST_CELL).rev().map(|to| cut(&widths, to)).find(fits).unwrap_or_else(|| cut(&widths, 2))
    }
}
