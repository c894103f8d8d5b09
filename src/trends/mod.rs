//! Counts and rates (RFC 6449 section 4.3.2), for the Trends tab and `stats` alike.

mod alarm;
mod caveat;
mod levels;
mod notices;
mod postmaster;
mod rates;
mod snds;
pub(crate) mod summary;
mod tally;
#[cfg(test)]
mod tests;
mod volumes;

pub(crate) use alarm::{ALARM_DAYS, Alarm, alarms};
pub(crate) use caveat::Caveat;
pub(crate) use levels::{Level, Levels, Thresholds};
pub(crate) use notices::{Baseline, about_providers, notices};
pub(crate) use snds::Colour;
pub(crate) use volumes::Volumes;

use crate::base::clock::Clock;
use crate::base::text::thousands;
use crate::inbox::{Column, Filter, Inbox, Row};
use chrono::NaiveDate;
use std::collections::BTreeMap;
use tally::{Tallies, Tally};

/// Below this much mail, a single complaint reaches the default warning level.
const LITTLE_MAIL: u64 = 1_000;

/// What complaints are grouped by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum By {
    #[default]
    Provider,
    Ip,
    Campaign,
    List,
    Customer,
    Sender,
    Origin,
    Day,
}

impl By {
    pub(crate) fn column(self) -> Option<Column> {
        match self {
            Self::Provider => Some(Column::Provider),
            Self::Ip => Some(Column::Ip),
            Self::Campaign => Some(Column::Campaign),
            Self::List => Some(Column::List),
            Self::Customer => Some(Column::Customer),
            Self::Sender => Some(Column::Sender),
            Self::Origin => Some(Column::Origin),
            Self::Day => None,
        }
    }

    pub(crate) fn title(self) -> &'static str {
        self.column().map_or("Day sent", Column::title)
    }

    /// The group that a complaint falls in, given the day that its mail was sent.
    fn key(self, row: &Row, day: Option<NaiveDate>) -> Option<String> {
        match self.column() {
            None => day.map(|day| day.to_string()),
            Some(Column::Ip) => row.report.ip().map(|ip| ip.to_string()),
            Some(column) => column.text(row).map(Into::into),
        }
    }

    /// The filter term that selects the complaints of one row.
    pub(crate) fn term(self, key: Option<&str>) -> String {
        match (self.column(), key) {
            (Some(column), _) => Filter::exact_term(column.name(), key),
            (None, Some(day)) => format!("sent:{day}"),
            (None, None) => "-sent:..".into(),
        }
    }
}

/// The complaints that a filter shows, in groups.
#[derive(Debug, Default)]
pub(crate) struct Trends {
    /// Most complaints first; days in order.
    pub(crate) groups: Vec<Group>,
    pub(crate) total: Group,
    /// Complaints by the day that their original was sent.
    pub(crate) daily: BTreeMap<NaiveDate, usize>,
    /// Why there are no rates, or what to bear in mind about them.
    pub(crate) caveat: Option<Caveat>,
}

/// The complaints of one provider, IP, campaign or day: a row of the table.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Group {
    /// `None` gathers the complaints where the value is unknown.
    pub(crate) key: Option<String>,
    pub(crate) complaints: usize,
    /// Distinct known addresses.
    pub(crate) people: usize,
    /// Complaints with no certain recipient.
    pub(crate) unresolved: usize,
    pub(crate) rate: Option<Rate>,
    pub(crate) own_figure: Option<OwnFigure>,
    /// Microsoft's worst in the period.
    pub(crate) colour: Option<Colour>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rate {
    /// The complaints about mail that the volumes cover.
    pub(crate) complaints: usize,
    pub(crate) delivered: u64,
    pub(crate) fraction: f64,
    pub(crate) level: Level,
}

/// Gmail's own spam rate, on its worst day of the period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OwnFigure {
    pub(crate) fraction: f64,
    pub(crate) day: NaiveDate,
    pub(crate) level: Level,
}

impl Rate {
    pub(crate) fn rests_on_little_mail(self) -> bool {
        self.delivered < LITTLE_MAIL
    }
}

impl Group {
    pub(crate) fn name(&self) -> &str {
        self.key.as_deref().unwrap_or("(unknown)")
    }

    /// The worst of our level, Gmail's and Microsoft's.
    pub(crate) fn level(&self) -> Option<Level> {
        self.rate
            .map(|rate| rate.level)
            .max(self.own_figure.map(|own| own.level))
            .max(self.colour.map(Colour::level))
    }

    /// Whether there is a rate, and it leaves out complaints whose mail the volumes do not cover.
    fn has_unrated_complaints(&self) -> bool {
        self.rate.is_some_and(|rate| rate.complaints < self.complaints)
    }

