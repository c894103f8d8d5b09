//! Days and ages in a query.

use crate::base::clock::{Clock, Time};
use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta};

pub(super) fn midnight(day: NaiveDate, clock: Clock) -> Time {
    clock.moment(day.and_time(NaiveTime::MIN))
}

/// The midnight before a time. An open end stays open.
pub(super) fn day_start(time: Time, clock: Clock) -> Time {
    if time == Time::MIN_UTC || time == Time::MAX_UTC {
        time
    } else {
        midnight(clock.day(time), clock)
    }
}

fn day(text: &str) -> Option<NaiveDate> {
    let has_a_full_year = text.find('-') == Some(4);
    if has_a_full_year { text.parse().ok() } else { None }
}

/// `36h`, `7d` or `2w`.
pub(super) fn age(text: &str) -> Option<TimeDelta> {
    let (number, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let number = number.parse::<u16>().ok()?.into();
    match unit {
        "h" => Some(TimeDelta::hours(number)),
        "d" => Some(TimeDelta::days(number)),
        "w" => Some(TimeDelta::weeks(number)),
        _ => None,
    }
}

/// `2026-12-01`, an RFC 3339 time, or an age such as `36h`, `7d` or `2w`.
pub(crate) fn parse_start(text: &str, clock: Clock) -> Result<Time, String> {
    let age = || Some(clock.now() - age(text)?);
    let exact = || DateTime::parse_from_rfc3339(text).ok().map(|time| time.to_utc());
    day(text)
        .map(|day| midnight(day, clock))
        .or_else(age)
        .or_else(exact)
        .ok_or_else(|| format!("{text} is not a date such as 2026-12-01 or an age such as 7d"))
}

/// The moment at which a period ends. A day includes all of that day.
pub(super) fn parse_end(text: &str, clock: Clock) -> Result<Time, String> {
    day(text)
        .and_then(|day| day.succ_opt())
        .map_or_else(|| parse_start(text, clock), |next| Ok(midnight(next, clock)))
}
