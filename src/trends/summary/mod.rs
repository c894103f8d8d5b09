//! A period against the one before, for people who do not open the inspector. It names no complainant.

mod anonymity;
mod comparison;
pub(crate) mod html;
#[cfg(test)]
mod tests;
pub(crate) mod text;

use crate::base::clock::{Clock, Time};
use crate::base::text::{count, thousands};
use crate::inbox::{Advice, Filter, Inbox, Row, Status};
use crate::ledger::Ledger;
use crate::trends::{self, By, Figure, Group, RateInputs, Trends};
use anonymity::Anonymiser;
use anyhow::{Result, anyhow};
use chrono::{NaiveDate, NaiveTime, TimeDelta};
use comparison::{Comparison, compare};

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
        Self {
            first: self.first - TimeDelta::days(self.days()),
            last: self.first - TimeDelta::days(1),
        }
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

/// What a summary is made from. `query` is the user's filter.
pub(crate) struct Sources<'a> {
    pub(crate) inbox: &'a Inbox,
    pub(crate) rate_inputs: &'a RateInputs,
    pub(crate) query: &'a str,
    pub(crate) clock: Clock,
}

impl Summary {
    pub(crate) fn of(period: Period, sources: &Sources<'_>, ledger: &mut Ledger) -> Result<Self> {
        let &Sources {
            inbox,
            rate_inputs,
            query,
            clock,
        } = sources;
        let parse = |query: &str| Filter::parse(query, clock).map_err(|cause| anyhow!("--filter: {cause}"));
        let within = |period: Period| parse(&format!("sent:{}..{} {query}", period.first, period.last));
        let filter = parse(query)?;
        let now = within(period)?;
        let before = within(period.before())?;
        let anonymiser = Anonymiser::of(inbox);
        let trends = |by, filter| Trends::of(inbox, by, filter, rate_inputs, clock);

        let mut tables = Vec::new();
        for by in [By::Provider, By::Origin, By::Campaign] {
            if let Some(lines) = compare(trends(by, &now).groups, trends(by, &before).groups, &anonymiser) {
                tables.push((by, lines));
            }
        }

        let mut notices = Vec::new();
        // The alarm is about today, and about all mail.
        if period.last >= clock.today() && filter.is_empty() {
            notices.extend(trends::alarms(inbox, clock).iter().map(|alarm| format!("{alarm}.")));
        }
        notices.extend(trends::notices(inbox, &now, clock));

        let complaints: Vec<&Row> = inbox
            .reports()
            .filter(|row| row.is_complaint() && now.matches(row, clock))
            .collect();
        let (made, lifted) = ledger.made_and_lifted(&period.moments(clock))?;
        Ok(Self {
            period,
            query: anonymiser.sentence(query),
            now: trends(By::Provider, &now),
            before: trends(By::Provider, &before),
            tables,
            notices: notices.iter().map(|text| anonymiser.sentence(text)).collect(),
            done: vec![decided(&complaints), list_changes(made, lifted)],
            waiting: waiting(inbox, &filter, clock),
        })
    }

    fn title(&self) -> String {
        format!("Spam complaints, {}", self.period.name())
    }

    fn headline(&self) -> Vec<String> {
        let now = &self.now.total;
        let before = &self.before.total;
        let change = match now.complaints.abs_diff(before.complaints) {
            0 => "as many as".into(),
            by => format!(
                "{} {} than",
                thousands(by as u64),
                if now.complaints > before.complaints {
                    "more"
                } else {
                    "fewer"
                }
            ),
        };
        let mut lines = vec![format!(
            "Mail sent in this period drew {}, {change} in the {} before.",
            count(now.complaints, "complaint"),
            count(self.period.days() as usize, "day")
        )];
        if let Some(rate) = now.rate {
            let mut line = format!(
                "The rate is {} of {} delivered, and its level is {}.",
                now.cell(Figure::Rate),
                thousands(rate.delivered),
                rate.level.name()
            );
            if before.rate.is_some() {
                line += &format!(" Before, it was {}.", before.cell(Figure::Rate));
            }
            lines.push(line);
        }
        if !self.query.is_empty() {
            lines.push(format!(
                "Only complaints that match the filter {} are counted.",
                self.query
            ));
        }
        lines
    }

