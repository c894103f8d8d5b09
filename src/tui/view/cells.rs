//! The text and tone of a cell in the Complaints tab, for a row or a group.

use crate::base::clock::Clock;
use crate::base::text::{count, fit, thousands};
use crate::inbox::{Advice, Cause, Column, Flag, GroupBy, Row, Standing, Status};
use crate::present::pane::{self, Tone};
use crate::report::Kind;
use crate::report::trust::Trust;
use crate::tui::state::App;
use foldhash::HashSet;

/// A date column this wide has the time too.
pub(super) const DATE_AND_TIME: usize = 12;

pub(super) fn title(column: Column) -> &'static str {
    match column {
        Column::Reported => "Date",
        Column::Recipient => "Who",
        Column::Subject => "About",
        column => column.title(),
    }
}

/// `rows` are those of one line.
pub(super) fn cell(app: &App, column: Column, width: usize, rows: &[&Row]) -> (Tone, String) {
    let Some(first) = rows.first() else {
        return Default::default();
    };
    // What waits speaks for its group.
    let lead = rows.iter().find(|row| row.is_open()).unwrap_or(first);
    let clock = app.context.clock;
    let text = match column {
        Column::Reported if width < DATE_AND_TIME => first
            .report
            .reported_at
            .map(|time| clock.shortest(time))
            .unwrap_or_default(),
        Column::Reported => of_row(column, first, clock),
        _ if rows.len() == 1 => of_row(column, first, clock),
        Column::Recipient => pane::people(rows, clock),
        Column::Subject => about_group(rows, app.complaints.grouping(), clock),
        Column::Status => Standing::of(lead).name().into(),
        _ => shared_value(column, rows, clock),
    };
    (tone(column, lead), text)
}

fn of_row(column: Column, row: &Row, clock: Clock) -> String {
    match (column, row.writer()) {
        (Column::Recipient, Some(writer)) if row.complainant.addresses.is_empty() => {
            // Whoever passes on a complaint need not be the complainant.
            if row.report.is_report() {
                format!("by {writer}")
            } else {
                writer.into()
            }
        }
        (Column::Recipient, None) if matches!(row.report.kind, Kind::Other(_)) => row.report.reporter.to_string(),
        (Column::Subject, _) if row.report.subject.is_none() && row.report.is_report() => {
            let own = row
                .report
                .own_subject
                .as_deref()
                .filter(|own| row.writer().is_some() && !own.is_empty());
            let cause = || Cause::of(row).map(|cause| cause.to_string());
            own.map(Into::into)
                .or_else(cause)
                .unwrap_or_else(|| Column::Type.cell(row, clock).into())
        }
        _ => column.cell(row, clock).into(),
    }
}

fn about_group(rows: &[&Row], grouping: Option<GroupBy>, clock: Clock) -> String {
    match (grouping, Cause::of(rows[0])) {
        (Some(GroupBy::Cause), Some(cause)) => cause.to_string(),
        (Some(GroupBy::Person), _) => count(rows.len(), "report"),
        _ => of_row(Column::Subject, rows[0], clock),
    }
}

/// The first row's value, and how many others there are: `Yahoo +2`.
fn shared_value(column: Column, rows: &[&Row], clock: Clock) -> String {
    let others = if column == Column::Ip {
        distinct(rows.iter().map(|row| row.report.ip())) - 1
    } else {
        distinct(rows.iter().map(|row| column.text(row))) - 1
    };
    match others {
        0 => column.cell(rows[0], clock).into(),
        _ if column == Column::Ip => format!("{} IPs", thousands(others as u64 + 1)),
        _ => format!("{} +{others}", fit(&column.cell(rows[0], clock), 6)),
    }
}

/// A large group has few values, so this does not make room for one for each row, as `collect` would.
fn distinct<T: Eq + std::hash::Hash>(values: impl Iterator<Item = T>) -> usize {
    let mut seen = HashSet::default();
    for value in values {
        seen.insert(value);
    }
    seen.len()
}

fn tone(column: Column, row: &Row) -> Tone {
    match column {
        Column::Status if matches!(row.flag, Some(Flag::SentAfterSuppression(_))) => Tone::Bad,
        Column::Status if row.status == Status::Suppressed => Tone::Good,
        Column::Status if row.flag == Some(Flag::Resolved) => Tone::Warn,
        _ if !row.is_open() => Tone::Quiet,
        Column::Status | Column::Trust if row.trust() == Trust::Suspect => Tone::Bad,
        Column::Trust if row.trust() == Trust::Verified => Tone::Good,
        Column::Status if row.advice() != Advice::Suppress => Tone::Warn,
        Column::Recipient if row.address().is_none() && row.report.is_report() => Tone::Warn,
        _ => Tone::Plain,
    }
}
