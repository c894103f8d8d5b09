//! The alarm, scoped suppressions and the user's own actions.

use super::*;
use crate::testing::{Desk, Mail};

#[test]
fn one_key_leads_from_the_demos_alarm_to_the_account() {
    let mut inspector = Inspector::demo();
    inspector
        .shows("! Login carl@example.com may be stolen: 4 people complained. A shows them")
        .press("A")
        .shows("4 shown");
    inspector
        .shows("Check the account carl@example.com")
        .shows("4 messages to 32 recipients, from 4 addresses");
    assert!(!inspector.press("*x\x1b").screen().contains("may be stolen"));
}

#[test]
fn a_suppression_takes_a_scope_and_a_note() {
    let mut inspector = Inspector::demo();
    inspector
        .press("/uma@\rS")
        .shows("This list: readers.lists.example.com")
        .press("\t\tby phone\r");
    inspector.shows("Suppressed uma@isp.example for readers@lists.example.com.");
    let stored = inspector
        .app
        .context
        .ledger()
        .unwrap()
        .suppressions(None)
        .unwrap()
        .0
        .remove(0);
    assert_eq!(
        (stored.scope.as_str(), stored.note.as_str()),
        ("readers@lists.example.com", "by phone")
    );
}

#[test]
fn an_action_shows_its_command_runs_only_on_y_and_is_recorded() {
    let action = |name: &str, when: &str, argument: &str| {
        format!("[[action]]\nname = '{name}'\nwhen = '{when}'\nrun = ['echo', '{argument}']\n")
    };
    let config = action("Other", "via:list", "x")
        + &action("Blame", "", "{origin}")
        + &action("Say", "provider:yahoo", "{subject}");
    let desk = Desk::new(&config).mail([Mail::new(1).header("Subject: a; $(b)")]);
    let mut inspector = Inspector::open(desk.context());
    assert!(
        !inspector
            .press("!")
            .shows("Blame this report has no origin")
            .screen()
            .contains("Other")
    );
    assert_eq!(
        inspector
            .press("\rj\r")
            .shows("echo 'a; $(b)'")
            .shows("unverified")
            .press("\r")
            .effect,
        None
    );
    let Some(Effect::Run(job)) = inspector.press("y").effect.take() else {
        panic!("it did not run")
    };
    inspector.app.action_ended(crate::hooks::run_in_turn(
        &job,
        &desk.path("test.db"),
        crate::testing::clock(),
    ));
    inspector.shows("Say succeeded: a; $(b)");
    Inspector::open(desk.context())
        .press("\r")
        .shows("Action Say: succeeded")
        .shows("Say: echo 'a; $(b)'");
}

#[test]
fn an_action_that_hands_a_reports_text_to_a_shell_never_runs() {
    let config = "[[action]]\nname = 'Log it'\nrun = ['env', 'sh', '-c', 'echo {subject}']\n";
    let desk = Desk::new(config).mail([Mail::new(1)]);
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("!\r")
        .shows("It cannot run: sh would run text from a report as a command.");
    assert_eq!(inspector.press("y").effect, None);
}
