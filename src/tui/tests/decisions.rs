use super::*;
use crate::testing::{Desk, Mail};

const NOBODY: [&str; 0] = [];

#[test]
fn one_key_suppresses_and_one_undoes() {
    let mut inspector = Inspector::week();
    inspector
        .press("s")
        .shows("Suppressed ana@hotmail.example.")
        .shows("ana@hotmail.example LAST CHANCE: 70%… suppressed");
    assert_eq!(inspector.suppressed(), ["ana@hotmail.example"]);
    inspector
        .press("u")
        .shows("Undone")
        .shows("ana@hotmail.example LAST CHANCE: 70%… open");
    assert_eq!(inspector.suppressed(), NOBODY);
}

#[test]
fn a_review_row_asks_first_and_says_why() {
    let mut inspector = Inspector::week();
    inspector
        .press("/best.\rs")
        .shows("Suppress this address?")
        .shows("the report is suspect")
        .press("n");
    inspector
        .press("\x1b/tess@\rs")
        .shows("Suppress which address?")
        .press("\r");
    assert_eq!(inspector.suppressed(), NOBODY);
    inspector.press("jj\r").shows("Suppressed will@hotmail.example.");
    assert_eq!(inspector.suppressed(), ["will@hotmail.example"]);
}

#[test]
fn marked_rows_show_the_plan_and_leave_what_needs_review() {
    let mut inspector = Inspector::week();
    inspector
        .press(" jjj  s")
        .shows("Suppress 2 addresses?")
        .shows("Leaves 1 report: the report is suspect.");
    assert_eq!(inspector.suppressed(), NOBODY);
    assert_eq!(
        inspector.press("y").suppressed(),
        ["ana@hotmail.example", "nils@yahoo.example"]
    );
    // A marked row that the filter now hides is not touched.
    assert_eq!(inspector.press("u*/zoho\rs\r").suppressed(), ["priya@zoho.example"]);
}

#[test]
fn a_dismissal_outlives_the_program_and_a_rename() {
    let desk = Desk::new("").mail([Mail::new(1).to("ana@example.org")]);
    Inspector::open(desk.context()).press("x").shows("Dismissed 1 report.");
    std::fs::rename(desk.path("inbox/new/0000"), desk.path("inbox/new/other")).unwrap();
    Inspector::open(desk.context())
        .shows("nothing to decide")
        .shows("dismissed")
        .press("x")
        .shows("1 to decide");
}

#[test]
fn a_typed_address_is_checked_and_remembered() {
    let token = "0123456789abcdef0123456789abcdef@yahoo.example";
    let desk = Desk::new("").mail([Mail::new(1).to(token), Mail::new(2).to(token)]);
    let mut inspector = Inspector::open(desk.context());
    inspector.press("s").shows("Press a to type the address");
    inspector
        .press(&format!("a{token}\r"))
        .shows("a provider's hash, not an address")
        .press("\x15ana@yahoo.example\r");
    assert_eq!(desk.verdicts(), ["suppress ana@yahoo.example"; 2]);
    inspector.press("a\r");
    assert_eq!(desk.verdicts(), ["review"; 2]);
    Inspector::week()
        .press("/tess@\ra")
        .shows("Who complained?")
        .press("\t\t\x7fe\r")
        .shows("The complainant is will@hotmail.example.");
}

#[test]
fn the_suppressed_tab_explains_filters_and_lifts_after_the_file_is_gone() {
    let desk = Desk::new("").mail([Mail::new(1).to("ana@example.org"), Mail::new(2).to("bo@example.org")]);
    Inspector::open(desk.context()).press("*sy");
    std::fs::remove_dir_all(desk.path("inbox/new")).unwrap();
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("3/bo provider:yahoo\r")
        .shows("1 shown")
        .shows("address: Original-Rcpt-To")
        .shows("<2@example.com>");
    assert_eq!(
        inspector.press("x").shows("Lifted bo@example.org.").suppressed(),
        ["ana@example.org"]
    );
    inspector
        .press("v")
        .shows("suppressed (inspector)")
        .shows("lifted (inspector)");
    assert_eq!(inspector.press("u").suppressed().len(), 2);
}

#[test]
fn export_offers_formats_and_overwrites_only_on_y() {
    let desk = Desk::new("")
        .mail([Mail::new(1).to("ana@example.org")])
        .file("out.txt", "precious");
    let mut inspector = Inspector::open(desk.context());
    let path = desk.path("out.txt");
    inspector
        .press("se")
        .shows("File: suppressions-2026-12-20.csv")
        .press("\t\t")
        .shows("suppressions-2026-12-20-plain.txt");
    inspector
        .press(&format!("\x15{}\r\r", path.display()))
        .shows("Overwrite the file?");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "precious");
    inspector.press("y").shows("Exported 1 suppression");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "ana@example.org\n");
}

#[test]
fn a_failed_write_is_not_confirmed() {
    let desk = Desk::new("").mail([Mail::new(1).to("ana@example.org")]);
    let mut inspector = Inspector::open(desk.context());
    let _desk = desk.file("test.db", "not a database, but long enough to be looked at");
    inspector.press("s").shows("Not saved").shows("1 to decide");
}

#[test]
fn pasted_text_and_alt_keys_decide_nothing() {
    let mut inspector = Inspector::week();
    inspector.app.handle(&Event::Paste("sxs".into()));
    inspector
        .app
        .handle(&Event::Key(KeyEvent::new(KeyCode::Char('s'), KeyModifiers::ALT)));
    assert_eq!(inspector.shows("36 to decide").suppressed(), NOBODY);
}

#[test]
fn nobody_is_suppressed_while_a_log_cannot_be_read() {
    let desk = Desk::new("[recover]\nsent = 'log'")
        .file("log", "no log")
        .mail([Mail::new(1).to("ana@example.org")]);
    let mut inspector = Inspector::open(desk.context());
    assert_eq!(inspector.press("s").shows("Not suppressed").suppressed(), NOBODY);
    let _desk = desk.file("log", "");
    assert_eq!(inspector.rescan().press("s").suppressed(), ["ana@example.org"]);
}
