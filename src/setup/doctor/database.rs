//! The database's health, and the events and actions that wait in it.

use super::Finding;
use crate::base::text::count;
use crate::context::Context;
use crate::ledger::Ledger;
use anyhow::Result;
use chrono::TimeDelta;
use nix::unistd::{AccessFlags, access};
use std::path::Path;

/// An event or action that is this late has nobody to send it.
const OVERDUE: TimeDelta = TimeDelta::hours(1);

const RESTORE: &str = "Put a backup in its place with `fblview restore --force FILE`.";

pub(super) fn check(ledger: &mut Ledger, context: &Context) -> Vec<Finding> {
    match findings(ledger, context) {
        Ok(findings) => findings,
        Err(error) => {
            let remedy = format!("Check --db and the file's permissions. {RESTORE}");
            vec![Finding::fault("Database", format!("{error:#}."), remedy)]
        }
    }
}

fn findings(ledger: &mut Ledger, context: &Context) -> Result<Vec<Finding>> {
    let mut findings = vec![health(ledger, &context.database)?];
    findings.extend(webhook(ledger, context)?);
    findings.extend(actions(ledger, context)?);
    Ok(findings)
}

fn health(ledger: &mut Ledger, database: &Path) -> Result<Finding> {
    let path = database.display();
    let faults = ledger.faults()?;
    if !ledger.exists() {
        return Ok(Finding::fine("Database", format!("There is none at {path} yet.")));
    }
    if let Some(fault) = faults.first() {
        return Ok(Finding::fault(
            "Database",
            format!("{path} is corrupt: {fault}."),
            RESTORE,
        ));
    }
    if access(database, AccessFlags::W_OK).is_err() {
        let text = format!("This user cannot write {path}, so no decision can be saved.");
        return Ok(Finding::fault(
            "Database",
            text,
            "Run fblview as its owner, or give this user write access.",
        ));
    }
    if !ledger.is_write_ahead()? {
        let text = format!("{path} has no write-ahead log, so readers fail during a write.");
        return Ok(Finding::fault("Database", text, "Run `fblview import /dev/null`."));
    }
    Ok(Finding::fine("Database", format!("{path} is sound.")))
}

fn webhook(ledger: &mut Ledger, context: &Context) -> Result<Option<Finding>> {
    let outbox = ledger.outbox()?;
    let now = context.clock.now();
    let waiting = count(outbox.len(), "event");
    let attempts = outbox.iter().map(|entry| entry.attempts).max().unwrap_or(0);
    let stuck = |why: String, remedy| {
        Some(Finding::fault(
            "Webhook",
            format!("It is stuck with {waiting} unsent: {why}."),
            remedy,
        ))
    };
    Ok(match &context.automation.webhook {
        None if outbox.is_empty() => None,
        None => stuck(
            "no webhook is configured".into(),
            "Set webhook.url, then run `fblview watch --once`.",
        ),
        Some(_) if attempts > 0 => stuck(
            format!("the receiver has failed {}", count(attempts as usize, "time")),
            "Run `fblview watch --once` to see its answer.",
        ),
        Some(_) if outbox.iter().any(|entry| entry.due_at + OVERDUE < now) => {
            stuck("nothing is sending".into(), "Keep `fblview watch` running.")
        }
        Some(_) => Some(Finding::fine("Webhook", format!("{waiting} to send."))),
    })
}

fn actions(ledger: &mut Ledger, context: &Context) -> Result<Option<Finding>> {
    let calls = ledger.waiting_calls()?;
    let triggers = &context.automation.triggers;
    let waiting = count(calls.len(), "call");
    let stuck = |why: String, remedy: &str| {
        let text = format!("They are stuck with {waiting} to run: {why}.");
        Ok(Some(Finding::fault("Actions", text, remedy)))
    };
    if let Some(call) = calls.iter().find(|call| !triggers.has_one_named(&call.name)) {
        let why = format!("{:?} is not in the configuration", call.name);
        return stuck(why, "Put it back. To drop its calls, give it run = [\"true\"].");
    }
    if let Some(call) = calls.iter().find(|call| !call.failure.is_empty()) {
        let why = format!("for {}, {:?} {}", call.person, call.name, call.failure);
        return stuck(why, "Mend that, then run `fblview watch --once`.");
    }
    if calls.iter().any(|call| call.due_at + OVERDUE < context.clock.now()) {
        return stuck("nothing is running them".into(), "Keep `fblview watch` running.");
    }
    if triggers.is_empty() {
        return Ok(None);
    }
    Ok(Some(Finding::fine("Actions", format!("{waiting} to run."))))
}
