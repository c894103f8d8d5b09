use super::*;

#[test]
fn undo_walks_back_through_a_lift_and_the_history_keeps_it_all() {
    let desk = Desk::new("");
    let ledger = &mut desk.context().ledger().unwrap();
    let ana = address("ANA@example.org");
    let in_force = (vec!["Ana@example.org".to_owned()], 1);
    let (_, first) = suppress(ledger, Actor::Inspector, "Ana@example.org", 1);
    let (_, lift) = ledger
        .write(Actor::Inspector, clock().now(), |change| {
            change.lift(&ana, &Scope::default(), "")
        })
        .unwrap();
    assert_eq!(state(ledger), (vec![], 0));
    let (_, second) = suppress(ledger, Actor::Inspector, "ana@EXAMPLE.org", 2);
    assert_eq!(state(ledger), in_force);
    for (step, wanted) in [(second, (vec![], 0)), (lift, in_force), (first, (vec![], 0))] {
        assert_eq!((undo(ledger, &step), state(ledger)), (0, wanted));
    }
    let actions: Vec<String> = ledger
        .history(&ana)
        .unwrap()
        .into_iter()
        .map(|item| item.action)
        .collect();
    assert_eq!(
        actions,
        [
            "suppressed",
            "lifted",
            "suppressed",
            "undone",
            "reopened",
            "undone",
            "undone",
            "reopened"
        ]
    );
}

#[test]
fn undo_leaves_what_another_program_has_come_to_rest_on() {
    let desk = Desk::new("");
    let [ours, theirs] = &mut [(); 2].map(|()| desk.context().ledger().unwrap());
    let (_, step) = suppress(ours, Actor::Inspector, "ana@example.org", 1);
    assert!(!suppress(theirs, Actor::Unattended, "ana@example.org", 2).0);
    assert_eq!(
        (undo(ours, &step), state(theirs)),
        (1, (vec!["ana@example.org".into()], 1))
    );
}
