//! Send logs (Postfix, Exim, Sendmail, CSV): lines become queue entries, queue entries are linked, and the reports' questions answered.

mod answer;
mod event;
mod line;
mod queue;
mod reader;
mod source;
#[cfg(test)]
mod tests;
mod traffic;
mod wanted;

pub(crate) use answer::copies::{Copies, Delivery};
pub(crate) use answer::{SendLog, Visit};
pub(crate) use queue::entry::LoggedOrigin;
pub(crate) use queue::gap::Gap;
pub(crate) use queue::links::{Resent, Route, Sender};
pub(crate) use reader::{LogMode, LogReader};
pub(crate) use source::files::LogFiles;
pub(crate) use traffic::Flow;
pub(crate) use wanted::{Wanted, id_key, key};

/// How often a program that stays open looks for new lines. A busy log would wake a watcher without pause.
pub(crate) const LOG_POLL: std::time::Duration = std::time::Duration::from_secs(1);
