//! Mail that people write.

use super::*;
use crate::testing::Desk;

const TOP: &str =
    "From: rae@isp.example\nTo: abuse@example.com\nSubject: Third request\nDate: 19 Dec 2026 10:00 +0000\n";
const SPAM: &str = "Received: from out.example.com (out.example.com [203.0.113.42]) by mx.isp.example; \
                    18 Dec 2026 09:00 +0000\nFrom: desk@prize.example\nSubject: You have won\nMessage-ID: <1@prize.example>\n";

fn open(message: &str) -> (Desk, Inspector) {
    let desk = Desk::new("").file("inbox/new/1", message);
    let inspector = Inspector::open(desk.context());
    (desk, inspector)
}

#[test]
fn a_request_to_unsubscribe_is_listed_and_s_offers_its_sender() {
    let (_desk, mut inspector) = open(&format!("{TOP}\nPlease unsubscribe me.\n"));
    inspector
        .shows("rae@isp.example Third request to read")
        .shows("rae@isp.example wrote: Third request Please unsubscribe me.")
        .press("s")
        .shows("anyone can write any From");
    assert_eq!(
        inspector.press("y").shows("nothing to decide").suppressed(),
        ["rae@isp.example"]
    );
}

#[test]
fn a_complaint_by_hand_starts_with_the_writers_words_and_keeps_the_pasted_body() {
    let pasted = format!("{SPAM}Content-Type: multipart/mixed; boundary=lost\n\nCLAIM YOUR PRIZE\n\nPS: I mean it.");
    let (_desk, mut inspector) = open(&format!("{TOP}\nI have asked twice.\n\n{pasted}\n"));
    inspector
        .shows("rae@isp.example wrote: Third request I have asked twice. About \"You have won\"")
        .press("/third\r\r\t\t\t")
        .shows("What rae@isp.example wrote: I have asked twice.")
        .shows("The pasted mail, and what follows it: CLAIM YOUR PRIZE PS: I mean it.");
}

#[test]
fn html_and_text_attachments_are_shown_under_their_labels() {
    let html = "<style>p{}</style><p>You <b>won</b>.</p><a href=\"https://prize.example/x\">Claim</a>";
    let (_desk, mut inspector) = open(&format!(
        "{TOP}Content-Type: multipart/mixed; boundary=b\n\n--b\n\nSee these.\n\
         --b\nContent-Type: message/rfc822\n\n{SPAM}Content-Type: text/html\n\n{html}\n\
         --b\nContent-Type: text/plain\nContent-Disposition: attachment; filename=mx.log\n\nreject: RCPT\n--b--\n"
    ));
    inspector
        .press("\r\t\t\t")
        .shows("The reported mail, from HTML: You")
        .shows("https://prize.example/x")
        .shows("Attachment mx.log: reject: RCPT")
        .lacks("p{}");
}
