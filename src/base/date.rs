//! Dates as programs export them, in every form that has one reading.

use super::clock::{Clock, Time, month_number};
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveTime, Timelike, Weekday};

/// Hours from UTC. `CST`, `BST` and `IST` each name several zones, and so none.
const ZONES: [(&str, i32); 19] = [
    ("Z", 0),
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("MSK", 3),
    ("JST", 9),
    ("EST", -5),
    ("EDT", -4),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// The orders that the dates of a column have shown. One such as 14/12/2026 settles 01/02/2026.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DateOrder {
    day_first: bool,
    month_first: bool,
}

impl DateOrder {
    /// Learns from a date that has only one reading.
    pub(crate) fn observe(&mut self, text: &str) {
        match Written::parse(text).map(|written| written.day) {
            Some(Day::Either(Some(_), None)) => self.month_first = true,
            Some(Day::Either(None, Some(_))) => self.day_first = true,
            _ => {}
        }
    }
}

#[derive(Clone, Copy)]
enum Day {
    One(NaiveDate),
    /// With the month first, and with the day first.
    Either(Option<NaiveDate>, Option<NaiveDate>),
}

/// What a text says of a moment.
#[derive(Clone, Copy)]
pub(crate) struct Written {
    day: Day,
    time: Option<NaiveTime>,
    zone: Option<FixedOffset>,
}

impl Written {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        // JavaScript and mail name the zone once more, in brackets.
        let text = text.split('(').next()?.trim();
        if let Some(time) = DateTime::parse_from_rfc3339(text).ok().or_else(|| since_1970(text)) {
            return Some(Self {
                day: Day::One(time.date_naive()),
                time: Some(time.time()),
                zone: Some(*time.offset()),
            });
        }
        let text = with_separators(text).unwrap_or_else(|| text.into());
        let (date, time, after) = around_the_time(&text);
        let mut time = if time.is_empty() {
            None
        } else {
            Some(time_of_day(time)?)
        };
        let mut zone = None;
        let mut year = "";
        for word in after.split_whitespace() {
            match word.replace('.', "").to_ascii_uppercase().as_str() {
                "AM" => time = time.map(|time| in_the_half(time, 0)),
                "PM" => time = time.map(|time| in_the_half(time, 12)),
                // ctime has the year last.
                digits if digits.len() == 4 && digits.bytes().all(|b| b.is_ascii_digit()) => year = word,
                // Go writes the offset and then the name.
                name if zone.is_some() && name.bytes().all(|b| b.is_ascii_alphabetic()) => {}
                name => zone = Some(offset(name)?),
            }
        }
        let day = day(date, year)?;
        Some(Self { day, time, zone })
    }

    /// The two days that it can be, if it can be two.
    pub(crate) fn rivals(self) -> Option<(NaiveDate, NaiveDate)> {
        match self.day {
            Day::Either(Some(one), Some(other)) if one != other => Some((one, other)),
            _ => None,
        }
    }

    /// As it is written, in whatever zone. `None` if the order does not settle it.
    pub(crate) fn day(self, order: DateOrder) -> Option<NaiveDate> {
        match self.day {
            Day::One(day) => Some(day),
            Day::Either(..) if self.rivals().is_some() && order.day_first == order.month_first => None,
            Day::Either(month_first, day_first) if order.day_first => day_first.or(month_first),
            Day::Either(month_first, day_first) => month_first.or(day_first),
        }
    }

    pub(crate) fn with_time_or(self, time: NaiveTime) -> Self {
        Self {
            time: self.time.or(Some(time)),
            ..self
        }
    }

    /// Without a zone it is on the given clock.
    pub(crate) fn moment(self, order: DateOrder, clock: Clock) -> Option<Time> {
        let local = self.day(order)?.and_time(self.time.unwrap_or(NaiveTime::MIN));
        match self.zone {
            Some(zone) => Some(local.and_local_timezone(zone).single()?.to_utc()),
            None => Some(clock.moment(local)),
        }
    }
}

/// Seconds, with or without a fraction, or thousandths, millionths or billionths of one.
fn since_1970(text: &str) -> Option<DateTime<FixedOffset>> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let is_a_number = whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit());
    if !is_a_number || ![10, 13, 16, 19].contains(&whole.len()) {
        return None;
    }
    Some(Time::from_timestamp(whole[..10].parse().ok()?, 0)?.fixed_offset())
}

