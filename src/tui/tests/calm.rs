//! The footer, the header and the Summary say what is needed, and stand still.

use super::*;
use crate::testing::{Desk, Mail};
use ratatui::style::Modifier;

fn footer(inspector: &mut Inspector) -> String {
    inspector.screen().lines().last().unwrap().into()
}

#[test]
fn the_footer_is_the_same_on_every_row_and_greys_out_what_would_be_refused() {
    let mut inspector = Inspector::demo();
    let first = footer(inspector.press("vsg"));
    assert_eq!(
        first,
        " s suppress  d done  x dismiss  o sort  / filter  e export  ? help  q quit"
    );
    assert!(
        inspector.buffer()[(1, 23)].modifier.contains(Modifier::DIM),
        "the first row is suppressed"
    );
    for _ in 0..inspector.app.complaints.len() {
        assert_eq!(footer(inspector.press("j")), first);
    }
    assert!(
        !inspector.press("/kim@\r").buffer()[(1, 23)]
            .modifier
            .contains(Modifier::DIM)
    );
    assert!(footer(inspector.press("\r")).starts_with(" Esc back  s suppress"));
}

#[test]
fn the_summary_answers_who_what_and_what_next_before_it_says_how() {
    let desk = Desk::new("").mail([Mail::new(1).to("ana@example.org")]);
    Inspector::open(desk.context())
        .shows(
            "Who ana@example.org complained About \"Winter sale\" from news@example.com, sent Dec 14 \
             Next s suppresses ana@example.org. How we know",
        )
        .shows("inbox · 1 to decide")
        .press("\r")
        .lacks("unknown");
}

#[test]
fn the_suppressed_tab_takes_an_address_and_sorts() {
    let desk = Desk::new("");
    let mut inspector = Inspector::open(desk.context());
    inspector.press("3ahidden@example.org\r").shows("a placeholder");
    inspector
        .press("\x15bo@example.org\raana@example.org\rorOg")
        .shows("Address ▼")
        .shows("> bo@example.org");
    inspector.press("Og").shows("Address ▲").shows("> ana@example.org");
}

#[test]
fn an_address_typed_after_a_never_runs_as_keys() {
    for start in ["", "2", "/nothing\r", "z"] {
        let desk = Desk::new("").file("inbox/new/junk", "\0");
        let mut context = desk.context();
        context.config_path = Some(desk.path("made.toml"));
        Inspector::open(context).press(start).press("axi.desk@example.org\r");
        assert!(!desk.path("made.toml").exists());
        assert_ne!(desk.inbox().rows()[0].status, crate::inbox::Status::Dismissed);
    }
}

#[test]
fn set_up_adds_to_a_configuration_that_exists() {
    let own = "# Mine.\nmailbox = 'inbox'\n";
    let desk = Desk::new("")
        .file("config.toml", own)
        .mail([Mail::new(1).to("ana@example.org").signed()]);
    let mut context = desk.context();
    context.config_path = Some(desk.path("config.toml"));
    let mut inspector = Inspector::open(context);
    inspector
        .press("i")
        .shows("Add this to the configuration?")
        .press("y")
        .shows("1 of 1 report verified");
    assert!(
        std::fs::read_to_string(desk.path("config.toml"))
            .unwrap()
            .starts_with(own)
    );
}
