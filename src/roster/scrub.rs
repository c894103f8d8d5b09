//! Takes suppressed people out of a recipient list, and leaves every other byte as it was.

use crate::base::address::Address;
use crate::base::encoding;
use crate::sheet::{self, EMAIL, Peeked, values};
use anyhow::{Result, ensure};

pub(crate) struct Scrubbed {
    pub(crate) bytes: Vec<u8>,
    pub(crate) kept: usize,
    pub(crate) removed: usize,
    /// Kept rows that hold no address to check.
    pub(crate) unchecked_lines: Vec<u64>,
}

/// Without a header that names the address column, every cell is checked.
pub(crate) fn scrub(input: &[u8], column: Option<&str>, is_suppressed: impl Fn(&Address) -> bool) -> Result<Scrubbed> {
    let text = encoding::narrow(input);
    let file = Peeked::new(&text[..])?;
    let chosen = column.map(sheet::simplify);
    let names = chosen.as_deref().map_or(EMAIL.to_vec(), |name| vec![name]);
    let layout = file.list_layout(&names);
    ensure!(
        column.is_none() || layout.column(&names).is_some(),
        "no header row names the column {}",
        column.unwrap_or_default()
    );
    // `Address` may be the street, so it is trusted only where it holds an address.
    let column = layout.column(&names);
    let mut rows = file.rows(&layout);
    let mut scrubbed =
        Scrubbed { bytes: Vec::with_capacity(text.len()), kept: 0, removed: 0, unchecked_lines: Vec::new() };
    let mut copied = 0;
    while let Some(row) = rows.next()? {
        let mut found = addresses(&row.cell(column));
        if found.is_empty() && chosen.is_none() && (column.is_none() || column == layout.column(&["address"])) {
            found = row.cells().flat_map(|cell| addresses(&cell)).collect();
        }
        if found.iter().any(&is_suppressed) {
            let (start, end) = whole_lines(&text, &row.bytes);
            scrubbed.bytes.extend_from_slice(&text[copied..start.max(copied)]);
            copied = end.max(copied);
            scrubbed.removed += 1;
        } else {
            scrubbed.kept += 1;
            scrubbed.unchecked_lines.extend(found.is_empty().then_some(row.line));
        }
    }
    ensure!(
        scrubbed.kept == 0 || scrubbed.removed > 0 || scrubbed.unchecked_lines.len() < scrubbed.kept,
        "no row holds an email address; name its column with --column"
    );
    scrubbed.bytes.extend_from_slice(&text[copied..]);
    scrubbed.bytes = widen(scrubbed.bytes, input);
    Ok(scrubbed)
}

/// A cell may be `Ana <ana@example.org>`, or hold several addresses.
fn addresses(cell: &str) -> Vec<Address> {
    let cell = values::unguard(cell);
    let words = || {
        cell.split(|c: char| c.is_whitespace() || ",;<>()\"".contains(c))
            .filter_map(|word| Address::parse(word.trim_matches('\'')).ok())
            .collect()
    };
    Address::parse(cell).map_or_else(|_| words(), |address| vec![address])
}

/// A row's bytes with its own line end, and without the blank lines above it.
fn whole_lines(text: &[u8], row: &std::ops::Range<usize>) -> (usize, usize) {
    let end = row.end.min(text.len());
    let start = (row.start..end).find(|&at| !b"\r\n".contains(&text[at])).unwrap_or(end);
    (start, end + usize::from(text[..end].ends_with(b"\r") && text.get(end) == Some(&b'\n')))
}

/// Gives the text the encoding and byte-order mark that the input had.
fn widen(text: Vec<u8>, input: &[u8]) -> Vec<u8> {
    let mark = &input[..encoding_rs::Encoding::for_bom(input).map_or(0, |(_, length)| length)];
    let unit: fn(u16) -> [u8; 2] = match encoding::utf16(input) {
        None => return [mark, &text].concat(),
        Some(encoding) if encoding == encoding_rs::UTF_16LE => u16::to_le_bytes,
        Some(_) => u16::to_be_bytes,
    };
    mark.iter().copied().chain(String::from_utf8_lossy(&text).encode_utf16().flat_map(unit)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn without_ana(input: &[u8]) -> Vec<u8> {
        scrub(input, None, |address| address.key() == "ana@example.org").unwrap().bytes
    }

    #[test]
    fn every_other_byte_stays() {
        let input = b"List\r\n\r\nName;E-Mail;Referrer\r\n\"Ruiz;\r\nAna\";ANA@example.org ;\r\n\r\nJos\xe9;\"jo@example.org\";ana@example.org\r\nA;Ana <ana@example.org>";
        assert_eq!(
            without_ana(input),
            b"List\r\n\r\nName;E-Mail;Referrer\r\n\r\nJos\xe9;\"jo@example.org\";ana@example.org\r\n"
        );
        assert_eq!(without_ana(b"\xef\xbb\xbfana@example.org\nbo@example.org\n"), b"\xef\xbb\xbfbo@example.org\n");
    }

    #[test]
    fn utf16_comes_back_as_utf16() {
        let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        assert_eq!(
            without_ana(&wide("\u{feff}email\nana@example.org\n冬@example.org\n")),
            wide("\u{feff}email\n冬@example.org\n")
        );
    }

    #[test]
    fn a_cell_that_says_email_is_no_header() {
        assert_eq!(without_ana(b"ana@example.org,post\nbo@example.org,email\n"), b"bo@example.org,email\n");
    }

    #[test]
    fn a_street_address_column_does_not_hide_the_real_one() {
        assert_eq!(without_ana(b"Address,Contact\n1 Main St,ana@example.org\n"), b"Address,Contact\n");
        assert!(scrub(b"a,b\n1,2\n", None, |_| false).is_err());
    }
}
