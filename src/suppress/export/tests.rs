use super::*;
use crate::base::json;
use crate::suppress::import::{StatusChoice, read_suppressions};
use crate::suppress::webhook::event;
use crate::testing::{Desk, Mail, address, clock};
use serde_json::{Value, json};

fn suppression(text: &str, scope: &str) -> Suppression {
    Suppression::new(address(text), scope.into(), "abuse", clock().now())
}

fn exported(addresses: &[&str], format: Format) -> (String, usize) {
    let all = addresses.iter().map(|text| suppression(text, "")).collect();
    let export = render(all, &Selection { scope: None, since: None }, format).unwrap();
    (String::from_utf8(export.bytes).unwrap(), export.notes.len())
}

#[test]
fn each_format_has_its_form() {
    for (format, wanted) in [
        (
            Format::Csv,
            "email,reason,provider,source_ip,campaign,scope,message_id,reported_at,suppressed_at,note\nAna@example.org,abuse,,,,,,,2026-12-20T09:00:00Z,\n",
        ),
        (Format::Plain, "Ana@example.org\n"),
        (Format::Postfix, "Ana@example.org REJECT 5.7.1 Recipient is on the suppression list\n"),
        (Format::PostfixTransport, "Ana@example.org error:5.7.1 Recipient is on the suppression list\n"),
        (Format::Exim, "Ana@example.org: 5.7.1 Recipient is on the suppression list\n"),
        (Format::Ses, "Ana@example.org,COMPLAINT\n"),
        (Format::Mailgun, "address,created_at\nAna@example.org,\"Sun, 20 Dec 2026 09:00:00 +0000\"\n"),
        (Format::Sparkpost, "recipient,type,description\nAna@example.org,non_transactional,Suppressed with fblview\n"),
        (Format::Listmonk, "email,name,attributes\nAna@example.org,,{}\n"),
        (Format::Postmark, "{\"Suppressions\":[{\"EmailAddress\":\"Ana@example.org\"}]}\n"),
    ] {
        assert_eq!(exported(&["Ana@example.org"], format), (wanted.into(), 0));
    }
    let row: Value = serde_json::from_str(&exported(&["Ana@example.org"], Format::Json).0).unwrap();
    assert_eq!((&row["email"], &row["scope"]), (&json!("Ana@example.org"), &Value::Null));
}

