//! Where log lines come from.

pub(super) mod files;
pub(super) mod opening;
