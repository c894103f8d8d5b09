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

fn cells(suppression: &Suppression) -> [Cow<'_, str>; 10] {
    [
        suppression.address.as_str().into(),
        suppression.reason.as_str().into(),
        suppression.provider.as_str().into(),
        suppression.source_ip.as_str().into(),
        suppression.campaign.as_str().into(),
        suppression.scope.as_str().into(),
        suppression.message_id.as_str().into(),
        suppression.reported_at.map(rfc3339).unwrap_or_default().into(),
        rfc3339(suppression.suppressed_at).into(),
        suppression.note.as_str().into(),
    ]
}

pub(super) fn csv(suppressions: &[Suppression]) -> Result<Vec<u8>> {
    let mut writer = CsvWriter::new(&COLUMNS)?;
    suppressions
        .iter()
        .try_for_each(|suppression| writer.row(cells(suppression)))?;
    writer.finish()
}

pub(super) fn json(suppressions: &[Suppression]) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for suppression in suppressions {
        let pairs = COLUMNS.iter().zip(cells(suppression)).map(|(name, cell)| {
            (
                name.to_string(),
                if cell.is_empty() { Value::Null } else { cell.into() },
            )
        });
        json::write_line(&mut out, &pairs.collect::<Map<_, _>>())?;
    }
    Ok(out)
}
