//! Draws the state: one file for each part of the screen.

mod cells;
mod chart;
mod complaints;
mod dialog;
mod field;
mod footer;
mod header;
mod pane;
mod suppressed;
mod table;
mod theme;
mod trends;

use super::state::{App, Tab};
use ratatui::Frame;

/// Below this, nothing useful fits.
const LEAST: (u16, u16) = (30, 8);

pub(super) fn draw(frame: &mut Frame<'_>, app: &App) {
    let area = frame.area();
    // The window may have changed again since the state was prepared; a resize event follows.
    if area.as_size() != app.size {
        return;
    }
    if area.width < LEAST.0 || area.height < LEAST.1 {
        return frame.render_widget(ratatui::text::Line::raw("Window too small"), area);
    }
    let geometry = app.geometry();
    header::draw(frame, app, &geometry);
    match app.tab {
        Tab::Complaints => complaints::draw(frame, app, &geometry),
        Tab::Trends => trends::draw(frame, app, &geometry),
        Tab::Suppressed => suppressed::draw(frame, app, &geometry),
    }
    dialog::draw(frame, app);
    footer::draw(frame, app, &geometry);
    if app.is_ascii {
        fold_to_ascii(&mut frame.buffer_mut().content);
    }
}

/// A wide character becomes a mark in each of its cells.
fn fold_to_ascii(cells: &mut [ratatui::buffer::Cell]) {
    for at in 0..cells.len() {
        if !cells[at].symbol().is_ascii() {
            let folded = crate::base::ascii::fold(cells[at].symbol());
            let folded = if folded.is_empty() { " " } else { &folded };
            for (cell, c) in cells[at..].iter_mut().zip(folded.chars().take(2)) {
                cell.set_char(c);
            }
        }
    }
}
