//! Fields and headers as they are really written.

use crate::inbox::{Row, rows_of};
use crate::mailbox::Location;
use crate::report::TagKind;
use crate::testing::{Desk, Mail, SENT, TRUSTING, verdict};

fn row_of(bytes: impl AsRef<[u8]>) -> Row {
    rows_of(bytes.as_ref(), Location::of("report".as_ref()), &Default::default()).remove(0)
}

#[test]
fn comments_and_an_address_type_are_no_part_of_a_field() {
    let fields = "Feedback-Type: (a (nested) comment) abuse (x)\nSource-IP: (not 192.0.2.1) 203.0.113.5\n\
                  Original-Rcpt-To: RFC822; (local) ana@isp.example (Ana)";
    let row = row_of(Mail::new(1).field(fields).text());
    assert_eq!(verdict(&row), "suppress ana@isp.example");
    assert_eq!(row.report.ip().unwrap().to_string(), "203.0.113.5");

    let path = "Original-Mail-From: <news-bounces+bo=isp.example@example.com> (envelope)";
    assert_eq!(
        verdict(&row_of(Mail::new(1).field(path).text())),
        "suppress bo@isp.example"
    );
}

#[test]
fn an_arrival_date_may_be_in_iso_8601() {
    for written in [
        "2026-12-14T10:00:00+0100",
        "2026-12-14 09:00:00 UTC",
        "20261214T090000Z",
        "(at 3) 2026-12-14T09:00Z",
    ] {
        let row = row_of(Mail::new(1).field(&format!("Arrival-Date: {written}")).text());
        assert_eq!(row.report.arrived_at.unwrap().value.to_rfc2822(), SENT, "{written}");
    }
}

#[test]
fn an_escaped_sign_in_a_return_path_is_never_taken_for_the_start_of_the_address() {
    let read = |local: &str| {
        verdict(&row_of(
            Mail::new(1)
                .header(&format!("Return-Path: <{local}@example.com>"))
                .text(),
        ))
    };
    assert_eq!(
        read("my-list-li+2Dwei=big+2Disp.example"),
        "suppress li-wei@big-isp.example"
    );
    assert_eq!(
        read("list-li+2Bwei=isp.example"),
        "review li+wei@isp.example li+2Bwei@isp.example"
    );
    assert_eq!(
        read("list-li+2dwei=isp.example"),
        "review li-wei@isp.example li+2dwei@isp.example"
    );
    assert_eq!(read("list-bounces+2dave=isp.example"), "suppress 2dave@isp.example");
}

#[test]
fn mailwizz_and_mailchimp_order_their_ids_their_own_way() {
    let tags = |headers: &str| {
        let report = row_of(Mail::new(1).header(headers).text()).report;
        let value = |kind| {
            report
                .tags
                .iter()
                .find(|tag| tag.kind == kind)
                .map_or("-", |tag| &tag.value)
                .to_owned()
        };
        [TagKind::Campaign, TagKind::Customer, TagKind::Subscriber]
            .map(value)
            .join(" ")
    };
    assert_eq!(tags("X-Abcd-Subscriber-Uid: s1\nFeedback-ID: c1:s1:l1:k1"), "c1 k1 s1");
    assert_eq!(tags("Feedback-ID: 471:471.902:us4:mc"), "471.902 471 -");
    assert_eq!(tags("Feedback-ID: sale:shop:news:esp"), "sale shop -");
}

#[test]
fn a_raw_subject_is_in_the_charset_of_its_text_or_else_as_it_looks() {
    let subject = |raw: &[u8], body: &str| {
        let text = Mail::new(1).body(body).text();
        let (above, below) = text.split_once("Winter sale").unwrap();
        row_of([above.as_bytes(), raw, below.as_bytes()].concat())
            .report
            .subject
            .unwrap()
            .to_string()
    };
    assert_eq!(
        subject(b"\xe3\xc5\xce\xc1", "Content-Type: text/plain; charset=koi8-r"),
        "Цена"
    );
    assert_eq!(
        subject(&encoding_rs::SHIFT_JIS.encode("冬のお知らせです").0, ""),
        "冬のお知らせです"
    );
    assert_eq!(subject(b"Gr\xfc\xdfe", ""), "Grüße");
}

#[test]
fn a_job_id_after_our_servers_name_counts_only_where_no_sender_can_have_chosen_it() {
    let trust = |trace: String| {
        let inbox = Desk::new(TRUSTING).mail([Mail::new(1).trace(&trace)]).inbox();
        inbox.rows()[0].trust().name()
    };
    let hop =
        format!("Received: from a.example ([192.0.2.7]) by mx.example.com (Postfix) with ESMTP id 4A1B2C; {SENT}");
    let results =
        |job: &str| format!("Authentication-Results: mx.example.com/{job}; dkim=pass header.d=arf.mail.yahoo.com");
    let signature = "DKIM-Signature: v=1; a=rsa-sha256; d=arf.mail.yahoo.com; s=a; h=from; bh=AAAA; b=AAAA";
    assert_eq!(trust(format!("{}\n{hop}\n{signature}", results("4A1B2C"))), "verified");
    assert_eq!(trust(format!("{hop}\n{}\n{signature}", results("4A1B2C"))), "verified");
    assert_ne!(trust(format!("{hop}\n{}\n{signature}", results("999999"))), "verified");
}

#[test]
fn cpanels_stamp_names_the_address_that_forwards() {
    let origin = |protocol: &str| {
        let headers = format!(
            "Received: from host.example.com ([203.0.113.5]) by mx.yahoo.example; {SENT}\n\
             Received: from [198.51.100.9] (port=4711 helo=shop.example) by host.example.com with {protocol} (Exim 4.96) \
             id 1tAbCd-000123-Xy; {SENT}\n\
             X-Get-Message-Sender-Via: host.example.com: redirect/forwarder owner walt@example.com -> ana@yahoo.example"
        );
        let desk = Desk::new("[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']\npanel = 'cpanel'");
        let inbox = desk
            .mail([Mail::new(1).to("ana@yahoo.example").header(&headers)])
            .inbox();
        inbox.rows()[0].origin().map(String::from)
    };
    assert_eq!(origin("esmtps").as_deref(), Some("walt@example.com"));
    // Whoever logs in could have written it.
    assert_eq!(origin("esmtpsa"), None);
}

#[test]
fn a_quoted_postmark_does_not_hide_spamcops_original() {
    let report = "From: 1@reports.spamcop.net\nSubject: [SpamCop (203.0.113.5) id:1] Sale\n\n[ Offending message ]\n\
                  \"From news@example.com Mon Dec 14 09:00:00 2026\"\nFrom: news@example.com\nMessage-ID: <7@example.com>\n\nHi\n";
    assert_eq!(row_of(report).report.message_ids[..], ["<7@example.com>"]);
}

#[test]
fn spam_that_forges_its_victims_address_is_still_a_complaint() {
    let complaint = |hop: &str| {
        format!(
            "From: lu@isp.example\nSubject: Spam\n\nStop it.\n\n{hop}From: lu@isp.example\nTo: lu@isp.example\nMessage-ID: <1@x.example>\n"
        )
    };
    let hop = format!("Received: from out.example.com ([203.0.113.5]) by mx.isp.example; {SENT}\n");
    assert!(row_of(complaint(&hop)).report.is_report());
    assert!(!row_of(complaint("")).report.is_report());
}
