//! The counts in the database. A day's deliveries are in a few rows, of which a command reads those of its providers.

use super::{ANY_ORIGIN, Activity, Counts, Day, Detail};
use crate::base::clock::Clock;
use crate::ledger::LogTables;
use crate::sendlog::line::calendar::Calendar;
use crate::sendlog::wanted::{Key, Wanted};
use crate::sendlog::{DAY, Seconds};
use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};
use foldhash::{HashMap, HashSet};

/// Counts name no recipient, so they are kept this long even where the lines are not.
pub(in crate::sendlog) const LEAST_KEPT: Seconds = 400 * DAY;
/// After this long, who sent the mail is dropped, and only how much went to each provider stays.
const ORIGINS_KEPT: TimeDelta = TimeDelta::days(90);
/// A day's providers are spread over so many rows. It is part of the database's format.
const SHARES: u64 = 64;

/// A provider, an origin and a number of deliveries.
type Share = Vec<((Key, Key), u64)>;

pub(in crate::sendlog) fn load(tables: LogTables<'_>, wanted: &Wanted, detail: Detail) -> Result<Counts> {
    let mut counts = Counts::default();
    for date in tables.days()? {
        let day = counts.days.entry(date).or_default();
        if detail == Detail::Origins {
            day.activity = activity(tables, date)?;
        }
    }
    let shares: HashSet<u64> = wanted.providers.keys().map(|provider| provider % SHARES).collect();
    for share in shares {
        tables.each_volume(share, |date, bytes| {
            let day = counts.days.entry(date).or_default();
            for ((provider, origin), deliveries) in postcard::from_bytes::<Share>(bytes)? {
                let origin = if detail == Detail::Origins { origin } else { ANY_ORIGIN };
                if wanted.providers.contains_key(&provider) {
                    *day.delivered.entry((provider, origin)).or_default() += deliveries;
                }
            }
            Ok(())
        })?;
    }
    if detail == Detail::Origins {
        tables.each_origin(|key, day, text| {
            counts.origins.insert(key, (serde_json::from_str(text)?, day));
            Ok(())
        })?;
    }
    Ok(counts)
}

fn activity(tables: LogTables<'_>, date: NaiveDate) -> Result<HashMap<Key, Activity>> {
    let stored = tables.activity(date)?.map(|bytes| postcard::from_bytes(&bytes));
    Ok(stored.transpose()?.unwrap_or_default())
}

/// Adds the counts to those that are stored.
pub(in crate::sendlog) fn save(tables: LogTables<'_>, counts: &Counts, clock: Clock, keep: Seconds) -> Result<()> {
    for (date, day) in &counts.days {
        add_day(tables, *date, day)?;
    }
    for (key, (sent_by, day)) in &counts.origins {
        tables.set_origin(*key, *day, &serde_json::to_string(sent_by)?)?;
    }
    // A log that still has lines of those days would not be counted again.
    let Some(&last) = tables.days()?.iter().rfind(|day| **day <= clock.today()) else {
        return Ok(());
    };
    let last_time = clock.moment(last.into()).timestamp();
    tables.expire_counts(Calendar::near(clock, last_time - keep.max(LEAST_KEPT)).near)?;
    for (share, date, bytes) in tables.drop_origins(last - ORIGINS_KEPT)? {
        let flows = postcard::from_bytes::<Share>(&bytes)?.into_iter();
        let anonymous = flows.map(|((provider, _), deliveries)| ((provider, ANY_ORIGIN), deliveries));
        tables.set_volume(share, date, &postcard::to_stdvec(&summed(anonymous))?)?;
    }
    Ok(())
}

fn add_day(tables: LogTables<'_>, date: NaiveDate, day: &Day) -> Result<()> {
    let mut by_name = activity(tables, date)?;
    for (name, more) in &day.activity {
        by_name.entry(*name).or_default().absorb(more);
    }
    tables.set_activity(date, &postcard::to_stdvec(&by_name)?)?;

    let mut shares: HashMap<u64, Share> = HashMap::default();
    for (&(provider, origin), &deliveries) in &day.delivered {
        let share = shares.entry(provider % SHARES).or_default();
        share.push(((provider, origin), deliveries));
    }
    for (share, mut flows) in shares {
        if let Some(bytes) = tables.volume(share, date)? {
            flows = summed(flows.into_iter().chain(postcard::from_bytes::<Share>(&bytes)?));
        }
        tables.set_volume(share, date, &postcard::to_stdvec(&flows)?)?;
    }
    Ok(())
}

fn summed(flows: impl Iterator<Item = ((Key, Key), u64)>) -> Share {
    let mut sums: HashMap<(Key, Key), u64> = HashMap::default();
    for (flow, deliveries) in flows {
        *sums.entry(flow).or_default() += deliveries;
    }
    sums.into_iter().collect()
}
