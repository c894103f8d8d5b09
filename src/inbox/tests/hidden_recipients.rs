//! Each place where a sender leaves the recipient, and what happens when they disagree.

use crate::report::TagKind;
use crate::testing::{Desk, Mail, verdict};
use base64::prelude::{BASE64_STANDARD, Engine};

const HASH: &str = "0123456789abcdef0123456789abcdef@yahoo.example";
const ANA: &str = "suppress ana@yahoo.example";
const CONFIG: &str = r#"
[recover]
subscribers = "subscribers.csv"
[[recover.rule]]
header = "X-Ref"
pattern = '^(?<customer>\d+)-(?<campaign>\d+)-(?<subscriber>\d+)$'
[[recover.rule]]
header = "body"
pattern = 'href="https://example\.com/u\?e=(?<address>[^"]+)"'
"#;

/// The verdict, then the campaign, list, customer and subscriber.
fn read(mail: Mail) -> (String, String) {
    let subscribers = "id,email\n42,ana@yahoo.example\nab12,ana@yahoo.example\n7,a@example.org\n7,b@example.org\n8,\n";
    let inbox = Desk::new(CONFIG)
        .file("subscribers.csv", subscribers)
        .mail([mail])
        .inbox();
    let row = &inbox.rows()[0];
    (
        verdict(row),
        TagKind::ALL.map(|kind| row.report.tag(kind).unwrap_or("-")).join(" "),
    )
}

fn hidden(headers: &str) -> Mail {
    Mail::new(1).to(HASH).header(headers)
}

fn encoded(name: &str, text: &str) -> String {
    let value = BASE64_STANDARD.encode(text);
    format!("{name}: {}\n\t{}", &value[..10], value[10..].trim_end_matches('='))
}

