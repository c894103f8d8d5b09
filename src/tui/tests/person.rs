//! One person's page.

use super::*;
use crate::testing::{Desk, Mail};

fn desk() -> Desk {
    let about = |n, subject: &str| {
        Mail::new(n)
            .to("ana@example.org")
            .header(&format!("Subject: {subject}"))
    };
    Desk::new("").mail([about(1, "Autumn"), about(2, "Spring")])
}

#[test]
fn the_page_says_why_and_leads_to_a_report() {
    let desk = desk();
    Inspector::open(desk.context())
        .press("Sby phone\r3\r")
        .shows("ana@example.org is suppressed since 2026-12-20 09:00.")
        .shows("Note by phone")
        .shows("Autumn suppressed")
        .shows("Spring suppressed")
        .press("jj\r")
        .shows("[Summary]")
        .shows("2/2");
}

#[test]
fn forgetting_takes_y_names_the_files_and_cannot_be_undone() {
    let desk = desk();
    let mut inspector = Inspector::open(desk.context());
    assert_eq!(inspector.press("spfj\r").suppressed(), ["ana@example.org"]);
    inspector
        .press("y")
        .shows("They are not suppressed.")
        .shows("inbox/new/0001");
    inspector
        .press("\x1bu")
        .shows("There is nothing to undo.")
        .shows("nothing to decide");
    assert!(inspector.suppressed().is_empty());
}
