//! The database's health, and the events that wait in it.

use super::Finding;
use crate::base::text::count;
use crate::context::Context;
use crate::ledger::Ledger;
use anyhow::Result;
use chrono::TimeDelta;
use nix::unistd::{AccessFlags, access};

/// An event that is this late has nobody to send it.
const OVERDUE: TimeDelta = TimeDelta::hours(1);

pub(super) fn check(ledger: &mut Ledger, context: &Context) -> Vec<Finding> {
    let restore = "Put a backup in its place with `fblview restore --force FILE`.";
    let path = context.database.display();
    let mut check = || -> Result<_> {
        let health = match ledger.faults()?.first() {
            _ if !ledger.exists() => Finding::fine("Database", format!("There is none at {path} yet.")),
            Some(fault) => Finding::fault("Database", format!("{path} is corrupt: {fault}."), restore),
            None if access(&context.database, AccessFlags::W_OK).is_err() => Finding::fault(
                "Database",
                format!("This user cannot write {path}, so no decision can be saved."),
                "Run fblview as its owner, or give this user write access.",
            ),
            None if !ledger.is_write_ahead()? => Finding::fault(
                "Database",
                format!("{path} has no write-ahead log, so readers fail during a write."),
                "Run `fblview import /dev/null`.",
            ),
            None => Finding::fine("Database", format!("{path} is sound.")),
        };
        Ok([health].into_iter().chain(webhook(ledger, context)?).collect())
    };
    check().unwrap_or_else(|error| {
        vec![Finding::fault(
            "Database",
            format!("{error:#}."),
            format!("Check --db and the file's permissions. {restore}"),
        )]
    })
}

fn webhook(ledger: &mut Ledger, context: &Context) -> Result<Option<Finding>> {
    let (outbox, now) = (ledger.outbox()?, context.clock.now());
    let (waiting, attempts) =
        (count(outbox.len(), "event"), outbox.iter().map(|entry| entry.attempts).max().unwrap_or(0));
    let stuck = |why: String, remedy| {
        Some(Finding::fault("Webhook", format!("It is stuck with {waiting} unsent: {why}."), remedy))
    };
    Ok(match &context.automation.webhook {
        None if outbox.is_empty() => None,
        None => stuck("no webhook is configured".into(), "Set webhook.url, then run `fblview watch --once`."),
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