    fn rests_on_little_mail(&self) -> bool {
        self.rate.is_some_and(Rate::rests_on_little_mail)
    }

    /// The text of one column. `~` marks a rate on little mail, and `*` one that leaves complaints out.
    pub(crate) fn cell(&self, figure: Figure) -> String {
        let marked = |rate: Rate| {
            let little = if rate.rests_on_little_mail() { "~" } else { "" };
            let partial = if self.has_unrated_complaints() { "*" } else { "" };
            format!("{little}{}{partial}", percent(rate.fraction))
        };
        match figure {
            Figure::Reports => thousands(self.complaints as u64),
            Figure::People => thousands(self.people as u64),
            Figure::Unresolved => thousands(self.unresolved as u64),
            Figure::Delivered => self.rate.map_or("-".into(), |rate| thousands(rate.delivered)),
            Figure::Rate => self.rate.map_or("-".into(), marked),
            Figure::Gmail => self.own_figure.map(|own| percent(own.fraction)).unwrap_or_default(),
            Figure::Snds => self.colour.map(Colour::name).unwrap_or_default().into(),
            Figure::Level => self.level().map(Level::name).unwrap_or_default().into(),
        }
    }
}

/// A column of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Figure {
    Reports,
    People,
    Unresolved,
    Delivered,
    Rate,
    Gmail,
    Snds,
    Level,
}

impl Figure {
    pub(crate) const ALL: [Self; 8] = [
        Self::Reports,
        Self::People,
        Self::Unresolved,
        Self::Delivered,
        Self::Rate,
        Self::Gmail,
        Self::Snds,
        Self::Level,
    ];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Reports => "Reports",
            Self::People => "People",
            Self::Unresolved => "Unresolved",
            Self::Delivered => "Delivered",
            Self::Rate => "Rate",
            Self::Gmail => "Gmail",
            Self::Snds => "SNDS",
            Self::Level => "Level",
        }
    }

    /// Whether the row's level rests on it.
    pub(crate) fn is_judged(self) -> bool {
        matches!(self, Self::Rate | Self::Gmail | Self::Snds | Self::Level)
    }
}

pub(crate) fn percent(fraction: f64) -> String {
    match fraction * 100.0 {
        small if small > 0.0 && small < 0.005 => "<0.01%".into(),
        percent => format!("{percent:.2}%"),
    }
}

/// Where rates come from, and how they are judged.
#[derive(Debug, Default)]
pub(crate) struct RateInputs {
    pub(crate) volumes: Volumes,
    pub(crate) levels: Levels,
}

impl Trends {
    pub(crate) fn of(inbox: &Inbox, by: By, filter: &Filter, rate_inputs: &RateInputs, clock: Clock) -> Self {
        let filter = filter.by_day_sent(clock);
        let complaints = inbox
            .reports()
            .filter(|row| row.is_complaint() && filter.matches(row, clock));
        let mut tallies = Tallies::count(complaints, by, clock);
        let mut total = tallies.total();
        let mut daily = BTreeMap::new();
        for ((day, _), count) in &total.mailings {
            *daily.entry(*day).or_default() += count;
        }
        let rating = rates::Rating {
            inbox,
            by,
            filter: &filter,
            rate_inputs,
            clock,
        };
        let caveat = rating.apply(&mut tallies, &mut total);
        let mut groups: Vec<Group> = tallies.0.into_values().map(Tally::finish).collect();
        groups.sort_by_key(|group| (group.key.is_none(), group.key.clone()));
        if by != By::Day {
            groups.sort_by_key(|group| std::cmp::Reverse(group.complaints));
        }
        Self {
            groups,
            total: total.finish(),
            daily,
            caveat,
        }
    }

    /// What the marks in the table mean, for those that it holds.
    pub(crate) fn legend(&self) -> Vec<String> {
        let mut marks = Vec::new();
        if self.groups.iter().any(Group::rests_on_little_mail) {
            marks.push(format!("~ very little mail (under {})", thousands(LITTLE_MAIL)));
        }
        if self.groups.iter().any(Group::has_unrated_complaints) {
            marks.push("* some reports have no volume".into());
        }
        if self.groups.iter().any(|group| group.own_figure.is_some()) {
            marks.push("Gmail: its own figure, worst day".into());
        }
        if self.groups.iter().any(|group| group.colour.is_some()) {
            marks.push("SNDS: worst day".into());
        }
        let mut lines = Vec::new();
        if !marks.is_empty() {
            lines.push(marks.join(" · "));
        }
        lines.extend(self.caveat.map(|caveat| caveat.to_string()));
        lines
    }
}
