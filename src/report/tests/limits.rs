//! Past a limit, a message is unreadable and the limit is named. Just within it, it is read.

use super::*;
use crate::base::limits::{NESTING, PARTS, RECIPIENTS};
use crate::testing::Mail;

fn over(text: &str) -> Option<Limit> {
    match read(text.as_bytes(), &Site::default()) {
        Err(Unreadable::Over(limit)) => Some(limit),
        other => other.map(|_| None).unwrap(),
    }
}

fn nested(levels: usize) -> String {
    (0..levels)
        .map(|level| format!("Content-Type: multipart/mixed; boundary=b{level}\n\n--b{level}\n"))
        .collect()
}

#[test]
fn each_limit_holds() {
    assert_eq!(
        [NESTING, NESTING + 1, 50_000].map(|levels| over(&nested(levels))),
        [None, Some(Limit::Nesting), Some(Limit::Nesting)]
    );
    assert_eq!(
        over(&"Content-Type: message/rfc822\n\n".repeat(50_000)),
        Some(Limit::Nesting)
    );
    assert_eq!(
        [PARTS - 2, PARTS].map(|mail| over(&(nested(1) + &"\n--b0\n".repeat(mail)))),
        [None, Some(Limit::Parts)]
    );
    assert_eq!(
        over(&format!("Subject: {}\n\n", "x".repeat(5 << 20))),
        Some(Limit::HeaderSize)
    );
    assert_eq!(over(&"To: x\n".repeat(60_000)), Some(Limit::HeaderFields));
    let naming = |count: usize| {
        (0..count)
            .fold(Mail::new(1), |mail, n| mail.to(&format!("u{n}@example.org")))
            .text()
    };
    assert_eq!(
        [RECIPIENTS, RECIPIENTS + 1].map(|count| over(&naming(count))),
        [None, Some(Limit::Recipients)]
    );
}

#[test]
fn an_absurd_original_does_not_cost_the_complaint() {
    let text = Mail::new(1)
        .to("ana@example.org")
        .header("Content-Type: message/rfc822")
        .body(&"Content-Type: message/rfc822\n\n".repeat(50_000))
        .text();
    assert_eq!(addresses(&one(&text)), ["ana@example.org"]);
    assert_eq!(
        body::readable(&parse(text.as_bytes()).unwrap()[0].message),
        Err(Limit::Parts)
    );
}

/// Found by fuzzing: it fails an assertion in a debug build of `mail-parser`.
#[test]
fn a_body_that_upsets_the_full_parser_is_still_shown() {
    let nested = "Content-Type:message/rfc822\n\n".repeat(2);
    let message = format!("Content-Type:multipart;boundary=-\n\n---{nested}\n-----");
    assert!(body::readable(message.as_bytes()).is_ok());
    assert!(body::undecoded(message.as_bytes()).contains("message/rfc822"));
}

#[test]
fn what_is_not_mail_says_so() {
    assert_eq!(
        [&b" \n"[..], b"\x89PNG\r\n\x1a\n\0\0", b"name: value\n"].map(|bytes| parse(bytes).err()),
        [Unreadable::Empty, Unreadable::NotMail, Unreadable::NotMail].map(Some)
    );
}
