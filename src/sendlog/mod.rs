//! Send logs (Postfix, Exim, CSV): who was sent each original, and how much went to each provider.
//!
//! Logs are streamed. Only what some report asks about is kept, so memory follows the reports.

mod exim;
mod files;
mod index;
mod line;
mod postfix;
#[cfg(test)]
mod tests;

pub(crate) use files::LogFiles;
pub(crate) use index::{Delivery, SendLog, Sent, Wanted};
