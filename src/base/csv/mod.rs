//! Reads CSV files as spreadsheets save them: any delimiter, a byte-order mark, UTF-16,
//! a title above the header, any spelling of the header, and empty rows.

pub(crate) mod people;
mod rows;
#[cfg(test)]
mod tests;
pub(crate) mod values;
mod writer;

pub(crate) use rows::{CsvRow, CsvRows, SWALLOWED};
pub(crate) use writer::CsvWriter;

use crate::base::compression::expand;
use crate::base::date::DateOrder;
use crate::base::encoding;
use crate::base::file_kind::FileKind;
use crate::base::limits::{LIST_BYTES, LIST_LINES, Limit};
use anyhow::{Context as _, Result, bail, ensure};
use csv::ByteRecord;
use encoding_rs_io::DecodeReaderBytesBuilder;
use rows::reader;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

/// The header must be within the first of these bytes and rows.
const SNIFF_BYTES: u64 = 1 << 16;
const SNIFF_ROWS: usize = 20;
const DELIMITERS: [u8; 4] = *b",;\t|";

/// The names under which a column may appear, best first, in lower case without punctuation.
pub(crate) type Names = &'static [&'static str];

pub(crate) const EMAIL: Names = &[
    "email",
    "emailaddress",
    "emails",
    "emailadresse",
    "contactemail",
    "recipient",
    "recipientemail",
    "recipientaddress",
    "subscriberemail",
    "mail",
    "address",
];

/// A file, or standard input for `-`.
fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path)?))
}

/// All of a list of people or of volumes, expanded if it is compressed, within the limits.
pub(crate) fn read_list(path: &Path) -> Result<Vec<u8>> {
    let size = path.metadata().map_or(0, |file| file.len());
    ensure!(size <= LIST_BYTES as u64, Limit::ListSize);
    let mut bytes = Vec::with_capacity((size as usize + 1).next_power_of_two().min(LIST_BYTES));
    expand(open(path)?)?.take(LIST_BYTES as u64).read_to_end(&mut bytes)?;
    bytes.shrink_to_fit();
    ensure!(bytes.len() < LIST_BYTES, Limit::ListSize);
    for line_end in [b'\n', b'\r'] {
        ensure!(
            memchr::memchr_iter(line_end, &bytes).count() <= LIST_LINES,
            Limit::ListLines
        );
    }
    Ok(bytes)
}

/// The start of a stream as UTF-8 or a legacy code page, and the stream again from its first byte.
pub(crate) struct CsvFile<'a> {
    pub(crate) start: Vec<u8>,
    pub(crate) stream: Box<dyn BufRead + Send + 'a>,
}

impl<'a> CsvFile<'a> {
    pub(crate) fn new(mut input: impl Read + Send + 'a) -> Result<Self> {
        let mut raw = Vec::new();
        input.by_ref().take(SNIFF_BYTES).read_to_end(&mut raw)?;
        let start = encoding::narrow(&raw).into_owned();
        if let Some(kind) = FileKind::of(&raw) {
            bail!(kind.as_text());
        }
        let mut builder = DecodeReaderBytesBuilder::new();
        builder
            .encoding(encoding::utf16(&raw))
            .utf8_passthru(true)
            .strip_bom(true);
        let stream = BufReader::with_capacity(1 << 16, builder.build(Cursor::new(raw).chain(input)));
        Ok(Self {
            start,
            stream: Box::new(stream),
        })
    }

    /// Finds the row that names every one of these columns.
    pub(crate) fn find_header(&self, required: &[&[&str]]) -> Option<Layout> {
        let found = DELIMITERS
            .into_iter()
            .filter_map(|delimiter| self.find_header_with(delimiter, required));
        found.min_by_key(|layout| layout.skip)
    }

    fn find_header_with(&self, delimiter: u8, required: &[&[&str]]) -> Option<Layout> {
        for (above, record) in self.first_rows(delimiter).take(SNIFF_ROWS).enumerate() {
            let layout = Layout::with_header(delimiter, above, record);
            if required.iter().all(|names| layout.column(names).is_some()) {
                return Some(layout);
            }
        }
        None
    }

    /// The rows in [`Self::start`], as they would be with this delimiter.
    fn first_rows(&self, delimiter: u8) -> impl Iterator<Item = ByteRecord> {
        reader(&self.start[..], delimiter)
            .into_byte_records()
            .map_while(Result::ok)
    }

    /// For a list of people, whose header is optional. A row that holds an address is no header
    /// and stands above none, even if one of its cells says `email`.
    pub(crate) fn list_layout(&self, email: &[&str]) -> Layout {
        let is_above_the_people = |layout: &Layout| {
            !self
                .first_rows(layout.delimiter)
                .take(layout.skip)
                .any(|row| holds_an_address(&row))
        };
        self.find_header(&[email])
            .filter(is_above_the_people)
            .unwrap_or_else(|| self.headerless())
    }

