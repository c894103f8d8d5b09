//! The bottom line, with the keys or a prompt, and the message above it.

use crate::present::pane::{Line as Words, Tone};
use crate::tui::keys;
use crate::tui::state::{App, Geometry, Mode, Tab};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Clear, Paragraph};
use tui_input::Input;

const MOST_MESSAGE_ROWS: usize = 4;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    match &app.mode {
        Mode::Filter { input, .. } => prompt(frame, app, geometry.footer, " Filter: ", input),
        Mode::Search { input } => prompt(frame, app, geometry.footer, " Search: ", input),
        Mode::Identify { input, .. } => prompt(frame, app, geometry.footer, " Address of the complainant: ", input),
        Mode::Export { input, .. } => prompt(frame, app, geometry.footer, " Export to: ", input),
        Mode::Terms { input, .. } => prompt(frame, app, geometry.footer, " Note: ", input),
        Mode::Actions { .. } | Mode::Confirm(_) | Mode::Help => {}
        Mode::Browse => {
            let position = Line::from(app.span(Tone::Quiet, &position(app))).right_aligned();
            frame.render_widget(
                key_hints(
                    app,
                    usize::from(geometry.footer.width).saturating_sub(position.width() + 1),
                ),
                geometry.footer,
            );
            frame.render_widget(position, geometry.footer);
        }
    }
    let unsaved = app.triage.unsaved.last().map(|last| {
        let more = if app.triage.unsaved.len() > 1 {
            format!(" That makes {}.", app.triage.unsaved.len())
        } else {
            String::new()
        };
        (Tone::Bad, format!("{last}{more} Esc closes this."))
    });
    let saving = (app.triage.saving > 0).then(|| (Tone::Warn, "Saving…".into()));
    if let Some((tone, text)) = unsaved.as_ref().or(app.message.as_ref()).or(saving.as_ref()) {
        let rows = app.wrapped([Words::text(text).tone(*tone)]);
        let height = (rows.len().min(MOST_MESSAGE_ROWS) as u16).min(geometry.body.height);
        let area = Rect {
            y: geometry.footer.y - height,
            height,
            ..geometry.footer
        };
        frame.render_widget(Clear, area);
        frame.render_widget(app.text(&rows, height), area.inner(Margin::new(1, 0)));
        frame.buffer_mut().set_style(area, app.style(*tone).reversed());
    }
}

fn position(app: &App) -> String {
    let (at, len) = match app.tab {
        Tab::Complaints => (app.complaints.cursor.at, app.complaints.len()),
        Tab::Trends => (app.trends.cursor.at, app.trends.data.groups.len()),
        Tab::Suppressed => (app.suppressed.cursor.at, app.suppressed.len()),
    };
    if len == 0 {
        String::new()
    } else {
        format!("{}/{len} ", at + 1)
    }
}

fn key_hints(app: &App, width: usize) -> Line<'static> {
    let hint = |binding: &'static keys::Binding| Some((binding.label.split(' ').next()?, binding.footer?));
    let mut hints: Vec<_> = keys::bindings(app.tab).filter_map(hint).collect();
    while hints
        .iter()
        .map(|(key, (word, _))| key.len() + word.len() + 3)
        .sum::<usize>()
        > width + 1
    {
        let Some(least_needed) = (0..hints.len()).max_by_key(|&at| hints[at].1.1) else {
            break;
        };
        hints.remove(least_needed);
    }
    let spans = |(key, (word, _)): (&str, (&str, u8))| {
        [
            app.span(Tone::Label, &format!(" {key}"))
                .patch_style(app.style(Tone::Strong)),
            app.span(Tone::Plain, &format!(" {word} ")),
        ]
    };
    hints.into_iter().flat_map(spans).collect()
}

fn prompt(frame: &mut Frame<'_>, app: &App, area: Rect, label: &str, input: &Input) {
    frame.render_widget(app.span(Tone::Label, label), area);
    let used = (label.len() as u16).min(area.width / 2);
    let field = Rect {
        x: area.x + used,
        width: area.width - used,
        ..area
    };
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
