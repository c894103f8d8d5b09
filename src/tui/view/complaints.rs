//! The Complaints tab.

use super::pane;
use super::table::{GUTTER, Heading, Table, TableRow};
use crate::base::text::count;
use crate::inbox::{Advice, Column, Flag, Row, Status};
use crate::present::pane::{Line, Section, Tone};
use crate::report::trust::Trust;
use crate::tui::state::{App, Geometry, Progress};
use ratatui::Frame;
use strum::VariantArray;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let list = &app.complaints;
    if list.len() == 0 {
        return empty(frame, app, geometry);
    }
    let columns = columns(app, geometry.body.width.into());
    let heading = |&(column, width): &(Column, usize)| {
        let arrow = if list.sort.descending { " ▼" } else { " ▲" };
        Heading::text(
            [column.title(), if column == list.sort.column { arrow } else { "" }].concat(),
            width,
        )
    };
    let headings: Vec<Heading> = columns.iter().map(heading).collect();
    Table {
        headings: &headings,
        cursor: list.cursor,
        len: list.len(),
    }
    .draw(frame, app, geometry.table, |at| {
        let row = list.row(at, &app.inbox)?;
        let cells = columns
            .iter()
            .map(|(column, _)| (tone(*column, row), column.cell(row, app.context.clock).into_owned()));
        let is_new = row.is_new && app.inbox.decisions().has_seen_any();
        let sign = if list.marked.contains(&row.id()) {
            '*'
        } else if is_new {
            '+'
        } else {
            ' '
        };
        Some(TableRow {
            sign,
            cells: cells.collect(),
        })
    });
    let titles: Vec<&str> = Section::VARIANTS.iter().map(|section| section.title()).collect();
    pane::draw(frame, app, geometry, &titles, app.pane.section.title());
}

/// Claims on the width, most pressing first. A column's first claim brings it in if there is
/// room for all of it; a later one widens it. No column gets more than its cells need.
#[rustfmt::skip]
fn claims(sorted: Column, has_ips: bool) -> [(Column, usize); 21] {
    use Column::*;
    // Where all mail leaves from one address, the origin says more.
    let [first, second] = if has_ips { [(Ip, 15), (Origin, 18)] } else { [(Origin, 14), (Ip, 15)] };
    [
        (Recipient, 24), (Status, 10), (sorted, 15), (Reported, 12), (Provider, 9), first, (Recipient, 32), (Provider, 12), second,
        (Subject, 14), (Type, 7), (Subject, 28), (Campaign, 14), (Trust, 10),
        (Type, 14), (Campaign, 28), (Origin, 32), (Recipient, 44), (Provider, 22), (Ip, 39), (Subject, 120),
    ]
}

/// The columns that fit, each with its width.
fn columns(app: &App, width: usize) -> Vec<(Column, usize)> {
    let sorted = app.complaints.sort.column;
    let mut room = width.saturating_sub(GUTTER);
    let mut widths = [0; Column::SHOWN.len()];
    let says_something = |column, cells| match column {
        Column::Campaign => cells > 0,
        Column::Origin => app.complaints.has_origins,
        _ => true,
    };
    for (column, claim) in claims(sorted, app.complaints.has_ips) {
        let Some(at) = Column::SHOWN.iter().position(|shown| *shown == column) else {
            continue;
        };
        // A status changes under the user's hands, so it always has room for the longest.
        let cells = if column == Column::Status {
            Status::Suppressed.name().len()
        } else {
            app.complaints.widths[at]
        };
        let wanted = cells
            .min(claim)
            .max(column.title().len() + if column == sorted { 2 } else { 0 });
        if widths[at] > 0 {
            let more = wanted.saturating_sub(widths[at]).min(room);
            widths[at] += more;
            room -= more;
        } else if wanted < room && (column == sorted || says_something(column, cells)) {
            widths[at] = wanted;
            room -= wanted + 1;
        }
    }
    let chosen = || Column::SHOWN.into_iter().zip(widths).filter(|(_, width)| *width > 0);
    let air = room / chosen().count().max(1);
    chosen().map(|(column, width)| (column, width + air)).collect()
}

fn tone(column: Column, row: &Row) -> Tone {
    match column {
        Column::Status if matches!(row.flag, Some(Flag::SentAfterSuppression(_))) => Tone::Bad,
        Column::Status if row.status == Status::Suppressed => Tone::Good,
        Column::Status if row.flag == Some(Flag::Resolved) => Tone::Warn,
        _ if !row.is_open() => Tone::Quiet,
        Column::Status | Column::Trust if row.trust() == Trust::Suspect => Tone::Bad,
        Column::Trust if row.trust() == Trust::Verified => Tone::Good,
        Column::Status if row.advice() == Advice::Review => Tone::Warn,
        Column::Recipient if row.address().is_none() => Tone::Warn,
        _ => Tone::Plain,
    }
}

fn empty(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let rows = app.inbox.rows();
    let places = app
        .roots
        .iter()
        .map(|root| root.display().to_string())
        .collect::<Vec<_>>()
        .join(", ");
    let (title, tone, advice) = match rows.first() {
        _ if app.progress == Progress::Reading => ("Loading…", Tone::Strong, places),
        None => (
            "The mailbox is empty",
            Tone::Strong,
            format!("No reports in {places}. New mail appears here by itself."),
        ),
        Some(first) if app.counts.unreadable == rows.len() && app.query.text.is_empty() => (
            "Cannot read this mailbox",
            Tone::Bad,
            format!(
                "{}: {} Press v to see each file.",
                first.location.path.display(),
                first.report.warnings.join(" ")
            ),
        ),
        Some(_) if app.query.text.is_empty() => (
            "No reports",
            Tone::Strong,
            format!("Press v to see {}.", count(rows.len(), "other message")),
        ),
        Some(_) => return pane::no_match(frame, app, geometry.body),
    };
    pane::empty(frame, app, geometry.body, Line::text(title).tone(tone), &advice);
}
