//! Counts complaints into groups.

use super::{By, Group};
use crate::base::clock::Clock;
use crate::base::text::lowercase;
use crate::inbox::Row;
use chrono::NaiveDate;
use foldhash::HashMap;
use std::borrow::Cow;

/// Mail delivered, by day and by provider in lower case (`None` if the volumes do not say).
pub(super) type Delivered = HashMap<(NaiveDate, Option<String>), u64>;

/// A group while it is being counted.
#[derive(Default)]
pub(super) struct Tally<'a> {
    pub(super) group: Group,
    /// The key of each complaint's recipient, where that is certain.
    people: Vec<Cow<'a, str>>,
    /// Complaints by day sent and provider, to be set against volumes.
    pub(super) mailings: HashMap<(NaiveDate, &'a str), usize>,
    /// Those among them whose mail the send logs hold.
    pub(super) logged: HashMap<(NaiveDate, &'a str), usize>,
    pub(super) delivered: Delivered,
}

impl Tally<'_> {
    pub(super) fn finish(mut self) -> Group {
        self.people.sort_unstable();
        let people = self.people.chunk_by(PartialEq::eq).count();
        Group {
            people,
            unresolved: self.group.complaints - self.people.len(),
            ..self.group
        }
    }
}

/// Groups by their key in lower case; the unknown one is empty.
#[derive(Default)]
pub(super) struct Tallies<'a>(pub(super) HashMap<String, Tally<'a>>);

impl<'a> Tallies<'a> {
    pub(super) fn count(complaints: impl Iterator<Item = &'a Row>, by: By, clock: Clock) -> Self {
        let mut tallies = Self::default();
        for row in complaints {
            let day = row.counted_at().map(|time| clock.day(time));
            let tally = tallies.of(by.key(row, day).as_deref());
            tally.group.complaints += 1;
            tally.people.extend(row.address().map(|address| address.key()));
            if let Some(day) = day {
                let mailing = (day, row.report.provider_name().unwrap_or_default());
                *tally.mailings.entry(mailing).or_default() += 1;
                if row.journey.is_logged {
                    *tally.logged.entry(mailing).or_default() += 1;
                }
            }
        }
        tallies
    }

    /// The group with this key, which is made if it is new.
    pub(super) fn of(&mut self, key: Option<&str>) -> &mut Tally<'a> {
        let new = || Tally {
            group: Group {
                key: key.map(Into::into),
                ..Group::default()
            },
            ..Tally::default()
        };
        self.0
            .entry(lowercase(key.unwrap_or_default()).into())
            .or_insert_with(new)
    }

    /// The complaints of all groups as one.
    pub(super) fn total(&self) -> Tally<'a> {
        let mut total = Tally::default();
        for tally in self.0.values() {
            total.group.complaints += tally.group.complaints;
            total.people.extend(tally.people.iter().cloned());
            for (mailing, count) in &tally.mailings {
                *total.mailings.entry(*mailing).or_default() += count;
            }
            for (mailing, count) in &tally.logged {
                *total.logged.entry(*mailing).or_default() += count;
            }
        }
        total
    }
}
