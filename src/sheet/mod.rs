//! Reads CSV files as spreadsheets save them: any delimiter, a byte-order mark, UTF-16,
//! a title above the header, any spelling of the header, and empty rows.

pub(crate) mod values;

use crate::base::address::{Address, NotAnAddress};
use crate::base::encoding;
use anyhow::{Context, Result, anyhow, bail};
use csv::ByteRecord;
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

/// The header must be within the first of these bytes and rows.
const SNIFF_BYTES: u64 = 1 << 16;
const SNIFF_ROWS: usize = 20;
/// Read after the file. It is an empty row, unless a cell with an open quote swallows it.
const END: &[u8] = b"\n\x1a";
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
pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path)?))
}

/// The start of a stream as UTF-8 or a legacy code page, and the stream again from its first byte.
pub(crate) struct Peeked<'a> {
    pub(crate) start: Vec<u8>,
    pub(crate) stream: Box<dyn BufRead + 'a>,
}

impl<'a> Peeked<'a> {
    pub(crate) fn new(mut input: impl Read + 'a) -> Result<Self> {
        let mut raw = Vec::new();
        input.by_ref().take(SNIFF_BYTES).read_to_end(&mut raw)?;
        let start = encoding::narrow(&raw).into_owned();
        if start.starts_with(encoding::ZIP) || start.starts_with(encoding::OLE) {
            bail!("this is a workbook or an archive; save it as CSV");
        }
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(encoding::utf16(&raw)).utf8_passthru(true).strip_bom(true);
        let stream = BufReader::with_capacity(1 << 16, builder.build(Cursor::new(raw).chain(input)));
        Ok(Self { start, stream: Box::new(stream) })
    }

    /// Finds the row that names every one of these columns.
    pub(crate) fn find_header(&self, required: &[&[&str]]) -> Option<Layout> {
        let found = DELIMITERS.into_iter().filter_map(|delimiter| {
            let rows = reader(&self.start[..], delimiter).into_byte_records().map_while(Result::ok);
            rows.take(SNIFF_ROWS).enumerate().find_map(|(above, record)| {
                let header = record.iter().map(|cell| simplify(&encoding::decode(cell, None))).collect();
                let layout = Layout { delimiter, skip: above + 1, header };
                required.iter().all(|names| layout.column(names).is_some()).then_some(layout)
            })
        });
        found.min_by_key(|layout| layout.skip)
    }

    /// For a list of people, whose header is optional. A row that holds an address is no header
    /// and stands above none, even if one of its cells says `email`.
    pub(crate) fn list_layout(&self, email: &[&str]) -> Layout {
        let is_above_the_people = |layout: &Layout| {
            let rows = reader(&self.start[..], layout.delimiter).into_byte_records().map_while(Result::ok);
            !rows.take(layout.skip).any(|row| holds_an_address(&row))
        };
        self.find_header(&[email]).filter(is_above_the_people).unwrap_or_else(|| self.headerless())
    }

    /// The delimiter under which one of the first rows passes the test.
    pub(crate) fn delimiter_where(&self, test: impl Fn(&Row) -> bool) -> Option<u8> {
        DELIMITERS.into_iter().find(|delimiter| {
            let rows = reader(&self.start[..], *delimiter).into_byte_records().map_while(Result::ok);
            rows.take(SNIFF_ROWS).any(|record| test(&Row { record, ..Row::default() }))
        })
    }

    /// The delimiter is the one under which most rows hold an address.
    fn headerless(&self) -> Layout {
        let addresses = |&delimiter: &u8| {
            let rows = reader(&self.start[..], delimiter).into_byte_records().map_while(Result::ok);
            rows.filter(holds_an_address).count()
        };
        let delimiter = DELIMITERS.into_iter().rev().max_by_key(addresses).unwrap_or(b',');
        Layout::without_header(delimiter)
    }

    pub(crate) fn rows(self, layout: &Layout) -> Rows<'a> {
        let bare_cr = encoding::has_bare_cr_lines(&self.start);
        let crlf = self.start.split(|&b| b == b'\n').next().is_some_and(|line| line.ends_with(b"\r"));
        let line_end: &[u8] = if crlf { b"\r" } else { b"" };
        let stream: Box<dyn Read + 'a> = Box::new(self.stream.chain(line_end).chain(END));
        let reader = reader(stream, layout.delimiter);
        Rows { reader, skip: layout.skip, bare_cr, crlf, row: Row::default() }
    }

    /// The rows below a header that must name these columns.
    pub(crate) fn table(self, required: &[Names]) -> Result<(Layout, Rows<'a>)> {
        let layout = self.find_header(required).with_context(|| {
            let names: Vec<_> = required.iter().filter_map(|names| names.first().copied()).collect();
            format!("no header row names the columns {}", names.join(" and "))
        })?;
        let rows = self.rows(&layout);
        Ok((layout, rows))
    }
}

fn holds_an_address(row: &ByteRecord) -> bool {
    row.iter().any(|cell| Address::parse(&encoding::decode(cell, None)).is_ok())
}

