//! Undoes what editors and operating systems do to a saved file.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

pub(crate) const BOM: &[u8] = b"\xef\xbb\xbf";

/// How Outlook's `.msg` and the old Office formats start.
pub(crate) const OLE: &[u8] = b"\xd0\xcf\x11\xe0";
pub(crate) const ZIP: &[u8] = b"PK\x03\x04";

/// UTF-16 is known by its byte-order mark, or by ASCII with a zero in every other byte.
pub(crate) fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..128, 0, 1..128, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..128, 0, 1..128, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether the first line ends in CR alone. Only then is CR a line end; elsewhere it is data.
pub(crate) fn has_bare_cr_lines(bytes: &[u8]) -> bool {
    memchr::memchr2(b'\r', b'\n', bytes)
        .and_then(|end| bytes[end..].iter().find(|&&b| b != b'\r'))
        .is_some_and(|&next| next != b'\n')
}

/// The bytes without a byte-order mark, with UTF-16 turned to UTF-8.
pub(crate) fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    match utf16(bytes) {
        Some(encoding) => {
            let mut text = encoding.decode(bytes).0.into_owned();
            // The decoder makes room for three bytes a character.
            text.shrink_to_fit();
            Cow::Owned(text.into_bytes())
        }
        None => Cow::Borrowed(bytes.strip_prefix(BOM).unwrap_or(bytes)),
    }
}

/// [`narrow`], with every line ending in LF.
pub(crate) fn normalize(bytes: &[u8]) -> Cow<'_, [u8]> {
    let bytes = narrow(bytes);
    if memchr::memchr(b'\r', &bytes).is_none() {
        return bytes;
    }
    let bare = has_bare_cr_lines(&bytes);
    let mut out = Vec::with_capacity(bytes.len());
    let mut rest = &bytes[..];
    while let Some(at) = memchr::memchr(b'\r', rest) {
        let run = rest[at..].iter().take_while(|&&b| b == b'\r').count();
        out.extend_from_slice(&rest[..at]);
        rest = &rest[at + run..];
        if rest.first() != Some(&b'\n') {
            out.extend(std::iter::repeat_n(if bare { b'\n' } else { b'\r' }, run));
        }
    }
    out.extend_from_slice(rest);
    Cow::Owned(out)
}

/// UTF-8 if it is valid, else the declared charset, else Windows-1252.
pub(crate) fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Cow<'a, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let declared = charset.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    declared
        .and_then(|encoding| {
            encoding
                .output_encoding()
                .decode_without_bom_handling_and_without_replacement(bytes)
        })
        .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
}
