//! What the keys are going to: the list, a prompt or a dialog.

use super::Query;
use crate::detail::Line;
use crate::export::Format;
use crate::inbox::EntryId;
use crate::suppress::Pick;
use std::path::PathBuf;
use tui_input::Input;

pub(crate) enum Mode {
    Browse,
    Help,
    Filter { input: Input, before: Query },
    Identify { id: EntryId, input: Input },
    Export { input: Input, format: Format },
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
    SuppressMarked(Vec<Pick>),
    Replace {
        path: PathBuf,
        format: Format,
    },
}
