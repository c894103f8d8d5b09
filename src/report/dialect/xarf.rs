//! XARF inside ARF: the third part is JSON, and may hold the original as a sample.

use super::{Dissection, Extent, Format, Headers, Kind, Limit, Outline, Role};
use crate::base::encoding;
use mail_parser::decoders::base64::base64_decode;
use serde_json::Value;

pub(super) fn read(parts: &mut Dissection, outline: &Outline<'_>) -> Result<(), Limit> {
    parts.kind = Kind::Report(Format::Xarf);
    let candidates =
        outline.parts.iter().filter(|part| matches!(part.role, Role::Json | Role::Attachment | Role::Text));
    let report = candidates
        .filter_map(|part| serde_json::from_str::<Value>(&part.text()).ok())
        .find_map(|mut json| Some(json.get_mut("Report")?.take()));
    let Some(report) = report else {
        parts.warn("The XARF part is missing or is not valid JSON.");
        return Ok(());
    };
    let scalars = report.as_object().into_iter().flatten().filter_map(|(name, value)| match value {
        Value::String(text) => Some((name.as_str(), text.clone())),
        Value::Number(_) | Value::Bool(_) => Some((name.as_str(), value.to_string())),
        _ => None,
    });
    parts.fields = parts.fields.joined(&Headers::from_pairs(scalars)?)?;
    if let Some(sample) = sample(&report).filter(|_| parts.original.is_empty()) {
        parts.take_original(&encoding::normalize(&sample), Extent::Whole)?;
    }
    Ok(())
}

fn sample(report: &Value) -> Option<Vec<u8>> {
    let is_mail = |sample: &&Value| sample["ContentType"].as_str().is_some_and(|kind| kind.contains("rfc822"));
    let sample = report["Samples"].as_array()?.iter().find(is_mail)?;
    let payload = sample["Payload"].as_str()?.as_bytes();
    if sample["Base64Encoded"] == true { base64_decode(payload) } else { Some(payload.to_vec()) }
}
