//! The actions that run by themselves, once for each suppression or lift.
//!
//! A call holds the facts of its decision. The command is made from them at each attempt, so mending the
//! configuration mends a stuck call, and write access to the database is no way to run a program.

use super::Action;
use super::template::{RECIPIENT, RECIPIENT_LOWERCASE, SCOPE};
use crate::base::address::Address;
use crate::base::clock::Clock;
use crate::inbox::{Inbox, Row};
use crate::ledger::{ActionCall, Calls, Scope};
use crate::present::record::Record;
use crate::report::trust::Policy;
use anyhow::{Context as _, Result, bail};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Trigger {
    Suppress,
    Lift,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Triggers {
    actions: Arc<[Action]>,
    policy: Arc<Policy>,
}

/// What a call stores, beside the text for its standard input.
#[derive(Deserialize, Serialize)]
struct Facts {
    on: Trigger,
    /// For the placeholders, and for `stdin = "json"`.
    values: Value,
    /// Why there is no such text.
    obstacle: Option<String>,
}

impl Triggers {
    /// Those of the actions that have an `on`.
    pub(crate) fn among(actions: &[Action], policy: &Policy) -> Self {
        Self {
            actions: actions.iter().filter(|action| action.on.is_some()).cloned().collect(),
            policy: policy.clone().into(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.actions.is_empty()
    }

    pub(crate) fn has_one_named(&self, name: &str) -> bool {
        self.actions.iter().any(|action| action.name == name)
    }

    fn fitting(&self, trigger: Trigger, scope: &Scope) -> impl Iterator<Item = &Action> {
        self.actions
            .iter()
            .filter(move |action| action.on == Some(trigger))
            .filter(|action| scope.is_all_mail() || !action.only_all_mail)
    }

    /// For a lift, or for a suppression by hand.
    pub(crate) fn calls(&self, trigger: Trigger, address: &Address, scope: &Scope) -> Calls {
        let opposite = match trigger {
            Trigger::Suppress => Trigger::Lift,
            Trigger::Lift => Trigger::Suppress,
        };
        Calls {
            now: self.calls_without_a_report(trigger, address, scope),
            if_undone: self.calls_without_a_report(opposite, address, scope),
        }
    }

    fn calls_without_a_report(&self, trigger: Trigger, address: &Address, scope: &Scope) -> Vec<ActionCall> {
        self.fitting(trigger, scope)
            .filter(|action| !action.needs_a_report())
            .map(|action| call(action, Facts::new(trigger, address, scope, json!({})), Ok(Vec::new())))
            .collect()
    }

    /// For a suppression because of this report.
    pub(crate) fn calls_for_report(&self, row: &Row, address: &Address, scope: &Scope, inbox: &Inbox) -> Calls {
        let clock = Clock::System;
        let mut now = Vec::new();
        for action in self.fitting(Trigger::Suppress, scope) {
            if action.fitting(&[row], clock).is_empty() {
                continue;
            }
            let record = json!(Record::of(row, &self.policy));
            let facts = Facts::new(Trigger::Suppress, address, scope, record);
            now.push(call(action, facts, message_input(action, row, inbox, clock)));
        }
        Calls {
            now,
            if_undone: self.calls_without_a_report(Trigger::Lift, address, scope),
        }
    }

    /// The longest that an action of this name may take.
    pub(crate) fn time_limit(&self, name: &str) -> Duration {
        let named = self.actions.iter().filter(|action| action.name == name);
        named.map(Action::time_limit).max().unwrap_or_default()
    }

    /// How it ended, with the last line that it printed. `Err` unless it succeeded.
    pub(crate) fn run(&self, call: &ActionCall) -> Result<String, String> {
        let job = || {
            let facts: Facts = serde_json::from_str(&call.facts)?;
            let is_it = |action: &&Action| action.name == call.name && action.on == Some(facts.on);
            let action = self
                .actions
                .iter()
                .find(is_it)
                .context("it is not in the configuration")?;
            if let Some(obstacle) = facts.obstacle
                && action.reads_the_message()
            {
                bail!(obstacle);
            }
            action.job_from(&facts.values, &call.input)
        };
        match job() {
            Ok(job) => job.run(),
            Err(cause) => Err(format!("could not be run: {cause:#}")),
        }
    }
}

impl Facts {
    fn new(on: Trigger, address: &Address, scope: &Scope, mut values: Value) -> Self {
        values["on"] = json!(on);
        values[RECIPIENT] = address.as_str().into();
        values[RECIPIENT_LOWERCASE] = json!(address.lowercase());
        values[SCOPE] = scope.as_str().into();
        Self {
            on,
            values,
            obstacle: None,
        }
    }
}

/// The notice, bounce or report, made now because the mail may be gone by the time of the call.
fn message_input(action: &Action, row: &Row, inbox: &Inbox, clock: Clock) -> Result<Vec<u8>> {
    if !action.reads_the_message() {
        return Ok(Vec::new());
    }
    let bytes = row.location.read().context("the report cannot be read")?;
    action.text_from_message(row, &bytes, inbox, clock)
}

fn call(action: &Action, mut facts: Facts, input: Result<Vec<u8>>) -> ActionCall {
    facts.obstacle = input.as_ref().err().map(|cause| format!("{cause:#}"));
    ActionCall {
        name: action.name.clone(),
        facts: json!(facts).to_string(),
        input: input.unwrap_or_default(),
    }
}
