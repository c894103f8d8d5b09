//! Our own two forms of the suppression list, which lose nothing.

use crate::base::clock::rfc3339;
use crate::base::csv::CsvWriter;
use crate::base::json;
use crate::ledger::Suppression;
use anyhow::Result;
use serde_json::{Map, Value};
use std::borrow::Cow;

const COLUMNS: [&str; 10] = [
    "email",
    "reason",
    "provider",
    "source_ip",
    "campaign",
    "scope",
    "message_id",
    "reported_at",
    "suppressed_at",
    "note",
];

fn cells(entry: &Suppression) -> [Cow<'_, str>; 10] {
    [
        entry.address.as_str().into(),
        entry.reason.as_str().into(),
        entry.provider.as_str().into(),
        entry.source_ip.as_str().into(),
        entry.campaign.as_str().into(),
        entry.scope.as_str().into(),
        entry.message_id.as_str().into(),
        entry.reported_at.map(rfc3339).unwrap_or_default().into(),
        rfc3339(entry.suppressed_at).into(),
        entry.note.as_str().into(),
    ]
}

pub(super) fn csv(entries: &[Suppression]) -> Result<Vec<u8>> {
    let mut writer = CsvWriter::new(&COLUMNS)?;
    entries.iter().try_for_each(|entry| writer.row(cells(entry)))?;
    writer.finish()
}

pub(super) fn json(entries: &[Suppression]) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for entry in entries {
        let pairs = COLUMNS
            .iter()
            .zip(cells(entry))
            .map(|(name, cell)| (name.to_string(), if cell.is_empty() { Value::Null } else { cell.into() }));
        json::write_line(&mut out, &pairs.collect::<Map<_, _>>())?;
    }
    Ok(out)
}
