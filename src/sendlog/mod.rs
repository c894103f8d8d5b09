//! Send logs (Postfix, Exim, Sendmail, CSV): lines become queue entries, queue entries are linked, and the reports' questions answered.

mod answers;
mod blocks;
mod calendar;
mod copies;
mod entry;
mod exim;
mod files;
mod gap;
mod gather;
mod inside;
mod line;
mod links;
mod opening;
mod place;
mod postfix;
mod queue;
mod reader;
mod sendmail;
mod sessions;
mod table;
#[cfg(test)]
mod tests;
mod traffic;
mod wanted;
mod wrapping;

pub(crate) use answers::{SendLog, Visit};
pub(crate) use copies::{Copies, Delivery};
pub(crate) use entry::LoggedOrigin;
pub(crate) use files::LogFiles;
pub(crate) use gap::Gap;
pub(crate) use links::{Resent, Route, Sender};
pub(crate) use reader::{LogMode, LogReader};
pub(crate) use traffic::Flow;
pub(crate) use wanted::{Wanted, id_key, key};

/// How often a program that stays open looks for new lines. A busy log would wake a watcher without pause.
pub(crate) const LOG_POLL: std::time::Duration = std::time::Duration::from_secs(1);
