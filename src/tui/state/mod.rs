//! Everything that the screen shows. Drawing reads it and changes nothing.

mod complaints;
mod cursor;
mod dialog;
mod geometry;
mod mode;
mod refresh;
mod suppressed;
mod trends;

pub(super) use complaints::Complaints;
pub(super) use cursor::Cursor;
pub(super) use geometry::Geometry;
pub(super) use mode::{Confirm, Deed, Mode};
pub(super) use refresh::Stale;
pub(super) use suppressed::Suppressed;
pub(super) use trends::TrendsTab;

use crate::detail::{Row, Section, Tone};
use crate::inbox::{Counts, Entry, Filter, Inbox};
use crate::ledger::{Ledger, Undo};
use crate::mailbox::imap::Link;
use crate::setup::Setup;
use crate::trends::{Alarm, Yardstick};
use anyhow::Result;
use ratatui::layout::Size;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

/// The screen stands still while it waits for another program's write.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tab {
    Complaints,
    Trends,
    Suppressed,
}

impl Tab {
    pub(super) const ALL: [Self; 3] = [Self::Complaints, Self::Trends, Self::Suppressed];

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Complaints => "Complaints",
            Self::Trends => "Trends",
            Self::Suppressed => "Suppressed",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    Reading,
    Reloading,
    Done,
}

/// What is typed, and the last filter that it made.
#[derive(Clone, Default)]
pub(super) struct Query {
    pub(super) text: String,
    pub(super) filter: Filter,
}

/// Which rows a tab lists.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Showing {
    #[default]
    Usual,
    Everything,
}

#[derive(Default)]
pub(super) struct Pane {
    pub(super) section: Section,
    pub(super) rows: Vec<Row>,
    pub(super) scroll: usize,
    pub(super) zoomed: bool,
    /// What `rows` were made for.
    subject: Option<refresh::PaneSubject>,
}

pub(super) struct App {
    pub(super) setup: Setup,
    pub(super) ledger: Ledger,
    pub(super) inbox: Inbox,
    pub(super) yardstick: Yardstick,
    pub(super) roots: Vec<PathBuf>,
    pub(super) has_colour: bool,
    pub(super) size: Size,
    pub(super) progress: Progress,
    /// Why the send logs could not be read, until they can.
    pub(super) log_failure: Option<String>,
    /// How each IMAP folder stands.
    pub(super) links: BTreeMap<usize, Link>,
    pub(super) counts: Counts,
    pub(super) alarms: Vec<Alarm>,
    /// The name of the action that is running.
    pub(super) running: Option<String>,
    pub(super) tab: Tab,
    pub(super) mode: Mode,
    pub(super) dialog_scroll: usize,
    /// For Complaints and Trends alike.
    pub(super) query: Query,
    /// The query to go back to, after Enter on a row of Trends.
    pub(super) query_in_trends: Option<Query>,
    pub(super) complaints: Complaints,
    pub(super) trends: TrendsTab,
    pub(super) suppressed: Suppressed,
    pub(super) pane: Pane,
    /// Shown until the next key.
    pub(super) message: Option<(Tone, String)>,
    /// Each change, with what it was called.
    pub(super) undo: Vec<(Undo, String)>,
}

impl App {
    pub(super) fn new(setup: Setup, volumes: &[PathBuf], roots: Vec<PathBuf>, has_colour: bool) -> Result<Self> {
        let mut ledger = Ledger::open(&setup.database, PATIENCE)?;
        let yardstick = setup.yardstick(volumes)?;
        let warning = setup.warnings.iter().chain(&yardstick.volumes.warnings).next().cloned();
        Ok(Self {
            inbox: setup.inbox(&mut ledger)?,
            setup,
            ledger,
            yardstick,
            roots,
            has_colour,
            size: Size::default(),
            progress: Progress::Reading,
            log_failure: None,
            links: BTreeMap::new(),
            counts: Counts::default(),
            alarms: Vec::new(),
            running: None,
            tab: Tab::Complaints,
            mode: Mode::Browse,
            dialog_scroll: 0,
            query: Query::default(),
            query_in_trends: None,
            complaints: Complaints::default(),
            trends: TrendsTab::default(),
            suppressed: Suppressed::default(),
            pane: Pane::default(),
            message: warning.map(|text| (Tone::Warn, text)),
            undo: Vec::new(),
        })
    }

    pub(super) fn selected(&self) -> Option<&Entry> {
        self.inbox.find(self.complaints.selected?)
    }

    pub(super) fn active_query(&self) -> &Query {
        if self.tab == Tab::Suppressed { &self.suppressed.query } else { &self.query }
    }

    pub(super) fn say(&mut self, text: impl Into<String>) {
        self.message = Some((Tone::Plain, text.into()));
    }

    pub(super) fn show_error(&mut self, text: impl Into<String>) {
        self.message = Some((Tone::Bad, text.into()));
    }
}
