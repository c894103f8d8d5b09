//! Each way to fake trust, and the ways that genuine reports pass.

use super::*;
use crate::report::trust::{Method, Verdict};
use crate::testing::{Desk, Mail, TRUSTING, YAHOO, forward};

const PASS: &str = "dkim=pass header.d=arf.mail.yahoo.com";
const OUR_HOP: &str = "Received: from relay.example.net ([192.0.2.1]) by mx.example.com";
const LMTP: &str = "Received: from mx.example.com by mx.example.com with LMTP id a";

fn judged(config: &str, text: &str) -> Verdict {
    Desk::new(config).file("inbox/new/1", text).inbox().rows()[0].verdict()
}

fn with(from: &str, trace: &str) -> Verdict {
    let trace = trace.replace("AR:", "Authentication-Results: mx.example.com;");
    judged(
        &format!("{TRUSTING}reporters = ['fbl@isp.example']"),
        &Mail::new(1).from(from).trace(&trace).text(),
    )
}

#[test]
fn an_aligned_pass_for_a_known_reporter_verifies() {
    for (from, trace, method) in [
        (YAHOO, format!("AR: {PASS}"), Method::Dkim),
        (
            YAHOO,
            format!(
                "{OUR_HOP}\nAR: dkim=fail header.d=list.example; DKIM=Pass (ok) header.i=@ARF.mail.yahoo.com\nDKIM-Signature: v=1;a=a;b=b;bh=c;d=d;h=h;s=s"
            ),
            Method::Dkim,
        ),
        (
            YAHOO,
            format!("AR: spf=pass smtp.mailfrom=fwd@example.org\nAR: {PASS}\n{OUR_HOP}"),
            Method::Dkim,
        ),
        (
            "staff@hotmail.com",
            "AR: dmarc=pass header.from=hotmail.com".into(),
            Method::Dmarc,
        ),
        (
            "feedbackloop@coxfbl.senderscore.net",
            "AR: spf=pass smtp.mailfrom=fbl@bounce.senderscore.net".into(),
            Method::Spf,
        ),
        (
            "fbl@isp.example",
            "AR: dkim=pass header.d=isp.example".into(),
            Method::Dkim,
        ),
        (
            YAHOO,
            format!("{LMTP}\nAR: dmarc=none header.from=arf.mail.yahoo.com\nAR: {PASS}\n{OUR_HOP}"),
            Method::Dkim,
        ),
        (
            YAHOO,
            format!("{LMTP}\nAR: dmarc=pass header.from=arf.mail.yahoo.com\n{OUR_HOP}"),
            Method::Dmarc,
        ),
        (
            YAHOO,
            format!("{OUR_HOP}\nAR: dmarc=none header.from=arf.mail.yahoo.com\nAR: {PASS}"),
            Method::Dkim,
        ),
    ] {
        assert_eq!(with(from, &trace), Verdict::Passed(method), "{trace}");
    }
}

