//! The bottom line, with the keys or a prompt, and the message above it.

use super::field;
use crate::present::pane::{Line as Words, Tone};
use crate::tui::keys::{self, Binding, Hint};
use crate::tui::state::{App, Geometry, Mode};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;
use ratatui::widgets::Clear;

const MOST_MESSAGE_ROWS: usize = 4;

pub(super) fn draw(frame: &mut Frame<'_>, app: &App, geometry: &Geometry) {
    match &app.mode {
        Mode::Browse => frame.render_widget(key_hints(app, geometry.footer.width.into()), geometry.footer),
        Mode::Filter { .. } | Mode::Search { .. } => field::draw(frame, app, geometry.footer.inner(Margin::new(1, 0))),
        // A dialog names its own keys.
        _ => {}
    }
    if let Some((tone, text)) = message(app) {
        let rows = app.wrapped([Words::text(text).tone(tone)]);
        let height = (rows.len().min(MOST_MESSAGE_ROWS) as u16).min(geometry.body.height);
        let area = Rect {
            y: geometry.footer.y - height,
            height,
            ..geometry.footer
        };
        frame.render_widget(Clear, area);
        frame.render_widget(app.text(&rows, height), area.inner(Margin::new(1, 0)));
        frame.buffer_mut().set_style(area, app.style(tone).reversed());
    }
}

/// What was not saved comes before any other message.
fn message(app: &App) -> Option<(Tone, String)> {
    match &app.triage.unsaved[..] {
        [only] => Some((Tone::Bad, format!("{only} Esc closes this."))),
        all @ [.., last] => Some((Tone::Bad, format!("{last} That makes {}. Esc closes this.", all.len()))),
        [] if app.message.is_some() => app.message.clone(),
        [] => (app.triage.saving > 0).then(|| (Tone::Warn, "Saving…".into())),
    }
}

/// The same keys stand in the same places on every row. One that would do nothing there is grey.
fn key_hints(app: &App, width: usize) -> Line<'static> {
    let hint_of = |binding: &Binding| {
        if app.pane.zoomed {
            binding.zoomed_footer
        } else {
            binding.footer
        }
    };
    let mut hints: Vec<(&Binding, Hint)> = keys::bindings(app.tab)
        .filter_map(|binding| Some((binding, hint_of(binding)?)))
        .collect();
    while hints
        .iter()
        .map(|(binding, hint)| key(binding).len() + hint.word.len() + 3)
        .sum::<usize>()
        > width + 1
    {
        let Some(least_needed) = (0..hints.len()).max_by_key(|&at| hints[at].1.rank) else {
            break;
        };
        hints.remove(least_needed);
    }

    let mut line = Line::default();
    for (binding, Hint { word, .. }) in hints {
        if binding.action().is_none_or(|action| app.would_act(action)) {
            line.push_span(
                app.span(Tone::Label, &format!(" {}", key(binding)))
                    .patch_style(app.style(Tone::Strong)),
            );
            line.push_span(app.span(Tone::Plain, &format!(" {word} ")));
        } else {
            line.push_span(app.span(Tone::Quiet, &format!(" {} {word} ", key(binding))));
        }
    }
    line
}

fn key(binding: &Binding) -> &'static str {
    binding.label.split(' ').next().unwrap_or_default()
}
