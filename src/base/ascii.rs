//! Plain ASCII, for a terminal that has no UTF-8.

use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

/// Whether the locale lacks UTF-8. With none set, as often over SSH, only an old terminal type says so.
pub(crate) fn is_wanted() -> bool {
    let set = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    match ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set) {
        Some(locale) => !locale.to_lowercase().replace('-', "").contains("utf8"),
        None => set("TERM").is_some_and(|name| name.starts_with("vt") || name == "dumb" || name == "ansi"),
    }
}

/// The nearest ASCII for a text. It takes as many columns as the text did.
pub(crate) fn fold(text: &str) -> String {
    let one = |c: char| match c {
        c if c.is_ascii() => c,
        '─' | '·' | '–' | '—' => '-',
        '│' => '|',
        '╭' | '╮' | '╯' | '╰' => '+',
        '▼' | '↓' => 'v',
        '▲' | '↑' => '^',
        '…' => '~',
        '▁'..='▃' => '_',
        '▄'..='█' | '■' => '#',
        c => c.nfd().next().filter(char::is_ascii_alphabetic).unwrap_or('?'),
    };
    text.chars()
        .flat_map(|c| std::iter::repeat_n(one(c), c.width().unwrap_or(1)))
        .collect()
}
