//! The line in which text is typed.

use crate::present::pane::Tone;
use crate::tui::state::App;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::widgets::{Clear, Paragraph};

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, area: Rect) {
    let Some((label, input)) = app.mode.input() else { return };
    if area.is_empty() {
        return;
    }
    frame.render_widget(app.span(Tone::Label, label), area);
    let used = (label.len() as u16).min(area.width / 2);
    let field = Rect {
        x: area.x + used,
        width: area.width - used,
        height: 1,
        ..area
    };
    let last_column = field.width - 1;
    let scroll = input.visual_scroll(last_column.into());
    let text = Paragraph::new(app.span(Tone::Plain, input.value())).scroll((0, scroll.min(u16::MAX.into()) as u16));
    frame.render_widget(Clear, field);
    frame.render_widget(text, field);
    let cursor = input.visual_cursor().saturating_sub(scroll).min(last_column.into()) as u16;
    frame.set_cursor_position((field.x + cursor, field.y));
}
