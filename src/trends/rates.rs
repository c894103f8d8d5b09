//! Sets complaints against the mail delivered on the same days to the same providers.

use super::tally::Delivered;
use super::volumes::{Mailing, Table};
use super::{By, Caveat, OwnFigure, Rate, RateInputs, Tallies, Tally};
use crate::base::clock::Clock;
use crate::base::providers::{GMAIL, MICROSOFT};
use crate::inbox::{Column, Filter, Inbox};
use crate::report::{Format, Kind};
use chrono::NaiveDate;
use std::collections::{HashMap, HashSet};

/// What it takes to give rates to the groups of one table.
pub(super) struct Rating<'a> {
    pub(super) inbox: &'a Inbox,
    pub(super) by: By,
    pub(super) filter: &'a Filter,
    pub(super) rate_inputs: &'a RateInputs,
    pub(super) clock: Clock,
}

/// No real mailing draws more than one complaint in so many. Where that many are about mail that a log lacks, it is partial.
const PLAUSIBLE: u64 = 20;

/// The volumes to choose from. Each counts the same mail, so a rate uses only one.
struct Candidates<'t> {
    tables: Vec<&'t Table>,
    from_logs: Option<&'t Table>,
}

impl<'t> Candidates<'t> {
    /// A table that has `column`: one that also names providers if there is one, and of those the last.
    fn best(&self, column: Option<Column>) -> Option<&'t Table> {
        let tables = self.tables.iter().copied();
        let fitting = tables.filter(|table| column.is_none_or(|column| table.has(column)));
        fitting.max_by_key(|table| table.has(Column::Provider))
    }

    fn is_log(&self, table: &Table) -> bool {
        self.from_logs.is_some_and(|logged| std::ptr::eq(logged, table))
    }
}

/// The complaints that stand against one day's volume.
#[derive(Default)]
struct Against {
    all: u64,
    /// Those about mail that the log, which gave the volume, does not hold.
    unlogged: u64,
}

fn add(delivered: &mut Delivered, table: &Table, mailing: &Mailing) {
    let provider = table.value(mailing, Column::Provider).map(str::to_lowercase);
    *delivered.entry((mailing.day, provider)).or_default() += mailing.delivered;
}

/// Drops each day's volume that cannot be all of the mail behind its complaints. Returns whether there was one.
fn drop_unsupported(tally: &mut Tally<'_>, is_log: bool) -> bool {
    let mut against: HashMap<_, Against> = HashMap::new();
    for (mailing @ (day, provider), count) in &tally.mailings {
        let logged = tally.logged.get(mailing).unwrap_or(&0);
        // A volume may be of one provider or of all.
        for provider in [None, Some(provider.to_lowercase())] {
            let complaints = against.entry((*day, provider)).or_default();
            complaints.all += *count as u64;
            if is_log {
                complaints.unlogged += (count - logged) as u64;
            }
        }
    }
    let before = tally.delivered.len();
    tally.delivered.retain(|mailing, delivered| match against.get(mailing) {
        Some(complaints) => complaints.all < *delivered && complaints.unlogged * PLAUSIBLE <= *delivered,
        None => true,
    });
    tally.delivered.len() < before
}

