//! What the keys are going to: the list, a prompt or a dialog.

use super::Query;
use crate::action::Job;
use crate::detail::Line;
use crate::export::Format;
use crate::inbox::EntryId;
use crate::suppress::{Pick, ScopeBy, Terms};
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
        id: EntryId,
        input: Input,
    },
    Export {
        input: Input,
        format: Format,
    },
    /// The note, and which of these scopes. `None` is all mail.
    Terms {
        input: Input,
        scopes: Vec<(Option<ScopeBy>, String)>,
        chosen: usize,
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
    pub(crate) deed: Deed,
}

pub(crate) enum Deed {
    /// One of a report's candidates. With several, none is chosen at first.
    SuppressOne {
        candidates: Vec<Pick>,
        chosen: Option<usize>,
    },
    SuppressMarked(Vec<Pick>, Terms),
    Run(Job),
    Replace {
        path: PathBuf,
        format: Format,
    },
}
