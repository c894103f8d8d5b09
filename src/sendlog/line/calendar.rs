//! When a log line was written.

use super::wrapping;
use crate::base::clock::{Clock, Time, month_number};
use crate::sendlog::Seconds;
use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike};

/// Reads the date that a line starts with.
#[derive(Clone, Copy)]
pub(in crate::sendlog) struct Calendar {
    pub(in crate::sendlog) clock: Clock,
    /// Classic syslog has no year; the one nearest to this day is meant.
    pub(in crate::sendlog) near: NaiveDate,
}

impl Calendar {
    /// For lines of about that time.
    pub(in crate::sendlog) fn near(clock: Clock, time: Seconds) -> Self {
        let time = Time::from_timestamp(time, 0).unwrap_or(clock.now());
        Self {
            clock,
            near: clock.day(time.min(clock.now())),
        }
    }

    /// When a line was written, whatever it is wrapped in.
    pub(in crate::sendlog) fn time_of(self, line: &str) -> Option<Seconds> {
        let local = self.stamp(wrapping::unwrap(line).dated)?;
        Some(self.clock.moment(local).timestamp())
    }
    /// The time on the local wall clock.
    pub(in crate::sendlog) fn stamp(self, line: &str) -> Option<NaiveDateTime> {
        let mut words = line.split_ascii_whitespace();
        let first = words.next()?;
        if let Some(time) = since_1970(first) {
            return Some(self.clock.local(time));
        }
        if first.len() > 10 {
            let zoned = DateTime::parse_from_rfc3339(first)
                .or_else(|_| DateTime::parse_from_str(first, "%Y-%m-%dT%H:%M:%S%.f%z"));
            return zoned
                .map(|time| self.clock.local(time.to_utc()))
                .ok()
                .or_else(|| first.parse().ok());
        }
        let day = match month_number(first) {
            Some(month) => {
                let day = words.next()?.parse().ok()?;
                let years = (-1..=1).filter_map(|step| NaiveDate::from_ymd_opt(self.near.year() + step, month, day));
                years.min_by_key(|date| (*date - self.near).abs())?
            }
            None => first.parse().ok()?,
        };
        let time = words.next()?;
        let number = |at: usize| time.get(at..at + 2)?.parse().ok();
        let stated = day.and_time(NaiveTime::from_hms_opt(number(0)?, number(3)?, number(6)?)?);
        Some(if words.next() == Some("UTC") {
            self.clock.local(stated.and_utc())
        } else {
            stated
        })
    }
}

/// `1797878059.625302`, as `journalctl -o short-unix` writes it.
fn since_1970(line: &str) -> Option<Time> {
    let seconds = line.get(..="1797878059".len())?.strip_suffix('.')?;
    Time::from_timestamp(seconds.parse().ok()?, 0)
}

/// A calendar that remembers the last hour, which most lines share with the one before.
pub(in crate::sendlog) struct Stamps {
    pub(in crate::sendlog) calendar: Calendar,
    hour: String,
    /// When that hour began, on the local wall clock and as a moment.
    start: Option<(NaiveDateTime, Time)>,
}

impl Stamps {
    pub(in crate::sendlog) fn new(calendar: Calendar) -> Self {
        Self {
            calendar,
            hour: String::new(),
            start: None,
        }
    }

    /// The next lines are of about that time.
    pub(in crate::sendlog) fn go_near(&mut self, time: Seconds) {
        if let Some(time) = Time::from_timestamp(time, 0) {
            self.calendar.near = time.date_naive();
        }
    }

    /// The local day, and the moment.
    pub(in crate::sendlog) fn of(&mut self, line: &str) -> Option<(NaiveDate, Time)> {
        if let Some(time) = since_1970(line) {
            return Some((self.calendar.clock.day(time), time));
        }
        let colon = line.bytes().take(24).position(|b| b == b':')?;
        let digit = |at: usize| Some(i64::from(char::from(*line.as_bytes().get(colon + at)?).to_digit(10)?));
        let number = |at: usize| Some(10 * digit(at)? + digit(at + 1)?);
        let hour = &line[..colon];
        let past = TimeDelta::seconds(60 * number(1)? + number(4)?);
        if hour != self.hour || self.start.is_none() {
            hour.clone_into(&mut self.hour);
            let local = self
                .calendar
                .stamp(line)
                .and_then(|local| local.with_nanosecond(0)?.checked_sub_signed(past));
            self.start = local.map(|local| (local, self.calendar.clock.moment(local)));
        }
        let (local, moment) = self.start?;
        // Where zones differ by half an hour, midnight falls within an hour.
        let is_next_day = i64::from(local.num_seconds_from_midnight()) + past.num_seconds() >= 24 * 3600;
        Some((
            if is_next_day {
                local.date().succ_opt()?
            } else {
                local.date()
            },
            moment.checked_add_signed(past)?,
        ))
    }
}
