//! The Summary of a group of rows.

use super::{Line, Tone, journey};
use crate::base::clock::Clock;
use crate::base::text::{count, fit, thousands};
use crate::inbox::{Cause, Column, Inbox, Person, Row, Standing};
use std::collections::BTreeMap;

const MOST_SUBJECTS: usize = 2;
const MOST_LISTED: usize = 100;

/// `40 people`, or the one address. Hidden complainants whom nothing tells apart make it `3+ people`.
pub(crate) fn people(rows: &[&Row], clock: Clock) -> String {
    let least = Person::count(rows);
    let may_be_more = rows
        .iter()
        .filter(|row| matches!(Person::of(row), Person::HiddenAt(_)))
        .count()
        > 1;
    match rows.first() {
        Some(row) if least == 1 && !may_be_more => Column::Recipient.cell(row, clock).into(),
        _ if may_be_more => format!("{}+ people", thousands(least as u64)),
        _ => format!("{} people", thousands(least as u64)),
    }
}

pub(crate) fn describe_group(rows: &[&Row], inbox: &Inbox, clock: Clock) -> Vec<Line> {
    let Some(first) = rows.first() else { return Vec::new() };
    let who = format!("{}, in {}", people(rows, clock), count(rows.len(), "report"));
    let mut lines = vec![Line::new("Who", who).tone(Tone::Strong)];
    lines.extend(subjects(rows));

    let cause = Cause::of(first).filter(|cause| rows.iter().all(|row| Cause::of(row) == Some(*cause)));
    if let Some(cause) = cause {
        lines.push(Line::new("Cause", cause.to_string()));
        lines.extend(journey::activity(first, inbox, clock));
    }
    lines.push(Line::new("Next", next_step(rows, inbox, cause.is_some())).tone(Tone::Strong));

    let standings = commonest(rows.iter().map(|row| Standing::of(row).name()));
    let standings: Vec<String> = standings.iter().map(|(name, rows)| format!("{rows} {name}")).collect();
    lines.push(Line::new("Status", standings.join(", ")).note("Enter lists them"));
    lines.push(Line::text(""));
    for row in rows.iter().take(MOST_LISTED) {
        let [date, who] = [Column::Reported, Column::Recipient].map(|column| column.cell(row, clock));
        lines.push(Line::text(format!("{date}  {who}")).note(Standing::of(row).name()));
    }
    if rows.len() > MOST_LISTED {
        lines.push(Line::text(format!("and {} more", rows.len() - MOST_LISTED)).tone(Tone::Quiet));
    }
    lines
}

fn subjects(rows: &[&Row]) -> Option<Line> {
    let subjects = commonest(rows.iter().filter_map(|row| row.report.subject.as_deref()));
    let quoted = subjects
        .iter()
        .take(MOST_SUBJECTS)
        .map(|(subject, _)| format!("\"{}\"", fit(subject, 60)));
    let mut text = quoted.collect::<Vec<_>>().join(", ");
    if subjects.len() > MOST_SUBJECTS {
        text += &format!(" and {}", count(subjects.len() - MOST_SUBJECTS, "other subject"));
    }
    (!text.is_empty()).then(|| Line::new("About", text))
}

fn next_step(rows: &[&Row], inbox: &Inbox, has_one_cause: bool) -> String {
    let waiting: Vec<&Row> = rows.iter().copied().filter(|row| row.is_open()).collect();
    let ready = waiting.iter().filter(|row| row.awaits_suppression()).count();
    let Some(first) = waiting.first() else {
        return "Nothing here waits for you.".into();
    };
    if ready > 0 {
        return format!(
            "s suppresses for the {} with no doubt; d closes all that wait.",
            count(ready, "report")
        );
    }
    match journey::next_step(first, inbox) {
        Some(step) if has_one_cause => format!("{step} Then d closes them all."),
        _ => "d closes them all with a note; x dismisses them.".into(),
    }
}

fn commonest<'a>(values: impl Iterator<Item = &'a str>) -> Vec<(&'a str, usize)> {
    let mut counts = BTreeMap::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    counts
}
