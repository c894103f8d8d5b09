use super::*;
use crate::base::text::is_unsafe;
use crate::testing::{Desk, Mail, SENT, seeded};
use proptest::prelude::*;
use ratatui::style::{Color, Modifier};

#[test]
fn the_first_screen_at_80_by_24() {
    Inspector::week().looks_like("first-screen.txt");
}

#[test]
fn a_wide_screen_adds_columns_and_keeps_wide_characters_aligned() {
    let screen = Inspector::week().resize(160, 48).press("/gift-guide\r").screen();
    let column = |needle: &str| {
        screen
            .lines()
            .find(|line| line.contains(needle))
            .map(|line| line[..line.find("gift-guide").unwrap()].width())
    };
    assert_eq!(
        column("冬の贈り物ガイド").unwrap(),
        column("kim@yahoo.example").unwrap()
    );
}

#[test]
fn each_section_shows_its_part_of_the_report() {
    let mut inspector = Inspector::week();
    inspector
        .press("/sam@\r\r")
        .shows("SPF pass · DKIM pass · DMARC pass · no one-click unsubscribe");
    inspector
        .press("\t")
        .shows("[ARF fields]")
        .shows("Original-Rcpt-To: sam@yahoo.example");
    inspector.press("\t").shows("X-Originating-IP: [203.0.113.77]");
    inspector.press("\t").shows("Our friends at the wine club");
    inspector
        .press("\t")
        .shows("From: Yahoo Feedback")
        .press("G")
        .shows("--part--");
    inspector
        .press("\x1b")
        .shows("1 shown")
        .press("\x1b")
        .shows("bea@yahoo.example");
}

#[test]
fn the_summary_says_how_it_knows_and_what_it_does_not() {
    for (filter, text) in [
        ("jo@", "Forwarded jo.home@yahoo.example named in Original-Rcpt-To"),
        ("provider:aol", "Pass the mail log of Dec 12 with --sent"),
        (
            "best.",
            "it claims to be from feedback@arf.mail.yahoo.com, but failed the checks of mx.example.com",
        ),
        ("lee@", "1 other complaint by this person"),
        ("yuki@", "stands for 2 incidents"),
    ] {
        Inspector::week().press(&format!("/{filter}\r\r")).shows(text);
    }
    let desk = Desk::new("").mail([Mail::new(1).signed()]);
    Inspector::open(desk.context()).press("\r").shows("verification is off");
}

#[test]
fn sorting_and_filtering_keep_the_selection() {
    let mut inspector = Inspector::week();
    inspector
        .press("jjjjop")
        .shows("Provider ▲")
        .shows("> Dec 19 Yahoo 203.0.113.42 best.");
    inspector.press("Og").shows("Provider ▼").shows("> Dec 14 Zoho");
    inspector.press("oc").shows("Campaign ▲").press("od").shows("Date ▼");
    inspector
        .press("/zoh")
        .shows("1 shown")
        .press("x")
        .shows("No match")
        .press("\x1b")
        .shows("The demo");
    inspector
        .press("/status:closed\r")
        .shows("status:closed is not one of open")
        .shows("Filter: status:closed");
}

#[test]
fn new_mail_appears_and_the_selection_stays_put() {
    let desk = Desk::new("").mail([Mail::new(1).to("ana@example.org")]);
    let mut inspector = Inspector::open(desk.context());
    let _desk = desk.mail([Mail::new(2).to("bo@example.org").dated(SENT, "19 Dec 2026 10:00 +0000")]);
    inspector
        .rescan()
        .shows("bo@example.org")
        .shows("> Dec 15 Yahoo ana@example.org");
}

#[test]
fn empty_unreadable_and_other_mail_each_have_their_screen() {
    let desk = Desk::new("");
    Inspector::open(desk.context()).shows("The mailbox is empty");
    let desk = desk.file("inbox/new/junk", "\0\0");
    Inspector::open(desk.context())
        .shows("junk Unreadable")
        .shows("it has no mail headers");
    std::fs::remove_file(desk.path("inbox/new/junk")).unwrap();
    let desk = desk.file(
        "inbox/new/away",
        "From: bo@example.org\nSubject: Out of office\n\nBack on Monday.",
    );
    Inspector::open(desk.context())
        .shows("No reports")
        .press("v\t\t\t")
        .shows("Back on Monday.")
        .press("s")
        .shows("Nothing to suppress");
}

#[test]
fn control_characters_never_reach_the_screen() {
    let evil = "a\x1b]0;x\x07\u{9b}2J\u{202e}b";
    let mail = Mail::new(1)
        .field(&format!("Source: {evil}\nFeedback-Type: {evil}"))
        .header(&format!("Subject: =?utf-8?q?=1B[2J=0A?={evil}\nX-Postal-Tag: {evil}"))
        .body(evil);
    let desk = Desk::new("").mail([mail]);
    let mut inspector = Inspector::open(desk.context());
    for keys in ["", "\t", "\t", "\t", "\t", "2\t\t", "\r"] {
        let screen = inspector.resize(160, 48).press(keys).screen();
        assert!(
            screen.contains('␛') && !screen.chars().any(|c| c != '\n' && is_unsafe(c)),
            "{screen}"
        );
    }
}

#[test]
fn without_colour_no_cell_has_one_and_the_selection_still_shows() {
    let mut inspector = Inspector::week();
    inspector.app.has_colour = false;
    for keys in ["s", "2", "3"] {
        let buffer = inspector.press(keys).buffer();
        assert!(
            buffer
                .content
                .iter()
                .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
        );
        assert!(
            buffer
                .content
                .iter()
                .any(|cell| cell.symbol() == ">" && cell.modifier.contains(Modifier::REVERSED))
        );
    }
}

#[test]
fn help_fits_and_the_outer_keys_have_their_effects() {
    let mut inspector = Inspector::week();
    inspector
        .press("?")
        .shows("s S Suppress the complainant")
        .shows("suspect It may be forged")
        .press("G")
        .shows("q Quit")
        .press("\x1b");
    let effects = ["y", "r", "\x1a", "q", "/q\x03"].map(|keys| inspector.press(keys).effect.take());
    assert_eq!(
        effects,
        [
            Effect::Copy("ana@hotmail.example".into()),
            Effect::Reload,
            Effect::Suspend,
            Effect::Quit,
            Effect::Quit
        ]
        .map(Some)
    );
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_keys_at_any_size_leave_a_working_screen(steps in prop::collection::vec(("[jkgGJKoO/ *sSA!efdzxuayvpn?123\r\t\x1b\x04\x15\x7f冬:-]{1,4}", 0..170_u16, 0..50_u16), 1..40)) {
        let mut inspector = Inspector::week();
        for (keys, width, height) in steps {
            inspector.resize(width, height).press(&keys).buffer();
        }
        inspector.resize(80, 24).press("\x1b1").shows("The demo");
    }
}
