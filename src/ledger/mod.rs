//! Decisions, in SQLite: suppressions and their history, dismissals, typed-in addresses, the outbox.
//!
//! `store` opens the file and `change` writes to it. The files above those two add one subject each.

mod action_calls;
mod backup;
mod basis;
mod change;
mod closure;
mod connect;
mod decisions;
mod forget;
mod format;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod keep_index;
mod last_import;
mod log_tables;
mod lookup;
mod marks;
mod mentions;
mod outbox;
mod page;
mod person;
mod restore;
mod snapshot;
mod sql;
mod steps;
mod store;
mod suppression;
#[cfg(test)]
mod tests;
mod undo;

pub(crate) use action_calls::{ActionCall, Calls, WaitingCall};
pub(crate) use backup::back_up;
pub(crate) use basis::Basis;
pub(crate) use change::{Actor, Change};

pub(crate) use closure::{Closable, Closure};
pub(crate) use decisions::{DecisionQuery, Decisions, ReportSuppression, SuppressionState};
pub(crate) use forget::{Erasure, Extent};
pub(crate) use log_tables::{Edition, LogLineRow, LogTables};
pub(crate) use lookup::{HistoryItem, ListSize};
pub(crate) use outbox::WebhookEvent;
pub(crate) use page::{ListColumn, ListOrder, Page};
pub(crate) use person::PersonRecord;
pub(crate) use restore::restore;
pub(crate) use sql::Revision;
pub(crate) use steps::{HiddenRecipient, Undo};
pub(crate) use store::{LOCK_WAIT, Ledger};
pub(crate) use suppression::{BY_HAND, IMPORTED, Scope, Suppression};
