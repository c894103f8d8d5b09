//! The first day and the daily round.

use super::*;
use crate::ledger::Actor;
use crate::testing::{Desk, Mail, SENT, clock};

fn from(name: &str, reported: &str) -> Mail {
    Mail::new(name)
        .to(&format!("{name}@example.org"))
        .signed()
        .dated(SENT, &format!("{reported} Dec 2026 10:00 +0000"))
}

fn close(mut inspector: Inspector) {
    inspector
        .ledger
        .write(Actor::Inspector, clock().now(), |change| {
            change.record_seen(&inspector.app.newly_seen())
        })
        .unwrap();
}

#[test]
fn a_morning_with_three_new_reports_takes_five_keys() {
    let desk = Desk::new("").mail([from("old", "19"), from("older", "16")]);
    let mut yesterday = Inspector::open(desk.context());
    yesterday.press("sx").shows("All done: 1 suppressed, 1 dismissed");
    close(yesterday);
    let desk = desk.mail([from("ana", "18"), from("bo", "17"), from("cy", "15")]);
    let mut inspector = Inspector::open(desk.context());
    inspector
        .shows("+ 3 new")
        .shows(">+Dec 18")
        .shows("2/5")
        .press("sss")
        .shows("All done: 3 suppressed · e exports");
    inspector
        .press("e")
        .shows("> The list 4 suppressions")
        .press(&format!("\x15{}\r", desk.path("out").display()))
        .shows("Exported 4");
    inspector
        .press("/is:new\r")
        .shows("3 shown")
        .press("ue")
        .shows("The list 3 suppressions New since last export 0 suppressions The rows shown 2");
}

#[test]
fn n_goes_round_what_needs_a_decision_and_then_to_what_needs_reading() {
    let mails = [
        from("ana", "19"),
        from("no", "18").field("Feedback-Type: not-spam"),
        from("bo", "17"),
    ];
    let desk = Desk::new("").mail(mails).file("inbox/new/junk", "\0");
    let mut inspector = Inspector::open(desk.context());
    inspector
        .shows("3 to decide")
        .press("/status:open\r")
        .shows("3 shown")
        .press("\x1bn")
        .shows("3/4")
        .press("N")
        .shows("1/4");
    inspector
        .press("ss")
        .shows("1 to decide")
        .press("x")
        .shows("All done: 2 suppressed, 1 dismissed");
}

#[test]
fn the_header_counts_what_the_filter_finds_open() {
    let mut inspector = Inspector::week();
    let waiting = inspector.app.counts.to_decide();
    inspector
        .shows(&format!("{waiting} to decide"))
        .press("/status:open\r")
        .shows(&format!("{waiting} shown"));
}

#[test]
fn a_lift_settles_its_report_and_one_key_does_not_undo_it() {
    let desk = Desk::new("").mail([from("ana", "19")]);
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("s3x1")
        .shows("nothing to decide")
        .shows("lifted")
        .press("s")
        .shows("A person lifted this suppression");
    assert!(inspector.suppressed().is_empty());
}

#[test]
fn a_dismissed_hidden_report_that_a_log_resolves_is_mentioned_until_it_is_dismissed_knowingly() {
    let desk = Desk::new("[recover]\nsent = 'log'")
        .file("log", "")
        .mail([Mail::new(1)]);
    let mut inspector = Inspector::open(desk.context());
    inspector.press("x");
    let _desk = desk.file("log", "message_id,recipient\n1@example.com,ana@yahoo.example\n");
    assert!(
        !inspector
            .rescan()
            .shows("1 dismissed now named")
            .press("xx")
            .screen()
            .contains("now named")
    );
}

#[test]
fn a_decision_outlives_a_file_that_goes_under_its_dialog() {
    let desk = Desk::new("").mail([
        from("ana", "19").field("Feedback-Type: fraud"),
        from("bo", "18"),
        from("cy", "17"),
        from("di", "16"),
    ]);
    let mut inspector = Inspector::open(desk.context());
    for (file, open, confirm, said) in [
        ("0000", "s", "y", "Suppressed ana@"),
        ("0001", "S", "\r", "no longer in the list"),
        ("0002", "*s", "y", "Left 1 report that changed"),
    ] {
        inspector.press(open);
        std::fs::remove_file(desk.path("inbox/new").join(file)).unwrap();
        inspector.rescan().press(confirm).shows(said);
    }
    assert_eq!(inspector.suppressed(), ["ana@example.org", "di@example.org"]);
}

#[test]
fn keys_that_outrun_the_database_keep_their_order() {
    let desk = Desk::new("").mail([from("ana", "19"), from("bo", "18"), from("cy", "17")]);
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press_ahead(&format!("sssue\x15{}\r", desk.path("out").display()))
        .shows("Exported 2 suppressions");
    assert_eq!(inspector.suppressed(), ["ana@example.org", "bo@example.org"]);
}

