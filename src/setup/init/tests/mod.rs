mod evidence;

use super::*;
use crate::testing::{Desk, Mail};

const INTAKE: &str = "Received: from relay (relay [192.0.2.200]) by mx.example.com (Postfix)";

fn genuine(n: usize) -> Mail {
    Mail::new(n)
        .to(&format!("u{n}@yahoo.example"))
        .signed()
        .trace(INTAKE)
        .field("Source-IP: 203.0.113.9")
}

fn forged(n: usize, id: &str) -> Mail {
    let results = format!("{INTAKE}\nAuthentication-Results: {id}; dkim=pass header.d=yahoo.com\nTo: fbl@evil.example");
    Mail::new(n)
        .to("victim@yahoo.example")
        .trace(&results)
        .field("Source-IP: 198.51.100.66")
        .header("From: eve@evil.example")
}

/// Its values, without the mailbox.
fn proposed(desk: &Desk) -> (Vec<String>, String) {
    let proposal = propose(
        &[desk.path("inbox")],
        &desk.context(),
        &desk.path("new.toml"),
        Start::Afresh,
    )
    .unwrap();
    (
        proposal
            .settings
            .iter()
            .skip(1)
            .filter(|setting| setting.value.is_some())
            .map(Setting::line)
            .collect(),
        proposal.outcome,
    )
}
