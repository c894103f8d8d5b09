//! Makes reports of realistic size: 3 to 7 KB of original headers, and in 70% of them an
//! encoded body of 5 to 60 KB.

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::{DateTime, TimeDelta};
use fastrand::Rng;
use std::fmt::Write;
use std::path::Path;

/// What report `n` says, to check the output against.
pub struct Truth {
    pub provider: &'static str,
    pub recipient: String,
    pub source_ip: String,
    pub message_id: String,
}

/// A different number for each `n`, in no order.
pub fn scattered(n: usize) -> u32 {
    (n as u32).wrapping_mul(0x9e37_79b1)
}

pub fn truth(n: usize) -> Truth {
    let (provider, domain) = [
        ("Yahoo", "yahoo"),
        ("Microsoft", "hotmail"),
        ("Comcast", "comcast"),
        ("Microsoft", "outlook"),
    ][n % 4];
    Truth {
        provider,
        recipient: format!("reader{:08x}@{domain}.example", scattered(n)),
        source_ip: format!("203.0.113.{}", n % 40 + 1),
        message_id: format!("<mailing.{n}@news.example.com>"),
    }
}

/// Returns the bytes written.
pub fn write_maildir(root: &Path, reports: usize) -> usize {
    ["cur", "new", "tmp"]
        .into_iter()
        .for_each(|name| std::fs::create_dir_all(root.join(name)).unwrap());
    let mut rng = Rng::with_seed(5965);
    let noise = BASE64_STANDARD.encode(std::iter::repeat_with(|| rng.u8(..)).take(90_000).collect::<Vec<_>>());
    let write = |n: usize| {
        let text = report(n, &mut rng, &noise);
        std::fs::write(root.join(file_name(n)), &text).unwrap();
        text.len()
    };
    (0..reports).map(write).sum()
}

pub fn one_report(n: usize) -> String {
    report(n, &mut Rng::with_seed(n as u64), &"A".repeat(120_000))
}

fn folded(rng: &mut Rng, noise: &str, bytes: usize, between: &str) -> String {
    let start = rng.usize(..noise.len() - bytes - 76);
    (0..bytes / 76)
        .map(|line| &noise[start + line * 76..][..76])
        .collect::<Vec<_>>()
        .join(between)
}

fn report(n: usize, rng: &mut Rng, noise: &str) -> String {
    let Truth {
        recipient,
        source_ip: ip,
        message_id,
        ..
    } = truth(n);
    let sent = DateTime::from_timestamp(1_790_000_000 + rng.i64(0..7_000_000), 0).unwrap();
    let reported = (sent + TimeDelta::minutes(rng.i64(5..3000))).to_rfc2822();
    let sent = sent.to_rfc2822();
    let verp = format!("news-bounces+{}@example.com", recipient.replace('@', "="));
    let campaign = n % 53;
    let (from, fields, top, to) = match n % 4 {
        0 => (
            "feedback@arf.mail.yahoo.com",
            format!(
                "User-Agent: Yahoo!-Mail-Feedback/2.0\nVersion: 0.1\nOriginal-Rcpt-To: {recipient}\nReceived-Date: {sent}\n"
            ),
            format!("X-Apparently-To: {recipient}; {sent}\nX-Originating-IP: [{ip}]\n"),
            recipient.clone(),
        ),
        1 => (
            "staff@hotmail.com",
            String::new(),
            format!("X-HmXmrOriginalRecipient: {recipient}\nX-Sender-IP: {ip}\n"),
            recipient.clone(),
        ),
        2 => (
            "feedbackloop@comcastfbl.senderscore.net",
            format!(
                "User-Agent: ReturnPathFBL/2.0\nVersion: 1\nSource: Comcast\nSource-IP: {ip}\nArrival-Date: {sent}\nOriginal-Rcpt-To: {:032x}@comcast.example\n",
                rng.u128(..)
            ),
            String::new(),
            "redacted@comcast.example".into(),
        ),
        _ => (
            "staff@hotmail.com",
            "User-Agent: JMRP/1.0\nVersion: 1\n".into(),
            String::new(),
            "Undisclosed Recipients <X>".into(),
        ),
    };
    let mut original = format!(
        "{top}Return-Path: <{verp}>\n\
         Authentication-Results: mx.isp.example; spf=pass smtp.mailfrom=example.com;\n\tdkim=pass header.d=example.com; dmarc=pass header.from=example.com\n\
         Received-SPF: pass (domain of example.com designates {ip} as permitted sender) client-ip={ip};\n\
         Received: from out.example.com (out.example.com [{ip}])\n\tby mx.isp.example with ESMTPS id {n}; {sent}\n\
         Received: by out.example.com (Postfix, from userid 1001)\n\tid {n:010X}; {sent}\n\
         From: Juniper Books <news@example.com>\nTo: {to}\nSubject: This week at Juniper Books, number {campaign}\nDate: {sent}\nMessage-ID: {message_id}\n\
         List-Id: <weekly.example.com>\nList-Unsubscribe: <https://example.com/u/{n}>\nList-Unsubscribe-Post: List-Unsubscribe=One-Click\n\
         Feedback-ID: weekly-{campaign}:juniper:news:example\nMIME-Version: 1.0\nContent-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: base64\n"
    );
    let header_bytes = rng.usize(3_000..7_000);
    let mut filler = String::new();
    while original.len() + filler.len() < header_bytes {
        let name = ["DKIM-Signature", "X-Antispam-Report", "X-Message-Info", "ARC-Seal"][rng.usize(..4)];
        let bytes = rng.usize(76..400);
        writeln!(filler, "{name}: {}", folded(rng, noise, bytes, "\n\t")).unwrap();
    }
    original.insert_str(original.find("From: Juniper").unwrap(), &filler);
    // Small bodies are the more common.
    let body_bytes = if rng.u8(..10) < 7 {
        rng.usize(5_000..60_000).min(rng.usize(5_000..110_000))
    } else {
        0
    };
    let (kind, parts) = match fields.is_empty() {
        true => ("mixed", String::new()),
        false => (
            "report; report-type=feedback-report",
            format!(
                "--b\nContent-Type: text/plain\n\nA user marked this mail as spam.\n\n--b\nContent-Type: message/feedback-report\n\nFeedback-Type: abuse\n{fields}\n"
            ),
        ),
    };
    format!(
        "Return-Path: <{from}>\nAuthentication-Results: mx.example.com; dkim=pass header.d={}\n\
         Received: from relay.example.net (relay.example.net [192.0.2.200])\n\tby mx.example.com (Postfix) with ESMTPS; {reported}\n\
         DKIM-Signature: {}\nFrom: {from}\nTo: fbl@example.com\nSubject: Complaint\nDate: {reported}\nMessage-ID: <report.{n}@isp.example>\n\
         MIME-Version: 1.0\nContent-Type: multipart/{kind}; boundary=\"b\"\n\n{parts}--b\nContent-Type: message/rfc822\n\n{original}\n{}\n--b--\n",
        from.split('@').nth(1).unwrap(),
        folded(rng, noise, 400, "\n\t"),
        folded(rng, noise, body_bytes, "\n"),
    )
}

