//! `show ADDRESS` and `forget`.

use crate::home::{CONFIG, DATABASE, Home, TRUSTING};
use crate::mail::Mail;

const PAST: &str = "Mon, 15 Dec 2025 09:00:00 +0000";

fn complaint(id: u8, by: &str, reported: &str) -> Mail {
    Mail::new(id)
        .to(by)
        .header("X-Postal-Tag: secret-campaign")
        .dated(PAST, reported)
        .signed()
}

/// Ana was suppressed for a report, and other rows mention her. The webhook's receiver is never reached.
fn home() -> Home {
    let home = Home::new();
    home.write(
        CONFIG,
        format!("mailbox = '~/inbox'\n{TRUSTING}[webhook]\nurl = 'http://127.0.0.1:1/'\n"),
    );
    home.deliver("1", &complaint(1, "Ana@example.org", PAST))
        .run("watch --once")
        .ok();
    home.run("suppress diana@example.org --note ana@example.org,diana@example.org")
        .ok();
    home.run("suppress ana@example.org --scope news --note by-phone").ok();
    home
}

/// All that the database's files hold, in lower case.
fn stored(home: &Home) -> String {
    let read = |ending| std::fs::read(home.path(&format!("{DATABASE}{ending}"))).unwrap_or_default();
    String::from_utf8_lossy(&["", "-wal", "-shm"].map(read).concat()).to_lowercase()
}

#[test]
fn a_persons_page_has_their_reports_decisions_and_notes() {
    let page = home().run("show ana@example.org").ok().out;
    for fact in [
        "is suppressed since",
        "Winter sale",
        "by-phone",
        "suppressed (unattended)",
    ] {
        assert!(page.contains(fact), "{fact}: {page}");
    }
}

#[test]
fn forgetting_leaves_the_bare_suppression_which_the_next_export_still_holds() {
    let home = home();
    home.run("forget ana@example.org").exits(2, "--yes");
    assert!(stored(&home).contains("by-phone"));

    let said = home.run("forget ana@example.org --yes").ok().out;
    assert!(said.contains("inbox/new/1") && said.contains("1 event"), "{said}");
    home.run("watch --once").ok();
    for gone in ["by-phone", "secret-campaign", "<1@example.com>"] {
        assert!(!stored(&home).contains(gone), "{gone}");
    }
    assert_eq!(
        home.run("export --new --format plain").ok().out,
        "Ana@example.org\ndiana@example.org\n"
    );
}

#[test]
fn with_all_no_byte_stays_and_only_a_new_complaint_brings_them_back() {
    let home = home();
    home.run("backup old.db").ok();
    home.run("restore --force old.db").ok();
    let said = home.run("forget ANA@example.org --all --yes").ok().out;
    assert!(said.contains("fblview.db.before-"), "{said}");

    home.deliver("2", &complaint(2, "ana@example.org", PAST))
        .run("watch --once")
        .ok();
    home.run("suppress --from inbox").ok();
    assert!(!stored(&home).replace("diana@", "").contains("ana@example.org"));
    assert!(
        home.run("check diana@example.org")
            .ok()
            .out
            .contains("[forgotten],diana@example.org")
    );

    home.deliver("3", &complaint(3, "ana@example.org", "15 Dec 2098 09:00 +0000"))
        .run("watch --once")
        .ok();
    home.run("check ana@example.org").ok();
}
