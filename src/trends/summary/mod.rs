//! A period against the one before, for people who do not open the inspector. It names no complainant.

mod anonymity;
pub(crate) mod html;
#[cfg(test)]
mod tests;
pub(crate) mod text;

use crate::base::clock::{Clock, Time};
use crate::base::text::{count, thousands};
use crate::inbox::{Filter, Inbox, Row, Status};
use crate::ledger::Ledger;
use crate::trends::{self, By, Figure, Group, Level, RateInputs, Trends};
use anonymity::Anonymiser;
use anyhow::{Result, anyhow};
use chrono::{NaiveDate, NaiveTime, TimeDelta};

/// A table lists so many rows, and sums the rest.
const MOST_ROWS: usize = 10;

/// Whole days, both ends included.
#[derive(Clone, Copy)]
pub(crate) struct Period {
    pub(crate) first: NaiveDate,
    pub(crate) last: NaiveDate,
}

impl Period {
    fn days(self) -> i64 {
        (self.last - self.first).num_days() + 1
    }

    fn before(self) -> Self {
        Self { first: self.first - TimeDelta::days(self.days()), last: self.first - TimeDelta::days(1) }
    }

    fn moments(self, clock: Clock) -> std::ops::Range<Time> {
        clock.moment(self.first.and_time(NaiveTime::MIN))
            ..clock.moment((self.last + TimeDelta::days(1)).and_time(NaiveTime::MIN))
    }

    fn name(self) -> String {
        format!("{} to {}", self.first.format("%b %-d"), self.last.format("%b %-d, %Y"))
    }
}

pub(crate) struct Summary {
    period: Period,
    /// The filter, if there is one.
    query: String,
    now: Trends,
    before: Trends,
    tables: Vec<(By, Vec<Comparison>)>,
    notices: Vec<String>,
    done: Vec<String>,
    waiting: Vec<String>,
}

/// One provider, origin or campaign.
struct Comparison {
    name: String,
    now: Group,
    before: Group,
}

impl Comparison {
    const TITLES: [&str; 5] = ["Complaints", "Before", "Rate", "Rate before", "Level"];

    fn cells(&self) -> [String; 5] {
        let rate = |row: &Group| {
            let own = [Figure::Gmail, Figure::Snds].map(|figure| row.cell(figure)).concat();
            if row.rate.is_some() || own.is_empty() { row.cell(Figure::Rate) } else { own }
        };
        [
            self.now.cell(Figure::Reports),
            self.before.cell(Figure::Reports),
            rate(&self.now),
            rate(&self.before),
            self.now.cell(Figure::Level),
        ]
    }
}

pub(crate) struct Sources<'a> {
    pub(crate) inbox: &'a Inbox,
    pub(crate) rate_inputs: &'a RateInputs,
    pub(crate) query: &'a str,
    pub(crate) clock: Clock,
}

impl Summary {
    pub(crate) fn of(period: Period, sources: &Sources<'_>, ledger: &mut Ledger) -> Result<Self> {
        let &Sources { inbox, rate_inputs, query, clock } = sources;
        let parse = |query: &str| Filter::parse(query, clock).map_err(|cause| anyhow!("--filter: {cause}"));
        let within = |period: Period| parse(&format!("sent:{}..{} {query}", period.first, period.last));
        let (filter, now, before, discreet) =
            (parse(query)?, within(period)?, within(period.before())?, Anonymiser::of(inbox));
        let both = |by| [&now, &before].map(|filter| Trends::of(inbox, by, filter, rate_inputs, clock));
        let table = |by| {
            let [now, mut before] = both(by);
            let mut take = |row: &Group| {
                before
                    .groups
                    .iter()
                    .position(|other| other.name().eq_ignore_ascii_case(row.name()))
                    .map(|at| before.groups.remove(at))
            };
            let mut pairs: Vec<_> = now.groups.into_iter().map(|row| (take(&row).unwrap_or_default(), row)).collect();
            pairs
                .extend(before.groups.into_iter().map(|row| (row.clone(), Group { key: row.key, ..Group::default() })));
            pairs.retain(|(before, now)| now.complaints + before.complaints > 0 || now.level() > Some(Level::Ok));
            pairs.sort_by_key(|(_, now)| std::cmp::Reverse((now.complaints, now.level())));
            let line =
                |(before, now): (Group, Group)| Comparison { name: discreet.name(now.name()).into(), now, before };
            let has_names = pairs.iter().any(|(_, now)| now.key.is_some());
            has_names.then(|| (by, shorten(pairs.into_iter().map(line).collect())))
        };
        let alarms =
            trends::alarms(inbox, clock).into_iter().filter(|_| period.last >= clock.today() && filter.is_empty());
        let alarms = alarms.map(|alarm| format!("{alarm}."));
        let notices = alarms.chain(trends::notices(inbox, &now, clock)).map(|text| discreet.sentence(&text)).collect();
        let tables = [By::Provider, By::Origin, By::Campaign].into_iter().filter_map(table).collect();
        let of_period = || inbox.reports().filter(|row| row.is_complaint() && now.matches(row, clock));
        let done = done(of_period, ledger.made_and_lifted(&period.moments(clock))?);
        let [now, before] = both(By::Provider);
        Ok(Self {
            period,
            query: discreet.sentence(query),
            now,
            before,
            tables,
            notices,
            done,
            waiting: waiting(inbox, &filter, clock),
        })
    }

    fn title(&self) -> String {
        format!("Spam complaints, {}", self.period.name())
    }

