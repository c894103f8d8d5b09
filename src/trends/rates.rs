//! Sets complaints against the mail delivered on the same days to the same providers.

use super::tally::Delivered;
use super::volumes::{Mailing, Table};
use super::{By, OwnFigure, Rate, RateInputs, Tallies, Tally};
use crate::base::clock::Clock;
use crate::base::providers::{GMAIL, MICROSOFT};
use crate::inbox::{Column, Filter, Inbox};
use crate::report::{Format, Kind};
use chrono::NaiveDate;
use std::collections::{HashMap, HashSet};

pub(super) struct Rating<'a> {
    pub(super) inbox: &'a Inbox,
    pub(super) by: By,
    pub(super) filter: &'a Filter,
    pub(super) rate_inputs: &'a RateInputs,
    pub(super) clock: Clock,
}

/// No real mailing draws more than one complaint in so many. Where that many are about mail that a log lacks, it is partial.
const PLAUSIBLE: u64 = 20;

fn add(delivered: &mut Delivered, table: &Table, mailing: &Mailing) {
    let provider = table.value(mailing, Column::Provider).map(str::to_lowercase);
    *delivered.entry((mailing.day, provider)).or_default() += mailing.delivered;
}

/// Drops each day's volume that cannot be all of the mail behind its complaints. Returns whether there was one.
fn drop_unsupported(tally: &mut Tally<'_>, is_log: bool) -> bool {
    let mut against: HashMap<_, (u64, u64)> = HashMap::new();
    for (mailing @ (day, provider), count) in &tally.mailings {
        for provider in [None, Some(provider.to_lowercase())] {
            let (all, unlogged) = against.entry((*day, provider)).or_default();
            *all += *count as u64;
            *unlogged += if is_log { (count - tally.logged.get(mailing).unwrap_or(&0)) as u64 } else { 0 };
        }
    }
    let before = tally.delivered.len();
    tally.delivered.retain(|mailing, delivered| {
        against.get(mailing).is_none_or(|(all, unlogged)| all < delivered && unlogged * PLAUSIBLE <= *delivered)
    });
    tally.delivered.len() < before
}

