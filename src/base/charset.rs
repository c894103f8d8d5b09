//! Text in the charset that a mail names, under any name that mail programs give it, or in none.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, WINDOWS_1252};
use mail_parser::decoders::charsets::map::charset_decoder;
use std::borrow::Cow;

/// Vendors' names that the Encoding Standard lacks, in lower case and without punctuation or `x-`.
const ALIASES: [(&[&str], &str); 8] = [
    (&["ms949", "cp949", "uhc", "ksc5601", "euckr"], "euc-kr"),
    (&["cp932", "windows932", "shiftjis", "mskanji"], "shift_jis"),
    (&["ms936", "cp936", "windows936", "euccn"], "gbk"),
    (&["ms950", "cp950", "windows950"], "big5"),
    (&["ms874", "cp874"], "windows-874"),
    (
        &[
            "cp50220",
            "cp50221",
            "iso2022jp",
            "iso2022jpms",
            "iso2022jp1",
            "iso2022jp2",
            "jis",
        ],
        "iso-2022-jp",
    ),
    (&["cp51932", "eucjp", "eucjpms"], "euc-jp"),
    (&["cp65001"], "utf-8"),
];

/// ISO-2022-JP starts its two-byte characters so.
pub(crate) const JIS_START: &str = "\x1b$B";

fn named(label: &str) -> Option<&'static Encoding> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let lower = label.to_ascii_lowercase();
    let bare = lower.trim_start_matches("x-").replace(['-', '_'], "");
    let alias = ALIASES.iter().find(|(names, _)| names.contains(&bare.as_str()));
    let code_page = bare.trim_start_matches(char::is_alphabetic);
    known(label)
        .or_else(|| known(alias?.1))
        .or_else(|| known(&format!("windows-{code_page}")))
}

/// In the named charset if the bytes are valid in it, else as they look.
pub(crate) fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Cow<'a, str> {
    let label = label.unwrap_or_default();
    if label.to_ascii_lowercase().ends_with("ascii") {
        return guess(bytes);
    }
    let Some(encoding) = named(label) else {
        // `mail-parser` knows a few more, such as UTF-7.
        return charset_decoder(label.as_bytes()).map_or_else(|| guess(bytes), |decoder| decoder(bytes).into());
    };
    if encoding == ISO_2022_JP {
        // Where two strings were joined, one escape follows another, which the decoder takes for an attack.
        let joined = String::from_utf8_lossy(bytes)
            .replace("\x1b(B\x1b", "\x1b")
            .replace("\x1b(J\x1b", "\x1b");
        return encoding.decode(joined.as_bytes()).0.into_owned().into();
    }
    match encoding.decode(bytes) {
        (text, _, true) if encoding == UTF_8 && text.chars().all(|c| c.is_ascii() || c == '\u{fffd}') => guess(bytes),
        (text, ..) => text,
    }
}

/// Western text has single letters beyond ASCII. Only longer runs of them are worth a guess.
fn guess(bytes: &[u8]) -> Cow<'_, str> {
    const RUN: usize = 4;
    if let Ok(text) = std::str::from_utf8(bytes) {
        return text.into();
    }
    if !bytes.windows(RUN).any(|run| run.iter().all(|byte| !byte.is_ascii())) {
        return WINDOWS_1252.decode(bytes).0;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny).decode(bytes).0
}