    fn headline(&self) -> Vec<String> {
        let (now, before) = (&self.now.total, &self.before.total);
        let change = match now.complaints.abs_diff(before.complaints) {
            0 => "as many as".into(),
            by => format!(
                "{} {} than",
                thousands(by as u64),
                if now.complaints > before.complaints { "more" } else { "fewer" }
            ),
        };
        let mut lines = vec![format!(
            "Mail sent in this period drew {}, {change} in the {} before.",
            count(now.complaints, "complaint"),
            count(self.period.days() as usize, "day")
        )];
        lines.extend(now.rate.map(|rate| {
            let earlier =
                before.rate.map(|_| format!(" Before, it was {}.", before.cell(Figure::Rate))).unwrap_or_default();
            format!(
                "The rate is {} of {} delivered, and its level is {}.{earlier}",
                now.cell(Figure::Rate),
                thousands(rate.delivered),
                rate.level.name()
            )
        }));
        lines.extend(
            (!self.query.is_empty())
                .then(|| format!("Only complaints that match the filter {} are counted.", self.query)),
        );
        lines
    }

    /// At most so many bars, each with its first day and its complaints now and one period before.
    fn bars(&self, most: i64) -> Vec<(NaiveDate, [usize; 2])> {
        let (days, step) = (self.period.days(), (self.period.days() + most - 1) / most);
        let sum = |trends: &Trends, period: Period, at: i64| {
            trends
                .daily
                .range(period.first + TimeDelta::days(at)..period.first + TimeDelta::days(days.min(at + step)))
                .map(|(_, count)| count)
                .sum()
        };
        let bar = |at| {
            (
                self.period.first + TimeDelta::days(at),
                [sum(&self.now, self.period, at), sum(&self.before, self.period.before(), at)],
            )
        };
        (0..days).step_by(step as usize).map(bar).collect()
    }

    fn footnotes(&self) -> Vec<String> {
        let lines = || {
            self.tables
                .iter()
                .flat_map(|(_, lines)| lines)
                .flat_map(|line| [&line.now, &line.before])
                .chain([&self.now.total, &self.before.total])
        };
        let has = |mark: char| lines().any(|row| row.cell(Figure::Rate).contains(mark));
        let marks = [
            ('~', "~ marks a rate that rests on fewer than 1,000 messages."),
            ('*', "* marks a rate that leaves out complaints with no known volume."),
            ('-', "- stands where the volumes support no rate."),
        ];
        let late = "Complaints count on the day that the mail was sent, so the last days may still grow.";
        [late]
            .into_iter()
            .chain(marks.into_iter().filter(|(mark, _)| has(*mark)).map(|(_, text)| text))
            .map(Into::into)
            .collect()
    }
}

/// Gmail reports nobody, so its row comes last however bad its own figure is. Such a row stays.
fn shorten(mut lines: Vec<Comparison>) -> Vec<Comparison> {
    let is_warned = |row: &Group| row.level() > Some(Level::Ok) && (row.own_figure.is_some() || row.colour.is_some());
    let rest = Vec::from_iter(lines.extract_if(MOST_ROWS.min(lines.len()).., |line| !is_warned(&line.now)));
    let sum = |row: fn(&Comparison) -> &Group| Group {
        complaints: rest.iter().map(|line| row(line).complaints).sum(),
        ..Group::default()
    };
    let others = Comparison {
        name: format!("({} more)", rest.len()),
        now: sum(|line| &line.now),
        before: sum(|line| &line.before),
    };
    lines.extend((!rest.is_empty()).then_some(others));
    lines
}

fn done<'a, I: Iterator<Item = &'a Row>>(complaints: impl Fn() -> I, (made, lifted): (u32, u32)) -> Vec<String> {
    let with = |status| complaints().filter(|row| row.status == status).count();
    let decided = match (with(Status::Suppressed), with(Status::Dismissed)) {
        (0, 0) => "None of the period's complaints has been decided.".into(),
        (suppressed, dismissed) => format!("The period's complaints: {suppressed} suppressed, {dismissed} dismissed."),
    };
    let list = match (made, lifted) {
        (0, 0) => "The suppression list did not change.".into(),
        (_, 0) => format!("The suppression list gained {}.", count(made as usize, "entry")),
        _ => {
            format!("The suppression list gained {}, and lost {lifted} through a lift.", count(made as usize, "entry"))
        }
    };
    vec![decided, list]
}

fn waiting(inbox: &Inbox, filter: &Filter, clock: Clock) -> Vec<String> {
    let open = Vec::from_iter(inbox.reports().filter(|row| row.is_open() && filter.matches(row, clock)));
    let ready = open.iter().filter(|row| row.advice() == crate::inbox::Advice::Suppress).count();
    let oldest = open
        .iter()
        .filter_map(|row| row.report.reported_at)
        .min()
        .map(|at| format!(" The oldest came on {}.", clock.day(at).format("%b %-d, %Y")));
    let (counts, oldest) = (inbox.counts(), oldest.unwrap_or_default());
    let reports = match open.len() {
        0 => "No report waits for a decision.".into(),
        all => format!(
            "{} still open: {ready} ready to suppress, {} in need of a person's look.{oldest}",
            count(all, "report"),
            all - ready
        ),
    };
    let unread = Some(counts.to_read + counts.to_mend).filter(|unread| *unread > 0);
    [reports]
        .into_iter()
        .chain(unread.map(|unread| {
            format!(
                "{} may hold a complaint, and nobody has read {}.",
                count(unread, "other message"),
                if unread == 1 { "it" } else { "them" }
            )
        }))
        .collect()
}