#[test]
fn an_odd_address_is_quoted_or_left_out_aloud() {
    let odd = ["\"a, b:c\"@example.org", "#a@example.org", "=a|b@example.org", "+15550100@example.org"];
    let keys = |format, separator: &str| {
        let (text, notes) = exported(&odd, format);
        (text.lines().map(|line| line.rsplit_once(separator).unwrap().0.to_owned()).collect::<Vec<_>>(), notes)
    };
    assert_eq!(keys(Format::Postfix, " REJECT"), (vec![odd[2].into(), odd[3].into()], 2));
    assert_eq!(keys(Format::Exim, ": 5.7.1").0[..2], [r#""\"a, b:c\"@example.org""#, "\"#a@example.org\""]);
    assert_eq!(
        keys(Format::Ses, ",COMPLAINT"),
        (vec![r#""""a, b:c""@example.org""#.into(), odd[1].into(), odd[3].into()], 1)
    );
}

#[test]
fn our_csv_runs_no_formula_and_imports_without_loss() {
    let full = Suppression {
        provider: "@SUM(1)".into(),
        source_ip: "2001:db8::1".into(),
        campaign: "'-x".into(),
        message_id: "<1@example.com>".into(),
        reported_at: Some("2026-12-01T10:00:00Z".parse().unwrap()),
        note: "two\nlines, \"quoted\"; ask bo@example.org".into(),
        ..suppression("=cmd|x@example.org", "+news")
    };
    let all = vec![suppression("\"a, b\"@example.org", ""), full];
    let bytes = render(all.clone(), &Selection { scope: None, since: None }, Format::Csv).unwrap().bytes;
    let cells = csv::Reader::from_reader(&bytes[..])
        .into_records()
        .flat_map(|row| row.unwrap().iter().map(String::from).collect::<Vec<_>>());
    assert_eq!(cells.filter(|cell| cell.starts_with(['=', '+', '-', '@'])).count(), 0);
    let read = read_suppressions(&bytes, &StatusChoice::default(), clock()).unwrap();
    assert_eq!(read.suppressions().collect::<Vec<_>>(), all);
}

#[test]
fn json_escapes_what_a_terminal_would_obey() {
    let mut out = Vec::new();
    json::write_line(&mut out, &"é\x1b\u{9b}\u{202e}\x7f").unwrap();
    assert_eq!(String::from_utf8(out).unwrap(), "\"é\\u001b\\u009b\\u202e\\u007f\"\n");
}

fn event_of(text: &str) -> Value {
    let desk = Desk::new("").file("inbox/new/1", text);
    let inbox = desk.inbox();
    let row = &inbox.rows()[0];
    serde_json::from_str(&event::build(row, &event::named(row), "fbl", clock().now()).unwrap().body).unwrap()
}

const ORIGINAL: &str = "From: Shop <letters@shop.example>\nTo: pat@isp.example\nSubject: =?utf-8?q?This_week?=\nDate: Thu, 17 Dec 2026 08:10:04 +0100\nMessage-ID: <w51@shop.example>\n";

fn original_headers() -> Value {
    json!({"messageId": "<w51@shop.example>", "from": "letters@shop.example", "to": ["pat@isp.example"], "subject": "This week", "date": "2026-12-17T07:10:04.000Z"})
}

/// The same fields as EmailEngine's first worked example.
#[test]
fn a_standard_report_gives_emailengines_payload() {
    let event = event_of(&format!(
        "From: desk@isp.example\nContent-Type: multipart/report; report-type=feedback-report; boundary=b\n\n--b\n\nA complaint.\n\
         --b\nContent-Type: message/feedback-report\n\nFeedback-Type: abuse\nUser-Agent: Loop/2\nVersion: 1\nOriginal-Mail-From: <letters@shop.example>\n\
         Original-Rcpt-To: <pat@isp.example>\nArrival-Date: Thu, 17 Dec 2026 07:10:05 +0000\nSource-IP: 203.0.113.8\nReporting-MTA: dns; mx.isp.example\n\n\
         --b\nContent-Type: message/rfc822\n\n{ORIGINAL}\nHello\n--b--\n"
    ));
    let arf = json!({"feedbackType": "abuse", "userAgent": "Loop/2", "version": "1", "originalMailFrom": "letters@shop.example", "originalRcptTo": ["pat@isp.example"],
        "arrivalDate": "2026-12-17T07:10:05.000Z", "sourceIp": "203.0.113.8", "reportingMta": "dns; mx.isp.example"});
    assert_eq!((&event["data"]["arf"], &event["data"]["headers"]), (&arf, &original_headers()));
    assert_eq!(
        [&event["account"], &event["event"], &event["date"]],
        ["fbl", "messageComplaint", "2026-12-20T09:00:00.000Z"]
    );
    assert_eq!(
        (event["eventId"].as_str().unwrap().len(), event["data"]["complaintMessage"].as_str().unwrap().len()),
        (36, 16)
    );
}

/// The same fields as its second.
#[test]
fn an_old_jmrp_report_gives_emailengines_payload() {
    let event = event_of(&format!(
        "From: staff@hotmail.com\nContent-Type: multipart/report; report-type=feedback-report; boundary=b\n\n--b\n\nA complaint.\n\
         --b\nContent-Type: message/rfc822-headers\n\nReturn-Path: <letters@shop.example>\n{ORIGINAL}X-HmXmrOriginalRecipient: pat@isp.example\n\
         X-Sender-IP: 203.0.113.8\nX-MS-Exchange-CrossTenant-OriginalArrivalTime: 17 Dec 2026 07:10:05.0470 (UTC)\n--b--\n"
    ));
    let arf = json!({"source": "Hotmail", "feedbackType": "abuse", "abuseType": "complaint", "originalMailFrom": "letters@shop.example",
        "originalRcptTo": ["pat@isp.example"], "sourceIp": "203.0.113.8", "arrivalDate": "2026-12-17T07:10:05.047Z"});
    assert_eq!((&event["data"]["arf"], &event["data"]["headers"]), (&arf, &original_headers()));
}

#[test]
fn an_event_names_only_real_addresses_and_omits_bad_dates() {
    let hidden = Mail::new(1)
        .to("redacted@example.org")
        .field("Received-Date: soon\nReported-URI: a\nReported-Uri: b\nIncidents: 3")
        .header("Cc: a@example.org, B <b@example.org>");
    let event = event_of(&hidden.text());
    assert_eq!(
        event["data"]["arf"],
        json!({"feedbackType": "abuse", "version": "1", "reportedUri": ["a", "b"], "incidents": "3"})
    );
    assert_eq!(event["data"]["headers"]["cc"], json!(["a@example.org", "b@example.org"]));
    let recovered = event_of(&hidden.header("Return-Path: <news+ana=example.org@example.com>").text());
    assert_eq!(recovered["data"]["arf"]["originalRcptTo"], json!(["ana@example.org"]));
}
