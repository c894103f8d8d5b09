use super::*;
use crate::report::ReportId;
use crate::testing::{Desk, address, clock};
use rusqlite::Connection;
use std::time::Duration;

fn suppress(ledger: &mut Ledger, actor: Actor, text: &str, report: u64) -> (bool, Undo) {
    let new = Suppression::new(address(text), Scope::default(), "abuse", clock().now());
    let write = |change: &mut Change<'_>| {
        change.enqueue(&WebhookEvent { id: report.to_string(), body: "{}".into() }, &new.address, &new.scope)?;
        change.suppress(new, Some(ReportId(report)), "a test")
    };
    ledger.write(actor, clock().now(), write).unwrap()
}

fn undo(ledger: &mut Ledger, undo: &Undo) -> usize {
    ledger.write(Actor::Inspector, clock().now(), |change| change.undo(undo)).unwrap().0
}

/// The addresses in force, and the events waiting.
fn state(ledger: &mut Ledger) -> (Vec<String>, usize) {
    (
        ledger.suppressions(None).unwrap().0.iter().map(|entry| entry.address.to_string()).collect(),
        ledger.outbox().unwrap().len(),
    )
}

#[test]
fn undo_walks_back_through_a_lift_and_the_history_keeps_it_all() {
    let desk = Desk::new("");
    let ledger = &mut desk.context().ledger().unwrap();
    let (ana, in_force) = (address("ANA@example.org"), (vec!["Ana@example.org".to_owned()], 1));
    let (_, first) = suppress(ledger, Actor::Inspector, "Ana@example.org", 1);
    let (_, lift) =
        ledger.write(Actor::Inspector, clock().now(), |change| change.lift(&ana, &Scope::default(), "")).unwrap();
    assert_eq!(state(ledger), (vec![], 0));
    let (_, second) = suppress(ledger, Actor::Inspector, "ana@EXAMPLE.org", 2);
    assert_eq!(state(ledger), in_force);
    for (step, wanted) in [(second, (vec![], 0)), (lift, in_force), (first, (vec![], 0))] {
        assert_eq!((undo(ledger, &step), state(ledger)), (0, wanted));
    }
    let actions: Vec<String> = ledger.history(&ana).unwrap().into_iter().map(|item| item.action).collect();
    assert_eq!(actions, ["suppressed", "lifted", "suppressed", "undone", "reopened", "undone", "undone", "reopened"]);
}

#[test]
fn undo_leaves_what_another_program_has_come_to_rest_on() {
    let desk = Desk::new("");
    let [ours, theirs] = &mut [(); 2].map(|()| desk.context().ledger().unwrap());
    let (_, step) = suppress(ours, Actor::Inspector, "ana@example.org", 1);
    assert!(!suppress(theirs, Actor::Unattended, "ana@example.org", 2).0);
    assert_eq!((undo(ours, &step), state(theirs)), (1, (vec!["ana@example.org".into()], 1)));
}

#[test]
fn a_failed_change_leaves_nothing() {
    let desk = Desk::new("");
    let ledger = &mut desk.context().ledger().unwrap();
    let failed = ledger.write(Actor::Command, clock().now(), |change| {
        change.suppress(
            Suppression::new(address("ana@example.org"), Scope::default(), BY_HAND, clock().now()),
            None,
            "",
        )?;
        Err::<(), _>(anyhow::anyhow!("stop"))
    });
    assert!(failed.is_err());
    assert_eq!(state(ledger), (vec![], 0));
}

#[test]
fn a_locked_database_still_reads_and_says_why_it_cannot_write() {
    let desk = Desk::new("");
    let ledger = &mut Ledger::open(&desk.path("test.db"), Duration::ZERO).unwrap();
    suppress(ledger, Actor::Command, "ana@example.org", 1);
    let other = Connection::open(desk.path("test.db")).unwrap();
    other.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let error = ledger.write(Actor::Command, clock().now(), |_| Ok(())).unwrap_err().to_string();
    assert!(
        error.ends_with("test.db is locked by another program; nothing was changed; try again when that has finished"),
        "{error}"
    );
    assert_eq!(state(ledger).0, ["ana@example.org"]);
}
