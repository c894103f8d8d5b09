//! Dates as reports write them. `mail-parser` needs a zone and knows only the American names.

use super::Headers;
use crate::base::clock::{Time, month_number};
use crate::base::text::{Caseless, fit};
use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta};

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
    let text = text.trim_ascii();
    if text.as_bytes().get(4) == Some(&b'-') {
        let zoned = DateTime::parse_from_rfc3339(text).or_else(|_| DateTime::parse_from_rfc3339(&format!("{text}Z")));
        return zoned
            .or_else(|_| DateTime::parse_from_str(text, "%Y-%m-%d %H:%M:%S%.f %z"))
            .ok()
            .map(|time| time.to_utc())
            .or_else(|| Some(text.parse::<NaiveDate>().ok()?.and_time(NOON?).and_utc()));
    }
    let (mut day, mut month, mut year, mut time, mut offset) = (None, None, None, None::<NaiveTime>, None);
    for word in text.split([' ', '\t', '\n', ',', '(', ')']).filter(|word| !word.is_empty()).take(12) {
        if time.is_none() && word.contains(':') {
            let (clock, zone) = word.split_at(word.find(['+', '-']).unwrap_or(word.len()));
            (time, offset) = (Some(time_of_day(clock)?), zone_offset(zone));
        } else if time.is_some() && !word.starts_with(|c: char| c.is_ascii_digit()) {
            time = time.map(|time| twelve_hour(time, word));
            offset = offset.or_else(|| zone_offset(word));
        } else {
            for piece in word.split('-') {
                match piece.parse::<u16>() {
                    Ok(number) if day.is_none() && piece.len() <= 2 => day = Some(number),
                    Ok(number) => year = year.or(Some(number)),
                    Err(_) => month = month.or_else(|| month_number(piece)),
                }
            }
        }
    }
    let year = match year? {
        year @ 0..50 => year + 2000,
        year @ 50..1000 => year + 1900,
        year @ 1970..3000 => year,
        _ => return None,
    };
    let local = NaiveDate::from_ymd_opt(year.into(), month?, day?.into())?.and_time(time.or(NOON)?);
    local.and_utc().checked_sub_signed(TimeDelta::minutes(offset.unwrap_or(0)))
}

/// `14:02`, `14:02:35` or Microsoft's `14:02:35.0210`.
fn time_of_day(text: &str) -> Option<NaiveTime> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut numbers = whole.split(':').map(|number| number.parse::<u32>().ok());
    let (hour, minute, second) = (numbers.next()??, numbers.next()??, numbers.next().unwrap_or(Some(0))?);
    let digits = fraction.chars().map_while(|c| c.to_digit(10)).chain(std::iter::repeat(0));
    NaiveTime::from_hms_milli_opt(
        hour,
        minute,
        second.min(59),
        digits.take(3).fold(0, |milli, digit| milli * 10 + digit),
    )
}

fn twelve_hour(time: NaiveTime, word: &str) -> NaiveTime {
    match (word, chrono::Timelike::hour(&time)) {
        ("PM" | "pm", 1..12) | ("AM" | "am", 12) => time + TimeDelta::hours(12),
        _ => time,
    }
}

/// Minutes ahead of UTC.
fn zone_offset(word: &str) -> Option<i64> {
    let word = word.strip_prefix_ci("GMT").or_else(|| word.strip_prefix_ci("UTC")).unwrap_or(word);
    let Some(digits) = word.strip_prefix(['+', '-']) else {
        return ZONES.iter().find(|(name, _)| word.eq_ignore_ascii_case(name)).map(|(_, hours)| hours * 60);
    };
    let (hours, minutes) = digits
        .split_once(':')
        .or_else(|| digits.split_at_checked(digits.len().checked_sub(2).filter(|&at| at > 0)?))
        .unwrap_or((digits, "0"));
    let minutes = i64::from(hours.parse::<u8>().ok()?) * 60 + i64::from(minutes.parse::<u8>().ok()?);
    Some(if word.starts_with('-') { -minutes } else { minutes })
}
