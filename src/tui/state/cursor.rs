//! A place in a list, and the part of the list that is on screen.

use crate::tui::keys::Motion;
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub(crate) at: usize,
    top: usize,
}

impl Motion {
    /// The place after moving, from 0 to `last`.
    pub(crate) fn from(self, at: usize, last: usize, page: usize) -> usize {
        let half = page.div_ceil(2).max(1);
        let moved = match self {
            Self::Up => at.saturating_sub(1),
            Self::Down => at + 1,
            Self::PageUp => at.saturating_sub(page.max(1)),
            Self::PageDown => at + page.max(1),
            Self::HalfUp => at.saturating_sub(half),
            Self::HalfDown => at + half,
            Self::First => 0,
            Self::Last => last,
        };
        moved.min(last)
    }
}

impl Cursor {
    pub(crate) fn go(&mut self, motion: Motion, len: usize, page: usize) {
        self.at = motion.from(self.at, len.saturating_sub(1), page);
    }

    /// Moves to where the selected row now is, on the same line of the screen. If it is gone,
    /// the row that took its place is selected.
    pub(super) fn follow(&mut self, now_at: Option<usize>, len: usize) {
        let at = now_at.unwrap_or(self.at).min(len.saturating_sub(1));
        // At the top of the list, stay there, so that new mail comes into view.
        self.top = if self.top == 0 {
            0
        } else {
            (self.top + at).saturating_sub(self.at)
        };
        self.at = at;
    }

    pub(super) fn keep_in_view(&mut self, len: usize, page: usize) {
        self.top = self
            .top
            .min(len.saturating_sub(page))
            .min(self.at)
            .max((self.at + 1).saturating_sub(page.max(1)));
    }

    pub(crate) fn visible(self, len: usize, page: usize) -> Range<usize> {
        self.top.min(len)..len.min(self.top + page)
    }
}