#[test]
fn a_bulk_suppression_leaves_what_another_program_has_decided_meanwhile() {
    let desk = Desk::new("").mail([from("ana", "19"), from("bo", "18")]);
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("*s")
        .shows("Suppresses 2 addresses, from 2 reports, 2 of them unverified.");
    Inspector::open(desk.context()).press("x");
    assert_eq!(
        inspector.press("y").shows("Left 1 report").suppressed(),
        ["bo@example.org"]
    );
}

#[test]
fn not_saved_stays_until_it_has_been_seen_and_closed() {
    let desk = Desk::new("").mail([from("ana", "19"), from("bo", "18")]);
    let mut inspector = Inspector::open(desk.context());
    inspector.press("s");
    let other = rusqlite::Connection::open(desk.path("test.db")).unwrap();
    other.execute_batch("BEGIN EXCLUSIVE").unwrap();
    inspector
        .press("sj\x1bu")
        .shows("Not saved: the suppression of bo@example.org")
        .press("k")
        .shows("Not saved");
    assert!(!inspector.press("\x1b").screen().contains("Not saved"));
    assert_eq!(inspector.suppressed(), ["ana@example.org"]);
}

#[test]
fn export_writes_the_marked_rows_or_a_table() {
    let desk = Desk::new("").mail([from("ana", "19"), from("bo", "18")]);
    let mut inspector = Inspector::open(desk.context());
    inspector.press("ss ");
    for (choice, name, wanted) in [
        ("↓↓\t\t", "marked", "bo@example.org\n"),
        ("↓↓↓", "table", "id,path,kind"),
        ("↓↓↓↓\t", "trends", r#"{"key":"Yahoo","complaints":2"#),
    ] {
        inspector
            .press(&format!("e{choice}\x15{}\r", desk.path(name).display()))
            .shows("Exported 1 ");
        assert!(std::fs::read_to_string(desk.path(name)).unwrap().starts_with(wanted));
    }
}

#[test]
fn the_full_screen_pane_is_searched_and_a_message_id_is_found() {
    let desk = Desk::new("").mail([
        from("ana", "19").body(&format!("needle 1\n{0}Needle 2\n{0}", "hay\n".repeat(50))),
        from("bo", "18"),
    ]);
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("\r\t\t\t/NEEDLE\r")
        .shows("match 1/2")
        .press("n")
        .shows("Needle 2")
        .press("n")
        .shows("needle 1");
    inspector
        .press("/straw\r")
        .shows("no match")
        .press("\x1b\x1b/<bo@example.com>\r")
        .shows("1 shown");
}

#[test]
fn one_key_sets_up_and_the_inspector_goes_on() {
    let desk = Desk::new("").mail([from("ana", "19")]);
    let mut context = desk.context();
    context.config_path = Some(desk.path("made/config.toml"));
    let mut inspector = Inspector::open(context);
    inspector
        .shows("i sets that up")
        .press("i")
        .shows("With it: 1 of 1 report verified.")
        .press("\r")
        .shows("Set up from the evidence?")
        .press("y\r")
        .shows("DKIM pass, checked by mx.example.com");
    assert!(
        std::fs::read_to_string(desk.path("made/config.toml"))
            .unwrap()
            .contains("authserv_id = \"mx.example.com\"")
    );
}

#[test]
fn without_utf8_every_screen_is_ascii() {
    let mut inspector = Inspector::week();
    inspector.app.is_ascii = true;
    for keys in ["", "?", "\x1b/gift-guide\r", "\x1b2", "1se", "\x1b3"] {
        let screen = inspector.resize(160, 48).press(keys).screen();
        assert!(screen.is_ascii(), "{screen}");
    }
}

#[test]
fn a_long_list_is_paged_from_both_ends_and_searched() {
    let desk = Desk::new("");
    let add = |change: &mut crate::ledger::Change<'_>| {
        let new = |n| {
            crate::ledger::Suppression::new(
                crate::testing::address(&format!("u{n:04}@example.org")),
                Default::default(),
                "import",
                clock().now(),
            )
        };
        (0..3000).try_for_each(|n| change.suppress(new(n), None, "").map(drop))
    };
    desk.context()
        .ledger()
        .unwrap()
        .write(Actor::Command, clock().now(), add)
        .unwrap();
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("3")
        .shows("3,000 suppressed")
        .shows("> u0000@")
        .press("Gk")
        .shows("> u2998@")
        .shows("2999/3000");
    inspector
        .press("/u1\rG")
        .shows("1,000 shown")
        .shows("> u1999@")
        .press("x")
        .shows("Lifted u1999@")
        .shows("> u1998@");
}
