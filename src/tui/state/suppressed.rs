//! The rows of the Suppressed tab.

use super::{Cursor, Query, Showing, Stale};
use crate::ledger::{Ledger, Suppression};
use anyhow::Result;

#[derive(Default)]
pub(crate) struct Suppressed {
    all: Vec<Suppression>,
    /// For each of those, the text that a word in the filter is matched against.
    texts: Vec<Box<str>>,
    rows: Vec<usize>,
    pub(crate) in_force: usize,
    pub(crate) showing: Showing,
    pub(crate) query: Query,
    pub(crate) cursor: Cursor,
    pub(crate) stale: Stale,
}

impl Suppressed {
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn lifted(&self) -> usize {
        self.all.len() - self.in_force
    }

    pub(crate) fn entry(&self, at: usize) -> Option<&Suppression> {
        self.all.get(*self.rows.get(at)?)
    }

    pub(crate) fn selected(&self) -> Option<&Suppression> {
        self.entry(self.cursor.at)
    }

    pub(super) fn refresh(&mut self, ledger: &mut Ledger) -> Result<()> {
        let stale = std::mem::replace(&mut self.stale, Stale::Nothing);
        if stale == Stale::Nothing {
            return Ok(());
        }
        let selected = self.selected().map(|entry| (entry.address.clone(), entry.scope.clone()));
        if stale == Stale::Everything {
            self.all = ledger.all_suppressions()?;
            self.texts = self.all.iter().map(search_text).collect();
            self.in_force = self.all.iter().filter(|entry| entry.lifted_at.is_none()).count();
        }
        let is_shown = |&row: &usize| {
            (self.showing == Showing::Everything || self.all[row].lifted_at.is_none())
                && self.query.filter.matches_suppression(&self.all[row], &self.texts[row])
        };
        self.rows = (0..self.all.len()).filter(is_shown).collect();
        let is_selected = |&row: &usize| {
            selected.as_ref().is_some_and(|(address, scope)| {
                self.all[row].address.as_str() == address.as_str() && self.all[row].scope == *scope
            })
        };
        self.cursor.follow(self.rows.iter().position(is_selected), self.rows.len());
        Ok(())
    }
}

fn search_text(it: &Suppression) -> Box<str> {
    let words =
        [it.address.as_str(), it.scope.as_str(), &it.reason, &it.provider, &it.source_ip, &it.campaign, &it.note];
    words.join("\n").to_lowercase().into()
}
