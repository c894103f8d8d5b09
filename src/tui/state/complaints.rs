//! The list of the Complaints tab. Each of its lines is a row, or a group of rows.

use super::{Cursor, Showing, Stale};
use crate::base::clock::Clock;
use crate::base::width::{steady, width};
use crate::inbox::{Column, Filter, GroupBy, Inbox, Row, RowId, Sort};
use foldhash::HashSet;

/// Column widths are taken from this many rows.
const SAMPLE: usize = 300;

/// The table's columns, from the left.
pub(crate) const COLUMNS: [Column; 10] = [
    Column::Reported,
    Column::Provider,
    Column::Ip,
    Column::Recipient,
    Column::Subject,
    Column::Origin,
    Column::Type,
    Column::Campaign,
    Column::Trust,
    Column::Status,
];

#[derive(Default)]
pub(crate) struct Complaints {
    pub(crate) sort: Sort,
    pub(crate) showing: Showing,
    pub(crate) group_by: Option<GroupBy>,
    /// The rows of the group that Enter has opened. Only they are listed, one by one.
    pub(crate) opened: Option<HashSet<RowId>>,
    /// Places in the inbox: of every row in order, of those that are shown, and of the same in groups.
    order: Vec<usize>,
    rows: Vec<usize>,
    groups: Option<Vec<Vec<usize>>>,
    pub(crate) cursor: Cursor,
    /// The first row of the line at the cursor. `None` selects the first line.
    pub(crate) selected: Option<RowId>,
    /// Whether the user has chosen a row. Until then the first that needs a decision is selected.
    pub(crate) is_pinned: bool,
    pub(crate) marked: HashSet<RowId>,
    /// The widest cell of each of [`COLUMNS`].
    pub(crate) widths: [usize; COLUMNS.len()],
    /// Whether the rows differ in their origin.
    pub(crate) has_origins: bool,
    pub(crate) stale: Stale,
}

impl Complaints {
    /// How many lines there are.
    pub(crate) fn len(&self) -> usize {
        self.groups.as_ref().map_or(self.rows.len(), Vec::len)
    }

    pub(crate) fn rows_shown(&self) -> usize {
        self.rows.len()
    }

    /// How the lines are grouped just now.
    pub(crate) fn grouping(&self) -> Option<GroupBy> {
        if self.opened.is_some() { None } else { self.group_by }
    }

    fn places(&self, line: usize) -> &[usize] {
        match &self.groups {
            Some(groups) => groups.get(line).map_or(&[], Vec::as_slice),
            None => self.rows.get(line..=line).unwrap_or_default(),
        }
    }

    pub(crate) fn rows_at<'a>(&self, line: usize, inbox: &'a Inbox) -> impl Iterator<Item = &'a Row> {
        self.places(line).iter().filter_map(|&place| inbox.rows().get(place))
    }

    pub(crate) fn at_cursor<'a>(&self, inbox: &'a Inbox) -> Vec<&'a Row> {
        self.rows_at(self.cursor.at, inbox).collect()
    }

    pub(crate) fn is_on_a_group(&self) -> bool {
        self.places(self.cursor.at).len() > 1
    }

    /// In the order of the sort.
    pub(crate) fn shown<'a>(&self, inbox: &'a Inbox) -> impl Iterator<Item = &'a Row> {
        self.rows.iter().filter_map(|&place| inbox.rows().get(place))
    }

    fn is_offered(&self, row: &Row) -> bool {
        let is_usual = row.is_listed() || row.may_hold_a_complaint();
        let is_in_opened = self.opened.as_ref().is_none_or(|opened| opened.contains(&row.id()));
        (is_usual || self.showing == Showing::Everything) && is_in_opened
    }

    pub(crate) fn refresh(&mut self, inbox: &Inbox, filter: &Filter, clock: Clock) {
        let stale = std::mem::replace(&mut self.stale, Stale::Nothing);
        let rows = inbox.rows();
        if stale == Stale::Nothing {
            return;
        }
        if stale == Stale::Everything {
            self.order = self.sort.order(rows);
            self.measure(inbox, clock);
        }
        // In the order of memory, which is several times faster than the order of the list.
        let is_shown: Vec<bool> = rows
            .iter()
            .map(|row| self.is_offered(row) && filter.matches(row, clock))
            .collect();
        self.rows = self.order.iter().copied().filter(|&place| is_shown[place]).collect();
        self.groups = self.grouping().map(|by| by.gather(&self.rows, rows));

        let line = if self.is_pinned {
            // If the selected row is gone: a new filter starts at the top; after a decision, the next row takes its place.
            self.line_of_selected(inbox).or((stale == Stale::Choice).then_some(0))
        } else {
            Some(self.first_to_decide(inbox))
        };
        self.cursor.follow(line, self.len());
        self.select(inbox);
    }

    fn measure(&mut self, inbox: &Inbox, clock: Clock) {
        let sample: Vec<&Row> = inbox
            .rows()
            .iter()
            .filter(|row| self.is_offered(row))
            .take(SAMPLE)
            .collect();
        let widest = |column: Column| sample.iter().map(|row| width(&steady(&column.cell(row, clock)))).max();
        self.widths = COLUMNS.map(|column| widest(column).unwrap_or(0));
        self.has_origins = Column::Origin.tells_apart(inbox.reports());
    }

    fn line_of_selected(&self, inbox: &Inbox) -> Option<usize> {
        let place = inbox.place_of(self.selected?)?;
        (0..self.len()).find(|&line| self.places(line).contains(&place))
    }

    /// A new row goes before one that was left open last time.
    fn first_to_decide(&self, inbox: &Inbox) -> usize {
        let first = |test: fn(&Row) -> bool| (0..self.len()).find(|&line| self.rows_at(line, inbox).any(test));
        first(|row| row.is_open() && row.is_new)
            .or_else(|| first(Row::is_open))
            .unwrap_or(0)
    }

    /// Takes the selection from the cursor.
    pub(crate) fn select(&mut self, inbox: &Inbox) {
        let first = self.rows_at(self.cursor.at, inbox).next();
        self.selected = first.map(Row::id);
    }
}
