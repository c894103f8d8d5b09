//! Tells other programs of decisions, by webhook and through the user's actions.
//!
//! What is to be told is stored with its decision, and is tried until it succeeds.

pub(crate) mod actions;
pub(crate) mod event;
#[cfg(test)]
mod tests;
pub(crate) mod thread;
pub(crate) mod webhook;

use crate::base::clock::Time;
use anyhow::Result;
use chrono::TimeDelta;
use std::time::Duration;

/// For a command that has other work to get back to.
const BRIEF: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: TimeDelta = TimeDelta::minutes(15);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sending {
    /// What is due.
    Due,
    /// The same, but two seconds at most go to posts and to actions that have failed before.
    Brief,
    /// What was never tried, even if it still waits for an undo.
    Untried,
    /// Everything, once, whatever our own back-off.
    All,
}

impl Sending {
    /// Whether to try what has had so many attempts, and is due at that time.
    fn takes(self, attempts: u32, due_at: Time, now: Time) -> bool {
        match self {
            Self::Due | Self::Brief => due_at <= now,
            Self::Untried => attempts == 0,
            Self::All => true,
        }
    }
}

/// Whoever a round of sending is for.
pub(crate) trait Listener {
    fn failed(&self, text: String);

    /// Whether to begin nothing more.
    fn is_stopping(&self) -> bool {
        false
    }
}

impl<F: Fn(String)> Listener for F {
    fn failed(&self, text: String) {
        self(text);
    }
}

/// Works off its part of the outbox.
pub(crate) trait OutboxWorker: Sized {
    /// What waits for it, in the plural.
    const ITEMS: &str;

    /// Returns when the next attempt is due, if anything still waits.
    fn run(&mut self, sending: Sending, listener: &dyn Listener) -> Result<Option<Time>>;

    /// The last round before a program ends. What fails stays in the outbox, so it is no error of the program's.
    fn finish(mut self, sending: Sending, listener: &dyn Listener) {
        match self.run(sending, listener) {
            Ok(None) => {}
            Ok(Some(_)) => listener.failed(format!(
                "some {} wait in the outbox; `fblview watch` takes care of them",
                Self::ITEMS
            )),
            Err(error) => listener.failed(format!("outbox: {error:#}")),
        }
    }
}

/// Two seconds, doubling with each failure.
fn pause(earlier_attempts: u32) -> TimeDelta {
    TimeDelta::seconds(2 << earlier_attempts.min(20)).min(LONGEST_PAUSE)
}
