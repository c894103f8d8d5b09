//! Deviations that the samples do not show. `tests/cli/samples.rs` covers each format.

use super::*;
use crate::testing::{Mail, YAHOO, forward};
use base64::prelude::{BASE64_STANDARD, Engine};

fn ana() -> Mail {
    Mail::new(1).to("ana@yahoo.example")
}

#[test]
fn ids_are_pinned_because_dismissals_are_stored_under_them() {
    let without_message_id = ana().text().replace("Message-ID", "X-Id");
    assert_eq!(
        [one(ana().text()).id, one(without_message_id).id].map(|id| id.to_string()),
        ["f64d723fe3f0242f", "01fa5245fa568631"]
    );
}

#[test]
fn however_a_file_was_saved_the_row_is_the_same() {
    let text = ana()
        .header("Subject: Crème brûlée\nContent-Type: text/plain; charset=iso-8859-1")
        .text();
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let (head, original) = text.split_once("Content-Type: message/rfc822\n\n").unwrap();
    let encoded = BASE64_STANDARD.encode(original.replace("--b--\n", "").replace('\n', "\r\n"));
    let saved: [Vec<u8>; 12] = [
        text.replace('\n', " \n").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{text}").into(),
        format!("\nFrom a@example.org Mon Dec 14 09:00:00 2026\n{text}").into(),
        format!("{head}Content-Type: text/rfc822\n\n>From Shop Mon Dec 14 09:00:00 2026\n{original}").into(),
        format!("{head}Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n{encoded}\n--b--\n").into(),
        text.replace("--b--\n", "").into(),
        format!("X-Long: {}\n{text}", "x".repeat(1 << 20)).into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into(),
    ];
    let clean = one(&text);
    assert_eq!(clean.subject.as_deref(), Some("Crème brûlée"));
    for (at, bytes) in saved.iter().enumerate() {
        assert_eq!(one(bytes), clean, "variant {at}");
    }
}

#[test]
fn damaged_mime_still_gives_the_complainant() {
    let text = ana().text();
    for damaged in [
        text.replace("boundary=b", "boundary=other"),
        text.replace(
            "Content-Type: multipart/report; report-type=feedback-report; boundary=b\n",
            "",
        ),
        text.replace("message/feedback-report\n\n", "message/feedback-report\n"),
        text.replace("message/feedback-report", "text/plain"),
        text.replace("Version: 1\n", "\nstray text\nVersion: 1\n"),
        text.replace("Content-Type: multipart/report", "CONTENT-TYPE: Multipart/Report")
            .replace("message/feedback", "Message/Feedback"),
    ] {
        let report = one(&damaged);
        assert_eq!(
            (addresses(&report), report.message_id()),
            (vec!["ana@yahoo.example"], Some("<1@example.com>")),
            "{damaged}"
        );
    }
}

#[test]
fn a_file_cut_within_an_address_is_doubted() {
    let text = Mail::new(1).field("Feedback-Type: abuse").to("ana@example.com").text();
    let report = one(&text[..text.find("ana@example.com").unwrap() + "ana@example.co".len()]);
    assert_eq!(report.caveat, Some(Caveat::CutShort));
}

#[test]
fn the_source_ip_is_never_the_reports_own_or_the_providers() {
    let ip = |mail: Mail| {
        one(mail
            .trace("Received: from a ([192.0.2.1]) by b\nX-Originating-IP: [192.0.2.2]")
            .text())
        .ip()
        .map(|ip| ip.to_string())
    };
    let handover = "Received: from out.example.com ([203.0.113.9]) by mx.isp.example\nReceived: from desk ([192.0.2.7]) by out.example.com";
    let wanted = Some("203.0.113.9".to_owned());
    assert_eq!(ip(ana()), None);
    assert_eq!(ip(ana().field("Source-IP: x.x.x.x").header(handover)), wanted);
    assert_eq!(
        ip(ana()
            .from("fbl@isp.example")
            .header("X-Originating-IP: [192.0.2.3]\nReceived: from a ([10.0.0.1]) by b")
            .header(handover)),
        wanted
    );
    assert_eq!(
        ip(ana()
            .from("staff@hotmail.com")
            .header("Received: from a.prod.outlook.com (2001:db8::1) by b.outlook.com")
            .header(handover)),
        wanted
    );
    assert_eq!(
        ip(ana()
            .from("fbl@coxfbl.senderscore.net")
            .header("Received: from a.isp.example ([192.0.2.4]) by in.senderscore.net")
            .header(handover)),
        wanted
    );
    assert_eq!(
        ip(ana().field("Source-IP: 10.1.2.3").header(handover)).as_deref(),
        Some("10.1.2.3")
    );
}

