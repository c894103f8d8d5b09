//! The box over the screen: help, a choice or a confirmation.

use crate::present::pane::Tone;
use crate::tui::state::App;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Clear, Padding};

pub(super) fn draw(frame: &mut Frame<'_>, app: &App) {
    let Some(dialog) = app.dialog() else { return };
    let more = if dialog.top < dialog.last_top() {
        " ↓ more "
    } else {
        ""
    };
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .padding(Padding::horizontal(1))
        .title(app.span(Tone::Strong, &format!(" {} ", dialog.title)))
        .title_bottom(app.span(Tone::Label, &format!(" {} ", dialog.hint)))
        .title_bottom(Line::from(more).right_aligned());
    // On a narrow screen, slivers of the list at either side would only be noise.
    let screen = frame.area();
    let cleared = if screen.width < dialog.area.width + 10 {
        Rect {
            x: 0,
            width: screen.width,
            ..dialog.area
        }
    } else {
        dialog.area
    };
    frame.render_widget(Clear, cleared);
    let inside = block.inner(dialog.area);
    let [input, text] = Layout::vertical([Constraint::Length(dialog.input_rows), Constraint::Fill(1)]).areas(inside);
    frame.render_widget(block, dialog.area);
    frame.render_widget(app.text(&dialog.rows[dialog.top..], text.height), text);
    super::field::draw(frame, app, input);
}
