//! The rows of the Complaints tab.

use super::{Cursor, Showing, Stale};
use crate::base::clock::Clock;
use crate::base::width::{steady, width};
use crate::inbox::{Column, Filter, Inbox, Row, RowId, Sort};
use std::collections::HashSet;

/// Column widths are taken from this many rows.
const SAMPLE: usize = 300;

#[derive(Default)]
pub(crate) struct Complaints {
    pub(crate) sort: Sort,
    pub(crate) showing: Showing,
    /// Every entry in order, and those of them that are shown.
    order: Vec<usize>,
    rows: Vec<usize>,
    pub(crate) cursor: Cursor,
    /// `None` selects the first row.
    pub(crate) selected: Option<RowId>,
    /// Whether the user has chosen a row. Until then the first that needs a decision is selected.
    pub(crate) is_pinned: bool,
    pub(crate) marked: HashSet<RowId>,
    /// The widest cell of each of [`Column::SHOWN`].
    pub(crate) widths: [usize; Column::SHOWN.len()],
    /// Whether the rows differ in their origin, and in their source IP.
    pub(crate) has_origins: bool,
    pub(crate) has_ips: bool,
    pub(crate) stale: Stale,
}

impl Complaints {
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn row<'a>(&self, at: usize, inbox: &'a Inbox) -> Option<&'a Row> {
        inbox.rows().get(*self.rows.get(at)?)
    }

    /// In the order of the list.
    pub(crate) fn shown<'a>(&self, inbox: &'a Inbox) -> impl Iterator<Item = &'a Row> {
        self.rows.iter().filter_map(|&row| inbox.rows().get(row))
    }

    pub(crate) fn refresh(&mut self, inbox: &Inbox, filter: &Filter, clock: Clock) {
        let stale = std::mem::replace(&mut self.stale, Stale::Nothing);
        let rows = inbox.rows();
        if stale == Stale::Nothing {
            return;
        }
        let is_offered = |row: &Row| self.showing == Showing::Everything || row.is_listed();
        if stale == Stale::Everything {
            self.order = self.sort.order(rows);
            let sample = || rows.iter().filter(|row| is_offered(row)).take(SAMPLE);
            self.has_origins = Column::Origin.tells_apart(inbox.reports());
            self.has_ips = Column::Ip.tells_apart(inbox.reports());
            self.widths = Column::SHOWN.map(|column| {
                sample()
                    .map(|row| width(&steady(&column.cell(row, clock))))
                    .max()
                    .unwrap_or(0)
            });
        }
        // In the order of memory, which is several times faster than the order of the list.
        let is_shown: Vec<bool> = rows
            .iter()
            .map(|row| is_offered(row) && filter.matches(row, clock))
            .collect();
        self.rows = self.order.iter().copied().filter(|&row| is_shown[row]).collect();
        let place = if self.is_pinned {
            // If the selected row is gone: a new filter starts at the top; after a decision, the next row takes its place.
            self.place_of_selected(inbox).or((stale == Stale::Choice).then_some(0))
        } else {
            Some(self.first_to_decide(inbox))
        };
        self.cursor.follow(place, self.rows.len());
        self.select(inbox);
    }

    fn place_of_selected(&self, inbox: &Inbox) -> Option<usize> {
        let in_inbox = inbox.place_of(self.selected?)?;
        self.rows.iter().position(|&row| row == in_inbox)
    }

    /// A new row goes before one that was left open last time.
    fn first_to_decide(&self, inbox: &Inbox) -> usize {
        let first_new = self.shown(inbox).position(|row| row.is_open() && row.is_new);
        first_new
            .or_else(|| self.shown(inbox).position(Row::is_open))
            .unwrap_or(0)
    }

    /// Takes the selection from the cursor.
    pub(crate) fn select(&mut self, inbox: &Inbox) {
        self.selected = self.row(self.cursor.at, inbox).map(Row::id);
    }
}