#[test]
fn the_provider_is_not_the_relay() {
    let provider = |text: String| one(text).provider_name().map(String::from);
    let validity = || {
        ana()
            .from("feedbackloop@synacorfbl.senderscore.net")
            .field("User-Agent: ReturnPathFBL/2.0")
    };
    assert_eq!(
        provider(validity().field("Source: Tiny Net").text()).unwrap(),
        "Tiny Net"
    );
    assert_eq!(
        provider(
            validity()
                .text()
                .replace("Subject: Feedback", "Subject: [FBL] YANDEX Abuse Report")
        )
        .unwrap(),
        "Yandex"
    );
    assert_eq!(provider(validity().text()).unwrap(), "Synacor");
    assert_eq!(
        provider(ana().from("abuse@Mail.ISP.example").text()).unwrap(),
        "mail.isp.example"
    );
    assert_eq!(
        provider(ana().from("<X>").field("User-Agent: JMRP/1.0").text()).unwrap(),
        "Microsoft"
    );
}

#[test]
fn stand_ins_and_the_senders_own_address_are_no_recipients() {
    for mail in [
        Mail::new(1).header("To: news@example.com"),
        Mail::new(1).header("To: Undisclosed Recipients <X>"),
        Mail::new(1).to("nobody@aol.example").field("Redacted-Address: nobody@"),
        Mail::new(1).to("[redacted]").header("To: [redacted]@example.org"),
        Mail::new(1)
            .to("<q7Lm2Vx0cT9bY4wKe1RuZp8HdNs=@isp.example>")
            .header("To: list@club.example"),
    ] {
        let report = one(mail.text());
        assert_eq!((addresses(&report), report.redacted), (vec![], true), "{}", mail.text());
    }
}

#[test]
fn an_original_that_is_one_word_loses_nothing() {
    let text = ana().text();
    let report = one(format!(
        "{}REDACTED\n--b--\n",
        &text[..text.find("From: news").unwrap()]
    ));
    assert_eq!(
        (addresses(&report), report.warnings.clone()),
        (
            vec!["ana@yahoo.example"],
            vec!["The provider left out the original's headers.".into()]
        )
    );
}

#[test]
fn every_forwarded_report_is_a_row_with_the_id_it_would_have_had() {
    let reports = [
        ana().text(),
        "From: bo@example.org\n\nHello".into(),
        Mail::new(2).to("bo@yahoo.example").text(),
    ];
    let rows = read(forward("From: help@example.com", &reports).as_bytes(), &Site::default()).unwrap();
    assert_eq!(
        rows.iter().map(|row| row.id).collect::<Vec<_>>(),
        [one(&reports[0]).id, one(&reports[2]).id]
    );
    assert_eq!(rows[0].reporter.as_str(), YAHOO);
}

#[test]
fn an_attached_message_alone_makes_no_providers_report() {
    let kind = |top: &str, attached: String| one(forward(top, &[attached])).kind;
    let plain = || "From: news@example.com\nTo: ana@example.org\n\nHello".to_owned();
    assert_eq!(kind("From: bo@hotmail.com", plain()), Kind::Report(Format::Handwritten));

    assert_eq!(
        kind("From: MAILER-DAEMON@example.com", ana().text()),
        Kind::Other(OtherMail::Bounce)
    );
    // A made-up report that its author marks as junk at Hotmail is the original, not the report.
    let junked = one(forward(
        "From: staff@hotmail.com",
        &[format!(
            "X-HmXmrOriginalRecipient: eve@hotmail.example\n{}",
            ana().text()
        )],
    ));
    assert_eq!(addresses(&junked), ["eve@hotmail.example"]);
}

#[test]
fn an_ses_notification_may_be_wrapped_and_name_several() {
    let inner = r#"{"eventType":"Complaint","complaint":{"complainedRecipients":[{"emailAddress":"a@example.org"},{"emailAddress":"b@example.org"}]}}"#;
    let mail = |json: String| format!("From: no-reply@sns.amazonaws.com\n\n{json}\n--\nfooter");
    assert_eq!(
        addresses(&one(mail(serde_json::json!({ "Message": inner }).to_string()))),
        ["a@example.org", "b@example.org"]
    );
    assert_eq!(
        one(mail(inner.replace("\"Complaint\"", "\"Bounce\""))).kind,
        Kind::Other(OtherMail::Plain)
    );
    assert_eq!(
        one(mail(inner[..80].into())).kind,
        Kind::Report(Format::SesNotification)
    );
}
