//! Dates as reports write them. `mail-parser` needs a zone and knows only the American names.

use super::Headers;
use super::comments::uncommented;
use crate::base::clock::{Clock, Time, month_number};
use crate::base::date::{DateOrder, Written};
use crate::base::text::{Caseless, fit};
use chrono::{DateTime, Datelike, NaiveDate, NaiveTime, TimeDelta, Timelike};

/// Hours from UTC. RFC 5322 section 4.3 reads any other name as UTC.
const ZONES: [(&str, i64); 22] = [
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
    ("JST", 9),
    ("KST", 9),
    ("CET", 1),
    ("CEST", 2),
    ("MET", 1),
    ("MEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("BST", 1),
    ("MSK", 3),
    ("HKT", 8),
    ("SGT", 8),
    ("AEST", 10),
    ("AEDT", 11),
];

/// Stands in where only the day is given, and falls on that day in nearly every zone.
const NOON: Option<NaiveTime> = NaiveTime::from_hms_opt(12, 0, 0);

/// Any other year of four digits is a mistake.
const YEARS: std::ops::Range<i32> = 1970..3000;

/// The date in a field, with a warning if the field is there and holds none.
pub(crate) fn checked(headers: &Headers, name: &str, warnings: &mut Vec<String>) -> Option<Time> {
    let value = headers.get(name)?;
    let time = parse(value);
    if time.is_none() {
        warnings.push(format!("{name} is not a date: {}.", fit(value, 60)));
    }
    time
}

/// Takes two-digit years, a wrong weekday, any order of day and month, and no zone (as UTC).
pub(crate) fn parse(text: &str) -> Option<Time> {
    const MOST_WORDS: usize = 12;
    let text = text.trim_ascii();
    let text = if text.starts_with('(') { uncommented(text) } else { text };
    if text.bytes().take_while(u8::is_ascii_digit).count() >= "2026".len() {
        return iso_8601(text);
    }
    if let Some(time) = standard(text) {
        return Some(time);
    }
    let mut parts = Parts::default();
    let words = text
        .split([' ', '\t', '\n', ',', '(', ')'])
        .filter(|word| !word.is_empty());
    for word in words.take(MOST_WORDS) {
        parts.take(word)?;
    }
    parts.moment()
}

/// `Mon, 14 Dec 2026 09:00:00 +0100`, as nearly all dates are written. With chrono, `list` does 4% less work.
fn standard(text: &str) -> Option<Time> {
    // chrono reads most names of zones as UTC, so it is given only numbers.
    let comment = memchr::memchr(b'(', text.as_bytes()).unwrap_or(text.len());
    let without_comment = text[..comment].trim_ascii_end();
    if !without_comment.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let time = DateTime::parse_from_rfc2822(without_comment).ok()?;
    let is_leap_second = time.nanosecond() > 0;
    (YEARS.contains(&time.year()) && !is_leap_second).then(|| time.to_utc())
}

fn iso_8601(text: &str) -> Option<Time> {
    let written = Written::parse(text)?;
    written
        .with_time_or(NOON?)
        .moment(DateOrder::default(), Clock::Fixed(Time::default()))
}

/// What the words of a date have given so far. The first value for each part stands.
#[derive(Default)]
struct Parts {
    day: Option<u16>,
    month: Option<u32>,
    year: Option<u16>,
    time: Option<NaiveTime>,
    /// Minutes ahead of UTC.
    offset: Option<i64>,
}

impl Parts {
    /// `None` if the word spoils the date.
    fn take(&mut self, word: &str) -> Option<()> {
        match self.time {
            None if word.contains(':') => {
                let (clock, zone) = word.split_at(word.find(['+', '-']).unwrap_or(word.len()));
                self.time = Some(time_of_day(clock)?);
                self.offset = zone_offset(zone);
            }
            Some(time) if !word.starts_with(|c: char| c.is_ascii_digit()) => {
                self.time = Some(twelve_hour(time, word));
                self.offset = self.offset.or_else(|| zone_offset(word));
            }
            _ => self.take_date(word),
        }
        Some(())
    }

    /// `14`, `Dec`, `2026` or `14-Dec-2026`.
    fn take_date(&mut self, word: &str) {
        for piece in word.split('-') {
            match piece.parse::<u16>() {
                Ok(number) if self.day.is_none() && piece.len() <= 2 => self.day = Some(number),
                Ok(number) => self.year = self.year.or(Some(number)),
                Err(_) => self.month = self.month.or_else(|| month_number(piece)),
            }
        }
    }

    fn moment(&self) -> Option<Time> {
        // RFC 5322 section 4.3.
        let year = match self.year? {
            year @ 0..50 => year + 2000,
            year @ 50..1000 => year + 1900,
            year if YEARS.contains(&year.into()) => year,
            _ => return None,
        };
        let day = NaiveDate::from_ymd_opt(year.into(), self.month?, self.day?.into())?;
        let local = day.and_time(self.time.or(NOON)?);
        local
            .and_utc()
            .checked_sub_signed(TimeDelta::minutes(self.offset.unwrap_or(0)))
    }
}

/// `14:02`, `14:02:35` or Microsoft's `14:02:35.0210`.
fn time_of_day(text: &str) -> Option<NaiveTime> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut numbers = whole.split(':').map(|number| number.parse::<u32>().ok());
    let hour = numbers.next()??;
    let minute = numbers.next()??;
    let second = numbers.next().unwrap_or(Some(0))?;
    let digits = fraction
        .chars()
        .map_while(|c| c.to_digit(10))
        .chain(std::iter::repeat(0));
    let milli = digits.take(3).fold(0, |milli, digit| milli * 10 + digit);
    // A leap second is read as the one before it.
    NaiveTime::from_hms_milli_opt(hour, minute, second.min(59), milli)
}

fn twelve_hour(time: NaiveTime, word: &str) -> NaiveTime {
    match (word, time.hour()) {
        ("PM" | "pm", 1..12) | ("AM" | "am", 12) => time + TimeDelta::hours(12),
        _ => time,
    }
}

/// Minutes ahead of UTC.
fn zone_offset(word: &str) -> Option<i64> {
    let word = word
        .strip_prefix_ci("GMT")
        .or_else(|| word.strip_prefix_ci("UTC"))
        .unwrap_or(word);
    let Some(digits) = word.strip_prefix(['+', '-']) else {
        return ZONES
            .iter()
            .find(|(name, _)| word.eq_ignore_ascii_case(name))
            .map(|(_, hours)| hours * 60);
    };
    // `01:30`, `0130` or `1`.
    let (hours, minutes) = match digits.split_once(':') {
        Some(both) => both,
        None if digits.len() > 2 => digits.split_at_checked(digits.len() - 2)?,
        None => (digits, "0"),
    };
    let minutes = i64::from(hours.parse::<u8>().ok()?) * 60 + i64::from(minutes.parse::<u8>().ok()?);
    Some(if word.starts_with('-') { -minutes } else { minutes })
}
