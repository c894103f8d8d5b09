use super::*;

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
    let error = ledger
        .write(Actor::Command, clock().now(), |_| Ok(()))
        .unwrap_err()
        .to_string();
    assert!(
        error.ends_with("test.db is locked by another program; nothing was changed; try again when that has finished"),
        "{error}"
    );
    assert_eq!(state(ledger).0, ["ana@example.org"]);
}
