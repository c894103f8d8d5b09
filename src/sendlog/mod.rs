//! Send logs: what Postfix, Exim, Sendmail or a table say about the mail that reports are about.
//!
//! A `source` is cut into `line`s, each line tells an `event`, and the events make up the entries of a
//! `queue`. From those, `counts` takes numbers for rates, and `evidence` chooses the lines that the reports
//! need. `memory` keeps both, so that a log is read once. An `answer` is always worked out from those lines.

mod answer;
mod counts;
mod event;
mod evidence;
mod line;
mod memory;
mod queue;
mod reader;
mod source;
#[cfg(test)]
mod tests;
mod wanted;

pub(crate) use answer::copies::{Copies, Delivery};
pub(crate) use answer::{SendLog, Visit};
pub(crate) use counts::traffic::Flow;
pub(crate) use counts::{Detail, SentBy};
pub(crate) use queue::entry::LoggedOrigin;
pub(crate) use queue::gap::Gap;
pub(crate) use queue::links::{Resent, Route, Sender};
pub(crate) use reader::{LogReader, Logs, Storing};
pub(crate) use source::command::LogCommand;
pub(crate) use source::files::LogFiles;
pub(crate) use wanted::{Wanted, id_key, key};

/// How often a program that stays open looks for new lines. A busy log would wake a watcher without pause.
pub(crate) const LOG_POLL: std::time::Duration = std::time::Duration::from_secs(1);

/// A moment, in seconds since 1970, or a span.
type Seconds = i64;

const HOUR: Seconds = 3_600;
const DAY: Seconds = 24 * HOUR;
/// Mail servers give up after five days.
const LONGEST_IN_QUEUE: Seconds = 6 * DAY;
