//! Sorting and grouping the lists.

use super::neighbour;
use crate::inbox::{Column, GroupBy, Row, Sort};
use crate::ledger::{ListColumn, ListOrder};
use crate::tui::state::{App, Mode, Stale, Tab, sort_menu};
use crossterm::event::{KeyCode, KeyEvent};

impl App {
    /// Dates start with the newest, and the rest from the lowest.
    pub(super) fn sort_key(&mut self, key: &KeyEvent) {
        match key.code {
            KeyCode::Enter | KeyCode::Char('q') => return,
            KeyCode::Char('O') => return self.reverse_sort(),
            _ => {}
        }
        let is_pressed = |letter: char| key.code == KeyCode::Char(letter);
        if self.tab == Tab::Suppressed {
            if let Some((.., column)) = sort_menu::SUPPRESSED
                .into_iter()
                .find(|(letter, ..)| is_pressed(*letter))
            {
                return self.order_list(ListOrder {
                    column,
                    descending: column == ListColumn::Since,
                });
            }
        } else if let Some((.., column)) = sort_menu::COMPLAINTS
            .into_iter()
            .find(|(letter, ..)| is_pressed(*letter))
        {
            return self.sort(Sort {
                column,
                descending: column == Column::Reported,
            });
        }
        self.mode = Mode::Sort;
    }

    pub(super) fn reverse_sort(&mut self) {
        if self.tab == Tab::Suppressed {
            let order = self.suppressed.order;
            self.order_list(ListOrder {
                descending: !order.descending,
                ..order
            });
        } else {
            let sort = self.complaints.sort;
            self.sort(Sort {
                descending: !sort.descending,
                ..sort
            });
        }
    }

    fn sort(&mut self, sort: Sort) {
        self.complaints.sort = sort;
        self.complaints.stale = Stale::Everything;
    }

    fn order_list(&mut self, order: ListOrder) {
        self.suppressed.order = order;
        self.suppressed.stale = Stale::Choice;
    }

    pub(super) fn next_grouping(&mut self) {
        let groupings = [
            None,
            Some(GroupBy::Cause),
            Some(GroupBy::Person),
            Some(GroupBy::Original),
        ];
        self.complaints.group_by = neighbour(&groupings, self.complaints.group_by, true);
        self.complaints.is_pinned = true;
        self.leave_group();
    }

    /// Lists the rows of the group at the cursor, one by one.
    pub(super) fn open_group(&mut self) {
        let rows = self.complaints.at_cursor(&self.inbox);
        self.complaints.opened = Some(rows.into_iter().map(Row::id).collect());
        self.complaints.stale.raise(Stale::Choice);
    }

    pub(super) fn leave_group(&mut self) {
        self.complaints.opened = None;
        self.complaints.stale.raise(Stale::Choice);
        self.pane.data_changed();
    }
}
