//! Aligned columns for a person to read.

use crate::base::text::fit;
use unicode_width::UnicodeWidthStr;

/// Room for any address that people really have.
const WIDEST_CELL: usize = 80;

/// The first row is the header. A column that is empty in every other row is left out.
pub(super) fn lines(rows: Vec<Vec<String>>, is_number: impl Fn(usize) -> bool) -> Vec<String> {
    let rows: Vec<Vec<String>> =
        rows.into_iter().map(|row| row.iter().map(|cell| fit(cell, WIDEST_CELL)).collect()).collect();
    let width = |at: usize| {
        let is_used = rows.len() == 1 || rows.iter().skip(1).any(|row| !row[at].is_empty());
        rows.iter().map(|row| row[at].width()).max().filter(|_| is_used)
    };
    let widths: Vec<Option<usize>> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cell = |(at, cell): (usize, &String)| {
            let padding = " ".repeat(widths[at]? - cell.width());
            Some(if is_number(at) { padding + cell } else { [cell, padding.as_str()].concat() })
        };
        row.iter().enumerate().filter_map(cell).collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect()
}