/// `20261114`, `20261114090000` and `20261114T090000Z` in the usual form.
fn with_separators(text: &str) -> Option<String> {
    let (date, rest) = text.split_at_checked(8)?;
    if !date.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let date = format!("{}-{}-{}", &date[..4], &date[4..6], &date[6..]);
    let time = rest.strip_prefix(['T', ' ']).unwrap_or(rest);
    match time.split_at_checked(6) {
        Some((time, zone)) if time.bytes().all(|b| b.is_ascii_digit()) => {
            Some(format!("{date} {}:{}:{}{zone}", &time[..2], &time[2..4], &time[4..]))
        }
        _ => Some(format!("{date} {time}")),
    }
}

/// What stands before the time of day, that time, and what follows it. In `14/Nov/2026:09:00` the first colon is none of it.
fn around_the_time(text: &str) -> (&str, &str, &str) {
    let hour_starts = text.match_indices(':').filter_map(|(colon, _)| {
        let digits = text[..colon].bytes().rev().take_while(u8::is_ascii_digit).count();
        (1..=2).contains(&digits).then(|| colon - digits)
    });
    let (date, rest) = text.split_at(hour_starts.min().unwrap_or(text.len()));
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    (
        date.strip_suffix('T').unwrap_or(date),
        &rest[..rest.len() - after.len()],
        after,
    )
}

fn time_of_day(text: &str) -> Option<NaiveTime> {
    let text = text.trim_end_matches(',').replace(',', ".");
    let parsed = NaiveTime::parse_from_str(&text, "%H:%M:%S%.f").or_else(|_| NaiveTime::parse_from_str(&text, "%H:%M"));
    parsed.ok()
}

/// On a twelve-hour clock, 12 is the first hour of its half.
fn in_the_half(time: NaiveTime, from_hour: u32) -> NaiveTime {
    match time.hour() {
        hour @ 1..=12 => time.with_hour(hour % 12 + from_hour).unwrap_or(time),
        _ => time,
    }
}

/// `CET`, `+01`, `+0100`, `+01:00` or `GMT+1`.
fn offset(word: &str) -> Option<FixedOffset> {
    if let Some((_, hours)) = ZONES.iter().find(|(name, _)| *name == word) {
        return FixedOffset::east_opt(hours * 3600);
    }
    let signed = word.trim_start_matches("GMT").trim_start_matches("UTC");
    let digits = signed.strip_prefix(['+', '-'])?.replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() > 2 {
        number / 100 * 60 + number % 100
    } else {
        number * 60
    };
    FixedOffset::east_opt(if signed.starts_with('-') { -minutes } else { minutes } * 60)
}

fn day(text: &str, year: &str) -> Option<Day> {
    let is_filler = |word: &str| ["", "at", "of"].contains(&word) || word.parse::<Weekday>().is_ok();
    let words = text.split(|c: char| !c.is_alphanumeric()).chain([year]);
    let words = Vec::from_iter(words.filter(|word| !is_filler(word)).take(4));
    let [a, b, c] = words[..] else { return None };
    if a.len() == 4 && a.parse::<u16>().is_ok() {
        return date(a, b, c).map(Day::One);
    }
    let month_first = date(c, a, b);
    let day_first = date(c, b, a);
    if [a, b].iter().any(|word| word.starts_with(char::is_alphabetic)) {
        return month_first.or(day_first).map(Day::One);
    }
    // `26-11-14` may as well start with its year.
    let may_start_with_the_year = c.len() == 2 && text.contains('-') && date(a, b, c).is_some();
    month_first.or(day_first)?;
    (!may_start_with_the_year).then_some(Day::Either(month_first, day_first))
}

fn month(word: &str) -> Option<u32> {
    let is_short_for_september = word.eq_ignore_ascii_case("Sept");
    month_number(if is_short_for_september { "Sep" } else { word })
}

fn date(year: &str, month_word: &str, day: &str) -> Option<NaiveDate> {
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        // As POSIX reads two digits.
        (2, year @ 69..) => year + 1900,
        (2, year) => year + 2000,
        _ => return None,
    };
    let endings = ["st", "nd", "rd", "th"];
    let day = endings
        .iter()
        .find_map(|ending| day.strip_suffix(ending))
        .unwrap_or(day);
    NaiveDate::from_ymd_opt(
        year,
        month_word.parse().ok().or_else(|| month(month_word))?,
        day.parse().ok()?,
    )
}