    /// At most so many bars, each with its first day and its complaints now and one period before.
    fn bars(&self, most: i64) -> Vec<(NaiveDate, [usize; 2])> {
        let days = self.period.days();
        let step = (self.period.days() + most - 1) / most;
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
                [
                    sum(&self.now, self.period, at),
                    sum(&self.before, self.period.before(), at),
                ],
            )
        };
        (0..days).step_by(step as usize).map(bar).collect()
    }

    fn footnotes(&self) -> Vec<String> {
        let mut groups: Vec<&Group> = vec![&self.now.total, &self.before.total];
        for line in self.tables.iter().flat_map(|(_, lines)| lines) {
            groups.extend([&line.now, &line.before]);
        }
        let mut notes = vec!["Complaints count on the day that the mail was sent, so the last days may still grow."];
        if groups.iter().any(|group| group.rests_on_little_mail()) {
            notes.push("~ marks a rate that rests on fewer than 1,000 messages.");
        }
        if groups.iter().any(|group| group.has_unrated_complaints()) {
            notes.push("* marks a rate that leaves out complaints with no known volume.");
        }
        if groups.iter().any(|group| group.rate.is_none()) {
            notes.push("- stands where the volumes support no rate.");
        }
        notes.into_iter().map(Into::into).collect()
    }
}

fn decided(complaints: &[&Row]) -> String {
    let with = |status| complaints.iter().filter(|row| row.status == status).count();
    let suppressed = with(Status::Suppressed);
    let dismissed = with(Status::Dismissed);
    match with(Status::Handled) {
        0 if suppressed + dismissed == 0 => "None of the period's complaints has been decided.".into(),
        0 => format!("The period's complaints: {suppressed} suppressed, {dismissed} dismissed."),
        handled => {
            format!("The period's complaints: {suppressed} suppressed, {handled} handled, {dismissed} dismissed.")
        }
    }
}

fn list_changes(made: u32, lifted: u32) -> String {
    let entries = count(made as usize, "entry");
    match (made, lifted) {
        (0, 0) => "The suppression list did not change.".into(),
        (_, 0) => format!("The suppression list gained {entries}."),
        _ => format!("The suppression list gained {entries}, and lost {lifted} through a lift."),
    }
}

/// What still needs a person, whenever it came.
fn waiting(inbox: &Inbox, filter: &Filter, clock: Clock) -> Vec<String> {
    let open: Vec<&Row> = inbox
        .reports()
        .filter(|row| row.is_open() && filter.matches(row, clock))
        .collect();
    let mut lines = vec![open_reports(&open, clock)];
    let counts = inbox.counts();
    let unread = counts.to_read + counts.to_mend;
    if unread > 0 {
        let them = if unread == 1 { "it" } else { "them" };
        lines.push(format!(
            "{} may hold a complaint, and nobody has read {them}.",
            count(unread, "other message")
        ));
    }
    lines
}

fn open_reports(open: &[&Row], clock: Clock) -> String {
    if open.is_empty() {
        return "No report waits for a decision.".into();
    }
    let ready = open.iter().filter(|row| row.advice() == Advice::Suppress).count();
    let others = open.len() - ready;
    let all = count(open.len(), "report");
    let mut text = format!("{all} still open: {ready} ready to suppress, {others} in need of a person's look.");
    if let Some(oldest) = open.iter().filter_map(|row| row.report.reported_at).min() {
        text += &format!(" The oldest came on {}.", clock.day(oldest).format("%b %-d, %Y"));
    }
    text
}
