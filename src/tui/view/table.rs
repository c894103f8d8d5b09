//! A list with titles and a marker. Only the rows on screen are built.

use crate::base::text::fit;
use crate::present::pane::Tone;
use crate::tui::state::{App, Cursor};
use ratatui::Frame;
use ratatui::layout::{Constraint, Flex, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{self, Row};

/// For the `>` of the selected row and its sign.
pub(super) const GUTTER: usize = 2;

pub(super) struct Heading {
    pub(super) title: String,
    pub(super) width: usize,
    pub(super) is_number: bool,
}

impl Heading {
    pub(super) fn text(title: impl Into<String>, width: usize) -> Self {
        Self {
            title: title.into(),
            width,
            is_number: false,
        }
    }

    /// `descending` is given for the column that the rows are sorted by.
    pub(super) fn sortable(title: &str, width: usize, descending: Option<bool>) -> Self {
        let arrow = match descending {
            Some(true) => " ▼",
            Some(false) => " ▲",
            None => "",
        };
        Self::text([title, arrow].concat(), width)
    }

    /// A cell of this column. Text that is too long ends in an ellipsis.
    fn cell(&self, app: &App, tone: Tone, text: &str) -> Line<'static> {
        let line = Line::from(app.span(tone, &fit(text, self.width)));
        if self.is_number { line.right_aligned() } else { line }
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
    /// `row_at` gives a row by its place in the list, or `None` while it is being fetched.
    pub(super) fn draw(
        &self,
        frame: &mut Frame<'_>,
        app: &App,
        area: Rect,
        row_at: impl Fn(usize) -> Option<TableRow>,
    ) {
        let page = usize::from(area.height.saturating_sub(1));
        let mut rows = Vec::new();
        for (at, line) in self.cursor.visible(self.len, page).zip(area.rows().skip(1)) {
            let Some(row) = row_at(at) else {
                rows.push(Row::default());
                continue;
            };
            let is_selected = at == self.cursor.at;
            let marker = if is_selected { '>' } else { ' ' };
            frame.render_widget(app.span(Tone::Strong, &format!("{marker}{}", row.sign)), line);
            if is_selected {
                frame.buffer_mut().set_style(line, Style::new().reversed());
            }
            rows.push(self.row(app, row, is_selected));
        }

        let titles = self
            .headings
            .iter()
            .map(|heading| heading.cell(app, Tone::Strong, &heading.title));
        let gutter = (GUTTER as u16).min(area.width);
        let area = Rect {
            x: area.x + gutter,
            width: area.width - gutter,
            ..area
        };
        let table = widgets::Table::new(rows, self.widths(area.width))
            .header(Row::new(titles))
            .flex(Flex::Start);
        frame.render_widget(table, area);
    }

    fn row(&self, app: &App, row: TableRow, is_selected: bool) -> Row<'static> {
        let cells = self.headings.iter().zip(row.cells).map(|(heading, (tone, text))| {
            // Colours would turn the reversed row into stripes.
            heading.cell(app, if is_selected { Tone::Plain } else { tone }, &text)
        });
        Row::new(cells)
    }

    /// On a screen that is too narrow, the last columns give way, and the first keep their width.
    fn widths(&self, mut room: u16) -> Vec<Constraint> {
        let mut widths = Vec::new();
        for heading in self.headings {
            if room == 0 {
                break;
            }
            let width = heading.width.min(room.into()) as u16;
            widths.push(Constraint::Length(width));
            room = room.saturating_sub(width + 1);
        }
        widths
    }
}
