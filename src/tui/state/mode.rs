//! What the keys are going to: the list, a prompt or a dialog.

use super::Query;
use super::export::{ExportDialog, Exporting};
use crate::base::address::Address;
use crate::hooks::Job;
use crate::inbox::{Closing, Row, RowId};
use crate::ledger::Extent;
use crate::present::pane::Line;
use crate::setup::init::Proposal;
use crate::suppress::{ScopeBy, Target};
use tui_input::Input;

pub(crate) enum Mode {
    Browse,
    Help,
    /// The menu of columns.
    Sort,
    Filter {
        input: Input,
        before: Query,
    },
    /// In the text of the full-screen pane.
    Search {
        input: Input,
    },
    /// The address of a report's complainant.
    Identify {
        id: RowId,
        input: Input,
    },
    /// An address to suppress by hand.
    Add {
        input: Input,
    },
    /// The note with which reports are closed, and what the dialog says about them.
    Close {
        input: Input,
        closing: Closing,
        lines: Vec<Line>,
    },
    Export(ExportDialog),
    /// The note, and which of these scopes, for the row that was selected. `None` is all mail.
    Terms {
        input: Input,
        scopes: Vec<(Option<ScopeBy>, String)>,
        chosen: usize,
        row: Option<RowId>,
    },
    /// Each action that fits, or why it cannot run on these rows.
    Actions {
        runs: Vec<(String, Result<Run, String>)>,
        chosen: usize,
    },
    Person(PersonPage),
    Confirm(Confirm),
}

impl Mode {
    /// The text that is being typed, with its label.
    pub(crate) fn input(&self) -> Option<(&'static str, &Input)> {
        match self {
            Self::Filter { input, .. } => Some(("Filter: ", input)),
            Self::Search { input } => Some(("Search: ", input)),
            Self::Identify { input, .. } | Self::Add { input } => Some(("Address: ", input)),
            Self::Close { input, .. } | Self::Terms { input, .. } => Some(("Note: ", input)),
            Self::Export(dialog) => Some(("File: ", &dialog.input)),
            Self::Browse | Self::Help | Self::Sort | Self::Actions { .. } | Self::Person(_) | Self::Confirm(_) => None,
        }
    }
}

/// One of the user's actions, for a row or a group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) name: String,
    /// No two do the same.
    pub(crate) jobs: Vec<Job>,
    /// What its success closes.
    pub(crate) closes: Option<Closing>,
}

pub(crate) struct PersonPage {
    pub(crate) address: Address,
    /// What the database says, once it has answered.
    pub(crate) lines: Option<Vec<Line>>,
    pub(crate) reports: Vec<RowId>,
    /// None is chosen at first, so that the page starts at its top.
    pub(crate) chosen: Option<usize>,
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
    Run(Run),
    Replace(Exporting),
    SetUp(Box<Proposal>),
    Forget(Address, Extent),
    /// It is only to be read.
    Nothing,
}
