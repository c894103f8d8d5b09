use super::*;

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
    assert_eq!(
        (&event["data"]["arf"], &event["data"]["headers"]),
        (&arf, &original_headers())
    );
    assert_eq!(
        [&event["account"], &event["event"], &event["date"]],
        ["fbl", "messageComplaint", "2026-12-20T09:00:00.000Z"]
    );
    assert_eq!(
        (
            event["eventId"].as_str().unwrap().len(),
            event["data"]["complaintMessage"].as_str().unwrap().len()
        ),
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
    assert_eq!(
        (&event["data"]["arf"], &event["data"]["headers"]),
        (&arf, &original_headers())
    );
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
    assert_eq!(
        event["data"]["headers"]["cc"],
        json!(["a@example.org", "b@example.org"])
    );
    let recovered = event_of(&hidden.header("Return-Path: <news+ana=example.org@example.com>").text());
    assert_eq!(recovered["data"]["arf"]["originalRcptTo"], json!(["ana@example.org"]));
}
