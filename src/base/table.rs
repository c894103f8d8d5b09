//! Aligned columns for a person to read.

use super::text::fit;
use super::width::width as width_of;

/// Room for any address that people really have.
const WIDEST_CELL: usize = 80;
/// A text column is cut to this before a column is left out, and further only when none can be.
const NARROW_CELL: usize = 30;
const NARROWEST_CELL: usize = 2;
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
    /// The table as text, within `room` columns if that is given. A column that is empty in every row is left out.
    pub(crate) fn lines(&self, room: Option<usize>) -> Vec<String> {
        let widths = self.widths(room.unwrap_or(usize::MAX));
        self.rows.iter().map(|row| self.line(row, &widths)).collect()
    }

    fn line(&self, row: &[String], widths: &[usize]) -> String {
        let mut cells = Vec::new();
        for (at, (cell, &width)) in row.iter().zip(widths).enumerate() {
            if width == 0 {
                continue;
            }
            let cell = fit(cell, width);
            let padding = " ".repeat(width.saturating_sub(width_of(&cell)));
            cells.push(if self.numbers.contains(&at) {
                padding + &cell
            } else {
                cell + &padding
            });
        }
        cells.join(GAP)
    }

    /// A column that is left out has the width 0.
    fn widths(&self, room: usize) -> Vec<usize> {
        let columns = self.rows.first().map_or(0, Vec::len);
        let mut widths: Vec<usize> = (0..columns).map(|at| self.natural_width(at)).collect();
        for &at in &self.spare {
            if total_width(&self.cut(&widths, NARROW_CELL)) > room {
                widths[at] = 0;
            }
        }
        let mut widest = WIDEST_CELL;
        while widest > NARROWEST_CELL && total_width(&self.cut(&widths, widest)) > room {
            widest -= 1;
        }
        self.cut(&widths, widest)
    }

    fn natural_width(&self, at: usize) -> usize {
        let is_empty = self.rows.len() > 1 && self.rows[1..].iter().all(|row| row[at].is_empty());
        if is_empty {
            return 0;
        }
        self.rows
            .iter()
            .map(|row| width_of(&fit(&row[at], WIDEST_CELL)))
            .max()
            .unwrap_or(0)
    }

    /// The widths with no text column wider than `widest`.
    fn cut(&self, widths: &[usize], widest: usize) -> Vec<usize> {
        let mut cut = widths.to_vec();
        for (at, width) in cut.iter_mut().enumerate() {
            if !self.numbers.contains(&at) {
                *width = widest.min(*width);
            }
        }
        cut
    }
}

fn total_width(widths: &[usize]) -> usize {
    let shown = widths.iter().filter(|width| **width > 0).count();
    widths.iter().sum::<usize>() + GAP.len() * shown.saturating_sub(1)
}
