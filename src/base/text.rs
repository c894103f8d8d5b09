//! String helpers, and the one gate that text from mail passes on its way to a terminal.

use super::width::{steady, width};

use std::borrow::Cow;
use std::sync::Arc;
use unicode_segmentation::UnicodeSegmentation;

/// Characters that move the cursor, reorder text or hide in it.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// One line with every unsafe character shown as a symbol.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let symbol = |c: char| match c {
        '\t' => ' ',
        '\0'..='\x1f' => char::from_u32(0x2400 + c as u32).unwrap_or('\u{fffd}'),
        c if is_unsafe(c) => '\u{fffd}',
        c => c,
    };
    Cow::Owned(text.chars().map(symbol).collect())
}

/// Printable text of at most `room` columns, ending in `…` if it was cut.
pub(crate) fn fit(text: &str, room: usize) -> String {
    let text = steady(text);
    if width(&text) <= room {
        return text.into_owned();
    }
    if room == 0 {
        return String::new();
    }
    let mut kept = String::new();
    let mut used = width("…");
    for grapheme in text.graphemes(true) {
        used += width(grapheme);
        if used > room {
            break;
        }
        kept += grapheme;
    }
    kept + "…"
}

/// The first `bytes` bytes or fewer, cut between characters.
pub(crate) fn clip(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// A row keeps no more than this of any text.
pub(crate) const KEPT_BYTES: usize = 2_000;

/// As much of a text as a row keeps.
pub(crate) fn kept(text: &str) -> String {
    clip(text, KEPT_BYTES).into()
}

/// The same, for a text that is cloned.
pub(crate) fn shared(text: &str) -> Shared {
    Shared::new(clip(text, KEPT_BYTES))
}

/// In lower case, copied only if that changes it.
pub(crate) fn lowercase(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.bytes().any(|byte| byte.is_ascii_uppercase()) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.to_lowercase())
    }
}

/// `1 report`, `2 reports`, `2 addresses`.
pub(crate) fn count(n: usize, noun: &str) -> String {
    let number = thousands(n as u64);
    match noun.strip_suffix('y') {
        _ if n == 1 => format!("1 {noun}"),
        Some(stem) if !stem.ends_with('a') => format!("{number} {stem}ies"),
        _ if noun.ends_with('s') => format!("{number} {noun}es"),
        _ => format!("{number} {noun}s"),
    }
}

/// `12,345`.
pub(crate) fn thousands(n: u64) -> String {
    match n {
        0..1000 => n.to_string(),
        _ => format!("{},{:03}", thousands(n / 1000), n % 1000),
    }
}

/// Text that is cheap to clone. It is freed with the last row that holds it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Shared(Arc<str>);

impl Shared {
    pub(crate) fn new(text: &str) -> Self {
        // The empty default needs no memory.
        if text.is_empty() {
            Self::default()
        } else {
            Self(text.into())
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl serde::Serialize for Shared {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Shared {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::new(&String::deserialize(deserializer)?))
    }
}

impl std::fmt::Display for Shared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::ops::Deref for Shared {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// Searches that ignore ASCII case, as mail syntax does.
pub(crate) trait Caseless {
    fn find_ci(&self, needle: &str) -> Option<usize>;
    fn strip_prefix_ci(&self, prefix: &str) -> Option<&str>;
    fn strip_suffix_ci(&self, suffix: &str) -> Option<&str>;
    /// What follows the first `needle`.
    fn after_ci(&self, needle: &str) -> Option<&str>;

    fn contains_ci(&self, needle: &str) -> bool {
        self.find_ci(needle).is_some()
    }
    fn starts_with_ci(&self, prefix: &str) -> bool {
        self.strip_prefix_ci(prefix).is_some()
    }
}

impl Caseless for str {
    fn find_ci(&self, needle: &str) -> Option<usize> {
        let first = needle.bytes().next()?;
        let lower = first.to_ascii_lowercase();
        let upper = first.to_ascii_uppercase();
        memchr::memchr2_iter(lower, upper, self.as_bytes())
            .find(|&at| self.get(at..).is_some_and(|rest| rest.starts_with_ci(needle)))
    }

    fn strip_prefix_ci(&self, prefix: &str) -> Option<&str> {
        let (head, rest) = self.split_at_checked(prefix.len())?;
        head.eq_ignore_ascii_case(prefix).then_some(rest)
    }

    fn strip_suffix_ci(&self, suffix: &str) -> Option<&str> {
        let (rest, tail) = self.split_at_checked(self.len().checked_sub(suffix.len())?)?;
        tail.eq_ignore_ascii_case(suffix).then_some(rest)
    }

    fn after_ci(&self, needle: &str) -> Option<&str> {
        self.get(self.find_ci(needle)? + needle.len()..)
    }
}

/// What stands between the first `open` and the next `close`.
pub(crate) fn between(text: &str, open: char, close: char) -> Option<&str> {
    let (_, after_open) = text.split_once(open)?;
    let (inside, _) = after_open.split_once(close)?;
    Some(inside)
}

/// `rsplit_once` for an ASCII mark. Its searcher costs more to set up than a short header takes to search.
pub(crate) fn around_last_byte(text: &str, mark: u8) -> Option<(&str, &str)> {
    let at = memchr::memrchr(mark, text.as_bytes())?;
    text.get(..at).zip(text.get(at + 1..))
}

/// `split_once` for an ASCII mark, which saves a fifth of the time that a send log takes.
#[inline]
pub(crate) fn around_first_byte(text: &str, mark: u8) -> Option<(&str, &str)> {
    let at = memchr::memchr(mark, text.as_bytes())?;
    text.get(..at).zip(text.get(at + 1..))
}
