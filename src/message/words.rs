//! Encoded words (RFC 2047) as mail programs really write them.
//!
//! `mail-parser` and `mailparse` decode each word alone, and only between spaces. But a character may be cut
//! between two words, and a word may lack its padding or stand inside another.

use crate::base::charset;
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use regex::Regex;
use std::borrow::Cow;
use std::sync::LazyLock;

/// The charset, a language that is passed over (RFC 2231), the encoding and the text.
static WORD: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"=\?([^?* \t\n]*)(?:\*[^? ]*)?\?([BbQq])\?((?:[^?]|\?[^=?])*\??)\?=").ok());

/// Most values have no encoded word, and parsing them costs `list` 8% more work.
pub(super) fn may_be_in(text: &str) -> bool {
    memchr::memchr_iter(b'?', text.as_bytes()).any(|at| text[..at].ends_with('='))
}

/// The text with its words decoded. One that cannot be stays as it is.
pub(super) fn decode(text: &str) -> Cow<'_, str> {
    let Some(word) = WORD.as_ref() else { return text.into() };
    let mut decoded = String::new();
    let mut run: Option<(&str, Vec<u8>)> = None;
    let mut copied = 0;
    for found in word.captures_iter(text) {
        let (_, [label, encoding, content]) = found.extract();
        let Some(bytes) = bytes_of(encoding, content) else {
            continue;
        };
        let whole = found.get_match();
        let between = &text[copied..whole.start()];
        let is_adjacent = run.is_some() && between.trim_ascii().is_empty();
        copied = whole.end();
        match &mut run {
            Some((same, earlier)) if is_adjacent && same.eq_ignore_ascii_case(label) => earlier.extend(bytes),
            _ => {
                decoded.extend(run.replace((label, bytes)).map(text_of));
                if !is_adjacent {
                    decoded += between;
                }
            }
        }
    }
    decoded.extend(run.map(text_of));
    (decoded + &text[copied..]).into()
}

/// The stretches of the text that are no encoded word.
pub(super) fn outside_words(text: &str) -> Vec<&str> {
    WORD.as_ref().map_or(vec![text], |word| word.split(text).collect())
}

fn text_of((label, bytes): (&str, Vec<u8>)) -> String {
    charset::decode(&bytes, Some(label)).into_owned()
}

fn bytes_of(encoding: &str, content: &str) -> Option<Vec<u8>> {
    if encoding.eq_ignore_ascii_case("b") {
        return lenient_base64(content.replace([' ', '\t'], "").as_bytes());
    }
    let text = content.replace('_', " ");
    let mut pieces = text.split('=');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or_default();
        let (byte, rest) = u8::from_str_radix(digits, 16).map_or((b'=', piece), |byte| (byte, rest));
        bytes.push(byte);
        bytes.extend_from_slice(rest.as_bytes());
    }
    Some(bytes)
}

/// With any padding or none. A last character that makes no byte is dropped.
pub(crate) fn lenient_base64(text: &[u8]) -> Option<Vec<u8>> {
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    let letters = text.iter().rposition(|byte| *byte != b'=').map_or(0, |last| last + 1);
    let usable = if letters % 4 == 1 { letters - 1 } else { letters };
    GeneralPurpose::new(&base64::alphabet::STANDARD, LENIENT)
        .decode(&text[..usable])
        .ok()
}