impl Rating<'_> {
    /// Gives each group and the total a rate. Returns what the reader should know about them, or why there are none.
    pub(super) fn apply(&self, tallies: &mut Tallies<'_>, total: &mut Tally<'_>) -> Option<Caveat> {
        self.add_own_figures(tallies);
        self.add_colours(tallies);

        let from_logs = Table::of_log(self.inbox.log(), self.inbox.ours());
        let from_snds = Table::of_snds(&self.rate_inputs.volumes.snds);
        let mut candidates = self.candidates(from_logs.as_ref(), from_snds.as_ref());
        if candidates.tables.is_empty() {
            return Some(Caveat::NoVolumes);
        }
        candidates.tables.retain(|table| self.can_filter(table));
        let Some(table) = candidates.best(None) else {
            return Some(Caveat::CannotFilter);
        };
        let reporting = self.reporting_providers();
        for mailing in self.counted(table, &reporting) {
            add(&mut total.delivered, table, mailing);
        }
        let mut is_partial = drop_unsupported(total, candidates.is_log(table));
        total.group.rate = self.rate(total);

        let Some(table) = candidates.best(self.by.column()) else {
            return self.by.column().map(Caveat::NoColumn);
        };
        self.share_out(table, &reporting, tallies);
        for tally in tallies.0.values_mut() {
            is_partial |= drop_unsupported(tally, candidates.is_log(table));
            tally.group.rate = self.rate(tally);
        }

        let is_unrated = |tally: &Tally<'_>| tally.group.complaints > 0 && tally.group.rate.is_none();
        if is_partial {
            Some(Caveat::PartialDays)
        } else if !table.has(Column::Provider) {
            Some(Caveat::NoProvider)
        } else if tallies.0.values().any(is_unrated) {
            Some(Caveat::SomeUnrated)
        } else {
            None
        }
    }

    /// The user's own files count before the logs, unless only the logs know the origins that are asked for.
    fn candidates<'t>(&'t self, from_logs: Option<&'t Table>, from_snds: Option<&'t Table>) -> Candidates<'t> {
        let given = &self.rate_inputs.volumes.tables;
        let lacks_origins = self.by == By::Origin && !given.iter().any(|table| table.has(Column::Origin));
        // SNDS knows only Microsoft's share, so it stands first and any later table beats it.
        let mut tables: Vec<&Table> = from_snds.into_iter().collect();
        match from_logs {
            Some(logged) if given.is_empty() || lacks_origins => tables.push(logged),
            _ => tables.extend(given),
        }
        Candidates { tables, from_logs }
    }

    /// Whether the table has every column that the filter asks about.
    fn can_filter(&self, table: &Table) -> bool {
        let any_value = |column| table.has(column).then_some("");
        self.filter
            .matches_mailing(NaiveDate::default(), any_value, self.clock)
            .is_some()
    }

    /// Adds each mailing's volume to the group that it belongs to.
    fn share_out(&self, table: &Table, reporting: &HashSet<String>, tallies: &mut Tallies<'_>) {
        for mailing in self.counted(table, reporting) {
            let key = match self.by.column() {
                Some(column) => table.value(mailing, column).unwrap_or_default().to_owned(),
                None => mailing.day.to_string(),
            };
            if !key.is_empty() {
                add(&mut tallies.of(Some(&key)).delivered, table, mailing);
            }
        }
    }

    /// Mail to a provider that never reports to us must not dilute a rate. An Apple unsubscribe,
    /// or a complaint written by hand, is no sign of a feedback loop.
    fn reporting_providers(&self) -> HashSet<String> {
        let complaints = self.inbox.reports().filter(|row| {
            row.is_complaint()
                && !matches!(
                    row.report.kind,
                    Kind::Report(Format::AppleUnsubscribe | Format::Handwritten)
                )
        });
        let names: HashSet<&str> = complaints.filter_map(|row| row.report.provider_name()).collect();
        names
            .into_iter()
            .filter(|name| *name != GMAIL)
            .map(str::to_lowercase)
            .collect()
    }

    /// The mailings that the filter lets through, to providers that report to us.
    fn counted<'t>(&'t self, table: &'t Table, reporting: &'t HashSet<String>) -> impl Iterator<Item = &'t Mailing> {
        table.rows.iter().filter(|mailing| {
            mailing.delivered > 0
                && table
                    .value(mailing, Column::Provider)
                    .is_none_or(|name| reporting.contains(&name.to_lowercase()))
                && self
                    .filter
                    .matches_mailing(mailing.day, |column| table.value(mailing, column), self.clock)
                    == Some(true)
        })
    }

    /// `None` if there are complaints and the volumes cover none of them: that rate is not zero.
    fn rate(&self, tally: &Tally<'_>) -> Option<Rate> {
        let delivered = &tally.delivered;
        if delivered.is_empty() {
            return None;
        }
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
        // A provider's own thresholds hold only where all the mail went to it.
        let only_provider = if providers.len() == 1 {
            providers.into_iter().next().flatten()
        } else {
            None
        };
        let delivered = delivered.values().sum();
        let fraction = complaints as f64 / delivered as f64;
        let level = self.rate_inputs.levels.judge(fraction, only_provider);
        (complaints > 0 || tally.group.complaints == 0).then_some(Rate {
            complaints,
            delivered,
            fraction,
            level,
        })
    }

    /// Gives each group its worst SNDS colour.
    fn add_colours(&self, tallies: &mut Tallies<'_>) {
        for snds in &self.rate_inputs.volumes.snds {
            let ip = snds.ip.to_string();
            let value = |column| match column {
                Column::Provider => Some(MICROSOFT),
                Column::Ip => Some(ip.as_str()),
                _ => None,
            };
            let key = self
                .by
                .column()
                .map_or(Some(snds.day.to_string()), |column| value(column).map(Into::into));
            if key.is_some() && self.filter.matches_mailing(snds.day, value, self.clock) == Some(true) {
                let worst = &mut tallies.of(key.as_deref()).group.colour;
                *worst = Some(snds.colour).max(*worst);
            }
        }
    }

    /// Gives each group Gmail's own spam rate on its worst day.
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
                    *worst = Some(OwnFigure {
                        fraction: figure.fraction,
                        day: figure.day,
                        level,
                    });
                }
            }
        }
    }
}