#[test]
fn no_forged_header_verifies() {
    for (trace, verdict) in [
        (String::new(), Verdict::NotChecked),
        (
            format!("Authentication-Results: mx.example.com.evil.example; {PASS}"),
            Verdict::NotChecked,
        ),
        (
            format!("Authentication-Results: (mx.example.com) evil.example; {PASS}"),
            Verdict::NotChecked,
        ),
        (format!("ARC-AR: {PASS}\nX-Note: a\rAR: {PASS}"), Verdict::NotChecked),
        (
            format!("{OUR_HOP}\nReceived: from a by relay.evil.example\nAR: {PASS}"),
            Verdict::NotChecked,
        ),
        (
            format!(
                "AR: dkim=fail header.d=arf.mail.yahoo.com\nAR: dmarc=pass header.from=arf.mail.yahoo.com\n{OUR_HOP}"
            ),
            Verdict::Failed,
        ),
        (format!("AR: spf=none\n{OUR_HOP}\nAR: {PASS}"), Verdict::Inconclusive),
        (format!("{OUR_HOP}\nAR: spf=none\nAR: {PASS}"), Verdict::Inconclusive),
        (
            format!("{OUR_HOP}\nAR: dmarc=pass header.from=arf.mail.yahoo.com"),
            Verdict::Inconclusive,
        ),
        (
            format!("{LMTP}\n{OUR_HOP}\nAR: spf=pass smtp.mailfrom={YAHOO}"),
            Verdict::Inconclusive,
        ),
        (
            format!("{OUR_HOP}\nAR: {PASS}\nDKIM-Signature: junk"),
            Verdict::Inconclusive,
        ),
        (format!("{OUR_HOP}\nAR: {PASS} x.y=z"), Verdict::Inconclusive),
        (format!("{OUR_HOP}\n{LMTP}\nAR: {PASS}"), Verdict::NotChecked),
        (
            format!("Received: from a ([192.0.2.1]) by mx.example.com with ESMTPSA\nAR: {PASS}"),
            Verdict::NotChecked,
        ),
        (
            format!("AR: dkim=none (unclosed\nAR: {PASS}\n{OUR_HOP}"),
            Verdict::Inconclusive,
        ),
        (format!("AR: dkim=none (x; {PASS})"), Verdict::Impersonated),
        (
            format!("AR: dkim=none; spf=pass smtp.mailfrom=\"x; {PASS} \"@evil.example"),
            Verdict::Impersonated,
        ),
        (
            "AR: dkim=pass header.d=evil.example header.i=@arf.mail.yahoo.com".into(),
            Verdict::Impersonated,
        ),
        (
            "AR: dkim=pass header.d=arf.mail.yahoo.com.evil.example".into(),
            Verdict::Impersonated,
        ),
        (
            "AR: dkim=none; spf=pass smtp.mailfrom=any.user@yahoo.com".into(),
            Verdict::Impersonated,
        ),
        (
            "AR: spf=pass smtp.mailfrom= smtp.helo=arf.mail.yahoo.com".into(),
            Verdict::Inconclusive,
        ),
        (
            "AR: dkim=temperror header.d=arf.mail.yahoo.com".into(),
            Verdict::Inconclusive,
        ),
        (
            format!("AR: {PASS}\nFrom: {YAHOO}\nFrom: eve@evil.example"),
            Verdict::SeveralAuthors,
        ),
    ] {
        // The first line end of a file settles whether a bare CR is one.
        assert_eq!(
            with(YAHOO, format!("Return-Path: <a@example.org>\n{trace}").trim_end()),
            verdict,
            "{trace}"
        );
    }
}

#[test]
fn a_pass_proves_only_who_sent_it() {
    assert_eq!(
        with("eve@hotmail.com", "AR: dkim=pass header.d=hotmail.com"),
        Verdict::OrdinaryMailbox
    );
    assert_eq!(
        with("eve@yahoo.com", "AR: dmarc=pass header.from=yahoo.com"),
        Verdict::OrdinaryMailbox
    );
    assert_eq!(
        with("eve@isp.example", "AR: dkim=pass header.d=isp.example"),
        Verdict::UnknownReporter
    );
    for from in [
        "\"staff@hotmail.com\" <eve@evil.example>",
        "staff@hotmail.com <eve@evil.example>",
        "eve@evil.example (staff@hotmail.com)",
    ] {
        assert_eq!(
            with(from, "AR: dkim=pass header.d=evil.example"),
            Verdict::UnknownReporter,
            "{from}"
        );
    }
}

#[test]
fn results_inside_the_report_vouch_for_nothing() {
    let header = format!("Authentication-Results: mx.example.com; {PASS}");
    let mail = Mail::new(1)
        .field(&header)
        .field("User-Agent: Yahoo!-Mail-Feedback/2.0")
        .header(&header);
    assert_eq!(judged(TRUSTING, &mail.text()), Verdict::NotChecked);
    assert_eq!(judged("", &Mail::new(1).signed().text()), Verdict::NotConfigured);

    let carried = forward(
        "Authentication-Results: mx.example.com; dkim=pass header.d=example.com\nFrom: help@example.com",
        &[Mail::new(1).signed().text()],
    );
    assert_eq!(judged(TRUSTING, &carried), Verdict::Forwarded);
    assert_eq!(
        judged(&format!("{TRUSTING}reporters = ['help@example.com']"), &carried),
        Verdict::Passed(Method::Dkim)
    );
}

