//! Complaints in no standard form, and the mail that must not pass for one.

use super::*;
use crate::report::trust::{Policy, Trust, Verdict};
use crate::testing::{Mail, YAHOO, forward};
use base64::prelude::{BASE64_STANDARD, Engine};

const SPAM: &str = "Received: from in.isp.example (in.isp.example [192.0.2.8]) by store.isp.example\n\
    Received: from out.example.com (out.example.com [203.0.113.9])\n\tby in.isp.example; Mon, 14 Dec 2026 08:00:05 +0000\n\
    Received: from pc ([198.51.100.4]) by out.example.com\nFrom: news@example.com\nTo: jo@isp.example\nMessage-ID: <7@example.com>\n\nBuy.\n";
const JO: &str = "From: jo@isp.example\nTo: abuse@example.com\nSubject: Hört auf\n";

fn quote(text: &str) -> String {
    text.lines().map(|line| format!("> {line}\n")).collect()
}

fn facts(report: &Report) -> (Option<String>, Option<&str>) {
    (report.ip().map(|ip| ip.to_string()), report.message_id())
}

#[test]
fn the_original_is_found_wherever_a_person_put_it() {
    let attached = forward(JO, &[SPAM.into()]);
    let as_file = format!(
        "{JO}Content-Type: multipart/mixed; boundary=b\n\n--b\n\nHi\n--b\nContent-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\n{}\n--b--",
        BASE64_STANDARD.encode(SPAM)
    );
    let ticket = "Received: from a ([192.0.2.77]) by desk.hoster.example\nFrom: abuse@hoster.example\n";
    for text in [
        format!("{JO}\nBitte:\n\n{SPAM}"),
        format!(
            "{JO}Content-Type: text/html\n\n<p>Hi</p><pre>{}</pre>",
            SPAM.replace('<', "&lt;")
        ),
        format!(
            "{ticket}\nTicket 4\n\n{}",
            quote(&format!("{ticket}\nA user wrote:\n\n{}", quote(SPAM)))
        ),
        forward(
            "From: ida@example.com",
            &[format!("Received: from b ([192.0.2.78]) by mx.example.com\n{attached}")],
        ),
        as_file,
        attached,
    ] {
        let report = one(&text);
        assert_eq!(
            facts(&report),
            (Some("203.0.113.9".into()), Some("<7@example.com>")),
            "{text}"
        );
        assert_eq!(
            (report.trust, report.provider_name()),
            (Verdict::Handwritten, Some("isp.example")),
            "{text}"
        );
    }
}

#[test]
fn the_hop_that_the_complaint_names_is_the_source() {
    assert_eq!(
        facts(&one(format!("{JO}\nВаш хост 198.51.100.4:\n\n{SPAM}")))
            .0
            .unwrap(),
        "198.51.100.4"
    );
}

#[test]
fn no_bounce_becomes_a_complaint() {
    for (top, text, kind) in [
        ("From: Mail Delivery System <robot@isp.example>", "", OtherMail::Bounce),
        (
            "From: postmaster@isp.example\nTo: news@example.com\nSubject: 配信エラー",
            "",
            OtherMail::Bounce,
        ),
        (
            "Return-Path: <>\nFrom: a@isp.example\nSubject: Unzustellbar",
            "",
            OtherMail::Bounce,
        ),
        (
            "From: a@isp.example",
            "host said: 550 5.1.1 unknown",
            OtherMail::UnknownForm,
        ),
        ("Return-Path: <>\nFrom: a@isp.example", "", OtherMail::UnknownForm),
        ("From: a@isp.example\nTo: news@example.com", "", OtherMail::UnknownForm),
        ("From: news@example.com", "", OtherMail::UnknownForm),
    ] {
        assert_eq!(
            one(format!("{top}\n\n{text}\n\n{SPAM}")).kind,
            Kind::Other(kind),
            "{top}"
        );
    }
}

