//! Everything that the screen shows. Drawing reads it and changes nothing.

mod complaints;
mod cursor;
mod dialog;
mod export;
mod geometry;
mod help;
mod jobs;
mod mode;
mod pane;
mod refresh;
pub(super) mod sort_menu;
mod suppressed;
mod trends;
mod triage;

pub(super) use complaints::{COLUMNS, Complaints};
pub(super) use cursor::Cursor;
pub(super) use export::{ExportDialog, Exported, Exporting};
pub(super) use geometry::Geometry;
pub(super) use jobs::{Reply, Work, Worker};
pub(super) use mode::{Confirm, Intent, Mode, PersonPage, Run};
pub(super) use pane::Pane;
pub(super) use refresh::Stale;
pub(super) use suppressed::Suppressed;
pub(super) use trends::TrendsTab;
pub(super) use triage::{Decided, Saved, Triage};

use crate::base::files::IfExists;
use crate::context::Context;
use crate::inbox::{Counts, Filter, Inbox, Row, Scanner};
use crate::mailbox::imap::MirrorStatus;
use crate::present::pane::Tone;
use crate::trends::{Alarm, RateInputs};
use anyhow::Result;
use ratatui::layout::Size;
use std::collections::BTreeMap;
use std::path::PathBuf;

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

pub(super) struct App {
    pub(super) context: Context,
    pub(super) inbox: Inbox,
    pub(super) rate_inputs: RateInputs,
    pub(super) roots: Vec<PathBuf>,
    pub(super) has_colour: bool,
    pub(super) is_ascii: bool,
    pub(super) size: Size,
    pub(super) progress: Progress,
    /// Why the send logs could not be read, until they can.
    pub(super) log_failure: Option<String>,
    /// How each IMAP folder stands.
    pub(super) links: BTreeMap<usize, MirrorStatus>,
    pub(super) counts: Counts,
    pub(super) alarms: Vec<Alarm>,
    /// The action that is running.
    pub(super) running: Option<Run>,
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
    pub(super) triage: Triage,
    /// Where exports go, unless their name says otherwise. Empty is the current folder.
    pub(super) export_folder: PathBuf,
    pub(super) waiting_exports: Vec<(Exporting, IfExists)>,
    /// The user has asked to quit, which follows once those exports have started.
    pub(super) is_leaving: bool,
    asking: refresh::Asking,
    /// For the outer loop to start.
    pub(super) jobs: Vec<(Worker, Work)>,
    pub(super) next_scanner: Option<Scanner>,
}

impl App {
    pub(super) fn new(context: Context, volumes: &[PathBuf], roots: Vec<PathBuf>) -> Result<Self> {
        let rate_inputs = context.rate_inputs(volumes)?;
        let warning = context
            .warnings
            .iter()
            .chain(&rate_inputs.volumes.warnings)
            .next()
            .cloned();
        Ok(Self {
            inbox: Inbox::new(&context.site.ours),
            context,
            rate_inputs,
            roots,
            has_colour: true,
            is_ascii: false,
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
            triage: Triage::default(),
            export_folder: PathBuf::new(),
            waiting_exports: Vec::new(),
            is_leaving: false,
            asking: Default::default(),
            jobs: Vec::new(),
            next_scanner: None,
        })
    }

    pub(super) fn selected(&self) -> Option<&Row> {
        self.inbox.find(self.complaints.selected?)
    }

    pub(super) fn active_query(&self) -> &Query {
        if self.tab == Tab::Suppressed {
            &self.suppressed.query
        } else {
            &self.query
        }
    }

    pub(super) fn say(&mut self, text: impl Into<String>) {
        self.message = Some((Tone::Plain, text.into()));
    }

    pub(super) fn show_error(&mut self, text: impl Into<String>) {
        self.message = Some((Tone::Bad, text.into()));
    }
}
