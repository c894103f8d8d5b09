//! The bottom line, with the keys or a prompt, and the message above it.

use crate::detail::{Line as Words, Tone};
use crate::tui::keys;
use crate::tui::state::{App, Geometry, Mode};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Clear, Paragraph};
use tui_input::Input;

const MOST_MESSAGE_ROWS: usize = 4;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    match &app.mode {
        Mode::Filter { input, .. } => prompt(frame, app, geometry.footer, " Filter: ", input),
        Mode::Identify { input, .. } => prompt(frame, app, geometry.footer, " Address of the complainant: ", input),
        Mode::Export { input, .. } => prompt(frame, app, geometry.footer, " Export to: ", input),
        Mode::Terms { input, .. } => prompt(frame, app, geometry.footer, " Note: ", input),
        Mode::Actions { .. } | Mode::Confirm(_) | Mode::Help => {}
        Mode::Browse => frame.render_widget(key_hints(app, geometry.footer.width.into()), geometry.footer),
    }
    if let Some((tone, text)) = &app.message {
        let rows = app.wrapped([Words::text(text).tone(*tone)]);
        let height = (rows.len().min(MOST_MESSAGE_ROWS) as u16).min(geometry.body.height);
        let area = Rect { y: geometry.footer.y - height, height, ..geometry.footer };
        frame.render_widget(Clear, area);
        frame.render_widget(app.text(&rows, height), area.inner(Margin::new(1, 0)));
        frame.buffer_mut().set_style(area, app.style(*tone).reversed());
    }
}

fn key_hints(app: &App, width: usize) -> Line<'static> {
    let hint = |binding: &'static keys::Binding| Some((binding.label.split(' ').next()?, binding.footer?));
    let mut hints: Vec<_> = keys::bindings(app.tab).filter_map(hint).collect();
    while hints.iter().map(|(key, (word, _))| key.len() + word.len() + 3).sum::<usize>() > width + 1 {
        let Some(least_needed) = (0..hints.len()).max_by_key(|&at| hints[at].1.1) else { break };
        hints.remove(least_needed);
    }
    let spans = |(key, (word, _)): (&str, (&str, u8))| {
        [
            app.span(Tone::Label, &format!(" {key}")).patch_style(app.style(Tone::Strong)),
            app.span(Tone::Plain, &format!(" {word} ")),
        ]
    };
    hints.into_iter().flat_map(spans).collect()
}

fn prompt(frame: &mut Frame<'_>, app: &App, area: Rect, label: &str, input: &Input) {
    frame.render_widget(app.span(Tone::Label, label), area);
    let used = (label.len() as u16).min(area.width / 2);
    let field = Rect { x: area.x + used, width: area.width - used, ..area };
    let scroll = input.visual_scroll(usize::from(field.width) - 1);
    frame.render_widget(Clear, field);
    frame.render_widget(
        Paragraph::new(app.span(Tone::Plain, input.value())).scroll((0, scroll.min(u16::MAX.into()) as u16)),
        field,
    );
    frame.set_cursor_position((
        field.x + (input.visual_cursor().saturating_sub(scroll) as u16).min(field.width - 1),
        field.y,
    ));
}
