//! Dates, numbers and text in cells. What has two readings is refused, never guessed.

use crate::base::clock::{Clock, Time, month_number};
use crate::base::text::{clip, fit};
use chrono::{DateTime, NaiveDate, NaiveTime};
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
    if let Some(time) = zoned(cell).or_else(|| zoned(&with_offset_for_name(cell)?)) {
        return Ok(time);
    }
    let since_1970 = cell.parse::<i64>().ok().and_then(|number| match cell.len() {
        10 => Time::from_timestamp(number, 0),
        13 => Time::from_timestamp(number / 1000, 0),
        _ => None,
    });
    if let Some(time) = since_1970 {
        return Ok(time);
    }
    let (_, of_day) = split_time(cell);
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
    let parsed = formats
        .iter()
        .find_map(|format| NaiveTime::parse_from_str(of_day, format).ok());
    let of_day = match parsed {
        Some(of_day) => of_day,
        None if of_day.is_empty() => NaiveTime::MIN,
        None => return Err(not_a_date(cell)),
    };
    Ok(clock.moment(day(cell, order)?.and_time(of_day)))
}

fn zoned(cell: &str) -> Option<Time> {
    let parsed = DateTime::parse_from_rfc3339(cell)
        .or_else(|_| DateTime::parse_from_rfc2822(cell))
        .or_else(|_| cell.parse());
    parsed.ok().map(|time| time.to_utc())
}

/// A time that ends in a zone's name, without the name. Go writes the offset before it: `+0100 CET`.
/// Alone, only a name with one meaning counts.
fn with_offset_for_name(cell: &str) -> Option<String> {
    let (time, name) = cell.rsplit_once(' ')?;
    let has_offset = time.rsplit(' ').next().is_some_and(|word| word.starts_with(['+', '-']));
    let offset = match name {
        _ if has_offset => "",
        "UTC" | "GMT" => " +0000",
        "CET" => " +0100",
        "CEST" => " +0200",
        "EST" => " -0500",
        "EDT" => " -0400",
        "PST" => " -0800",
        "PDT" => " -0700",
        _ => return None,
    };
    Some(format!("{time}{offset}"))
}

/// The date, and the time of day if there is one.
fn split_time(cell: &str) -> (&str, &str) {
    let start = cell.find(':').and_then(|colon| cell[..colon].rfind([' ', 'T']));
    start.map_or((cell, ""), |at| (&cell[..at], &cell[at + 1..]))
}

fn not_a_date(cell: &str) -> String {
    format!("{} is not a date; write it as YYYY-MM-DD", quoted(cell))
}

/// The orders that the dates of a column have shown. One such as 14/12/2026 settles 01/02/2026.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DateOrder {
    day_first: bool,
    month_first: bool,
}

impl DateOrder {
    /// Learns from a date that has only one reading.
    pub(crate) fn observe(&mut self, cell: &str) {
        match readings(cell) {
            Readings::Either(Some(_), None) => self.month_first = true,
            Readings::Either(None, Some(_)) => self.day_first = true,
            _ => {}
        }
    }
}

enum Readings {
    One(Option<NaiveDate>),
    /// With the month first, and with the day first.
    Either(Option<NaiveDate>, Option<NaiveDate>),
}

fn readings(cell: &str) -> Readings {
    let words = split_time(cell)
        .0
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let words: Vec<&str> = words
        .filter(|word| word.parse::<chrono::Weekday>().is_err())
        .take(4)
        .collect();
    let number = |word: &str| word.parse::<u32>().ok().or_else(|| month_number(word));
    let date = |y: &str, m: &str, d: &str| NaiveDate::from_ymd_opt(y.parse().ok()?, number(m)?, d.parse().ok()?);
    match words[..] {
        [digits] if digits.len() == 8 => Readings::One(NaiveDate::parse_from_str(digits, "%Y%m%d").ok()),
        [y, m, d] if y.len() == 4 && y.parse::<u32>().is_ok() => Readings::One(date(y, m, d)),
        [a, b, y] if y.len() == 4 && month_number(a).or(month_number(b)).is_some() => {
            Readings::One(date(y, a, b).or(date(y, b, a)))
        }
        [a, b, y] if y.len() == 4 => Readings::Either(date(y, a, b), date(y, b, a)),
        _ => Readings::One(None),
    }
}

pub(crate) fn is_ambiguous(cell: &str) -> bool {
    matches!(readings(cell), Readings::Either(Some(one), Some(other)) if one != other)
}

pub(crate) fn is_a_date(cell: &str) -> bool {
    is_ambiguous(cell) || time(cell, DateOrder::default(), Clock::System).is_ok()
}

/// The day that a cell names; a time of day after it is ignored.
pub(crate) fn day(cell: &str, order: DateOrder) -> Result<NaiveDate, String> {
    match readings(cell) {
        Readings::Either(Some(one), Some(other)) if one != other && order.day_first == order.month_first => {
            Err(format!(
                "{} is ambiguous: {one} or {other}; write it as YYYY-MM-DD",
                quoted(cell)
            ))
        }
        Readings::Either(one, other) => {
            let date = if order.day_first { other.or(one) } else { one.or(other) };
            date.ok_or_else(|| not_a_date(cell))
        }
        Readings::One(date) => date.ok_or_else(|| not_a_date(cell)),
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
