//! What a log line can tell, and when it was written.

use super::{exim, postfix};
use crate::base::clock::{Clock, Time, month_number};
use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime};

#[derive(Debug, PartialEq)]
pub(super) struct Line<'a> {
    /// Short queue ids repeat between the hosts in a central log.
    pub(super) host: &'a str,
    pub(super) queue_id: &'a str,
    pub(super) event: Event<'a>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Event<'a> {
    Accepted {
        message_id: &'a str,
    },
    /// `relay` is the next server's name; `None` for a mailbox or a content filter on this host.
    Delivered {
        recipient: &'a str,
        relay: Option<&'a str>,
    },
    Removed,
}

pub(super) fn parse(line: &str) -> Option<Line<'_>> {
    // Both logs quote what remote servers said, so settle the format by the start of the line.
    match exim::entry(line) {
        Some((queue_id, rest)) => Some(Line { host: "", queue_id, event: exim::event(rest)? }),
        None => postfix::parse(line),
    }
}

pub(super) fn is_loopback(relay: &str) -> bool {
    relay.contains("[127.") || relay.contains("[::1]") || relay.starts_with("localhost")
}

/// Reads the date that a line starts with.
#[derive(Clone, Copy)]
pub(super) struct Calendar {
    pub(super) clock: Clock,
    /// Classic syslog has no year; the one nearest to this day is meant.
    pub(super) near: NaiveDate,
}

impl Calendar {
    /// The time on the local wall clock.
    pub(super) fn stamp(self, line: &str) -> Option<NaiveDateTime> {
        let mut words = line.split_ascii_whitespace();
        let first = words.next()?;
        if first.len() > 10 {
            let zoned = DateTime::parse_from_rfc3339(first)
                .or_else(|_| DateTime::parse_from_str(first, "%Y-%m-%dT%H:%M:%S%.f%z"));
            return zoned.map(|time| self.clock.local(time.to_utc())).ok().or_else(|| first.parse().ok());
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
        Some(day.and_time(NaiveTime::from_hms_opt(number(0)?, number(3)?, number(6)?)?))
    }

    pub(super) fn moment(self, line: &str) -> Option<Time> {
        Some(self.clock.moment(self.stamp(line)?))
    }
}
