mod events;
mod formats;

use super::*;
use crate::base::json;
use crate::suppress::import::{StatusChoice, read_suppressions};
use crate::suppress::outbox::event;
use crate::testing::{Desk, Mail, address, clock};
use serde_json::{Value, json};

fn suppression(text: &str, scope: &str) -> Suppression {
    Suppression::new(address(text), scope.into(), "abuse", clock().now())
}

fn exported(addresses: &[&str], format: Format) -> (String, usize) {
    let all = addresses.iter().map(|text| suppression(text, "")).collect();
    let export = render(
        all,
        &Selection {
            scope: None,
            since: None,
        },
        format,
    )
    .unwrap();
    (String::from_utf8(export.bytes).unwrap(), export.notes.len())
}

fn event_of(text: &str) -> Value {
    let desk = Desk::new("").file("inbox/new/1", text);
    let inbox = desk.inbox();
    let row = &inbox.rows()[0];
    serde_json::from_str(
        &event::build(row, &event::named(row), "fbl", clock().now())
            .unwrap()
            .body,
    )
    .unwrap()
}

const ORIGINAL: &str = "From: Shop <letters@shop.example>\nTo: pat@isp.example\nSubject: =?utf-8?q?This_week?=\nDate: Thu, 17 Dec 2026 08:10:04 +0100\nMessage-ID: <w51@shop.example>\n";

fn original_headers() -> Value {
    json!({"messageId": "<w51@shop.example>", "from": "letters@shop.example", "to": ["pat@isp.example"], "subject": "This week", "date": "2026-12-17T07:10:04.000Z"})
}
