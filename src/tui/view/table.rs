//! A list with titles and a marker. Only the rows on screen are built.

use crate::base::text::fit;
use crate::present::pane::Tone;
use crate::tui::state::{App, Cursor};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

/// For the `>` of the selected row and its sign.
pub(super) const GUTTER: usize = 2;

pub(super) struct Heading {
    pub(super) title: String,
    pub(super) width: usize,
    pub(super) is_number: bool,
}

impl Heading {
    pub(super) fn text(title: impl Into<String>, width: usize) -> Self {
        Self { title: title.into(), width, is_number: false }
    }

    fn pad(&self, text: &str) -> String {
        let text = fit(text, self.width);
        let padding = " ".repeat(self.width.saturating_sub(text.width()));
        if self.is_number { format!("{padding}{text} ") } else { format!("{text}{padding} ") }
    }
}

pub(super) struct TableRow {
    /// `*` for a marked row, `+` for a new one.
    pub(super) sign: char,
    pub(super) cells: Vec<(Tone, String)>,
}

pub(super) struct Table<'a> {
    pub(super) headings: &'a [Heading],
    pub(super) cursor: Cursor,
    pub(super) len: usize,
}

impl Table<'_> {
    pub(super) fn draw(&self, frame: &mut Frame<'_>, app: &App, area: Rect, row: impl Fn(usize) -> Option<TableRow>) {
        let mut lines = area.rows();
        let Some(top) = lines.next() else { return };
        let titles: String = self.headings.iter().map(|heading| heading.pad(&heading.title)).collect();
        frame.render_widget(app.span(Tone::Strong, &format!("{:GUTTER$}{titles}", "")), top);
        for (at, area) in self.cursor.visible(self.len, usize::from(area.height) - 1).zip(lines) {
            let Some(TableRow { sign, cells }) = row(at) else { continue };
            let is_selected = at == self.cursor.at;
            let gutter = String::from_iter([if is_selected { '>' } else { ' ' }, sign]);
            // Colours would turn the reversed row into stripes.
            let cell = |(heading, (tone, text)): (&Heading, (Tone, String))| {
                app.span(if is_selected { Tone::Plain } else { tone }, &heading.pad(&text))
            };
            let line: Line<'_> = [app.span(Tone::Strong, &gutter)]
                .into_iter()
                .chain(self.headings.iter().zip(cells).map(cell))
                .collect();
            frame.render_widget(line.style(if is_selected { Style::new().reversed() } else { Style::new() }), area);
        }
    }
}
