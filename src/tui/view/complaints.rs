//! The Complaints tab.

use super::pane;
use super::table::{GUTTER, Heading, Table, TableRow};
use crate::base::text::count;
use crate::detail::{Line, Section, Tone};
use crate::inbox::{Advice, Column, Entry, Flag, Status};
use crate::report::trust::Trust;
use crate::tui::state::{App, Geometry, Progress};
use clap::ValueEnum;
use ratatui::Frame;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let list = &app.complaints;
    if list.len() == 0 {
        return empty(frame, app, geometry);
    }
    let columns = columns(app, geometry.body.width.into());
    let heading = |&(column, width): &(Column, usize)| {
        let arrow = if list.sort.descending { " ▼" } else { " ▲" };
        Heading::text([column.title(), if column == list.sort.column { arrow } else { "" }].concat(), width)
    };
    let headings: Vec<Heading> = columns.iter().map(heading).collect();
    Table { headings: &headings, cursor: list.cursor, len: list.len() }.draw(frame, app, geometry.table, |at| {
        let entry = list.entry(at, &app.inbox)?;
        let cells =
            columns.iter().map(|(column, _)| (tone(*column, entry), column.cell(entry, app.setup.clock).into_owned()));
        Some(TableRow { is_marked: list.marked.contains(&entry.id()), cells: cells.collect() })
    });
    let titles: Vec<&str> = Section::value_variants().iter().map(|section| section.title()).collect();
    pane::draw(frame, app, geometry, &titles, app.pane.section.title());
}

/// The least width worth showing a column at, and the most that it needs.
fn bounds(column: Column) -> (usize, usize) {
    match column {
        Column::Provider => (9, 22),
        Column::Ip => (15, 39),
        Column::Recipient => (24, 44),
        Column::Type => (7, 14),
        Column::Subject => (14, 80),
        Column::Campaign => (12, 28),
        _ => (12, 12),
    }
}

/// The columns that fit, in order of need; what room is left widens them in turn.
fn columns(app: &App, width: usize) -> Vec<(Column, usize)> {
    use Column::*;
    let sorted = app.complaints.sort.column;
    let content = |column: Column| {
        let widest = Column::SHOWN
            .iter()
            .zip(app.complaints.widths)
            .find(|(shown, _)| **shown == column)
            .map_or(0, |(_, widest)| widest);
        // A status changes under the user's hands, so it always has room for the longest.
        if column == Status { crate::inbox::Status::Suppressed.name().len() } else { widest }
    };
    let title = |column: Column| column.title().len() + if column == sorted { 2 } else { 0 };
    let wanted = |column: Column| content(column).min(bounds(column).1).max(title(column));
    let mut room = width.saturating_sub(GUTTER);
    let mut chosen: Vec<(Column, usize)> = Vec::new();
    for column in [Recipient, Status, sorted, Reported, Provider, Ip, Subject, Type, Campaign, Trust] {
        let least = wanted(column).min(bounds(column).0).max(title(column));
        if chosen.iter().all(|(taken, _)| *taken != column)
            && (least < room || chosen.is_empty())
            && (content(column) > 0 || column != Campaign || column == sorted)
        {
            chosen.push((column, least));
            room = room.saturating_sub(least + 1);
        }
    }
    for (column, share) in [
        (Recipient, 32),
        (Provider, 12),
        (Subject, 28),
        (Type, 14),
        (Campaign, 28),
        (Recipient, 44),
        (Provider, 22),
        (Ip, 39),
        (Subject, 80),
    ] {
        if let Some((_, width)) = chosen.iter_mut().find(|(taken, _)| *taken == column) {
            let more = wanted(column).min(share).saturating_sub(*width).min(room);
            (*width, room) = (*width + more, room - more);
        }
    }
    let air = (room / chosen.len()).min(2);
    Column::SHOWN
        .into_iter()
        .filter_map(|column| chosen.iter().find(|(taken, _)| *taken == column).map(|(_, width)| (column, width + air)))
        .collect()
}

fn tone(column: Column, entry: &Entry) -> Tone {
    let needs_a_person = entry.status == Status::Open && entry.advice() != Advice::None && !entry.is_duplicate();
    match column {
        Column::Status if matches!(entry.flag, Some(Flag::SentAfterSuppression(_))) => Tone::Bad,
        Column::Status if entry.status == Status::Suppressed => Tone::Good,
        _ if !needs_a_person => Tone::Quiet,
        Column::Status | Column::Trust if entry.trust() == Trust::Suspect => Tone::Bad,
        Column::Trust if entry.trust() == Trust::Verified => Tone::Good,
        Column::Status if entry.advice() == Advice::Review => Tone::Warn,
        Column::Recipient if entry.address().is_none() => Tone::Warn,
        _ => Tone::Plain,
    }
}

fn empty(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let entries = app.inbox.entries();
    let places = app.roots.iter().map(|root| root.display().to_string()).collect::<Vec<_>>().join(", ");
    let (title, tone, advice) = match entries.first() {
        _ if app.progress == Progress::Reading => ("Loading…", Tone::Strong, places),
        None => {
            ("The mailbox is empty", Tone::Strong, format!("No reports in {places}. New mail appears here by itself."))
        }
        Some(first) if app.counts.unreadable == entries.len() && app.query.text.is_empty() => (
            "Cannot read this mailbox",
            Tone::Bad,
            format!("{}: {} Press v to see each file.", first.location.path.display(), first.report.warnings.join(" ")),
        ),
        Some(_) if app.query.text.is_empty() => {
            ("No reports", Tone::Strong, format!("Press v to see {}.", count(entries.len(), "other message")))
        }
        Some(_) => return pane::no_match(frame, app, geometry.body),
    };
    pane::empty(frame, app, geometry.body, Line::text(title).tone(tone), &advice);
}
