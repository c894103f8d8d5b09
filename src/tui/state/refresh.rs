//! Brings what is derived up to date, and no more of it than a change has touched.

use super::{App, Progress, Tab};
use crate::detail::{self, Line, Section};
use crate::inbox::EntryId;
use crate::mailbox::imap::Link;
use crate::tui::loader::News;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stale {
    Nothing,
    /// The filter has changed, and the data has not.
    Choice,
    #[default]
    Everything,
}

impl Stale {
    pub(crate) fn raise(&mut self, to: Self) {
        *self = to.max(*self);
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct PaneSubject {
    row: PaneRow,
    /// `None` once the data has changed.
    width: Option<u16>,
}

#[derive(Clone, PartialEq)]
enum PaneRow {
    Report(Option<EntryId>, Section),
    Suppression(Option<(crate::base::address::Address, crate::ledger::Scope)>),
}

impl App {
    pub(crate) fn take_news(&mut self, news: News) {
        let (batches, log, progress) = match news {
            News::Rows(batches) => (batches, None, self.progress),
            News::Done(batches, log) => {
                self.log_failure = log.as_ref().err().map(|error| format!("{error:#}"));
                self.log_failure.clone().into_iter().for_each(|failure| self.show_error(failure));
                (batches, log.ok().flatten(), Progress::Done)
            }
        };
        let has_changed = !batches.is_empty() || log.is_some();
        self.inbox.apply(batches);
        if let Some(log) = log {
            log.warnings.first().into_iter().for_each(|warning| self.show_error(warning));
            self.inbox.set_log(*log);
        }
        if has_changed {
            self.data_changed();
        }
        if progress == Progress::Done {
            self.refresh_rows();
            self.complaints.is_pinned = true;
        }
        self.progress = progress;
    }

    /// The header says that the server is down for as long as it is. The cause is told once.
    pub(crate) fn link_changed(&mut self, folder: usize, link: Link) {
        if let Link::Down(cause) = &link
            && self.links.get(&folder) != Some(&link)
        {
            self.show_error(format!("Showing the mirror: {cause}."));
        }
        self.links.insert(folder, link);
    }

    /// Takes in what this or another program has decided.
    pub(crate) fn follow_ledger(&mut self) {
        match self.inbox.follow(&mut self.ledger) {
            Ok(false) => {}
            Ok(true) => self.decisions_changed(),
            Err(error) => self.show_error(format!("{error:#}")),
        }
    }

    pub(crate) fn decisions_changed(&mut self) {
        self.suppressed.stale = Stale::Everything;
        self.data_changed();
    }

    fn data_changed(&mut self) {
        (self.complaints.stale, self.trends.stale) = (Stale::Everything, Stale::Everything);
        self.counts = self.inbox.counts();
        self.alarms = crate::trends::alarms(&self.inbox, self.setup.clock);
        self.complaints.marked.retain(|id| self.inbox.find(*id).is_some());
        self.pane.subject.iter_mut().for_each(|subject| subject.width = None);
        // Done here, bit by bit as mail loads, so that the first key of a filter need not.
        self.inbox.entries().iter().for_each(|entry| _ = entry.search_text(self.setup.clock));
    }

    /// Runs before each key, so that keys typed ahead act on what the screen would have shown.
    pub(crate) fn refresh_rows(&mut self) {
        match self.tab {
            Tab::Complaints => self.complaints.refresh(&self.inbox, &self.query.filter, self.setup.clock),
            Tab::Trends => self.trends.refresh(&self.inbox, &self.query, &self.yardstick, self.setup.clock),
            Tab::Suppressed => {
                self.suppressed.refresh(&mut self.ledger).unwrap_or_else(|error| self.show_error(format!("{error:#}")))
            }
        }
    }

    /// Runs before each frame.
    pub(crate) fn prepare(&mut self) {
        self.refresh_rows();
        let geometry = self.geometry();
        match self.tab {
            Tab::Complaints => self.complaints.cursor.keep_in_view(self.complaints.len(), geometry.page()),
            Tab::Trends => self.trends.cursor.keep_in_view(self.trends.data.rows.len(), geometry.page()),
            Tab::Suppressed => self.suppressed.cursor.keep_in_view(self.suppressed.len(), geometry.page()),
        }
        self.refresh_pane();
    }

    pub(crate) fn refresh_pane(&mut self) {
        let area = self.geometry().pane;
        let row = match self.tab {
            Tab::Complaints => PaneRow::Report(self.complaints.selected, self.pane.section),
            Tab::Suppressed => PaneRow::Suppression(
                self.suppressed.selected().map(|entry| (entry.address.clone(), entry.scope.clone())),
            ),
            Tab::Trends => return,
        };
        let subject = PaneSubject { row, width: Some(area.width) };
        if self.pane.subject.as_ref() != Some(&subject) {
            if self.pane.subject.as_ref().is_none_or(|before| before.row != subject.row) {
                self.pane.scroll = 0;
            }
            self.pane.rows = detail::lay_out(&self.pane_lines().unwrap_or_default(), area.width.into());
            self.pane.subject = Some(subject);
        }
        self.pane.scroll = self.pane.scroll.min(self.pane.rows.len().saturating_sub(area.height.into()));
    }

    fn pane_lines(&mut self) -> Option<Vec<Line>> {
        if self.tab == Tab::Suppressed {
            let entry = self.suppressed.selected()?;
            return Some(
                match self
                    .ledger
                    .evidence(entry)
                    .and_then(|evidence| Ok((evidence, self.ledger.history(&entry.address)?)))
                {
                    Ok((evidence, history)) => {
                        detail::describe_suppression(entry, &evidence, &history, self.setup.clock)
                    }
                    Err(error) => vec![Line::text(format!("{error:#}"))],
                },
            );
        }
        let entry = self.selected()?;
        Some(detail::describe(self.pane.section, entry, entry.location.read().as_deref(), &self.inbox, &self.setup))
    }
}
