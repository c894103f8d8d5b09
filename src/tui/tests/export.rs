//! The simple job, and the rest of the export dialog.

use super::*;
use crate::testing::{Desk, Mail};

fn desk() -> Desk {
    Desk::new("").mail([
        Mail::new(1).to("ana@example.org").header("List-Id: <news.example.com>"),
        Mail::new(2).to("bo@example.org"),
        Mail::new(3).to("redacted@example.org"),
    ])
}

fn addresses_in(desk: &Desk, name: &str) -> Vec<String> {
    let text = std::fs::read_to_string(desk.path(name)).unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split(',').next().unwrap().into())
        .collect()
}

#[test]
fn two_keys_write_the_complainants_and_decide_nothing() {
    let desk = desk();
    let mut inspector = Inspector::open(desk.context());
    inspector
        .press("e")
        .shows("> Advised by the reports 2 complainants")
        .shows("This decides nothing")
        .shows("It leaves out 1 report in need of review.")
        .press("\r")
        .shows(desk.path("suppressions-2026-12-20.csv").to_str().unwrap())
        .shows("3 to decide");
    assert_eq!(
        addresses_in(&desk, "suppressions-2026-12-20.csv"),
        ["ana@example.org", "bo@example.org"]
    );
    assert!(!desk.path("test.db").exists());
}

#[test]
fn keys_typed_ahead_export_what_the_screen_would_have_shown() {
    let desk = desk();
    Inspector::open(desk.context())
        .press("/ana\r")
        .press_ahead("xe\r")
        .settle();
    assert_eq!(addresses_in(&desk, "suppressions-2026-12-20.csv"), ["bo@example.org"]);
}

#[test]
fn the_offered_name_never_replaces_an_earlier_export() {
    let desk = desk();
    Inspector::open(desk.context())
        .press("/ana\rs\x1be↓\r/bo\rs\x1be↓")
        .shows("20-2.csv")
        .press("\r");
    assert_eq!(
        addresses_in(&desk, "new-suppressions-2026-12-20.csv"),
        ["ana@example.org"]
    );
    assert_eq!(
        addresses_in(&desk, "new-suppressions-2026-12-20-2.csv"),
        ["bo@example.org"]
    );
}

#[test]
fn scoped_entries_are_named_as_left_out_and_can_be_chosen() {
    let desk = desk();
    Inspector::open(desk.context())
        .press("/ana\rS\t\r\x1b/bo\rs\x1be")
        .shows("It leaves out 1 suppression for one list or customer")
        .press("↓↓")
        .shows("> The list, every scope 2 suppressions")
        .press("\r");
    assert_eq!(
        addresses_in(&desk, "suppressions-2026-12-20.csv"),
        ["ana@example.org", "bo@example.org"]
    );
}
