mod transactions;
mod undo;

use super::*;
use crate::report::ReportId;
use crate::testing::{Desk, address, clock};
use rusqlite::Connection;
use std::time::Duration;

fn suppress(ledger: &mut Ledger, actor: Actor, text: &str, report: u64) -> (bool, Undo) {
    let new = Suppression::new(address(text), Scope::default(), "abuse", clock().now());
    let write = |change: &mut Change<'_>| {
        change.enqueue(
            &WebhookEvent {
                id: report.to_string(),
                body: "{}".into(),
            },
            &new.address,
            &new.scope,
        )?;
        change.suppress(new, Some((ReportId(report), Basis::Mail)), "a test")
    };
    ledger.write(actor, clock().now(), write).unwrap()
}

fn undo(ledger: &mut Ledger, undo: &Undo) -> usize {
    ledger
        .write(Actor::Inspector, clock().now(), |change| change.undo(undo))
        .unwrap()
        .0
        .suppressions
}

/// The addresses in force, and the events waiting.
fn state(ledger: &mut Ledger) -> (Vec<String>, usize) {
    (
        ledger
            .suppressions(None)
            .unwrap()
            .0
            .iter()
            .map(|entry| entry.address.to_string())
            .collect(),
        ledger.outbox().unwrap().len(),
    )
}
