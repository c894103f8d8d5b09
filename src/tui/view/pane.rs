//! The detail pane, and the rule above it.

use crate::base::width::width;
use crate::present::pane::{Line as Words, Tone};
use crate::tui::state::{App, Geometry, Pane, Tab};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

/// Draws the rule with the sections' `titles`, and the pane below it.
pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry, titles: &[&str], current: &str) {
    let pane = &app.pane;
    let search = &app.pane.search;
    rule(
        frame,
        app,
        geometry.bar,
        titles,
        current,
        &hints(app, geometry, titles.len() > 1),
    );
    let areas = geometry.pane_columns().into_iter().flat_map(Rect::rows);
    for (at, area) in (pane.scroll..pane.rows.len()).zip(areas) {
        frame.render_widget(app.text(&pane.rows[at..=at], 1), area);
        if search.rows.binary_search(&at).is_ok() {
            mark_matches(frame, app, at, area);
        }
    }
}

/// For the right end of the rule, the fullest first: the keys that show more, and the place in the list.
fn hints(app: &App, geometry: &Geometry, has_sections: bool) -> Vec<String> {
    let Pane {
        search,
        rows,
        scroll,
        zoomed,
        ..
    } = &app.pane;
    if !search.rows.is_empty() {
        return vec![format!(" match {}/{} ", search.at + 1, search.rows.len())];
    }
    if !search.text.is_empty() {
        return vec![" no match ".into()];
    }
    let position = match app.tab {
        Tab::Suppressed => format!("{}/{}", app.suppressed.cursor.at + 1, app.suppressed.len()),
        _ => format!("{}/{}", app.complaints.cursor.at + 1, app.complaints.len()),
    };
    let tab = if has_sections { " Tab ─" } else { "" };
    if rows.len() <= scroll + geometry.pane_rows() {
        return vec![format!("{tab} {position} "), format!(" {position} ")];
    }
    let key = if *zoomed { 'j' } else { 'J' };
    vec![
        format!("{tab} {key} ↓ more ─ {position} "),
        format!("{tab} {key} ↓ ─ {position} "),
        format!("{tab} {position} "),
        format!(" {position} "),
    ]
}

/// Shows where a row of the pane holds the text that is searched for. The current match is bold too.
fn mark_matches(frame: &mut Frame<'_>, app: &App, at: usize, area: Rect) {
    let search = &app.pane.search;
    let mut style = Style::new().reversed().not_dim();
    if search.rows.get(search.at) == Some(&at) {
        style = style.bold();
    }
    let text: String = app.pane.rows[at]
        .iter()
        .map(|(_, piece)| piece.to_lowercase())
        .collect();
    for (start, found) in text.match_indices(&search.text) {
        let x = area.x.saturating_add(width(&text[..start]) as u16);
        let place = Rect {
            x,
            width: width(found) as u16,
            ..area
        };
        frame.buffer_mut().set_style(place.intersection(area), style);
    }
}

/// A line with choices on it, and the first of the hints that fits.
/// Brackets mark the current one where there is no reverse video.
pub(super) fn rule(frame: &mut Frame<'_>, app: &App, area: Rect, titles: &[&str], current: &str, hints: &[String]) {
    frame.render_widget(app.span(Tone::Quiet, &"─".repeat(area.width.into())), area);
    frame.buffer_mut().set_style(area, Style::new().dim());
    let fits = |gap: usize| titles.iter().map(|title| title.len() + 2 + gap).sum::<usize>() <= area.width.into();
    let spans = |title: &&str| {
        let title = if *title == current {
            app.span(Tone::Strong, &format!("[{title}]"))
        } else {
            app.span(Tone::Plain, &format!(" {title} "))
        };
        [
            app.span(Tone::Quiet, if fits(1) { "─" } else { "" }),
            title.patch_style(Style::new().not_dim()),
        ]
    };
    let line: Line<'_> = titles
        .iter()
        .filter(|title| fits(0) || **title == current)
        .flat_map(spans)
        .collect();
    if let Some(hint) = hints.iter().find(|hint| line.width() + width(hint) < area.width.into()) {
        let hint = Line::from(app.span(Tone::Quiet, hint)).right_aligned();
        frame.render_widget(hint, area.inner(Margin::new(1, 0)));
    }
    frame.render_widget(line, area);
}

/// What stands in place of a list that has no rows.
pub(super) fn empty(frame: &mut Frame<'_>, app: &App, area: Rect, title: Words, advice: &str) {
    let rows = app.wrapped([title, Words::text(advice).tone(Tone::Quiet)]);
    let area = Rect {
        y: area.y + area.height / 3,
        height: area.height - area.height / 3,
        ..area
    };
    frame.render_widget(app.text(&rows, area.height).centered(), area);
}

pub(super) fn no_match(frame: &mut Frame<'_>, app: &App, area: Rect) {
    empty(
        frame,
        app,
        area,
        Words::text("No match for this filter").tone(Tone::Strong),
        "Press / to change it, or Esc to clear it.",
    );
}
