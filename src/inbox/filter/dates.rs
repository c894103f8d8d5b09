//! Days and ages in a query.

use crate::base::clock::{Clock, Time};
use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta};

pub(super) fn midnight(day: NaiveDate, clock: Clock) -> Time {
    clock.moment(day.and_time(NaiveTime::MIN))
}

pub(super) fn day_start(time: Time, clock: Clock) -> Time {
    if time == Time::MIN_UTC || time == Time::MAX_UTC { time } else { midnight(clock.day(time), clock) }
}

fn day(text: &str) -> Option<NaiveDate> {
    text.parse().ok().filter(|_| text.find('-') == Some(4))
}

/// `2026-12-01`, an RFC 3339 time, or an age such as `36h`, `7d` or `2w`.
pub(crate) fn parse_start(text: &str, clock: Clock) -> Result<Time, String> {
    let age = || {
        let (unit, hours) = [('h', 1), ('d', 24), ('w', 168)].into_iter().find(|(unit, _)| text.ends_with(*unit))?;
        Some(clock.now() - TimeDelta::hours(i64::from(text.strip_suffix(unit)?.parse::<u16>().ok()?) * hours))
    };
    let exact = || DateTime::parse_from_rfc3339(text).ok().map(|time| time.to_utc());
    day(text)
        .map(|day| midnight(day, clock))
        .or_else(age)
        .or_else(exact)
        .ok_or_else(|| format!("{text} is not a date such as 2026-12-01 or an age such as 7d"))
}

/// A day includes all of that day.
pub(super) fn parse_end(text: &str, clock: Clock) -> Result<Time, String> {
    day(text).and_then(|day| day.succ_opt()).map_or_else(|| parse_start(text, clock), |next| Ok(midnight(next, clock)))
}
