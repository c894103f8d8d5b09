//! A row of the inbox as `list` prints it in JSON and CSV.

use crate::base::clock::rfc3339;
use crate::inbox::{Flag, Row};
use crate::journey::{Doubt, Origin};
use crate::report::trust::Policy;
use crate::report::{FeedbackType, TagKind};
use serde::Serialize;
use serde_json::Value;
use std::borrow::Cow;
use std::net::IpAddr;

/// The keys are public: add to them, and rename none.
#[derive(Default, Serialize)]
pub(crate) struct Record<'a> {
    id: String,
    path: Cow<'a, str>,
    kind: &'a str,
    feedback_type: Option<&'a str>,
    provider: Option<&'a str>,
    source_ip: Option<IpAddr>,
    recipients: Vec<Recipient<'a>>,
    redacted: bool,
    advice: &'a str,
    trust: &'a str,
    status: &'a str,
    reported_at: Option<String>,
    arrived_at: Option<String>,
    message_id: Option<&'a str>,
    subject: Option<&'a str>,
    sender: Option<&'a str>,
    campaign: Option<&'a str>,
    list: Option<&'a str>,
    customer: Option<&'a str>,
    subscriber: Option<&'a str>,
    duplicate_of: Option<String>,
    warnings: Vec<String>,
    advice_reason: &'a str,
    trust_reason: String,
    sent_after_suppression: bool,
    via: Option<&'a str>,
    origin: Option<&'a str>,
    origin_detail: Option<&'a str>,
    origin_source: Option<&'a str>,
    rule: Option<&'a str>,
    doubt: Option<&'a Doubt>,
    origin_rule: Option<&'a str>,
    origin_doubt: Option<&'a Doubt>,
}

#[derive(Serialize)]
struct Recipient<'a> {
    address: &'a str,
    source: &'a str,
}

impl<'a> Record<'a> {
    pub(crate) fn of(row: &'a Row, policy: &Policy) -> Self {
        let report = &row.report;
        let why = row.why();
        let origin = row.journey.origin.as_ref();
        Self {
            id: row.id().to_string(),
            path: row.location.path.to_string_lossy(),
            kind: report.kind.name(),
            feedback_type: report.feedback_type.as_ref().map(FeedbackType::name),
            provider: report.provider_name(),
            source_ip: report.ip(),
            recipients: row
                .complainant
                .addresses
                .iter()
                .map(|found| Recipient {
                    address: found.value.as_str(),
                    source: found.source.name(),
                })
                .collect(),
            redacted: report.redacted,
            advice: why.advice().name(),
            trust: row.trust().name(),
            status: row.status.name(),
            reported_at: report.reported_at.map(rfc3339),
            arrived_at: report.arrived_at.map(|found| rfc3339(found.value)),
            message_id: report.message_id(),
            subject: report.subject.as_deref(),
            sender: report.sender.as_deref(),
            campaign: report.tag(TagKind::Campaign),
            list: report.tag(TagKind::List),
            customer: report.tag(TagKind::Customer),
            subscriber: report.tag(TagKind::Subscriber),
            duplicate_of: row.is_duplicate().then(|| report.id.to_string()),
            warnings: row.warnings(),
            advice_reason: why.text(),
            trust_reason: row.verdict().reason(&report.reporter, policy),
            sent_after_suppression: matches!(row.flag, Some(Flag::SentAfterSuppression(_))),
            via: origin.map(|origin| origin.via.name()),
            origin: row.origin(),
            origin_detail: origin.and_then(|origin| origin.detail.as_deref()),
            origin_source: origin.map(|origin| origin.source.name()),
            rule: report.is_report().then(|| row.complainant.rule.name()),
            doubt: row.complainant.doubt.as_ref(),
            origin_rule: origin.map(|origin| origin.rule.name()),
            origin_doubt: origin.and_then(Origin::doubt),
        }
    }
}

/// Records as CSV, under the keys that they have in JSON. Lists are joined with a space.
pub(crate) fn csv<T: Serialize + Default>(records: impl Iterator<Item = T>) -> anyhow::Result<Vec<u8>> {
    let fields = |record: T| serde_json::to_value(record).and_then(serde_json::from_value::<serde_json::Map<_, _>>);
    let mut writer =
        crate::base::csv::CsvWriter::new(&fields(T::default())?.keys().map(String::as_str).collect::<Vec<_>>())?;
    for record in records {
        writer.row(fields(record)?.values().map(cell))?;
    }
    writer.finish()
}

/// A value as one text.
pub(crate) fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        Value::Object(fields) => fields.values().next().map(cell).unwrap_or_default(),
        other => other.to_string(),
    }
}
