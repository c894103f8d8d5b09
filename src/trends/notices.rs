//! Changes worth a look. Each rule needs enough reports to stay quiet on a small, steady inbox.

use super::By;
use crate::base::clock::{Clock, Time};
use crate::base::text::count;
use crate::inbox::{Filter, Inbox, Row, RowId};
use chrono::{NaiveDate, TimeDelta};
use foldhash::HashMap;
use std::collections::BTreeMap;
use std::ops::Range;

/// The days that set the usual level.
const BASELINE: TimeDelta = TimeDelta::days(28);
const RECENT: TimeDelta = TimeDelta::days(3);
/// A spike is at least so many complaints in a day, and so many times the busiest earlier day.
const SPIKE_AT_LEAST: usize = 5;
const SPIKE_FACTOR: usize = 3;
/// A provider that reported on fewer days has no habit to break.
const STEADY_DAYS: usize = 7;
/// Silence is at least so many days, and so many times the provider's longest earlier gap.
const SILENCE_AT_LEAST: i64 = 4;
const SILENCE_FACTOR: i64 = 3;
/// An inbox with nothing newer than this is an archive, and silence is measured to its end.
const ARCHIVE_AFTER: TimeDelta = TimeDelta::days(30);
/// So many reports in a row that name nobody suggest a new format, if most of those before named someone.
const UNRESOLVED_RUN: usize = 4;
const RESOLVED_BEFORE: std::ops::RangeInclusive<usize> = 5..=20;

const RESOLVED_PERCENT: usize = 80;
const SPIKES_BY: [By; 2] = [By::Campaign, By::Ip];

/// The most complaints of each key in a day, and that day.
type Busiest = BTreeMap<String, (usize, NaiveDate)>;

#[derive(Clone, Copy)]
struct Dated<'a> {
    row: &'a Row,
    at: Time,
    day: NaiveDate,
}

/// The complaints up to today, each on the day that `when` gives.
fn dated(inbox: &Inbox, clock: Clock, when: impl Fn(&Row) -> Option<Time>) -> Vec<Dated<'_>> {
    let complaints = inbox
        .reports()
        .filter(|row| row.is_complaint())
        .filter_map(|row| Some((row, when(row)?)));
    let today = clock.today();
    complaints
        .map(|(row, at)| Dated {
            row,
            at,
            day: clock.day(at),
        })
        .filter(|dated| dated.day <= today)
        .collect()
}

/// Spikes among the complaints that the filter shows, and changes in the providers' reports.
pub(crate) fn notices(inbox: &Inbox, filter: &Filter, clock: Clock) -> Vec<String> {
    Baseline::of(inbox, clock).notices(inbox, filter, clock)
}

/// What the notices rest on that no filter changes.
#[derive(Default)]
pub(crate) struct Baseline {
    /// The complaints of the last days, and the busiest earlier day of each campaign and IP.
    recent: Vec<(RowId, NaiveDate)>,
    earlier: [Busiest; SPIKES_BY.len()],
    about_providers: Vec<String>,
}

impl Baseline {
    pub(crate) fn of(inbox: &Inbox, clock: Clock) -> Self {
        let complaints = dated(inbox, clock, Row::counted_at);
        let newest = complaints.iter().map(|dated| dated.day).max().unwrap_or_default();
        let aged = |ages: Range<TimeDelta>| {
            complaints
                .iter()
                .filter(move |dated| ages.contains(&(newest - dated.day)))
        };
        Self {
            recent: aged(TimeDelta::zero()..RECENT)
                .map(|dated| (dated.row.id(), dated.day))
                .collect(),
            earlier: SPIKES_BY
                .map(|by| busiest(aged(RECENT..RECENT + BASELINE).map(|dated| (dated.row, dated.day)), by)),
            about_providers: about_providers(inbox, clock),
        }
    }

    /// A spike is among the complaints that the filter shows, by day sent, as the chart has them.
    pub(crate) fn notices(&self, inbox: &Inbox, filter: &Filter, clock: Clock) -> Vec<String> {
        let filter = filter.by_day_sent(clock);
        let recent = self
            .recent
            .iter()
            .filter_map(|(id, day)| Some((inbox.find(*id)?, *day)));
        let shown: Vec<_> = recent.filter(|(row, _)| filter.matches(row, clock)).collect();
        let mut notices = Vec::new();
        for (by, earlier) in SPIKES_BY.into_iter().zip(&self.earlier) {
            notices.extend(spikes(busiest(shown.iter().copied(), by), earlier, by));
        }
        notices.extend(self.about_providers.iter().cloned());
        notices
    }
}