#[test]
fn an_apple_unsubscribe_speaks_only_for_its_own_from() {
    let top = "Authentication-Results: mx.example.com; dkim=pass header.d=icloud.example\nX-Apple-Unsubscribe: true";
    let own =
        format!("{top}\nFrom: eve@icloud.example\nReply-To: ana@example.org\nTo: u+ana=example.org@example.com\n\nbye");
    assert_eq!(
        (judged(TRUSTING, &own), addresses(&one(&own))),
        (Verdict::Passed(Method::Dkim), vec!["eve@icloud.example"])
    );
    assert_eq!(
        judged(TRUSTING, &format!("{top}\nFrom: ana@example.org\n\nbye")),
        Verdict::Impersonated
    );
    assert_eq!(
        judged(
            TRUSTING,
            &Mail::new(1)
                .from("eve@icloud.example")
                .trace(top)
                .to("ana@example.org")
                .text()
        ),
        Verdict::OrdinaryMailbox
    );
}

#[test]
fn a_report_about_mail_that_is_not_ours_is_suspect() {
    let ours = "[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']";
    let elsewhere = || Mail::new(1).field("Source-IP: 192.0.2.9");
    for (mail, verdict) in [
        (Mail::new(1).header("From: a@news.example.com"), Verdict::NotConfigured),
        (Mail::new(1).field("Source-IP: 203.0.113.9"), Verdict::NotConfigured),
        (elsewhere(), Verdict::ForeignNetwork),
        (
            elsewhere().header("Authentication-Results: mx.isp.example; dkim=pass header.d=example.com"),
            Verdict::NotConfigured,
        ),
    ] {
        assert_eq!(judged(ours, &mail.text()), verdict, "{}", mail.text());
    }
    assert_eq!(
        judged(
            ours,
            &Mail::new(1).text().replace("news@example.com", "news@notexample.com")
        ),
        Verdict::ForeignDomain
    );
}

#[test]
fn a_hosted_mailbox_is_verified_by_its_service_alone() {
    let outside = "from a.example (a.example [192.0.2.1])";
    for (service, inner, intake, id) in [
        (
            "microsoft-365",
            "by a.prod.outlook.com",
            "by b.mail.protection.outlook.com",
            "",
        ),
        (
            "fastmail",
            "from a ([10.0.0.1]) by b.internal",
            "by mx4.messagingengine.com",
            "mx4.messagingengine.com;",
        ),
        ("google", "by 2002:a05::1", "by mx.google.com", "mx.google.com;"),
    ] {
        let inner = format!("Received: {inner}");
        let intake = format!("Received: {outside} {intake}");
        let results = |result: &str| format!("Authentication-Results: {id} dkim={result} header.d=arf.mail.yahoo.com");
        let real = |result| {
            if service == "google" {
                [intake.clone(), results(result)]
            } else {
                [results(result), intake.clone()]
            }
            .join("\n")
        };
        let verdict = |trace: String| {
            judged(
                &format!("[trust]\nservice = '{service}'"),
                &Mail::new(1).trace(&trace).text(),
            )
        };
        assert_eq!(
            verdict(format!("{inner}\n{}", real("pass"))),
            Verdict::Passed(Method::Dkim),
            "{service}"
        );
        assert_eq!(
            verdict(format!("{inner}\n{}\n{}", real("none"), real("pass"))),
            Verdict::Impersonated,
            "{service}"
        );
        assert_eq!(
            verdict(format!("{OUR_HOP}\n{}", real("pass"))),
            Verdict::NotChecked,
            "{service}"
        );
    }
}

#[test]
fn either_of_two_servers_vouches_and_a_loop_that_never_signs_is_not_suspect() {
    let two = "[trust]\nauthserv_id = ['mx0.example.com', 'mx.example.com']";
    assert_eq!(
        judged(two, &Mail::new(1).signed().text()),
        Verdict::Passed(Method::Dkim)
    );
    let below = Mail::new(1).trace(OUR_HOP).signed().text();
    assert_eq!(
        judged(&format!("{two}\nonly_above_intake = true"), &below),
        Verdict::Inconclusive
    );
    assert_eq!(
        with("1@reports.spamcop.net", "AR: dkim=none; dmarc=none"),
        Verdict::Inconclusive
    );
}
