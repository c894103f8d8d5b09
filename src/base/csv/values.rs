//! Dates, numbers and text in cells. What has two readings is refused, never guessed.

use crate::base::clock::{Clock, Time};
use crate::base::date::{DateOrder, Written};
use crate::base::text::{clip, fit};
use chrono::NaiveDate;
use std::borrow::Cow;

/// Whether a spreadsheet would take the cell for a formula.
pub(crate) fn is_formula(cell: &str) -> bool {
    cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Puts `'` before a formula. Text that already looks guarded gets one more, so [`unguard`] is exact.
pub(crate) fn guard(cell: &str) -> Cow<'_, str> {
    if is_formula(cell.trim_start_matches('\'')) {
        Cow::Owned(format!("'{cell}"))
    } else {
        Cow::Borrowed(cell)
    }
}

/// Takes away the `'` that [`guard`] put in front.
pub(crate) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| is_formula(rest.trim_start_matches('\'')))
        .unwrap_or(cell)
}

/// A cell in quotation marks, cut short enough for an error message.
pub(crate) fn quoted(cell: &str) -> String {
    format!("{:?}", fit(clip(cell, 400), 100))
}

/// A date with or without a time. Without a zone it is on the given clock.
pub(crate) fn time(cell: &str, order: DateOrder, clock: Clock) -> Result<Time, String> {
    let time = Written::parse(cell).and_then(|written| written.moment(order, clock));
    time.ok_or_else(|| why_no_date(cell))
}

pub(crate) fn is_ambiguous(cell: &str) -> bool {
    Written::parse(cell).and_then(Written::rivals).is_some()
}

pub(crate) fn is_a_date(cell: &str) -> bool {
    Written::parse(cell).is_some()
}

/// The day that a cell names; a time of day after it is ignored.
pub(crate) fn day(cell: &str, order: DateOrder) -> Result<NaiveDate, String> {
    let day = Written::parse(cell).and_then(|written| written.day(order));
    day.ok_or_else(|| why_no_date(cell))
}

fn why_no_date(cell: &str) -> String {
    match Written::parse(cell).and_then(Written::rivals) {
        Some((one, other)) => format!(
            "{} is ambiguous: {one} or {other}; write it as YYYY-MM-DD",
            quoted(cell)
        ),
        None => format!("{} is not a date; write it as YYYY-MM-DD", quoted(cell)),
    }
}

/// A count of messages. `12,000` is twelve thousand or twelve, unless the file's mark is known.
pub(crate) fn whole_number(cell: &str, thousands_mark: Option<char>) -> Result<u64, String> {
    /// Sums of counts must not overflow.
    const TOO_MANY: u64 = 1 << 40;
    let not_a_number = || format!("{} is not a whole number of messages", quoted(cell));
    let whole = match cell.rsplit_once(['.', ',']) {
        Some((whole, "0" | "00")) => whole,
        _ => cell,
    };
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let has_both_marks = whole.contains('.') && whole.contains(',');
    if !are_thousands(&groups) || has_both_marks {
        return Err(not_a_number());
    }
    let digits = groups.concat();
    let has_unknown_mark = cell.contains(|c| matches!(c, '.' | ',') && Some(c) != thousands_mark);
    if groups.len() == 2 && whole == cell && has_unknown_mark {
        return Err(format!(
            "{cell:?} is ambiguous: the mark may be a decimal point; write {digits} for thousands"
        ));
    }
    digits
        .parse()
        .ok()
        .filter(|&number| number < TOO_MANY)
        .ok_or_else(not_a_number)
}

/// Whether these are the groups of digits of one number, as in `12 345 678`.
fn are_thousands(groups: &[&str]) -> bool {
    let is_digits = |text: &&str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    match groups {
        [only] => is_digits(only),
        [first, rest @ ..] => {
            groups.iter().all(is_digits) && first.len() <= 3 && rest.iter().all(|group| group.len() == 3)
        }
        [] => false,
    }
}
