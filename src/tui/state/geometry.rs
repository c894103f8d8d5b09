//! Where each thing is on screen. Moving needs it for the size of a page, drawing for the rest.

use super::{App, Tab};
use crate::present::pane::{self, Line, ScreenLine, Section, Tone};
use ratatui::layout::{Constraint::*, Layout, Margin, Rect};

#[derive(Default)]
pub(crate) struct Geometry {
    pub(crate) tabs: Rect,
    pub(crate) status: Rect,
    pub(crate) body: Rect,
    pub(crate) chart: Rect,
    pub(crate) notices: Rect,
    /// With its row of titles.
    pub(crate) table: Rect,
    pub(crate) legend: Rect,
    /// The rule with the sections of the pane, or the groupings of Trends.
    pub(crate) bar: Rect,
    pub(crate) pane: Rect,
    pub(crate) footer: Rect,
    is_pane_split: bool,
}

/// From this width the summary stands in two columns.
const TWO_COLUMNS: u16 = 150;

impl Geometry {
    fn columns(&self) -> usize {
        if self.is_pane_split { 2 } else { 1 }
    }

    pub(crate) fn pane_columns(&self) -> Vec<Rect> {
        Layout::horizontal(vec![Fill(1); self.columns()])
            .spacing(2)
            .split(self.pane)
            .to_vec()
    }

    pub(crate) fn pane_rows(&self) -> usize {
        usize::from(self.pane.height) * self.columns()
    }

    pub(crate) fn page(&self) -> usize {
        self.table.height.saturating_sub(1).into()
    }
}

impl App {
    pub(crate) fn geometry(&self) -> Geometry {
        let screen = Rect::new(0, 0, self.size.width, self.size.height);
        let [tabs, status, body, footer] = Layout::vertical([Length(1), Length(1), Fill(1), Length(1)]).areas(screen);
        let frame = Geometry {
            tabs,
            status,
            body,
            footer,
            ..Geometry::default()
        };
        let inset = |area: Rect| area.inner(Margin::new(1, 0));
        if self.tab == Tab::Trends {
            let share = |rows: usize, part: u16| Length((rows.min(99) as u16).min(body.height / part));
            let notices = share(self.notice_rows().len(), 4);
            let legend = share(self.legend_rows().len(), 6);
            let chart = Length(if body.height < 14 {
                0
            } else {
                (body.height * 3 / 10).min(14)
            });
            let [chart, notices, bar, table, legend] =
                Layout::vertical([chart, notices, Length(1), Fill(1), legend]).areas(body);
            return Geometry {
                chart: inset(chart),
                notices: inset(notices),
                bar,
                table,
                legend: inset(legend),
                ..frame
            };
        }
        // The pane takes half of a small screen, and no more than a summary needs of a large one.
        let is_wide = body.width >= TWO_COLUMNS && !self.pane.zoomed;
        let table = if self.pane.zoomed {
            0
        } else {
            (body.height / 2).max(body.height.saturating_sub(if is_wide { 15 } else { 19 }))
        };
        let [table, bar, pane] = Layout::vertical([Length(table), Length(1), Fill(1)]).areas(body);
        Geometry {
            table,
            bar,
            pane: inset(pane),
            is_pane_split: is_wide && self.tab == Tab::Complaints && self.pane.section == Section::Summary,
            ..frame
        }
    }

    pub(crate) fn notice_rows(&self) -> Vec<ScreenLine> {
        self.wrapped(
            self.trends
                .notices
                .iter()
                .map(|notice| Line::bullet('!', notice).tone(Tone::Warn)),
        )
    }

    pub(crate) fn legend_rows(&self) -> Vec<ScreenLine> {
        self.wrapped(
            self.trends
                .data
                .legend()
                .into_iter()
                .map(|text| Line::text(text).tone(Tone::Quiet)),
        )
    }

    pub(crate) fn wrapped(&self, lines: impl IntoIterator<Item = Line>) -> Vec<ScreenLine> {
        pane::lay_out(
            &lines.into_iter().collect::<Vec<_>>(),
            self.size.width.saturating_sub(2).into(),
        )
    }
}