impl Rating<'_> {
    /// Returns what the reader should know about the rates, or why there are none.
    pub(super) fn apply(&self, tallies: &mut Tallies<'_>, total: &mut Tally<'_>) -> Option<String> {
        self.add_own_figures(tallies);
        self.add_colours(tallies);
        let from_logs = Table::of_log(self.inbox.log(), self.inbox.ours());
        let given = &self.rate_inputs.volumes.tables;
        let only_logs_know = self.by == By::Origin && !given.iter().any(|table| table.has(Column::Origin));
        let tables =
            if given.is_empty() || (only_logs_know && from_logs.is_some()) { from_logs.as_slice() } else { given };
        // SNDS knows only Microsoft's share, so any other table comes first.
        let from_snds = Table::of_snds(&self.rate_inputs.volumes.snds);
        let tables: Vec<&Table> = from_snds.iter().chain(tables).collect();
        if tables.is_empty() {
            return Some("Rates are unknown: pass --volumes FILE, or the mail log with --sent.".into());
        }
        // Each table counts the same mail, so use one: by provider if possible.
        let can_filter = |table: &&Table| {
            self.filter
                .matches_mailing(NaiveDate::default(), |column| table.has(column).then_some(""), self.clock)
                .is_some()
        };
        let best = |by: Option<Column>| {
            tables
                .iter()
                .copied()
                .filter(can_filter)
                .filter(|table| by.is_none_or(|column| table.has(column)))
                .max_by_key(|table| table.has(Column::Provider))
        };
        let reporting = self.reporting_providers();

        let Some(table) = best(None) else {
            return Some(
                "Rates are unknown: the volumes cannot be narrowed as this filter is; filter by one of their columns."
                    .into(),
            );
        };
        self.counted(table, &reporting).for_each(|mailing| add(&mut total.delivered, table, mailing));
        let is_log = |table: &Table| from_logs.as_ref().is_some_and(|logged| std::ptr::eq(logged, table));
        let mut is_partial = drop_unsupported(total, is_log(table));
        total.group.rate = self.rate(total);
        let Some(table) = best(self.by.column()) else {
            let name = self.by.column().map(Column::name).unwrap_or_default();
            return Some(format!("Rates are unknown: pass --volumes FILE with a {name} column."));
        };
        for mailing in self.counted(table, &reporting) {
            let key = self.by.column().map_or_else(
                || mailing.day.to_string(),
                |column| table.value(mailing, column).unwrap_or_default().into(),
            );
            if !key.is_empty() {
                add(&mut tallies.of(Some(&key)).delivered, table, mailing);
            }
        }
        for tally in tallies.0.values_mut() {
            is_partial |= drop_unsupported(tally, is_log(table));
            tally.group.rate = self.rate(tally);
        }
        if is_partial {
            return Some("Some days are left out of the rates: their volumes are too small for their complaints, so they must be partial.".into());
        }
        if !table.has(Column::Provider) {
            return Some("The volumes name no provider, so mail to Gmail may dilute these rates.".into());
        }
        let unrated = tallies.0.values().any(|tally| tally.group.complaints > 0 && tally.group.rate.is_none());
        unrated.then(|| "- no volume for that provider and day; add it with --volumes or --sent".into())
    }

    /// Mail to a provider that never reports to us must not dilute a rate. An Apple unsubscribe,
    /// or a complaint written by hand, is no sign of a feedback loop.
    fn reporting_providers(&self) -> HashSet<String> {
        let complaints = self.inbox.reports().filter(|row| {
            row.is_complaint()
                && !matches!(row.report.kind, Kind::Report(Format::AppleUnsubscribe | Format::Handwritten))
        });
        let names: HashSet<&str> = complaints.filter_map(|row| row.report.provider_name()).collect();
        names.into_iter().filter(|name| *name != GMAIL).map(str::to_lowercase).collect()
    }

    fn counted<'t>(&'t self, table: &'t Table, reporting: &'t HashSet<String>) -> impl Iterator<Item = &'t Mailing> {
        table.rows.iter().filter(|mailing| {
            mailing.delivered > 0
                && table.value(mailing, Column::Provider).is_none_or(|name| reporting.contains(&name.to_lowercase()))
                && self.filter.matches_mailing(mailing.day, |column| table.value(mailing, column), self.clock)
                    == Some(true)
        })
    }

    /// `None` if there are complaints and the volumes cover none of them: that rate is not zero.
    fn rate(&self, tally: &Tally<'_>) -> Option<Rate> {
        let delivered = Some(&tally.delivered).filter(|delivered| !delivered.is_empty())?;
        let is_covered = |day, provider: &str| {
            delivered.contains_key(&(day, None)) || delivered.contains_key(&(day, Some(provider.to_lowercase())))
        };
        let complaints: usize = tally
            .mailings
            .iter()
            .filter(|((day, provider), _)| is_covered(*day, provider))
            .map(|(_, count)| count)
            .sum();
        let providers: HashSet<_> = delivered.keys().map(|(_, provider)| provider.as_deref()).collect();
        let only_provider = providers.iter().next().filter(|_| providers.len() == 1).copied().flatten();
        let delivered = delivered.values().sum();
        let fraction = complaints as f64 / delivered as f64;
        let level = self.rate_inputs.levels.judge(fraction, only_provider);
        (complaints > 0 || tally.group.complaints == 0).then_some(Rate { complaints, delivered, fraction, level })
    }

    fn add_colours(&self, tallies: &mut Tallies<'_>) {
        for it in &self.rate_inputs.volumes.snds {
            let ip = it.ip.to_string();
            let value = |column| match column {
                Column::Provider => Some(MICROSOFT),
                Column::Ip => Some(ip.as_str()),
                _ => None,
            };
            let key = self.by.column().map_or(Some(it.day.to_string()), |column| value(column).map(Into::into));
            if key.is_some() && self.filter.matches_mailing(it.day, value, self.clock) == Some(true) {
                let worst = &mut tallies.of(key.as_deref()).group.colour;
                *worst = Some(it.colour).max(*worst);
            }
        }
    }

    fn add_own_figures(&self, tallies: &mut Tallies<'_>) {
        for figure in &self.rate_inputs.volumes.figures {
            let key = match (self.by, &figure.campaign) {
                (By::Provider, None) => GMAIL.into(),
                (By::Day, None) => figure.day.to_string(),
                (By::Campaign, Some(campaign)) => campaign.clone(),
                _ => continue,
            };
            let value = |column| match column {
                Column::Provider => Some(GMAIL),
                Column::Campaign => figure.campaign.as_deref(),
                _ => None,
            };
            if self.filter.matches_mailing(figure.day, value, self.clock) == Some(true) {
                let worst = &mut tallies.of(Some(&key)).group.own_figure;
                if worst.is_none_or(|worst| worst.fraction < figure.fraction) {
                    let level = self.rate_inputs.levels.judge(figure.fraction, Some(GMAIL));
                    *worst = Some(OwnFigure { fraction: figure.fraction, day: figure.day, level });
                }
            }
        }
    }
}
