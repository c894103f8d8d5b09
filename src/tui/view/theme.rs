//! Styles, from the terminal's own palette. Yellow and blue are left out: each is unreadable on
//! either a light or a dark background.

use crate::base::width::steady;
use crate::present::pane::{ScreenLine, Tone};
use crate::tui::state::App;
use ratatui::style::{Color, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

impl App {
    pub(super) fn style(&self, tone: Tone) -> Style {
        // Under NO_COLOR, crossterm answers any colour with a reset that cancels reverse video.
        let colour = |colour| {
            if self.has_colour {
                Style::new().fg(colour)
            } else {
                Style::new()
            }
        };
        match tone {
            Tone::Plain => Style::new(),
            Tone::Strong => Style::new().bold(),
            Tone::Quiet => Style::new().dim(),
            Tone::Label => colour(Color::Cyan),
            Tone::Good => colour(Color::Green),
            Tone::Warn => colour(Color::Magenta),
            Tone::Bad => colour(Color::Red).bold(),
        }
    }

    pub(super) fn span(&self, tone: Tone, text: &str) -> Span<'static> {
        Span::styled(steady(text).into_owned(), self.style(tone))
    }

    /// No more than `height` of the rows.
    pub(super) fn text(&self, rows: &[ScreenLine], height: u16) -> Paragraph<'static> {
        let line = |row: &ScreenLine| {
            row.iter()
                .map(|(tone, text)| self.span(*tone, text))
                .collect::<Line<'_>>()
        };
        Paragraph::new(rows.iter().take(height.into()).map(line).collect::<Vec<_>>())
    }
}
