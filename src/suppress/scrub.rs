//! Takes suppressed people out of a recipient list, and leaves every other byte as it was.

use super::columns::{Holds, holds};
use crate::base::address::Address;
use crate::base::csv::{self, CsvFile, CsvRow, EMAIL, Layout, SWALLOWED, people};
use crate::base::encoding;
use anyhow::{Result, ensure};

#[derive(Default)]
pub(crate) struct Scrubbed {
    pub(crate) bytes: Vec<u8>,
    pub(crate) kept: usize,
    pub(crate) removed: usize,
    /// Kept rows with no address to check, or with one that cannot be read, and the line of the first.
    pub(crate) unchecked: usize,
    pub(crate) first_unchecked: Option<u64>,
}

enum Fate {
    Removed,
    Kept,
    Unchecked,
}

/// Every column that may hold a recipient is checked, or only the one that is named. Without a header, every cell is.
pub(crate) fn scrub(input: &[u8], column: Option<&str>, is_suppressed: impl Fn(&Address) -> bool) -> Result<Scrubbed> {
    let text = encoding::narrow(input);
    let file = CsvFile::new(&text[..])?;
    let chosen = column.map(csv::simplify);
    let names = chosen.as_deref().map_or(EMAIL.to_vec(), |name| vec![name]);
    let layout = file.list_layout(&names);
    ensure!(
        column.is_none() || layout.column(&names).is_some(),
        "no header row names the column {}",
        column.unwrap_or_default()
    );
    let of_column = |at: usize| match layout.name(at) {
        _ if Some(at) == layout.column(&names) => Holds::Recipients,
        Some(name) if column.is_some() && !name.is_empty() => Holds::Others,
        name => holds(name),
    };
    let columns: Vec<Holds> = (0..layout.width()).map(of_column).collect();
    let mut rows = file.rows(&layout);
    let mut scrubbed = Scrubbed {
        bytes: Vec::with_capacity(input.len()),
        ..Scrubbed::default()
    };
    let mark = encoding_rs::Encoding::for_bom(input).map_or(0, |(_, length)| length);
    scrubbed.bytes.extend_from_slice(&input[..mark]);
    let mut copied = 0;
    let mut has_addresses = false;
    while let Some(row) = rows.next()? {
        let check = RowCheck::of(row, &columns, &is_suppressed);
        has_addresses |= check.has_an_address;
        match check.fate(row, &layout)? {
            Fate::Removed => {
                let (start, end) = whole_lines(&text, &row.bytes);
                append_as(input, &text[copied..start.max(copied)], &mut scrubbed.bytes);
                copied = end.max(copied);
                scrubbed.removed += 1;
            }
            Fate::Kept => scrubbed.kept += 1,
            Fate::Unchecked => {
                scrubbed.kept += 1;
                scrubbed.unchecked += 1;
                scrubbed.first_unchecked.get_or_insert(row.line);
            }
        }
    }
    ensure!(
        has_addresses || scrubbed.kept == 0,
        "no row holds an email address; name its column with --column"
    );
    append_as(input, &text[copied..], &mut scrubbed.bytes);
    Ok(scrubbed)
}

/// What the cells of one row hold.
#[derive(Default)]
struct RowCheck {
    /// These three are about the recipients' columns.
    has_an_address: bool,
    has_an_illegible_one: bool,
    has_a_suppressed_one: bool,
    /// A suppressed address in a column that may or may not be a recipient's, with that column.
    stray: Option<(usize, Address)>,
    is_run_together: bool,
}

impl RowCheck {
    fn of(row: &CsvRow, columns: &[Holds], is_suppressed: &impl Fn(&Address) -> bool) -> Self {
        let mut check = Self {
            is_run_together: row.swallows_rows(),
            ..Self::default()
        };
        for (at, cell) in row.cells().enumerate().filter(|(_, cell)| cell.contains('@')) {
            let holds = match columns.get(at) {
                Some(holds) if !check.is_run_together => *holds,
                _ => Holds::Recipients,
            };
            match holds {
                Holds::Recipients => {
                    let (found, is_complete) = people::anywhere_in(&cell);
                    let is_guessed =
                        row.is_legacy(Some(at)) && found.iter().any(|address| !address.as_str().is_ascii());
                    check.has_an_address |= !found.is_empty();
                    check.has_an_illegible_one |= !is_complete || is_guessed;
                    check.has_a_suppressed_one |= found.iter().any(is_suppressed);
                }
                Holds::Unknown => {
                    if let Ok(address) = people::only_one(&cell)
                        && is_suppressed(&address)
                    {
                        check.stray.get_or_insert((at, address));
                    }
                }
                Holds::Others => {}
            }
        }
        check
    }

    fn fate(&self, row: &CsvRow, layout: &Layout) -> Result<Fate> {
        if self.has_a_suppressed_one {
            // Removing it would take other people with it.
            ensure!(!self.is_run_together, row.error(SWALLOWED));
            return Ok(Fate::Removed);
        }
        if let Some((at, address)) = &self.stray {
            let name = layout.name(*at).unwrap_or_default();
            return Err(row.error(format_args!(
                "{address} is suppressed, and the column {name} may be a recipient's; name the recipients' column with --column"
            )));
        }
        let is_checked = self.has_an_address && !self.has_an_illegible_one && !self.is_run_together;
        Ok(if is_checked { Fate::Kept } else { Fate::Unchecked })
    }
}

/// A row's bytes with its own line end, and without the blank lines above it.
fn whole_lines(text: &[u8], row: &std::ops::Range<usize>) -> (usize, usize) {
    let end = row.end.min(text.len());
    let start = (row.start..end).find(|&at| !b"\r\n".contains(&text[at])).unwrap_or(end);
    let is_within_crlf = text[..end].ends_with(b"\r") && text.get(end) == Some(&b'\n');
    (start, if is_within_crlf { end + 1 } else { end })
}

/// Appends text in the encoding that the input has.
fn append_as(input: &[u8], text: &[u8], output: &mut Vec<u8>) {
    let unit: fn(u16) -> [u8; 2] = match encoding::utf16(input) {
        None => return output.extend_from_slice(text),
        Some(encoding) if encoding == encoding_rs::UTF_16LE => u16::to_le_bytes,
        Some(_) => u16::to_be_bytes,
    };
    output.extend(String::from_utf8_lossy(text).encode_utf16().flat_map(unit));
}
