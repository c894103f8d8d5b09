//! Runs the calls in the outbox. A person's later decision waits until every call for the earlier ones has succeeded.

use super::{BRIEF, Listener, OutboxWorker, Sending, pause};
use crate::base::clock::{Clock, Time};
use crate::base::program;
use crate::hooks::Triggers;
use crate::ledger::{Actor, LOCK_WAIT, Ledger, WaitingCall};
use anyhow::Result;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::time::Instant;

pub(crate) struct ActionRunner {
    triggers: Triggers,
    ledger: Ledger,
    clock: Clock,
}

/// How an attempt ended, as far as it matters to the others.
#[derive(PartialEq, Eq)]
enum Attempt {
    Ended,
    Hung,
}

impl ActionRunner {
    pub(crate) fn new(triggers: Triggers, database: &Path, clock: Clock) -> Self {
        Self {
            triggers,
            ledger: Ledger::at(database, LOCK_WAIT),
            clock,
        }
    }

    /// The calls for each person's earliest decision that has any left.
    fn next_in_turn(&mut self) -> Result<Vec<WaitingCall>> {
        let mut calls = self.ledger.waiting_calls()?;
        let mut earliest = HashMap::new();
        calls.retain(|call| *earliest.entry(call.person.to_string()).or_insert(call.decision) == call.decision);
        Ok(calls)
    }

    fn is_running(&self, call: &WaitingCall) -> bool {
        call.due_at > self.clock.now() && call.process.is_some_and(program::is_alive)
    }

    fn attempt(&mut self, waiting: &WaitingCall, listener: &dyn Listener) -> Result<Attempt> {
        let now = self.clock.now();
        let time_limit = self.triggers.time_limit(&waiting.name);
        let (claimed, _) = self.ledger.write(Actor::Unattended, now, |change| {
            change.claim_call(waiting, now + time_limit + 2 * LOCK_WAIT)
        })?;
        let Some(call) = claimed else {
            return Ok(Attempt::Ended);
        };

        let started = Instant::now();
        let outcome = self.triggers.run(&call);
        let has_hung = started.elapsed() >= time_limit;

        let now = self.clock.now();
        self.ledger.write(Actor::Unattended, now, |change| match &outcome {
            Ok(ending) => change.call_succeeded(waiting, ending),
            Err(failure) => change.call_failed(waiting, failure, now + pause(waiting.attempts)),
        })?;
        if let Err(failure) = outcome {
            listener.failed(format!(
                "the action {:?} for {} stays in the outbox after attempt {}: it {failure}",
                waiting.name,
                waiting.person,
                waiting.attempts + 1
            ));
        }
        Ok(if has_hung { Attempt::Hung } else { Attempt::Ended })
    }
}

impl OutboxWorker for ActionRunner {
    const ITEMS: &str = "actions";

    fn run(&mut self, sending: Sending, listener: &dyn Listener) -> Result<Option<Time>> {
        let started = Instant::now();
        let mut tried = HashSet::new();
        // An action that hangs for one person is likely to hang for the next hundred.
        let mut hanging = HashSet::new();
        loop {
            let tried_before = tried.len();
            let calls = self.next_in_turn()?;
            for call in &calls {
                if listener.is_stopping() {
                    return Ok(None);
                }
                let is_too_late = sending == Sending::Brief && call.attempts > 0 && started.elapsed() > BRIEF;
                if is_too_late || tried.contains(&call.row) || hanging.contains(&call.name) || self.is_running(call) {
                    continue;
                }
                if sending.takes(call.attempts, call.due_at, self.clock.now()) {
                    tried.insert(call.row);
                    if self.attempt(call, listener)? == Attempt::Hung {
                        hanging.insert(call.name.clone());
                    }
                }
            }
            if tried.len() == tried_before {
                return Ok(calls.iter().map(|call| call.due_at).min());
            }
        }
    }
}
