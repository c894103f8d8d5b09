//! The rows of the Suppressed tab. Only those near the cursor are held, however long the list is.

use super::{App, Cursor, Query, Showing, Stale, Tab, Worker};
use crate::ledger::{Ledger, ListOrder, Page, Suppression};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// So many rows are held on each side of the cursor, and more are fetched when half are left.
const MARGIN: usize = 600;

#[derive(Default)]
pub(crate) struct Suppressed {
    pub(crate) page: Page,
    pub(crate) order: ListOrder,
    pub(crate) showing: Showing,
    pub(crate) query: Query,
    pub(crate) cursor: Cursor,
    pub(crate) stale: Stale,
    /// The rows that were last asked for, and the number of that request. An earlier search gives up.
    wanted: Range<usize>,
    asked: Arc<AtomicU64>,
    /// The filter's text when the page was fetched. `None` before the first page.
    fetched_for: Option<String>,
}

impl Suppressed {
    pub(crate) fn len(&self) -> usize {
        self.page.chosen
    }

    /// Whether the rows are those that the filter asks for.
    pub(crate) fn is_current(&self) -> bool {
        self.fetched_for.as_ref() == Some(&self.query.text)
    }

    pub(crate) fn suppression(&self, at: usize) -> Option<&Suppression> {
        self.page.rows.get(at.checked_sub(self.page.first)?)
    }

    pub(crate) fn selected(&self) -> Option<&Suppression> {
        if self.is_current() {
            self.suppression(self.cursor.at)
        } else {
            None
        }
    }

    fn take(&mut self, page: Page, text: String) {
        let is_selected = |row: &Suppression| {
            self.selected()
                .is_some_and(|it| it.address.as_str() == row.address.as_str() && it.scope == row.scope)
        };
        let now_at = page.rows.iter().position(is_selected).map(|at| page.first + at);
        self.cursor.follow(now_at, page.chosen);
        self.page = page;
        self.fetched_for = Some(text);
    }
}

impl App {
    /// Without a filter it is kept current in any tab, so that it opens at once.
    pub(super) fn refresh_suppressed(&mut self) {
        let list = &mut self.suppressed;
        let near = |at: usize, margin: usize| at.saturating_sub(margin)..at + margin;
        let needed = near(list.cursor.at, MARGIN / 2);
        let is_held = list.wanted.start <= needed.start && needed.end <= list.wanted.end;
        if (list.stale == Stale::Nothing && is_held) || (self.tab != Tab::Suppressed && !list.query.filter.is_empty()) {
            return;
        }
        if list.stale == Stale::Choice {
            list.cursor = Cursor::default();
        }
        list.stale = Stale::Nothing;
        list.wanted = near(list.cursor.at, MARGIN);
        let wanted = list.wanted.clone();
        let Query { text, filter } = list.query.clone();
        let lifted_too = list.showing == Showing::Everything;
        let number = list.asked.fetch_add(1, Ordering::Relaxed) + 1;
        let asked = list.asked.clone();
        let order = list.order;
        let fetch = move |ledger: &mut Ledger| {
            let choose = |row: &Suppression| {
                (asked.load(Ordering::Relaxed) == number)
                    .then(|| (lifted_too || row.lifted_at.is_none()) && filter.matches_suppression(row))
            };
            if filter.is_empty() {
                ledger.page(order, lifted_too, wanted)
            } else {
                ledger.search(order, wanted, choose)
            }
        };
        self.later(Worker::Search, fetch, move |app, page| match page {
            _ if app.suppressed.asked.load(Ordering::Relaxed) != number => {}
            Ok(page) => app.suppressed.take(page, text),
            Err(error) => app.show_error(format!("{error:#}")),
        });
    }
}
