//! The Complaints tab.

use super::cells::{self, DATE_AND_TIME};
use super::pane;
use super::table::{GUTTER, Heading, Table, TableRow};
use crate::base::text::count;
use crate::inbox::{Column, Row, Status};
use crate::present::pane::{Line, Section, Tone};
use crate::tui::state::{App, COLUMNS, Geometry, Progress};
use ratatui::Frame;
use strum::VariantArray;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let list = &app.complaints;
    if list.len() == 0 {
        return empty(frame, app, geometry);
    }
    let columns = columns(app, geometry.body.width.into());
    let heading = |&(column, width): &(Column, usize)| {
        let descending = (column == list.sort.column).then_some(list.sort.descending);
        Heading::sortable(cells::title(column), width, descending)
    };
    let headings: Vec<Heading> = columns.iter().map(heading).collect();
    let table = Table {
        headings: &headings,
        cursor: list.cursor,
        len: list.len(),
    };
    table.draw(frame, app, geometry.table, |line| {
        let rows: Vec<&Row> = list.rows_at(line, &app.inbox).collect();
        let cells = columns
            .iter()
            .map(|&(column, width)| cells::cell(app, column, width, &rows));
        Some(TableRow {
            sign: sign(app, &rows),
            cells: cells.collect(),
        })
    });
    let titles: Vec<&str> = Section::VARIANTS.iter().map(|section| section.title()).collect();
    pane::draw(frame, app, geometry, &titles, app.pane.section.title());
}

fn sign(app: &App, rows: &[&Row]) -> char {
    if rows.iter().any(|row| app.complaints.marked.contains(&row.id())) {
        '*'
    } else if app.inbox.decisions().has_seen_any() && rows.iter().any(|row| row.is_new) {
        '+'
    } else {
        ' '
    }
}

/// Claims on the width, most pressing first. A column's first claim brings it in if there is
/// room for all of it; a later one widens it. No column gets more than its cells need.
#[rustfmt::skip]
fn claims(sorted: Column) -> [(Column, usize); 21] {
    use Column::*;
    let for_sorted = match sorted { Reported => 6, Provider => 9, _ => 14 };
    [
        (Recipient, 19), (Status, 10), (sorted, for_sorted), (Subject, 14), (Reported, 6), (Provider, 9), (Ip, 15),
        (Subject, 18), (Recipient, 24), (Subject, 28), (Provider, 12), (Recipient, 32), (Reported, DATE_AND_TIME),
        (Origin, 18), (Type, 7), (Campaign, 14), (Trust, 10),
        (Subject, 44), (Origin, 32), (Ip, 39), (Subject, 120),
    ]
}

/// How wide a column's cells are.
fn need(app: &App, column: Column, measured: usize) -> usize {
    match column {
        // These change under the user's hands, as rows are decided or grouped.
        Column::Status => Status::Suppressed.name().len(),
        Column::Recipient | Column::Subject => measured.max(28),
        Column::Origin if !app.complaints.has_origins => 0,
        _ => measured,
    }
}

/// The columns that fit, each with its width.
fn columns(app: &App, width: usize) -> Vec<(Column, usize)> {
    let sorted = app.complaints.sort.column;
    // The last column needs no gap after it.
    let mut room = (width + 1).saturating_sub(GUTTER);
    let mut widths = [0; COLUMNS.len()];
    for (column, claim) in claims(sorted) {
        let Some(at) = COLUMNS.iter().position(|shown| *shown == column) else {
            continue;
        };
        let need = need(app, column, app.complaints.widths[at]);
        let arrow = if column == sorted { 2 } else { 0 };
        let wanted = need.min(claim).max(cells::title(column).len() + arrow);
        let is_optional = matches!(column, Column::Origin | Column::Campaign) && column != sorted;
        if widths[at] > 0 {
            let more = wanted.saturating_sub(widths[at]);
            // Part of a time is of no use.
            let more = if column == Column::Reported && more > room {
                0
            } else {
                more.min(room)
            };
            widths[at] += more;
            room -= more;
        } else if wanted < room && (need > 0 || !is_optional) {
            widths[at] = wanted;
            room -= wanted + 1;
        }
    }
    let chosen: Vec<_> = COLUMNS
        .into_iter()
        .zip(widths)
        .filter(|(_, width)| *width > 0)
        .collect();
    let air = room / chosen.len().max(1);
    chosen
        .into_iter()
        .map(|(column, width)| (column, width + air))
        .collect()
}

fn empty(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let rows = app.inbox.rows().len();
    let places: Vec<String> = app.roots.iter().map(|root| root.display().to_string()).collect();
    let places = places.join(", ");
    let (title, advice) = if app.progress == Progress::Reading {
        ("Loading…", places)
    } else if rows == 0 {
        (
            "The mailbox is empty",
            format!("No reports in {places}. New mail appears here by itself."),
        )
    } else if app.query.text.is_empty() && app.complaints.opened.is_none() {
        (
            "No reports",
            format!("Press v to see {}.", count(rows, "other message")),
        )
    } else {
        return pane::no_match(frame, app, geometry.body);
    };
    pane::empty(frame, app, geometry.body, Line::text(title).tone(Tone::Strong), &advice);
}
