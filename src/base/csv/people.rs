//! The addresses in a cell, however a spreadsheet or a mail program has wrapped them.

use crate::base::address::{Address, NotAnAddress};
use crate::base::text::{Caseless, is_unsafe};
use std::borrow::Cow;
use unicode_normalization::char::is_combining_mark;

/// Before an address, in Outlook and Exchange.
const SCHEMES: [&str; 2] = ["mailto:", "smtp:"];

/// Without the marks that cannot be seen.
fn visible(cell: &str) -> Cow<'_, str> {
    let is_hidden =
        |c: char| (is_unsafe(c) && !c.is_ascii_whitespace()) || matches!(c, '\u{ad}' | '\u{200c}' | '\u{200d}');
    if cell.contains(is_hidden) { cell.replace(is_hidden, "").into() } else { cell.into() }
}

fn is_wrapping(c: char) -> bool {
    c.is_whitespace() || "'\"‘’‚“”„«»‹›`´()[]<>,;".contains(c)
}

/// Each run of text around an `@`, as its local part and its domain.
fn runs(text: &str) -> Vec<(&str, &str)> {
    let is_letter = |c: char| c.is_alphanumeric() || is_combining_mark(c);
    let (mut runs, mut rest) = (Vec::new(), text);
    while let Some((before, after)) = rest.split_once('@') {
        let outside = before.trim_end_matches(|c: char| is_letter(c) || "!#$%&'*+-/=?^_`{|}~.’".contains(c));
        rest = after.trim_start_matches(|c: char| is_letter(c) || ".-_".contains(c));
        runs.push((&before[outside.len()..], after[..after.len() - rest.len()].trim_end_matches(['.', '-', '_'])));
    }
    runs
}

fn readings((local, name): (&str, &str)) -> impl Iterator<Item = Address> + use<> {
    let local = local.replace('’', "'");
    // Punctuation in front is most likely wrapping, but an address may start with it.
    let starts = local
        .char_indices()
        .take(4)
        .take_while(|(at, _)| !local[..*at].contains(char::is_alphanumeric))
        .map(|(at, _)| at);
    let after_key = local.rfind(['=', '/', '|']).map(|at| at + 1).filter(|&at| local[..at].contains(['?', '|']));
    Vec::from_iter(
        starts.chain(after_key).filter_map(|at| Address::parse_real(&[&local[at..], "@", name].concat()).ok()),
    )
    .into_iter()
}

/// Every reading of every address in the text, and whether each `@` gave one.
pub(crate) fn anywhere_in(cell: &str) -> (Vec<Address>, bool) {
    let cell = visible(cell);
    let (whole, runs) = (Address::parse_real(&cell).ok(), runs(&cell));
    if let Some(plain) = whole.as_ref().filter(|whole| {
        whole.as_str() == cell && cell.starts_with(char::is_alphanumeric) && !cell.contains(['’', '|', '?'])
    }) {
        return (vec![plain.clone()], true);
    }
    let each: Vec<Vec<Address>> = runs.into_iter().map(|run| readings(run).collect()).collect();
    let is_complete = each.iter().all(|found| !found.is_empty()) || (whole.is_some() && each.len() == 1);
    (each.into_iter().flatten().chain(whole).collect(), is_complete)
}

#[derive(Debug, PartialEq)]
pub(crate) enum NotOne {
    Several,
    Not(NotAnAddress),
}

impl std::fmt::Display for NotOne {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Several => f.write_str("holds several addresses; put one on each line"),
            Self::Not(why) => write!(f, "is {why}"),
        }
    }
}

/// The one address that the cell stands for. Nothing is guessed: all else in it must be wrapping or a display name.
pub(crate) fn only_one(cell: &str) -> Result<Address, NotOne> {
    let cell = visible(cell);
    if cell.matches('@').nth(1).is_some() {
        let mut distinct = Vec::from_iter(runs(&cell).into_iter().filter_map(|run| readings(run).last()));
        distinct.dedup();
        if distinct.len() > 1 {
            return Err(NotOne::Several);
        }
    }
    let text = cell.trim_matches(|c: char| is_wrapping(c) && !"<\"".contains(c));
    let bracketed =
        text.rfind('<').or_else(|| text.find_ci("[mailto:")).or_else(|| text.find_ci("[smtp:")).map(|at| &text[at..]);
    let inner = bracketed.filter(|rest| rest.contains('@')).unwrap_or(text);
    let is_quoted_local = inner.trim_start_matches('<').starts_with('"') && inner.contains("\"@");
    let inner = inner.trim_matches(|c: char| is_wrapping(c) && !(is_quoted_local && c == '"'));
    let inner = SCHEMES.iter().find_map(|scheme| inner.strip_prefix_ci(scheme)).unwrap_or(inner);
    Address::parse(&inner.replace('’', "'")).map_err(NotOne::Not)
}
