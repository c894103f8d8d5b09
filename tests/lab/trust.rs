//! Genuine and forged reports, through Postfix and OpenDKIM into Dovecot and into `ingest`.

use crate::reports::arf;
use crate::site::{self, shell};
use crate::smtp::{self, Envelope};
use crate::world::{World, now};

const PASS: &str = "dkim=pass header.d=arf.mail.yahoo.com";

fn report(trace: &str, address: &str) -> String {
    let top = format!(
        "{trace}From: feedback@arf.mail.yahoo.com\nTo: fbl@example.com\nSubject: FW\nDate: {}\nMessage-ID: <{address}>\n",
        now()
    );
    arf(
        &top,
        &format!("Original-Rcpt-To: {address}\n"),
        "From: news@example.com\nMessage-ID: <1@example.com>\n\nHello.",
    )
}

fn deliver(text: &str) {
    let recipients = ["fbl@example.com", "ingest@out.example.com"].map(Into::into).to_vec();
    let mail = Envelope {
        helo: "bulk.shop.example".into(),
        client: "198.51.100.77".into(),
        sender: "a@shop.example".into(),
        recipients,
        text: text.into(),
        verp: false,
    };
    assert!(smtp::send("203.0.113.25:25", None, &mail).starts_with("250"));
}

/// As OpenDKIM signs it, which it does for mail from inside.
fn signed(world: &World, text: String) -> String {
    let recipients = vec!["signed@gmail.example".into()];
    let mail = Envelope {
        helo: "app.example.com".into(),
        client: "203.0.113.40".into(),
        sender: "a@example.com".into(),
        recipients,
        text,
        verp: false,
    };
    assert!(smtp::send("203.0.113.25:25", None, &mail).starts_with("250"));
    site::drain();
    world.copies.lock().unwrap().last().unwrap().mail.text.clone()
}

pub fn check(world: &World) {
    shell("install -d -o nobody ingest");
    deliver(&signed(world, report("", "ana@yahoo.example")));
    let results = [
        "out.example.com; dmarc=pass header.from=arf.mail.yahoo.com".to_owned(),
        "out.example.com; spf=pass smtp.mailfrom=feedback@arf.mail.yahoo.com".into(),
        format!("out.example.com; {PASS}"),
        format!("out.example.com; {PASS} header.i=@arf.mail.yahoo.com header.a=rsa-sha256 header.s=a header.b=b"),
        format!("out.example.com; {PASS}{}", " header.a=a".repeat(12)),
        format!("out.example.com;{PASS}"),
        format!("OUT.example.com; {PASS}"),
        format!("\"out.example.com\"; {PASS}"),
        format!("out.example.com 1; {PASS}"),
        format!("(a) out.example.com; {PASS}"),
        format!("out.example.com; {PASS} x.y=z"),
        format!("out.example.com; {PASS} header.i=@a..b@"),
        format!("out.example.com; {PASS};;"),
        "out.example.com; dkim/1=pass header.d=arf.mail.yahoo.com".into(),
        "out.example.com; dkim=pass (a; b) header.d=arf.mail.yahoo.com".into(),
    ];
    let false_signature = "DKIM-Signature: v=1; a=rsa-sha256; d=arf.mail.yahoo.com; s=ours; h=from; bh=AAAA; b=AAAA";
    let signatures = [
        String::new(),
        "DKIM-Signature: junk\n".into(),
        format!("{false_signature}\n"),
        format!("{false_signature}\nDKIM-Signature: v=1\n"),
        format!("{false_signature}; c=odd; q=odd; i=odd\n"),
        false_signature.replace("rsa-sha256", "odd").replace("h=from", "h=to") + "\n",
    ];
    let mut forged = 0;
    for signature in signatures {
        for result in &results {
            forged += 1;
            deliver(&report(
                &format!("Authentication-Results: {result}\n{signature}"),
                &format!("victim{forged}@yahoo.example"),
            ));
        }
    }
    let pasted = report(
        &format!("Authentication-Results: out.example.com; {PASS}\n"),
        "victim@yahoo.example",
    );
    deliver(&format!(
        "From: a@shop.example\nSubject: Hi\n\nHello.\n\nFrom a@b.example Mon Dec 14 09:00:00 2026\n{pasted}"
    ));
    site::drain();
    let rows = site::list("--config site.toml mail/fbl@example.com/Maildir");
    let verified: Vec<_> = rows
        .iter()
        .filter(|row| row["trust"] == "verified")
        .map(|row| &row["recipients"][0]["address"])
        .collect();
    assert_eq!((rows.len(), verified), (forged + 2, vec![&"ana@yahoo.example".into()]));
    assert_eq!(
        shell("./fblview --db ingest/db export --format plain"),
        "ana@yahoo.example\n"
    );
    println!("the signed report is verified, and none of {} forged ones", forged + 1);
}