    /// For a header of unknown words above the only column that holds addresses. Returns that column too.
    pub(crate) fn layout_by_addresses(&self) -> Option<(Layout, usize)> {
        let delimiter = self.headerless().delimiter;
        let rows = Vec::from_iter(self.first_rows(delimiter).take(SNIFF_ROWS * 10));
        let first_person = rows.iter().position(holds_an_address)?;
        let is_an_address = |cell: &[u8]| people::only_one(&encoding::decode(cell, None)).is_ok();
        let width = rows[first_person].len();
        let mut columns = (0..width).filter(|at| rows.iter().filter_map(|row| row.get(*at)).any(is_an_address));
        let (Some(column), None) = (columns.next(), columns.next()) else {
            return None;
        };
        let is_a_header = |row: &ByteRecord| row.len() >= width && row.get(column).is_some_and(is_a_name);
        let above = rows[..first_person].iter().position(is_a_header)?;
        Some((Layout::with_header(delimiter, above, rows[above].clone()), column))
    }

    /// The delimiter under which one of the first rows passes the test.
    pub(crate) fn delimiter_where(&self, test: impl Fn(&CsvRow) -> bool) -> Option<u8> {
        DELIMITERS.into_iter().find(|delimiter| {
            self.first_rows(*delimiter)
                .take(SNIFF_ROWS)
                .any(|record| test(&CsvRow::of(record)))
        })
    }

    /// The delimiter is the one under which most rows hold an address.
    fn headerless(&self) -> Layout {
        let addresses = |&delimiter: &u8| self.first_rows(delimiter).filter(holds_an_address).count();
        let delimiter = DELIMITERS.into_iter().rev().max_by_key(addresses).unwrap_or(b',');
        Layout::without_header(delimiter)
    }

    pub(crate) fn rows(self, layout: &Layout) -> CsvRows<'a> {
        CsvRows::new(self.stream, &self.start, layout.delimiter, layout.skip)
    }

    /// The rows below a header that must name these columns.
    pub(crate) fn table(self, required: &[Names]) -> Result<(Layout, CsvRows<'a>)> {
        let layout = self.find_header(required).with_context(|| {
            let names: Vec<_> = required.iter().filter_map(|names| names.first().copied()).collect();
            format!("no header row names the columns {}", names.join(" and "))
        })?;
        let rows = self.rows(&layout);
        Ok((layout, rows))
    }
}

fn holds_an_address(row: &ByteRecord) -> bool {
    row.iter().any(|cell| {
        cell.contains(&b'@')
            && !matches!(
                people::only_one(&encoding::decode(cell, None)),
                Err(people::NotOne::Not(_))
            )
    })
}

/// A column's name, as against a mistyped address such as `ana at example.org`, or a comment.
fn is_a_name(cell: &[u8]) -> bool {
    let name = encoding::decode(cell, None);
    name.contains(char::is_alphabetic) && !name.contains(['@', '.', '#'])
}

/// `E-mail Address` becomes `emailaddress`.
pub(crate) fn simplify(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric() || *c == '@')
        .flat_map(char::to_lowercase)
        .collect()
}

/// How a file's rows are to be read: its delimiter and its header.
pub(crate) struct Layout {
    delimiter: u8,
    /// The header and the rows above it.
    skip: usize,
    /// Each name after [`simplify`].
    header: Vec<String>,
    /// The header as it is written.
    spelled: ByteRecord,
}

impl Layout {
    /// `above` is the number of rows above the header.
    fn with_header(delimiter: u8, above: usize, spelled: ByteRecord) -> Self {
        Self {
            delimiter,
            skip: above + 1,
            header: spelled
                .iter()
                .map(|cell| simplify(&encoding::decode(cell, None)))
                .collect(),
            spelled,
        }
    }

    pub(crate) fn without_header(delimiter: u8) -> Self {
        Self {
            delimiter,
            skip: 0,
            header: Vec::new(),
            spelled: ByteRecord::new(),
        }
    }

    /// The place of the first of these names that the header has.
    pub(crate) fn column(&self, names: &[&str]) -> Option<usize> {
        names
            .iter()
            .find_map(|name| self.header.iter().position(|cell| cell == name))
    }

    /// Locales that separate cells with a comma group digits with one; those with a semicolon use a point.
    pub(crate) fn thousands_mark(&self) -> Option<char> {
        match self.delimiter {
            b',' => Some(','),
            b';' => Some('.'),
            _ => None,
        }
    }

    /// The name of the column at a place; `None` past the header's end.
    pub(crate) fn name(&self, at: usize) -> Option<&str> {
        self.header.get(at).map(String::as_str)
    }

    /// Whether a column's name is written exactly so.
    pub(crate) fn is_spelled(&self, name: &str) -> bool {
        self.spelled.iter().any(|cell| cell.trim_ascii() == name.as_bytes())
    }

    /// Reads a whole column, to learn whether its dates put the day or the month first.
    pub(crate) fn date_order(&self, input: &[u8], column: Option<usize>) -> Result<DateOrder> {
        let mut order = DateOrder::default();
        let mut rows = CsvFile::new(input)?.rows(self);
        while column.is_some()
            && let Some(row) = rows.next()?
        {
            order.observe(&row.cell(column));
        }
        Ok(order)
    }

    /// How many columns the header names.
    pub(crate) fn width(&self) -> usize {
        self.header.len()
    }
}
