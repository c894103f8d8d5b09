use super::*;
use crate::testing::{Desk, Mail};

#[test]
fn three_keys_find_the_bad_campaign_in_the_demo() {
    Inspector::week().press("2\t\t").looks_like("trends-screen.txt");
}

#[test]
fn enter_shows_the_complaints_of_a_row_and_esc_goes_back() {
    let mut inspector = Inspector::week();
    inspector
        .press("2\t\t\r")
        .shows("campaign:=partner-offer is:complaint 18 shown");
    inspector
        .press("\x1b")
        .shows("[Campaign]")
        .shows("32 complaints")
        .press("G\r")
        .shows("1 shown")
        .shows("noor@icloud.example");
}

#[test]
fn the_period_and_the_filter_narrow_the_tab() {
    let mut inspector = Inspector::week();
    inspector.press("2p").shows("last 7 days").shows("26 complaints");
    inspector
        .press("/provider:yahoo until:2026-12-15\r")
        .shows("2 complaints")
        .press("\r")
        .shows("2 shown");
}

#[test]
fn without_volumes_the_screen_says_how_to_get_rates() {
    let desk = Desk::new("").mail([Mail::new(1)]);
    Inspector::open(desk.context())
        .press("2")
        .shows("Rates are unknown: pass --volumes FILE");
}

#[test]
fn the_gmail_column_stays_while_its_row_is_out_of_sight() {
    let mut inspector = Inspector::week();
    inspector
        .press("2")
        .shows("Rate Gmail Level")
        .press("G")
        .shows("Rate Gmail Level")
        .shows("0.40%");
}

#[test]
fn a_typed_address_turns_an_unresolved_complaint_into_a_person() {
    let mut inspector = Inspector::week();
    let comcast = |inspector: &mut Inspector| {
        let screen = inspector.press("2").screen();
        let row = screen.lines().find(|line| line.contains("Comcast")).unwrap();
        row.split_whitespace()
            .filter_map(|word| word.parse().ok())
            .collect::<Vec<u32>>()
    };
    assert_eq!(comcast(&mut inspector), [4, 3, 1]);
    inspector.press("1jaGUS@comcast.example\r");
    assert_eq!(comcast(&mut inspector), [4, 3, 0], "Gus had complained before");
    inspector.press("1anew@comcast.example\r");
    assert_eq!(comcast(&mut inspector), [4, 4, 0]);
}
