//! The `messageComplaint` event, as EmailEngine's webhook sends it.

use crate::base::address::Address;
use crate::base::clock::Time;
use crate::inbox::Row;
use crate::ledger::WebhookEvent;
use crate::message::{Headers, date};
use crate::report::{Format, Kind, ParsedMail, Source, Weight, original};
use anyhow::Result;
use chrono::SecondsFormat;
use serde_json::{Map, Value, json};
use xxhash_rust::xxh3::xxh3_128;

/// Keys of `arf` that hold one string. Every other field is an array.
const SINGLE: [&str; 8] = [
    "userAgent",
    "version",
    "originalEnvelopeId",
    "abuseType",
    "reportingMta",
    "source",
    "subscriptionLink",
    "incidents",
];
/// Fields that are given as fblview read them, not as written.
const INTERPRETED: [&str; 6] = [
    "feedbackType",
    "originalMailFrom",
    "originalRcptTo",
    "arrivalDate",
    "receivedDate",
    "sourceIp",
];

/// Whom an event names: the certain complainant, else whoever the provider named. Never a guess.
pub(crate) fn named(row: &Row) -> Vec<&Address> {
    row.address().map_or_else(
        || row.report.clues(Weight::Named).map(|clue| &clue.address).collect(),
        |address| vec![address],
    )
}

/// The event for a report. If its file cannot be read again, the event has what the row kept.
pub(crate) fn build(row: &Row, recipients: &[&Address], account: &str, now: Time) -> Result<WebhookEvent> {
    let mail = row.location.read().ok().and_then(|bytes| row.parse(&bytes).ok());
    let id = event_id(row, recipients);
    let mut data = json!({ "complaintMessage": row.report.id.to_string(), "arf": arf(row, mail.as_ref(), recipients) });
    let headers = headers(row, mail.as_ref().map(|mail| &mail.original));
    if !headers.is_empty() {
        data["headers"] = headers.into();
    }
    let mut body = Vec::new();
    crate::base::json::write_line(
        &mut body,
        &json!({ "account": account, "date": millis(now), "event": "messageComplaint", "eventId": id, "data": data }),
    )?;
    Ok(WebhookEvent {
        id,
        body: String::from_utf8(body)?.trim_end().into(),
    })
}

/// A UUID (version 8) that is the same whenever this report names these people.
fn event_id(row: &Row, recipients: &[&Address]) -> String {
    let text = recipients.iter().fold(row.report.id.to_string(), |text, address| {
        text + " " + &address.lowercase()
    });
    let hex = format!("{:032x}", xxh3_128(text.as_bytes()));
    format!(
        "{}-{}-8{}-8{}-{}",
        &hex[..8],
        &hex[8..12],
        &hex[13..16],
        &hex[17..20],
        &hex[20..]
    )
}

fn millis(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Millis, true)
}

/// `Reporting-MTA` becomes `reportingMta`. A name from JSON keeps its inner capitals.
fn camel_case(name: &str) -> String {
    let keeps_case = !name.contains('-') && name.contains(|c: char| c.is_ascii_lowercase());
    let word = |(at, word): (usize, &str)| {
        let (first, rest) = word.split_at_checked(1).unwrap_or_default();
        let first = if at == 0 {
            first.to_ascii_lowercase()
        } else {
            first.to_ascii_uppercase()
        };
        first
            + &if keeps_case {
                rest.into()
            } else {
                rest.to_ascii_lowercase()
            }
    };
    name.split('-').enumerate().map(word).collect()
}

/// Sets a key, unless the value is missing or an empty list.
fn set(object: &mut Map<String, Value>, key: &str, value: Option<impl Into<Value>>) {
    if let Some(value) = value
        .map(Into::into)
        .filter(|value| value.as_array().is_none_or(|list| !list.is_empty()))
    {
        object.insert(key.into(), value);
    }
}

fn arf(row: &Row, mail: Option<&ParsedMail>, recipients: &[&Address]) -> Map<String, Value> {
    let report = &row.report;
    let mut arf = Map::new();
    if matches!(report.kind, Kind::Report(Format::Jmrp | Format::JmrpUnwrapped)) {
        set(&mut arf, "source", Some("Hotmail"));
        set(&mut arf, "abuseType", Some("complaint"));
    }
    set(
        &mut arf,
        "feedbackType",
        report.feedback_type.as_ref().map(|kind| kind.name()),
    );
    set(
        &mut arf,
        "originalMailFrom",
        mail.and_then(|mail| original::return_paths(mail).next()),
    );
    set(
        &mut arf,
        "originalRcptTo",
        Some(recipients.iter().map(|address| address.as_str()).collect::<Vec<_>>()),
    );
    set(&mut arf, "sourceIp", report.ip().map(|ip| ip.to_string()));
    set(
        &mut arf,
        "arrivalDate",
        report
            .arrived_at
            .filter(|found| found.source != Source::Received)
            .map(|found| millis(found.value)),
    );
    for field in mail
        .iter()
        .flat_map(|mail| mail.fields.iter())
        .filter(|field| !field.value().is_empty())
    {
        let key = camel_case(field.name);
        let value = Value::from(field.unfolded());
        if SINGLE.contains(&key.as_str()) {
            arf.entry(key).or_insert(value);
        } else if !INTERPRETED.contains(&key.as_str())
            && let Value::Array(list) = arf.entry(key).or_insert(json!([]))
        {
            list.push(value);
        }
    }
    arf
}

fn headers(row: &Row, original: Option<&Headers>) -> Map<String, Value> {
    let report = &row.report;
    let mut headers = Map::new();
    let addresses = |name| {
        original.map(|original| {
            original
                .addresses(name)
                .filter(|address| address.contains('@'))
                .collect::<Vec<_>>()
        })
    };
    set(&mut headers, "messageId", report.message_id());
    set(
        &mut headers,
        "from",
        addresses("From").map_or(report.sender.as_deref().map(Into::into), |list| list.into_iter().next()),
    );
    for name in ["to", "cc", "bcc"] {
        set(&mut headers, name, addresses(name));
    }
    set(&mut headers, "subject", report.subject.as_deref());
    set(
        &mut headers,
        "date",
        original
            .and_then(|original| date::parse(original.get("Date")?))
            .map(millis),
    );
    headers
}
