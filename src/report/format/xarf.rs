//! XARF inside ARF: the third part is JSON, and may hold the original as a sample.

use super::{Caveat, Extent, Format, Headers, Kind, Limit, Outline, ParsedMail, Role, Warning};
use crate::base::encoding;
use crate::base::limits::check_json;
use mail_parser::decoders::base64::base64_decode;
use serde_json::Value;

/// Where version 4 keeps the original's headers, for a report with no evidence.
const HEADERS: [(&str, &str); 3] = [
    ("Subject", "subject"),
    ("Message-ID", "message_id"),
    ("From", "smtp_from"),
];

/// Versions 1 to 3.
pub(super) fn read(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<(), Limit> {
    mail.kind = Kind::Report(Format::Xarf);
    outline.parts.iter().try_for_each(|part| check_json(&part.bytes()))?;
    let Some(report) = documents(outline).find_map(|mut json| Some(json.get_mut("Report")?.take())) else {
        mail.warn(Warning::InvalidXarfJson);
        return Ok(());
    };
    add_fields(mail, &report)?;
    let is_mail = |sample: &&Value| is_mail(&sample["ContentType"]);
    take(
        mail,
        report["Samples"]
            .as_array()
            .into_iter()
            .flatten()
            .find(is_mail)
            .and_then(sample),
    )
}

/// A single `Sample`, and version 4.
pub(super) fn read_further(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<(), Limit> {
    let Some(json) =
        documents(outline).find(|json| json["Report"].is_object() || json["source_identifier"].is_string())
    else {
        return Ok(());
    };
    if let Some(report) = json.get("Report") {
        return take(
            mail,
            Some(&report["Sample"])
                .filter(|one| is_mail(&one["ContentType"]))
                .and_then(sample),
        );
    }
    mail.withdraw(&Warning::InvalidXarfJson);
    add_fields(mail, &json)?;
    if json["evidence_source"]
        .as_str()
        .is_some_and(|source| source != "user_complaint")
    {
        mail.caveat.get_or_insert(Caveat::Automated);
    }
    let evidence = json["evidence"]
        .as_array()
        .into_iter()
        .flatten()
        .find(|one| is_mail(&one["content_type"]));
    take(
        mail,
        evidence.and_then(|one| base64_decode(one["payload"].as_str()?.as_bytes())),
    )?;
    if mail.original.is_empty() {
        mail.original = Headers::from_pairs(
            HEADERS
                .iter()
                .filter_map(|(name, key)| Some((*name, json[key].as_str()?))),
        )?;
    }
    Ok(())
}

fn documents(outline: &Outline<'_>) -> impl Iterator<Item = Value> {
    let candidates = outline
        .parts
        .iter()
        .filter(|part| matches!(part.role, Role::Json | Role::Attachment | Role::Text));
    candidates.filter_map(|part| serde_json::from_str(&part.text()).ok())
}

fn add_fields(mail: &mut ParsedMail, report: &Value) -> Result<(), Limit> {
    let scalars = report
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(|(name, value)| match value {
            Value::String(text) => Some((name.as_str(), text.clone())),
            Value::Number(_) | Value::Bool(_) => Some((name.as_str(), value.to_string())),
            _ => None,
        });
    mail.fields = mail.fields.joined(&Headers::from_pairs(scalars)?)?;
    Ok(())
}

fn is_mail(content_type: &Value) -> bool {
    content_type.as_str().is_some_and(|kind| kind.contains("rfc822"))
}

fn sample(sample: &Value) -> Option<Vec<u8>> {
    let payload = sample["Payload"].as_str()?.as_bytes();
    if sample["Base64Encoded"] == true {
        base64_decode(payload)
    } else {
        Some(payload.to_vec())
    }
}

/// Takes a sample for the original, unless there is one already.
fn take(mail: &mut ParsedMail, sample: Option<Vec<u8>>) -> Result<(), Limit> {
    if let Some(bytes) = sample
        && mail.original.is_empty()
    {
        mail.take_original(&encoding::normalize(&bytes), Extent::Whole)?;
    }
    Ok(())
}