#[test]
fn each_tracking_header_gives_its_recipient_and_tags() {
    for (headers, wanted, tags) in [
        (
            "Return-Path: <bounce+ana==a==yahoo.example==news@example.com>".into(),
            ANA,
            "- news - -",
        ),
        (
            encoded("X-Mailgun-Sid", r#"["9f", "ana@yahoo.example", "1"]"#) + "\nX-Mailgun-Tag: sale",
            ANA,
            "sale - - -",
        ),
        (
            encoded(
                "X-KumoRef",
                r#"{"recipient":["ana@yahoo.example"],"campaign":"sale","tenant":"shop"}"#,
            ),
            ANA,
            "sale - shop -",
        ),
        (
            encoded("X-KumoRef", r#"{"recipient":["a@example.org","b@example.org"]}"#),
            "review a@example.org b@example.org",
            "- - - -",
        ),
        (
            encoded("X-MSFBL", "ana@yahoo.example@binding@group@text"),
            ANA,
            "- - - -",
        ),
        (
            "X-ListMember: ana@yahoo.example\nX-MessageID: 31".into(),
            ANA,
            "31 - - -",
        ),
        (
            "List-Unsubscribe: <https://example.com/email/unsubscribe/6a/ana%40yahoo.example/9c>\nX-EMAIL-ID: 5".into(),
            ANA,
            "5 - - -",
        ),
        (
            "X-Listmonk-Subscriber: 42\nX-Listmonk-Campaign: c1".into(),
            ANA,
            "c1 - - 42",
        ),
        (
            "X-Mw-Subscriber-Uid: ab12\nX-Mw-Campaign-Uid: c2".into(),
            ANA,
            "c2 - - ab12",
        ),
        ("CFBL-Feedback-ID: ab\n 12".into(), ANA, "- - - ab12"),
        ("X-Ref: 423-27-42\nFeedback-ID: a:b:c:d".into(), ANA, "27 - 423 42"),
        (
            "X-Listmonk-Subscriber: 7".into(),
            "review a@example.org b@example.org",
            "- - - 7",
        ),
        (
            "X-Postal-Tag: sale\nList-Id: \"A <b>\" <news.example.com>".into(),
            "review",
            "sale news.example.com - -",
        ),
        ("Feedback-ID: sale:shop:promo:esp".into(), "review", "sale - shop -"),
        ("Feedback-ID: shop:promo:esp".into(), "review", "- - shop -"),
    ] {
        assert_eq!(read(hidden(&headers)), (wanted.into(), tags.into()), "{headers}");
    }
    assert_eq!(
        read(Mail::new(1).field("Original-Mail-From: <news+ana=yahoo.example@example.com>")).0,
        ANA
    );
}

#[test]
fn look_alikes_and_redacted_headers_give_nothing() {
    for headers in [
        "Sender: ana=yahoo.example@example.com".into(),
        "Return-Path: <SRS0=Hx4k=TT=yahoo.example=ana@example.com>".into(),
        "List-Unsubscribe: <https://example.com/email/unsubscribe/6a>".into(),
        "X-ListMember: redacted@yahoo.example".into(),
        "X-Listmonk-Subscriber: 8".into(),
        "X-Mailgun-Sid: not base64".into(),
        encoded("X-KumoRef", &format!(r#"{{"recipient":"{HASH}"}}"#)),
    ] {
        assert_eq!(read(hidden(&headers)).0, "review", "{headers}");
    }
}

#[test]
fn a_body_rule_sees_decoded_html() {
    let body = BASE64_STANDARD.encode(format!(
        "{}<a href=\"https://example.com/u?e=ana%40yahoo.example\">Leave</a>",
        " ".repeat(20_000)
    ));
    assert_eq!(
        read(hidden("Content-Type: text/html\nContent-Transfer-Encoding: base64").body(&body)).0,
        ANA
    );
}

#[test]
fn evidence_is_weighed_and_never_guessed() {
    let verp = "Return-Path: <news+jo=alumni.example@example.com>";
    for (mail, wanted) in [
        (
            Mail::new(1).to("Ana <ana@yahoo.example>").to("<ANA@yahoo.example>"),
            ANA,
        ),
        (
            Mail::new(1).to("ana@yahoo.example").header(verp),
            "review ana@yahoo.example jo@alumni.example",
        ),
        (
            Mail::new(1)
                .to("ana@yahoo.example")
                .header(verp)
                .header("To: jo@alumni.example"),
            "suppress jo@alumni.example",
        ),
        (
            Mail::new(1).to("j+o@alumni.example").header(verp),
            "review j+o@alumni.example jo@alumni.example",
        ),
        (
            hidden(verp).header("X-ListMember: bo@example.org"),
            "review bo@example.org jo@alumni.example",
        ),
        (
            hidden("Return-Path: <bounces-mary-ana=yahoo.example@example.com>\nX-Listmonk-Subscriber: 42"),
            ANA,
        ),
        (
            Mail::new(1).to("a@example.org").to("b@example.org"),
            "review a@example.org b@example.org",
        ),
        (
            Mail::new(1).to("a@example.org").to("jo@alumni.example").header(verp),
            "suppress jo@alumni.example",
        ),
        (Mail::new(1).to("a@example.org").to(HASH), "review a@example.org"),
        (Mail::new(1).header("To: ana@yahoo.example"), "review ana@yahoo.example"),
        (
            Mail::new(1).header("X-Apparently-To: ana@yahoo.example via 192.0.2.1; Mon, 14 Dec 2026"),
            ANA,
        ),
        (
            Mail::new(1)
                .from("fbl@isp.example")
                .header("Delivered-To: ana@yahoo.example"),
            "review ana@yahoo.example",
        ),
    ] {
        assert_eq!(read(mail.clone()).0, wanted, "{}", mail.text());
    }
}

#[test]
fn only_a_persons_complaint_is_advised_for_suppression() {
    let advice = |field: &str| {
        read(Mail::new(1).to("ana@yahoo.example").field(field))
            .0
            .replace(" ana@yahoo.example", "")
    };
    let types = [
        "opt-out",
        "fraud",
        "virus",
        "other",
        "miscategorized",
        "not-spam",
        "auth-failure",
    ];
    assert_eq!(
        types.map(|kind| advice(&format!("Feedback-Type: {kind}"))),
        ["suppress", "review", "review", "review", "review", "none", "none"]
    );
    assert_eq!(advice("User-Agent: SpamExperts/1.0"), "review");
}