/// Reports that all concern one post, with the log of its one stay.
pub fn write_one_post(root: &Path, log: &Path, reports: usize) {
    write_maildir(root, reports);
    let start = "Oct  1 09:00:00 out postfix/smtp[1]: AAAAAAAAAA:";
    let mut lines = format!("{start} message-id=<post@example.com>\n");
    for n in 0..reports {
        let path = root.join(file_name(n));
        let Truth {
            recipient, message_id, ..
        } = truth(n);
        let text = std::fs::read_to_string(&path)
            .unwrap()
            .replace(&message_id, "<post@example.com>");
        std::fs::write(path, text.replace(&format!("id {n:010X}"), "id AAAAAAAAAA")).unwrap();
        writeln!(
            lines,
            "{start} to=<{recipient}>, relay=mx.isp.example[192.0.2.25]:25, status=sent (250 OK)"
        )
        .unwrap();
    }
    std::fs::write(log, lines).unwrap();
}

fn file_name(n: usize) -> String {
    format!("cur/{}.M{n}P1.mx:2,S", 1_790_000_000 + n)
}

/// A Postfix log of five lines for each message, which holds the originals of the reports.
pub fn write_log(path: &Path, lines: usize) {
    std::fs::write(path, String::from_iter((0..lines / 5).map(log_lines))).unwrap();
}

pub fn log_lines(n: usize) -> String {
    let Truth {
        recipient, message_id, ..
    } = truth(n);
    let start = format!(
        "Oct {:2} {:02}:{:02}:07 out postfix",
        n / 8000 + 1,
        n / 340 % 24,
        n % 60
    );
    let id = format!("{n:010X}");
    format!(
        "{start}/pickup[811]: {id}: uid=1001 from=<news@example.com>\n{start}/cleanup[2114]: {id}: message-id={message_id}\n\
             {start}/qmgr[880]: {id}: from=<news@example.com>, size=4210, nrcpt=1 (queue active)\n\
             {start}/smtp[2131]: {id}: to=<{recipient}>, relay=mx.isp.example[192.0.2.25]:25, delay=1.2, delays=0.1/0/0.4/0.7, dsn=2.0.0, status=sent (250 OK)\n\
             {start}/qmgr[880]: {id}: removed\n"
    )
}