fn reader<R: Read>(input: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(input)
}

/// `E-mail Address` becomes `emailaddress`.
pub(crate) fn simplify(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric() || *c == '@').flat_map(char::to_lowercase).collect()
}

pub(crate) struct Layout {
    delimiter: u8,
    /// The header and the rows above it.
    skip: usize,
    header: Vec<String>,
}

impl Layout {
    pub(crate) fn without_header(delimiter: u8) -> Self {
        Self { delimiter, skip: 0, header: Vec::new() }
    }

    pub(crate) fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.header.iter().position(|cell| cell == name))
    }

    /// Locales that separate cells with a comma group digits with one; those with a semicolon use a point.
    pub(crate) fn thousands_mark(&self) -> Option<char> {
        match self.delimiter {
            b',' => Some(','),
            b';' => Some('.'),
            _ => None,
        }
    }

    pub(crate) fn width(&self) -> usize {
        self.header.len()
    }
}

pub(crate) struct Rows<'a> {
    reader: csv::Reader<Box<dyn Read + 'a>>,
    skip: usize,
    bare_cr: bool,
    crlf: bool,
    row: Row,
}

impl Rows<'_> {
    /// The next row that holds anything.
    pub(crate) fn next(&mut self) -> Result<Option<&Row>> {
        loop {
            let first_byte = self.reader.position().byte() as usize;
            if !self.reader.read_byte_record(&mut self.row.record)? {
                return Ok(None);
            }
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

    /// The reader counts the line feeds that it has passed, blank lines among them. It stops
    /// after a row's LF, but before the LF of a CRLF.
    fn first_line(&self) -> u64 {
        let inside = self.row.record.as_slice().iter().filter(|&&b| b == b'\n').count() as u64;
        let start = self.row.record.position().map_or(1, csv::Position::line);
        (self.reader.position().line() - inside).saturating_sub(u64::from(!self.crlf)).max(start)
    }
}

#[derive(Default)]
pub(crate) struct Row {
    record: ByteRecord,
    pub(crate) line: u64,
    /// Its place in the decoded stream, give or take the line ends around it.
    pub(crate) bytes: std::ops::Range<usize>,
}

impl Row {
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

    /// An address must be exact, so one in an unknown code page is refused rather than guessed.
    pub(crate) fn address(&self, column: Option<usize>) -> Result<Address> {
        self.parsed(column, Address::parse)
    }

    /// The same for one that is real however it looks.
    pub(crate) fn real_address(&self, column: Option<usize>) -> Result<Address> {
        self.parsed(column, Address::parse_real)
    }

    fn parsed(&self, column: Option<usize>, parse: fn(&str) -> Result<Address, NotAnAddress>) -> Result<Address> {
        let cell = self.cell(column);
        if !cell.is_ascii() && self.is_legacy(column) {
            return Err(self.refuse(&cell, "is in an unknown code page; save the file as UTF-8"));
        }
        parse(values::unguard(&cell)).map_err(|why| self.refuse(&cell, format_args!("is {why}")))
    }

    /// Whether the cell is not UTF-8, and so was read as Windows-1252.
    pub(crate) fn is_legacy(&self, column: Option<usize>) -> bool {
        column.and_then(|at| self.record.get(at)).is_some_and(|bytes| std::str::from_utf8(bytes).is_err())
    }

    /// Quotes the start of the cell.
    pub(crate) fn refuse(&self, cell: &str, cause: impl std::fmt::Display) -> anyhow::Error {
        self.error(format_args!("{} {cause}", values::quoted(cell)))
    }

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

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<Vec<(u64, String)>> {
        let (layout, mut rows) = Peeked::new(bytes)?.table(&[EMAIL, &["id"]])?;
        let mut found = Vec::new();
        while let Some(row) = rows.next()? {
            found.push((row.line, row.address(layout.column(EMAIL))?.to_string()));
        }
        Ok(found)
    }

    #[test]
    fn a_spreadsheet_export_reads_like_a_clean_file() {
        let text = "Subscribers, December\n\nID;E-Mail Address\n;\n1; ana@example.org\n\n\n2;bo@example.org\n";
        for text in [text.into(), text.replace('\n', "\r\n")] {
            let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
            for bytes in [text.as_bytes(), format!("\u{feff}{text}").as_bytes(), &wide] {
                assert_eq!(read(bytes).unwrap(), [(5, "ana@example.org".into()), (8, "bo@example.org".into())]);
            }
        }
    }

    #[test]
    fn what_cannot_be_read_surely_names_its_line() {
        let error = |bytes: &[u8]| read(bytes).unwrap_err().to_string();
        assert!(
            error(b"id,email\n1,jos\xe9@example.org\n")
                .starts_with("line 2: \"josé@example.org\" is in an unknown code page")
        );
        assert_eq!(
            error(b"id,email,name\n1,a@example.org,\"Ana\n2,b@example.org,Bo\n"),
            "line 2: a quotation mark is never closed"
        );
        assert_eq!(error(b"a,b\n"), "no header row names the columns email and id");
    }
}
