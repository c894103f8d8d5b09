//! The detail pane: its rows, what they were made from, and the search in them.

use super::{App, Tab, Worker};
use crate::base::address::Address;
use crate::inbox::RowId;
use crate::ledger::Scope;
use crate::mailbox::Location;
use crate::present::pane::{self, Line, ScreenLine, Section, Tone};
use std::io;

#[derive(Default)]
pub(crate) struct Pane {
    pub(crate) section: Section,
    pub(crate) rows: Vec<ScreenLine>,
    pub(crate) scroll: usize,
    pub(crate) zoomed: bool,
    pub(crate) search: Search,
    /// What `rows` show.
    subject: Option<Subject>,
    /// The width that `rows` were wrapped to. `None` once the data has changed, so that they are made again.
    width: Option<u16>,
    file: Option<(RowId, Location, io::Result<Vec<u8>>)>,
    history: Option<(Subject, Vec<Line>)>,
    is_history_stale: bool,
    is_waiting: bool,
}

#[derive(Clone, PartialEq)]
enum Subject {
    Report(Option<RowId>, Section),
    /// The Summary of the group that starts with this row.
    Group(Option<RowId>),
    Suppression(Option<(Address, Scope)>),
}

#[derive(Default)]
pub(crate) struct Search {
    /// In lower case.
    pub(crate) text: String,
    /// The rows that hold it, and which of them is the current one.
    pub(crate) rows: Vec<usize>,
    pub(crate) at: usize,
}

impl Pane {
    pub(crate) fn data_changed(&mut self) {
        self.width = None;
        self.file.take_if(|(.., bytes)| bytes.is_err());
        self.is_history_stale = true;
    }

    /// Searches the rows for a text, whatever its case. An empty text ends the search.
    pub(crate) fn find(&mut self, text: &str) {
        let text = text.to_lowercase();
        let holds = |row: &ScreenLine| {
            row.iter()
                .map(|(_, piece)| piece.to_lowercase())
                .collect::<String>()
                .contains(&text)
        };
        let rows = (0..self.rows.len())
            .filter(|&at| !text.is_empty() && holds(&self.rows[at]))
            .collect();
        self.search = Search { text, rows, at: 0 };
    }

    /// Moves by so many matches, going round, and scrolls there.
    pub(crate) fn go_to_match(&mut self, steps: isize) {
        let search = &mut self.search;
        search.at = (search.at as isize + steps).rem_euclid(search.rows.len().max(1) as isize) as usize;
        self.scroll = search
            .rows
            .get(search.at)
            .map_or(self.scroll, |row| row.saturating_sub(2));
    }
}

impl App {
    pub(crate) fn refresh_pane(&mut self) {
        let geometry = self.geometry();
        let subject = match self.tab {
            Tab::Complaints if self.pane.section == Section::Summary && self.complaints.is_on_a_group() => {
                Subject::Group(self.complaints.selected)
            }
            Tab::Complaints => Subject::Report(self.complaints.selected, self.pane.section),
            Tab::Suppressed => Subject::Suppression(
                self.suppressed
                    .selected()
                    .map(|row| (row.address.clone(), row.scope.clone())),
            ),
            Tab::Trends => return,
        };
        let width = geometry.pane_columns().first().map(|column| column.width);
        let is_another = self.pane.subject.as_ref() != Some(&subject);
        if is_another || self.pane.width != width {
            let lines = match subject {
                Subject::Report(..) => self.report_lines(),
                Subject::Group(_) => Some(pane::describe_group(
                    &self.complaints.at_cursor(&self.inbox),
                    &self.inbox,
                    self.context.clock,
                )),
                Subject::Suppression(_) => self.suppression_lines(&subject),
            };
            let lines = lines.unwrap_or_else(|| vec![Line::text("Reading…").tone(Tone::Quiet)]);
            self.pane.rows = pane::lay_out(&lines, width.unwrap_or(0).into());
            self.pane.subject = Some(subject);
            self.pane.width = width;
            self.pane.find(&self.pane.search.text.clone());
            if is_another {
                self.pane.scroll = 0;
                self.pane.go_to_match(0);
            }
        }
        self.pane.scroll = self
            .pane
            .scroll
            .min(self.pane.rows.len().saturating_sub(geometry.pane_rows()));
    }

    /// One job at a time, so that a held key does not queue a read for each row that it passes.
    fn load_for_pane<T: Send + 'static>(
        &mut self,
        worker: Worker,
        work: impl FnOnce(&mut crate::ledger::Ledger) -> T + Send + 'static,
        keep: fn(&mut Pane, T),
    ) {
        if self.pane.is_waiting {
            return;
        }
        self.pane.is_waiting = true;
        self.later(worker, work, move |app, loaded| {
            keep(&mut app.pane, loaded);
            app.pane.is_waiting = false;
            app.pane.width = None;
        });
    }

    /// `None` until the file has been read.
    fn report_lines(&mut self) -> Option<Vec<Line>> {
        let Some(row) = self.selected() else {
            return Some(Vec::new());
        };
        if let Some((.., bytes)) = self
            .pane
            .file
            .as_ref()
            .filter(|(id, location, _)| *id == row.id() && *location == row.location)
        {
            return Some(pane::describe(
                self.pane.section,
                row,
                bytes.as_deref(),
                &self.inbox,
                &self.context.site,
                self.context.clock,
            ));
        }
        let id = row.id();
        let location = row.location.clone();
        self.load_for_pane(
            Worker::Files,
            move |_| (id, location.clone(), location.read()),
            |pane, file| pane.file = Some(file),
        );
        None
    }

    fn suppression_lines(&mut self, subject: &Subject) -> Option<Vec<Line>> {
        let Some(row) = self.suppressed.selected().cloned() else {
            return Some(Vec::new());
        };
        let known = self
            .pane
            .history
            .as_ref()
            .filter(|(about, _)| about == subject)
            .map(|(_, lines)| lines.clone());
        if !self.pane.is_waiting && (self.pane.is_history_stale || known.is_none()) {
            self.pane.is_history_stale = false;
            let subject = subject.clone();
            let clock = self.context.clock;
            let describe = move |ledger: &mut crate::ledger::Ledger| {
                let lines = ledger.evidence(&row).and_then(|evidence| {
                    Ok(pane::describe_suppression(
                        &row,
                        &evidence,
                        &ledger.history(&row.address)?,
                        clock,
                    ))
                });
                (
                    subject,
                    lines.unwrap_or_else(|error| vec![Line::text(format!("{error:#}"))]),
                )
            };
            self.load_for_pane(Worker::Read, describe, |pane, history| pane.history = Some(history));
        }
        known
    }
}
