//! What the keys are going to: the list, a prompt or a dialog.

use super::Query;
use crate::hooks::Job;
use crate::inbox::{Row, RowId};
use crate::present::pane::Line;
use crate::setup::init::Proposal;
use crate::suppress::export::Format;
use crate::suppress::{ScopeBy, Target};
use std::path::PathBuf;
use tui_input::Input;

pub(crate) enum Mode {
    Browse,
    Help,
    Filter {
        input: Input,
        before: Query,
    },
    Identify {
        id: RowId,
        input: Input,
    },
    /// In the text of the full-screen pane.
    Search {
        input: Input,
    },
    /// The file name, and which of these.
    Export {
        input: Input,
        format: Format,
        choices: Vec<(Exported, usize)>,
        chosen: usize,
    },
    /// The note, and which of these scopes, for the row that was selected. `None` is all mail.
    Terms {
        input: Input,
        scopes: Vec<(Option<ScopeBy>, String)>,
        chosen: usize,
        row: Option<RowId>,
    },
    /// Each action that fits, or why it cannot run on this row.
    Actions {
        jobs: Vec<(String, Result<Job, String>)>,
        chosen: usize,
    },
    Confirm(Confirm),
}

/// What will be done, and why that needs a look.
pub(crate) struct Confirm {
    pub(crate) title: String,
    pub(crate) lines: Vec<Line>,
    pub(crate) intent: Intent,
}

pub(crate) enum Intent {
    /// One of a report's candidates. With several, none is chosen at first. The report's file may go meanwhile.
    SuppressOne {
        row: Box<Row>,
        candidates: Vec<Target>,
        chosen: Option<usize>,
    },
    SuppressMarked(Vec<Target>),
    Run(Job),
    Replace(Exporting),
    SetUp(Proposal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exported {
    All,
    New,
    /// The suppressions of the rows that the filter shows, or that are marked.
    Shown,
    Marked,
    Complaints,
    Trends,
}

#[derive(Clone)]
pub(crate) struct Exporting {
    pub(crate) what: Exported,
    pub(crate) format: Format,
    pub(crate) path: PathBuf,
}
