//! Changes worth a look. Each rule needs enough reports to stay quiet on a small, steady inbox.

use super::By;
use crate::base::clock::{Clock, Time};
use crate::base::text::count;
use crate::inbox::{Filter, Inbox, Row, RowId};
use chrono::{NaiveDate, TimeDelta};
use std::collections::HashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The days that set the usual level.
const BASELINE: TimeDelta = TimeDelta::days(28);
const RECENT: TimeDelta = TimeDelta::days(3);
const SPIKE_AT_LEAST: usize = 5;
const SPIKE_FACTOR: usize = 3;
const STEADY_DAYS: usize = 7;
const SILENCE_AT_LEAST: i64 = 4;
const SILENCE_FACTOR: i64 = 3;
/// An inbox with nothing newer than this is an archive, and silence is measured to its end.
const ARCHIVE_AFTER: TimeDelta = TimeDelta::days(30);
const UNRESOLVED_RUN: usize = 4;
const RESOLVED_BEFORE: std::ops::RangeInclusive<usize> = 5..=20;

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
    let complaints = inbox.reports().filter_map(|row| Some((row, when(row)?)).filter(|_| row.is_complaint()));
    let today = clock.today();
    complaints.map(|(row, at)| Dated { row, at, day: clock.day(at) }).filter(|dated| dated.day <= today).collect()
}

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
        let aged = |ages: Range<TimeDelta>| complaints.iter().filter(move |dated| ages.contains(&(newest - dated.day)));
        Self {
            recent: aged(TimeDelta::zero()..RECENT).map(|dated| (dated.row.id(), dated.day)).collect(),
            earlier: SPIKES_BY
                .map(|by| busiest(aged(RECENT..RECENT + BASELINE).map(|dated| (dated.row, dated.day)), by)),
            about_providers: about_providers(inbox, clock),
        }
    }

    /// A spike is among the complaints that the filter shows, by day sent, as the chart has them.
    pub(crate) fn notices(&self, inbox: &Inbox, filter: &Filter, clock: Clock) -> Vec<String> {
        let filter = filter.by_day_sent(clock);
        let recent = self.recent.iter().filter_map(|(id, day)| Some((inbox.find(*id)?, *day)));
        let shown = Vec::from_iter(recent.filter(|(row, _)| filter.matches(row, clock)));
        let of = |(by, earlier)| spikes(busiest(shown.iter().copied(), by), earlier, by);
        SPIKES_BY.into_iter().zip(&self.earlier).flat_map(of).chain(self.about_providers.clone()).collect()
    }
}

/// A loop that has gone quiet or changed its form. These cover the whole mailbox, by the day that each report came.
pub(crate) fn about_providers(inbox: &Inbox, clock: Clock) -> Vec<String> {
    let (complaints, today, mut notices) =
        (dated(inbox, clock, |row| row.report.reported_at), clock.today(), Vec::new());
    let Some(newest) = complaints.iter().map(|dated| dated.day).max() else { return notices };
    let mut by_provider: BTreeMap<&str, Vec<Dated<'_>>> = BTreeMap::new();
    for dated in &complaints {
        by_provider.entry(dated.row.report.provider_name().unwrap_or_default()).or_default().push(*dated);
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
    let mut daily: HashMap<(String, NaiveDate), usize> = HashMap::new();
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
    // Something new has no level of its own, so it is set against the others.
    let Some(&(others, _)) = earlier.values().max() else { return Vec::new() };
    let notice = |(key, (peak, day)): (String, (usize, NaiveDate))| {
        let (usual, who) = earlier.get(&key).map_or((others, "no other drew"), |&(own, _)| (own, "it never drew"));
        let text = format!(
            "{} {key} drew {peak} complaints about mail sent on {}. Before, {who} more than {usual} in a day.",
            by.title(),
            day.format("%b %-d")
        );
        (peak >= SPIKE_AT_LEAST.max(SPIKE_FACTOR * usual)).then_some(text)
    };
    recent.into_iter().filter_map(notice).collect()
}

/// `reports` are newest first.
fn silence(provider: &str, reports: &[Dated<'_>], end: NaiveDate) -> Option<String> {
    let last = reports.first()?.day;
    let days = Vec::from_iter(
        reports.iter().map(|dated| dated.day).take_while(|day| last - *day < BASELINE).collect::<BTreeSet<_>>(),
    );
    let longest_gap = days.windows(2).map(|pair| (pair[1] - pair[0]).num_days()).max()?;
    let silent = (end - last).num_days();
    (days.len() >= STEADY_DAYS && silent >= SILENCE_AT_LEAST.max(SILENCE_FACTOR * longest_gap)).then(|| {
        let gap = count(longest_gap as usize, "day");
        format!("{provider} has sent no report for {silent} days. Its reports used to come at most {gap} apart, so check that you are still enrolled.")
    })
}

fn newly_unresolved(provider: &str, reports: &[Dated<'_>]) -> Option<String> {
    let run = reports.iter().take_while(|dated| dated.row.address().is_none()).count();
    let before = &reports[run..reports.len().min(run + RESOLVED_BEFORE.end())];
    let resolved = before.iter().filter(|dated| dated.row.address().is_some()).count();
    (run >= UNRESOLVED_RUN && RESOLVED_BEFORE.contains(&before.len()) && resolved * 5 >= before.len() * 4).then(|| {
        format!("The last {run} reports from {provider} name nobody, though {resolved} of the {} before them did. Its format may have changed; pass the mail log with --sent.", before.len())
    })
}
