mod commands;
mod formats;
mod joining;
mod lines;
mod mailings;
mod remembering;
mod rotation;
mod servers;
mod splitting;
mod wrapping;

use super::event::parse;
use super::line::calendar::Calendar;
use super::*;
use crate::inbox::Inbox;
use crate::testing::{Desk, Mail, clock, seeded, verdict};
use flate2::{Compression, write::GzEncoder};
use proptest::prelude::*;
use std::io::Write;

const CONFIG: &str = "[recover]\nsent = 'mail.log*'";
const HOP: &str = "Received: by out.example.com (Postfix) id 4A1B2C3D4E; Mon, 14 Dec 2026 09:00:00 +0000";

/// Lines of the form `QUEUEID MESSAGE-ID`, `QUEUEID nrcpt=N`, `QUEUEID client=CLIENT`,
/// `QUEUEID>RECIPIENT STATUS [RELAY]` or `QUEUEID`.
fn postfix(date: &str, events: &[&str]) -> String {
    let line = |event: &&str| match event.split(['>', ' ']).collect::<Vec<_>>()[..] {
        [id] => format!("{id}: removed"),
        [id, count] if count.starts_with("nrcpt=") => format!("{id}: from=<a@example.com>, size=1, {count}"),
        [id, client] if client.starts_with("client=") => format!("{id}: {client}"),
        [id, message] => format!("{id}: message-id=<{message}@example.com>"),
        [id, to, status, ref relay @ ..] => {
            format!(
                "{id}: to=<{to}>, relay={}, delay=1, dsn=2.0.0, status={status} (250 OK)",
                relay.first().unwrap_or(&"mx.example.net[192.0.2.1]:25")
            )
        }
        [] => unreachable!(),
    };
    events
        .iter()
        .map(|event| format!("{date} out postfix/smtp[7]: {}\n", line(event)))
        .collect()
}

fn joined(mail: Mail, log: &str) -> String {
    Desk::new(CONFIG)
        .file("mail.log", log)
        .mail([mail])
        .verdicts()
        .remove(0)
}

fn today(events: &[&str]) -> String {
    postfix("Dec 14 09:00:01", events)
}

/// Without the next server's queue id, which is its to give.
fn said(line: &str) -> Option<String> {
    match parse(line)?.says {
        event::Event::Tried(tried) => Some(format!(
            "{:?}",
            event::DeliveryAttempt {
                queued_as: None,
                ..tried
            }
        )),
        other => Some(format!("{other:?}")),
    }
}

/// One mail from a login, logged whole. Its queue id is `Q` and its Message-ID's number.
fn mail_to(date: &str, number: usize, recipient: &str) -> String {
    let id = format!("Q{number}");
    let events = [
        format!("{id} {number}"),
        format!("{id} nrcpt=1"),
        format!("{id}>{recipient} sent"),
        id.clone(),
    ];
    let login = format!("{date} out postfix/smtpd[7]: {id}: client=pc[192.0.2.9], sasl_username=carl\n");
    login + &postfix(date, &events.each_ref().map(String::as_str))
}

/// Each day's deliveries by origin: `14 carl 2`.
fn volumes(desk: &Desk) -> Vec<String> {
    let inbox = desk.inbox();
    let describe = |(flow, count): (&Flow, &u64)| {
        let origin = crate::journey::of_counted(&flow.sent_by, inbox.ours()).unwrap_or_default();
        format!("{} {origin} {count}", flow.day.format("%d"))
    };
    let mut all = Vec::from_iter(inbox.log().traffic.delivered.iter().map(describe));
    all.sort();
    all
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

fn is_stored(desk: &Desk, text: &str) -> bool {
    let files = ["test.db", "test.db-wal"].map(|name| std::fs::read(desk.path(name)).unwrap_or_default());
    memchr::memmem::find(&files.concat(), text.as_bytes()).is_some()
}
