//! A row as people and programs see it: in the detail pane, as JSON or CSV, as a notice or a bounce.

pub(crate) mod bounce;
mod censor;
pub(crate) mod notice;
pub(crate) mod pane;
pub(crate) mod record;
pub(crate) mod trend_record;
