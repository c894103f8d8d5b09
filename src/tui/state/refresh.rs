//! Brings what is derived up to date, and no more of it than a change has touched.

use super::{App, Progress, Tab, Worker};
use crate::ledger::Decisions;
use crate::mailbox::imap::MirrorStatus;
use crate::tui::loader::News;

/// How much of a tab must be worked out again.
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

/// The ledger is asked one question at a time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Asking {
    #[default]
    No,
    Once,
    /// Something has changed since the question went out.
    Again,
}

impl App {
    /// Takes in the rows and the log that the loader has read.
    pub(crate) fn take_news(&mut self, news: News) {
        let (batches, log, progress) = match news {
            News::Rows(batches) => (batches, None, self.progress),
            News::Done(batches, log) => {
                self.log_failure = log.as_ref().err().map(|error| format!("{error:#}"));
                if let Some(failure) = self.log_failure.clone() {
                    self.show_error(failure);
                }
                (batches, log.ok().flatten(), Progress::Done)
            }
        };
        let has_changed = !batches.is_empty() || log.is_some();
        self.inbox.apply(batches);
        if let Some(log) = log {
            if let Some(warning) = log.warnings.first() {
                self.show_error(warning);
            }
            self.inbox.set_log(*log);
        }
        if has_changed {
            self.data_changed();
        }
        if !self.inbox.is_answered() {
            self.follow_ledger();
        }
        self.progress = progress;
        self.pin_when_loaded();
    }

    /// The header says that the server is down for as long as it is. The cause is told once.
    pub(crate) fn link_changed(&mut self, folder: usize, link: MirrorStatus) {
        if let MirrorStatus::Down(cause) = &link
            && self.links.get(&folder) != Some(&link)
        {
            self.show_error(format!("Showing the mirror: {cause}."));
        }
        self.links.insert(folder, link);
    }

    /// Takes in what this or another program has decided.
    pub(crate) fn follow_ledger(&mut self) {
        if self.asking != Asking::No {
            self.asking = Asking::Again;
            return;
        }
        self.asking = Asking::Once;
        let question = self.inbox.question();
        let is_saved = self.triage.saving == 0;
        self.later(
            Worker::Read,
            move |ledger| ledger.answer(&question),
            move |app, answer| {
                let is_outdated = std::mem::take(&mut app.asking) == Asking::Again;
                if is_saved && !is_outdated && app.triage.saving == 0 {
                    app.triage.pending.clear();
                }
                match answer {
                    Ok(Some(decisions)) => app.take_decisions(decisions),
                    Ok(None) => {}
                    Err(error) if app.waiting_exports.is_empty() => app.show_error(format!("{error:#}")),
                    Err(error) => {
                        app.waiting_exports.clear();
                        app.triage.unsaved.push(format!("Not exported: {error:#}."));
                    }
                }
                if is_outdated {
                    app.follow_ledger();
                }
            },
        );
    }

    fn take_decisions(&mut self, decisions: Decisions) {
        if decisions.last != self.inbox.decisions().last {
            self.suppressed.stale.raise(Stale::Everything);
        }
        self.inbox.set_decisions(decisions);
        self.data_changed();
        self.count_for_export();
        self.read_person();
        self.pin_when_loaded();
    }

    /// Until then the selection goes to the first row that needs a decision, as rows and decisions come in.
    fn pin_when_loaded(&mut self) {
        if self.is_loaded() {
            self.refresh_rows();
            self.complaints.is_pinned = true;
        }
    }

    /// Marks all that rests on the rows or the decisions as stale.
    pub(crate) fn data_changed(&mut self) {
        self.complaints.stale = Stale::Everything;
        self.trends.stale = Stale::Everything;
        self.counts = self.inbox.counts();
        self.alarms = crate::trends::alarms(&self.inbox, self.context.clock);
        self.complaints.marked.retain(|id| self.inbox.find(*id).is_some());
        self.pane.data_changed();
    }

    /// Runs before each key, so that keys typed ahead act on what the screen would have shown.
    pub(crate) fn refresh_rows(&mut self) {
        match self.tab {
            Tab::Complaints => self
                .complaints
                .refresh(&self.inbox, &self.query.filter, self.context.clock),
            Tab::Trends => self
                .trends
                .refresh(&self.inbox, &self.query, &self.rate_inputs, self.context.clock),
            Tab::Suppressed => {}
        }
    }

    /// Runs before each frame.
    pub(crate) fn prepare(&mut self) {
        self.start_waiting_exports();
        self.refresh_rows();
        let geometry = self.geometry();
        match self.tab {
            Tab::Complaints => self
                .complaints
                .cursor
                .keep_in_view(self.complaints.len(), geometry.page()),
            Tab::Trends => self
                .trends
                .cursor
                .keep_in_view(self.trends.data.groups.len(), geometry.page()),
            Tab::Suppressed => self
                .suppressed
                .cursor
                .keep_in_view(self.suppressed.len(), geometry.page()),
        }
        self.refresh_suppressed();
        self.refresh_pane();
    }
}