#[test]
fn only_known_machine_mail_passes_without_a_warning() {
    for (top, is_flagged) in [
        (JO, true),
        ("From: a@isp.example\nAuto-Submitted: auto-replied\n", false),
        ("From: a@isp.example\nSubject: Report Domain: example.com\n", false),
    ] {
        let report = one(format!("{top}\nHello."));
        assert_eq!(
            (report.may_hold_a_complaint(), report.warnings.len()),
            (is_flagged, usize::from(is_flagged)),
            "{top}"
        );
    }
}

#[test]
fn a_rewrapped_report_is_verified_only_as_the_same_mail() {
    let site = Site {
        trust: Policy {
            authserv_ids: vec!["mx.example.com".into()],
            ..Default::default()
        },
        ..Site::default()
    };
    for (id, trust) in [("report-1", Trust::Verified), ("other", Trust::Unverified)] {
        let top = format!(
            "Authentication-Results: mx.example.com; dkim=pass header.d=yahoo.com\nFrom: {YAHOO}\nMessage-ID: <{id}@isp.example>"
        );
        let report = read(
            forward(&top, &[Mail::new(1).to("ana@yahoo.example").text()]).as_bytes(),
            &site,
        )
        .unwrap()
        .remove(0);
        assert_eq!(
            (addresses(&report), report.trust.level()),
            (vec!["ana@yahoo.example"], trust)
        );
    }
}

#[test]
fn retyped_parts_and_a_quoted_postmark_lose_nothing() {
    let text = Mail::new(1).to("ana@yahoo.example").from("fbl@isp.example").text();
    for damaged in [
        text.replace("multipart/report; report-type=feedback-report", "multipart/mixed")
            .replace("message/feedback-report", "application/octet-stream"),
        text.replace("message/rfc822", "text/plain"),
        text.replace(
            "From: news@example.com",
            "\"From shop Mon Dec 14 09:00:00 2026\"\nFrom: shop@home\n <news@example.com>",
        ),
    ] {
        let report = one(&damaged);
        assert_eq!(
            (addresses(&report), report.sender.as_deref(), report.warnings.len()),
            (vec!["ana@yahoo.example"], Some("news@example.com"), 0),
            "{damaged}"
        );
    }
}

#[test]
fn xarf_4_and_a_single_sample_give_their_original() {
    let payload = BASE64_STANDARD.encode(SPAM);
    for json in [
        serde_json::json!({"source_identifier": "203.0.113.9", "evidence": [{"content_type": "message/rfc822", "payload": payload}]}),
        serde_json::json!({"source_identifier": "203.0.113.9", "message_id": "<7@example.com>", "evidence_source": "spamtrap"}),
        serde_json::json!({"Report": {"SourceIp": "203.0.113.9", "Sample": {"ContentType": "message/rfc822", "Payload": SPAM}}}),
    ] {
        let report = one(format!(
            "{JO}Content-Type: multipart/report; boundary=b\n\n--b\nContent-Type: message/feedback-report\n\nFeedback-Type: xarf\n\n--b\nContent-Type: application/json\n\n{json}\n--b--"
        ));
        assert_eq!(
            facts(&report),
            (Some("203.0.113.9".into()), Some("<7@example.com>")),
            "{json}"
        );
        assert_eq!(
            (report.caveat.is_some(), report.warnings.len()),
            (json["evidence_source"].is_string(), 0)
        );
    }
}

/// The ids are those of database format 1, under which these were other mail or had no original.
#[test]
fn a_second_look_keeps_the_id() {
    let pasted = "From: jo@isp.example\n\nReceived: from a ([203.0.113.9]) by b\n";
    let quoted = format!(
        "From: {YAHOO}\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: message/rfc822\n\n\"From a\"\n{pasted}--b--\n"
    );
    assert_eq!(
        [pasted, &quoted].map(|text| one(text).id.to_string()),
        ["dc69792f0f1e30b4", "0daec3728b1251de"]
    );
}
