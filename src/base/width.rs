//! How many columns a text takes, such that no character can shift a column.
//!
//! Terminals count each character by itself. Unicode's own rules, which ratatui follows, count some
//! sequences otherwise. Those are rewritten here to a form on which both agree.

use super::text::printable;
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

/// Vowel signs and length marks that Unicode counts as part of the letter before them, and terminals as a column.
const SPACING_MARKS: &str = "\u{9be}\u{9d7}\u{b3e}\u{b57}\u{bbe}\u{bd7}\u{cc0}\u{cc2}\u{cc7}\u{cc8}\u{cca}\u{ccb}\
                             \u{cd5}\u{cd6}\u{d3e}\u{d4e}\u{d57}\u{dcf}\u{ddf}\u{1715}\u{1734}\u{1b35}\u{1b3b}\
                             \u{1b3d}\u{1b43}\u{1b44}\u{1baa}\u{1bf2}\u{1bf3}\u{a953}\u{a9c0}";

/// Characters that show nothing themselves, and on whose effect terminals differ.
fn is_disputed(c: char) -> bool {
    match c {
        // The soft hyphen, and Hangul's fillers and tone marks.
        '\u{ad}' | '\u{115f}' | '\u{3164}' | '\u{ffa0}' | '\u{302e}' | '\u{302f}' => true,
        // Signs that span the Arabic or Syriac digits after them, and a Khmer sign of three columns.
        '\u{600}'..='\u{605}' | '\u{6dd}' | '\u{70f}' | '\u{890}' | '\u{891}' | '\u{8e2}' | '\u{17d8}' => true,
        // What joins emoji, and chooses their form or skin tone.
        '\u{200d}' | '\u{fe00}'..='\u{fe0f}' | '\u{1f3fb}'..='\u{1f3ff}' => true,
        _ => false,
    }
}

fn is_half_width_kana(c: char) -> bool {
    matches!(c, '\u{ff66}'..='\u{ff9f}')
}

/// Printable text that is as wide on every terminal as [`width`] says.
pub(crate) fn steady(text: &str) -> Cow<'_, str> {
    let text = printable(text);
    if text.is_ascii() {
        return text;
    }
    let mut kept = String::new();
    for c in text.chars().filter(|c| !is_disputed(*c)) {
        if is_half_width_kana(c) {
            // In full width, a voicing mark becomes part of its letter.
            kept.extend(std::iter::once(c).nfkc());
        } else {
            kept.push(c);
        }
    }
    Cow::Owned(kept.nfc().collect())
}

/// The columns that a terminal gives to a [`steady`] text.
pub(crate) fn width(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    text.chars()
        .map(|c| {
            if SPACING_MARKS.contains(c) {
                1
            } else {
                c.width().unwrap_or(0)
            }
        })
        .sum()
}
