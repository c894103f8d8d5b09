//! Notices, bounces and the alarm.

use crate::home::{CONFIG, Home};
use crate::mail::Mail;

const LOGIN: &str = "Received: from a ([192.0.2.1]) (Authenticated sender: carl@example.com) by out.example.com (Postfix) with ESMTPSA id AAAAAAAAA";

fn ours() -> Home {
    let home = Home::new();
    home.write(CONFIG, "mailbox = '../../inbox'\n[ours]\ndomains = ['example.com']");
    home
}

fn ana(headers: &str) -> Mail {
    Mail::new("x7tok")
        .to("ana.ruiz@yahoo.example")
        .header(LOGIN)
        .header(headers)
}

#[test]
fn a_notice_leads_nobody_to_the_complainant_and_takes_no_header_from_the_report() {
    let home = ours();
    let subject = "Subject: =?utf-8?q?Kites=0ABcc:_eve@example.net?= for Ruiz, ANA, ana.ruiz%40yahoo.example YW5hLnJ1aXpAeWFob28 https://example.com/u/9";
    home.deliver(
        "1",
        &ana(&format!(
            "Return-Path: <b+ana.ruiz=yahoo.example@example.com>\n{subject}"
        ))
        .body("https://example.com/u/9"),
    );
    let id = home.run("list --format json").json()[0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let notice = home.run(&format!("show {id} --format notice")).ok().out;
    assert!(
        notice.contains("\nTo: carl@example.com\n") && notice.contains("Kites"),
        "{notice}"
    );
    for secret in ["ana", "ruiz", "yahoo", "yw5h", "/u/", "x7tok", "\nbcc", "eve@"] {
        assert!(!notice.to_lowercase().contains(secret), "{secret} in {notice}");
    }
    home.run("show 0123456789abcdef")
        .exits(2, "no report in the mailbox has the id");
}

#[test]
fn a_notice_leaves_out_the_name_that_to_gives() {
    let home = ours();
    for (to, subject, wanted) in [
        (
            "\"Okafor, Mary-Jo\" <u7@yahoo.example>",
            "Jo, kites for the Okafors",
            "[removed] kites for the [removed]",
        ),
        (
            "=?utf-8?q?Jos=C3=A9?= <u7@yahoo.example>",
            "Kites for JOSE",
            "Kites for [removed]",
        ),
        ("u7@yahoo.example (王)", "Kites 王先生", "Kites [removed]"),
    ] {
        let mail = Mail::new(1)
            .to("u7@yahoo.example")
            .header(LOGIN)
            .header(&format!("To: {to}\nSubject: {subject}"));
        let notice = home.pipe(mail.text(), "show - --format notice").ok().out;
        assert!(notice.contains(&format!("Subject:      {wanted}\n")), "{notice}");
    }
}

#[test]
fn a_bounce_goes_only_to_our_own_return_path_for_a_certain_complainant() {
    let home = ours();
    let bounce = |mail: Mail| home.pipe(mail.text(), "show - --format bounce");
    let text = bounce(ana("Return-Path: <bounces@example.com>")).ok().out;
    assert!(
        text.contains("\nTo: bounces@example.com\n")
            && text.contains("Final-Recipient: rfc822; ana.ruiz@yahoo.example\n"),
        "{text}"
    );
    assert_eq!(
        home.write("bounce.eml", text)
            .run("list --all --format csv --filter type:bounce bounce.eml")
            .out
            .lines()
            .count(),
        2
    );
    bounce(ana("Return-Path: <a@example.net>")).exits(2, "is not ours");
    bounce(ana("Return-Path: <SRS0=a=b=example.net=c@example.com>")).exits(2, "is not ours");
    bounce(ana("Return-Path: <b+redacted=yahoo.example@example.com>")).exits(2, "struck out");
    bounce(Mail::new(1).header("Return-Path: <bounces@example.com>\nTo: bo@yahoo.example"))
        .exits(2, "there is no bounce");
}

#[test]
fn a_bounce_has_its_fields_in_the_order_of_rfc_3464_and_quotes_tracking_headers_whole() {
    let tracking = format!("X-Track: {}\n {}\n", "a".repeat(900), "b".repeat(900));
    let mail = ana(&format!("{tracking}Return-Path: <bounces@example.com>"));
    let text = ours().pipe(mail.text(), "show - --format bounce").ok().out;
    assert!(text.contains(&tracking), "{text}");
    assert!(text.contains("\n\nOriginal-Recipient: rfc822; ana.ruiz@yahoo.example\nFinal-Recipient: "));
}

#[test]
fn watch_logs_an_alarm_once() {
    let home = ours();
    let now = chrono::Utc::now().to_rfc2822();
    for n in 0..3 {
        _ = home.deliver(
            &n.to_string(),
            &Mail::new(n)
                .to(&format!("u{n}@example.org"))
                .header(LOGIN)
                .dated(&now, &now),
        )
    }
    home.run("watch --once inbox")
        .exits(0, "alarm: 3 people complained about mail from login carl@example.com");
    assert!(!home.run("watch --once inbox").ok().err.contains("alarm"));
}
