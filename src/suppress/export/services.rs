//! The import files of sending services.

use super::Format;
use crate::base::address::Address;
use crate::base::json;
use crate::ledger::Suppression;
use anyhow::Result;
use serde_json::json;

pub(super) const SES_ROWS: usize = 100_000;
pub(super) const POSTMARK_ROWS: usize = 50;

/// A service needs the exact address, so it cannot be guarded with `'` as in our own CSV.
/// `+15550100@…` calls nothing in a spreadsheet and stays; what could call something is left out.
pub(super) fn obstacle(format: Format, address: &Address) -> Option<&'static str> {
    let text = address.as_str();
    let runs = text.starts_with('=') || (text.starts_with(['+', '-']) && text.contains(['|', '!']));
    let is_a_services_csv = matches!(
        format,
        Format::Ses | Format::Mailgun | Format::Sparkpost | Format::Listmonk
    );
    (runs && is_a_services_csv).then_some("a spreadsheet would run it as a formula")
}

/// Each row is the address, then what `rest` gives.
fn csv<const N: usize>(
    header: &[&str],
    suppressions: &[Suppression],
    rest: impl Fn(&Suppression) -> [String; N],
) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    if !header.is_empty() {
        writer.write_record(header)?;
    }
    for suppression in suppressions {
        writer.write_field(suppression.address.as_str())?;
        writer.write_record(rest(suppression))?;
    }
    Ok(writer.into_inner()?)
}

pub(super) fn ses(suppressions: &[Suppression]) -> Result<Vec<u8>> {
    csv(&[], suppressions, |_| ["COMPLAINT".into()])
}

pub(super) fn mailgun(suppressions: &[Suppression]) -> Result<Vec<u8>> {
    csv(&["address", "created_at"], suppressions, |suppression| {
        [suppression.suppressed_at.format("%a, %d %b %Y %H:%M:%S %z").to_string()]
    })
}

pub(super) fn sparkpost(suppressions: &[Suppression]) -> Result<Vec<u8>> {
    csv(&["recipient", "type", "description"], suppressions, |_| {
        ["non_transactional".into(), "Suppressed with fblview".into()]
    })
}

/// listmonk makes a name from the address where the cell is empty.
pub(super) fn listmonk(suppressions: &[Suppression]) -> Result<Vec<u8>> {
    csv(&["email", "name", "attributes"], suppressions, |_| {
        [String::new(), "{}".into()]
    })
}

pub(super) fn postmark(suppressions: &[Suppression]) -> Result<Vec<u8>> {
    let list: Vec<_> = suppressions
        .iter()
        .map(|suppression| json!({ "EmailAddress": suppression.address.as_str() }))
        .collect();
    let mut requests: Vec<_> = list.chunks(POSTMARK_ROWS).collect();
    if requests.is_empty() {
        requests.push(&[]);
    }
    json::lines(requests.into_iter().map(|people| json!({ "Suppressions": people })))
}