/// A loop that has gone quiet or changed its form. These cover the whole mailbox, by the day that each report came.
pub(crate) fn about_providers(inbox: &Inbox, clock: Clock) -> Vec<String> {
    let complaints = dated(inbox, clock, |row| row.report.reported_at);
    let today = clock.today();
    let mut notices = Vec::new();
    let Some(newest) = complaints.iter().map(|dated| dated.day).max() else {
        return notices;
    };
    let mut by_provider: BTreeMap<&str, Vec<Dated<'_>>> = BTreeMap::new();
    for dated in &complaints {
        by_provider
            .entry(dated.row.report.provider_name().unwrap_or_default())
            .or_default()
            .push(*dated);
    }
    let end = if today - newest > ARCHIVE_AFTER { newest } else { today };
    for (provider, mut reports) in by_provider.into_iter().filter(|(provider, _)| !provider.is_empty()) {
        reports.sort_unstable_by_key(|dated| std::cmp::Reverse(dated.at));
        notices.extend(silence(provider, &reports, end));
        notices.extend(newly_unresolved(provider, &reports));
    }
    notices
}

fn busiest<'a>(complaints: impl Iterator<Item = (&'a Row, NaiveDate)>, by: By) -> Busiest {
    let mut daily: HashMap<(String, NaiveDate), usize> = HashMap::default();
    for key in complaints.filter_map(|(row, day)| Some((by.key(row, None)?, day))) {
        *daily.entry(key).or_default() += 1;
    }
    let mut busiest = Busiest::new();
    for ((key, day), count) in daily {
        let so_far = busiest.entry(key).or_insert((count, day));
        *so_far = (count, day).max(*so_far);
    }
    busiest
}

fn spikes(recent: Busiest, earlier: &Busiest, by: By) -> Vec<String> {
    let Some(&(most_of_any, _)) = earlier.values().max() else {
        return Vec::new();
    };
    let mut notices = Vec::new();
    for (key, (peak, day)) in recent {
        // Something new has no level of its own, so it is set against the others.
        let (usual, who) = match earlier.get(&key) {
            Some(&(own, _)) => (own, "it never drew"),
            None => (most_of_any, "no other drew"),
        };
        if peak >= SPIKE_AT_LEAST.max(SPIKE_FACTOR * usual) {
            notices.push(format!(
                "{} {key} drew {peak} complaints about mail sent on {}. Before, {who} more than {usual} in a day.",
                by.title(),
                day.format("%b %-d")
            ));
        }
    }
    notices
}

/// A provider that used to report steadily and has stopped. `reports` are newest first.
fn silence(provider: &str, reports: &[Dated<'_>], end: NaiveDate) -> Option<String> {
    let last = reports.first()?.day;
    let mut days: Vec<_> = reports
        .iter()
        .map(|dated| dated.day)
        .take_while(|day| last - *day < BASELINE)
        .collect();
    days.sort_unstable();
    days.dedup();
    let longest_gap = days.windows(2).map(|pair| (pair[1] - pair[0]).num_days()).max()?;
    let silent = (end - last).num_days();
    if days.len() < STEADY_DAYS || silent < SILENCE_AT_LEAST.max(SILENCE_FACTOR * longest_gap) {
        return None;
    }
    let gap = count(longest_gap as usize, "day");
    Some(format!(
        "{provider} has sent no report for {silent} days. \
         Its reports used to come at most {gap} apart, so check that you are still enrolled."
    ))
}

/// A provider whose reports used to name someone and no longer do. `reports` are newest first.
fn newly_unresolved(provider: &str, reports: &[Dated<'_>]) -> Option<String> {
    let run = reports.iter().take_while(|dated| dated.row.address().is_none()).count();
    let before = &reports[run..reports.len().min(run + RESOLVED_BEFORE.end())];
    let resolved = before.iter().filter(|dated| dated.row.address().is_some()).count();
    let earlier = before.len();
    if run < UNRESOLVED_RUN || !RESOLVED_BEFORE.contains(&earlier) || resolved * 100 < earlier * RESOLVED_PERCENT {
        return None;
    }
    Some(format!(
        "The last {run} reports from {provider} name nobody, though {resolved} of the {earlier} before them did. \
         Its format may have changed; pass the mail log with --sent."
    ))
}
