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
    if cell.contains(is_hidden) {
        cell.replace(is_hidden, "").into()
    } else {
        cell.into()
    }
}

fn is_wrapping(c: char) -> bool {
    c.is_whitespace() || "'\"‘’‚“”„«»‹›`´()[]<>,;".contains(c)
}

/// Each run of text around an `@`, as its local part and its domain.
fn runs(text: &str) -> Vec<(&str, &str)> {
    let is_letter = |c: char| c.is_alphanumeric() || is_combining_mark(c);
    let mut runs = Vec::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('@') {
        let outside = before.trim_end_matches(|c: char| is_letter(c) || "!#$%&'*+-/=?^_`{|}~.’".contains(c));
        let local = &before[outside.len()..];
        rest = after.trim_start_matches(|c: char| is_letter(c) || ".-_".contains(c));
        let domain = after[..after.len() - rest.len()].trim_end_matches(['.', '-', '_']);
        runs.push((local, domain));
    }
    runs
}

/// The addresses that a run may be, the longest first. `'ana@example.org` is that, or `ana@example.org`.
fn readings((local, domain): (&str, &str)) -> Vec<Address> {
    const MOST_STARTS: usize = 4;
    let local = local.replace('’', "'");
    // Punctuation in front is most likely wrapping, but an address may start with it.
    let mut starts = Vec::new();
    for (at, c) in local.char_indices().take(MOST_STARTS) {
        starts.push(at);
        if c.is_alphanumeric() {
            break;
        }
    }
    // A link such as `unsubscribe?email=ana@example.org`.
    if let Some(sign) = local.rfind(['=', '/', '|'])
        && local[..=sign].contains(['?', '|'])
    {
        starts.push(sign + 1);
    }
    starts
        .into_iter()
        .filter_map(|at| Address::parse_real(&format!("{}@{domain}", &local[at..])).ok())
        .collect()
}

/// Every reading of every address in the text, and whether each `@` gave one.
pub(crate) fn anywhere_in(cell: &str) -> (Vec<Address>, bool) {
    let cell = visible(cell);
    let whole = Address::parse_real(&cell).ok();
    let has_one_reading = cell.starts_with(char::is_alphanumeric) && !cell.contains(['’', '|', '?']);
    if let Some(plain) = &whole
        && plain.as_str() == cell
        && has_one_reading
    {
        return (vec![plain.clone()], true);
    }
    let each: Vec<Vec<Address>> = runs(&cell).into_iter().map(readings).collect();
    let is_complete = each.iter().all(|found| !found.is_empty()) || (whole.is_some() && each.len() == 1);
    (each.into_iter().flatten().chain(whole).collect(), is_complete)
}

/// Why a cell does not stand for one address.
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
        let mut distinct = runs(&cell)
            .into_iter()
            .filter_map(|run| readings(run).pop())
            .collect::<Vec<_>>();
        distinct.dedup();
        if distinct.len() > 1 {
            return Err(NotOne::Several);
        }
    }
    let text = cell.trim_matches(|c: char| is_wrapping(c) && !"<\"".contains(c));
    let bracketed = text
        .rfind('<')
        .or_else(|| text.find_ci("[mailto:"))
        .or_else(|| text.find_ci("[smtp:"))
        .map(|at| &text[at..]);
    let inner = bracketed.filter(|rest| rest.contains('@')).unwrap_or(text);
    let is_quoted_local = inner.trim_start_matches('<').starts_with('"') && inner.contains("\"@");
    let inner = inner.trim_matches(|c: char| is_wrapping(c) && !(is_quoted_local && c == '"'));
    let inner = SCHEMES
        .iter()
        .find_map(|scheme| inner.strip_prefix_ci(scheme))
        .unwrap_or(inner);
    Address::parse(&inner.replace('’', "'")).map_err(NotOne::Not)
}
