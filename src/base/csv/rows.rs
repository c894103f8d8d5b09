//! The rows of a CSV, each with its line.

use super::{people, values};
use crate::base::address::Address;
use crate::base::encoding;
use crate::base::limits::{Limit, ROW_BYTES};
use anyhow::{Result, anyhow};
use csv::ByteRecord;
use std::borrow::Cow;
use std::io::{Read, Take};

/// The error for a row for which [`CsvRow::swallows_rows`] holds.
pub(crate) const SWALLOWED: &str = "a stray quotation mark seems to join this row with those below it";
/// Read after the file. It is an empty row, unless a cell with an open quote swallows it.
const END: &[u8] = b"\n\x1a";

pub(super) fn reader<R: Read>(input: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(input)
}

pub(crate) struct CsvRows<'a> {
    reader: csv::Reader<Take<Box<dyn Read + 'a>>>,
    delimiter: u8,
    skip: usize,
    bare_cr: bool,
    crlf: bool,
    row: CsvRow,
}

impl<'a> CsvRows<'a> {
    pub(super) fn new(stream: impl Read + 'a, start: &[u8], delimiter: u8, skip: usize) -> Self {
        let crlf = start
            .split(|&b| b == b'\n')
            .next()
            .is_some_and(|line| line.ends_with(b"\r"));
        let stream: Box<dyn Read + 'a> = Box::new(stream.chain(if crlf { &b"\r"[..] } else { b"" }).chain(END));
        Self {
            reader: reader(stream.take(0), delimiter),
            delimiter,
            skip,
            bare_cr: encoding::has_bare_cr_lines(start),
            crlf,
            row: CsvRow::default(),
        }
    }

    /// The next row that holds anything.
    pub(crate) fn next(&mut self) -> Result<Option<&CsvRow>> {
        loop {
            let first_byte = self.reader.position().byte() as usize;
            let line = self.reader.position().line();
            self.reader.get_mut().set_limit(ROW_BYTES as u64);
            let is_read = self.reader.read_byte_record(&mut self.row.record)?;
            if self.reader.get_ref().limit() == 0 {
                return Err(anyhow!(
                    "line {line}: the row is {}; look for a quotation mark that is never closed",
                    Limit::RowSize
                ));
            } else if !is_read {
                return Ok(None);
            }
            self.row.delimiter = self.delimiter;
            let end = self.reader.position();
            self.row.bytes = first_byte..end.byte() as usize;
            self.row.line = if self.bare_cr { end.record() } else { self.first_line() };
            if self.row.record.as_slice().ends_with(END) {
                return Err(self.row.error("a quotation mark is never closed"));
            }
            if self.skip > 0 {
                self.skip -= 1;
            } else if self.row.cells().any(|cell| !cell.is_empty()) {
                return Ok(Some(&self.row));
            }
        }
    }

    /// The line on which the row starts. The reader counts the line feeds that it has passed, blank lines among them. It stops
    /// after a row's LF, but before the LF of a CRLF.
    fn first_line(&self) -> u64 {
        let inside = self.row.record.as_slice().iter().filter(|&&b| b == b'\n').count() as u64;
        let start = self.row.record.position().map_or(1, csv::Position::line);
        (self.reader.position().line() - inside)
            .saturating_sub(u64::from(!self.crlf))
            .max(start)
    }
}

#[derive(Default)]
pub(crate) struct CsvRow {
    record: ByteRecord,
    delimiter: u8,
    pub(crate) line: u64,
    /// Its place in the decoded stream, give or take the line ends around it.
    pub(crate) bytes: std::ops::Range<usize>,
}

impl CsvRow {
    pub(super) fn of(record: ByteRecord) -> Self {
        Self {
            record,
            ..Self::default()
        }
    }

    /// Two stray quotation marks make one cell of the rows between them. A note may have
    /// several lines too, but none of them reads as a row with an address in it.
    pub(crate) fn swallows_rows(&self) -> bool {
        let is_an_address = |piece: &str| piece.contains('@') && people::only_one(piece).is_ok();
        let is_suspect = |cell: &Cow<'_, str>| {
            cell.contains(['\n', '\r']) && cell.split(['\n', '\r', self.delimiter.into()]).any(is_an_address)
        };
        memchr::memchr2(b'\n', b'\r', self.record.as_slice()).is_some() && self.cells().any(|cell| is_suspect(&cell))
    }

    /// Trimmed; empty if the column or the cell is missing.
    pub(crate) fn cell(&self, column: Option<usize>) -> Cow<'_, str> {
        match self.untrimmed(column) {
            Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
            Cow::Owned(text) => Cow::Owned(trim(&text).into()),
        }
    }

    pub(crate) fn untrimmed(&self, column: Option<usize>) -> Cow<'_, str> {
        encoding::decode(column.and_then(|at| self.record.get(at)).unwrap_or_default(), None)
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.record.len()).map(|at| self.cell(Some(at)))
    }

    /// The one person that a cell names, out of any wrapping.
    pub(crate) fn person(&self, column: Option<usize>) -> Result<Address> {
        let cell = self.exact(column)?;
        people::only_one(values::unguard(&cell)).map_err(|why| self.refuse(&cell, why))
    }

    /// An address that is real however it looks.
    pub(crate) fn real_address(&self, column: Option<usize>) -> Result<Address> {
        let cell = self.exact(column)?;
        Address::parse_real(values::unguard(&cell)).map_err(|why| self.refuse(&cell, format_args!("is {why}")))
    }

    /// An address must be exact, so one in an unknown code page is refused rather than guessed.
    fn exact(&self, column: Option<usize>) -> Result<Cow<'_, str>> {
        let cell = self.cell(column);
        if self.is_legacy(column) && !cell.is_ascii() {
            Err(self.refuse(&cell, "is in an unknown code page; save the file as UTF-8"))
        } else {
            Ok(cell)
        }
    }

    /// Whether the cell is not UTF-8, and so was read as Windows-1252.
    pub(crate) fn is_legacy(&self, column: Option<usize>) -> bool {
        column
            .and_then(|at| self.record.get(at))
            .is_some_and(|bytes| std::str::from_utf8(bytes).is_err())
    }

    /// An error that names the line, quotes the start of the cell and gives the cause.
    pub(crate) fn refuse(&self, cell: &str, cause: impl std::fmt::Display) -> anyhow::Error {
        self.error(format_args!("{} {cause}", values::quoted(cell)))
    }

    /// An error that names the line.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        anyhow!("line {}: {cause}", self.line)
    }
}

/// Also drops invisible marks, and the quotes that a space after the delimiter leaves in place.
fn trim(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}' || c == '\x1a');
    let unquoted = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|inner| !inner.contains('"')).unwrap_or(cell)
}
