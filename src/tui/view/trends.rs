//! The Trends tab.

use super::table::{GUTTER, Heading, Table, TableRow};
use super::{chart, pane};
use crate::base::width::width as width_of;
use crate::present::pane::{Line, Tone};
use crate::trends::{By, Figure, Level};
use crate::tui::state::{App, Geometry};
use ratatui::Frame;
use ratatui::layout::Rect;
use strum::VariantArray;

/// The bar keeps this much room before the name may grow.
const LEAST_BAR: usize = 6;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let tab = &app.trends;
    chart::draw(frame, app, geometry.chart);
    draw_notices(frame, app, geometry.notices);
    let titles: Vec<&str> = By::VARIANTS.iter().map(|by| by.title()).collect();
    pane::rule(
        frame,
        app,
        geometry.bar,
        &titles,
        tab.by.title(),
        &[format!(" {}/{} ", tab.cursor.at + 1, tab.data.groups.len().max(1))],
    );
    frame.render_widget(app.text(&app.legend_rows(), geometry.legend.height), geometry.legend);
    if tab.data.groups.is_empty() {
        return pane::empty(
            frame,
            app,
            geometry.table,
            Line::text("No complaints").tone(Tone::Strong),
            "Press p for another period, or / for another filter.",
        );
    }

    draw_table(frame, app, geometry);
}

/// If they do not all fit, the last line says how many there are.
fn draw_notices(frame: &mut Frame<'_>, app: &App, area: Rect) {
    let mut rows = app.notice_rows();
    let height = usize::from(area.height);
    if height > 0 && rows.len() > height {
        let text = format!(
            "! {} notices in all; `fblview stats` prints each.",
            app.trends.notices.len()
        );
        rows[height - 1] = vec![(Tone::Warn, text)];
    }
    frame.render_widget(app.text(&rows, area.height), area);
}

/// Each group's name, a bar for its complaints, and its figures.
fn draw_table(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    let tab = &app.trends;
    let rows = &tab.data.groups;
    let visible = &rows[tab.cursor.visible(rows.len(), geometry.page())];
    // A column that comes and goes as the table scrolls would move all the others.
    let is_used = |figure: &Figure| match figure {
        Figure::Gmail => rows.iter().any(|row| row.own_figure.is_some()),
        Figure::Snds => rows.iter().any(|row| row.colour.is_some()),
        Figure::Level => rows.iter().any(|row| row.level().is_some()),
        _ => true,
    };
    let width = |figure: Figure| {
        visible
            .iter()
            .map(|row| width_of(&row.cell(figure)))
            .fold(figure.title().len(), usize::max)
    };
    let numbers: Vec<(Figure, usize)> = Figure::ALL
        .into_iter()
        .filter(is_used)
        .map(|figure| (figure, width(figure)))
        .collect();
    let room = usize::from(geometry.table.width)
        .saturating_sub(GUTTER + 2 + numbers.iter().map(|(_, width)| width + 1).sum::<usize>());
    let name = visible
        .iter()
        .map(|row| width_of(row.name()))
        .max()
        .unwrap_or(0)
        .max(tab.by.title().len())
        .min(room.saturating_sub(LEAST_BAR).max(12));
    let bar_width = room.saturating_sub(name).min(60);

    let mut headings = vec![Heading::text(tab.by.title(), name), Heading::text("", bar_width)];
    headings.extend(numbers.iter().map(|&(figure, width)| Heading {
        title: figure.title().into(),
        width,
        is_number: true,
    }));
    let most = rows.iter().map(|row| row.complaints).max().unwrap_or(0).max(1);
    Table {
        headings: &headings,
        cursor: tab.cursor,
        len: rows.len(),
    }
    .draw(frame, app, geometry.table, |at| {
        let row = rows.get(at)?;
        let tone = match row.level() {
            Some(Level::High) => Tone::Bad,
            Some(Level::Warn) => Tone::Warn,
            Some(Level::Ok) | None => Tone::Plain,
        };

        // A thin bar stays a bar in reverse video, where a full block would turn into a gap.
        let bar = "■".repeat((row.complaints * bar_width).div_ceil(most));
        let figures = numbers
            .iter()
            .map(|&(figure, _)| (if figure.is_judged() { tone } else { Tone::Plain }, row.cell(figure)));
        Some(TableRow {
            sign: ' ',
            cells: [(Tone::Plain, row.name().into()), (Tone::Label, bar)]
                .into_iter()
                .chain(figures)
                .collect(),
        })
    });
}
