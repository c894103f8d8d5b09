//! Lookup tables for mail servers. No text from a report goes into them but the address.

use super::Format;
use crate::base::address::Address;
use crate::ledger::Suppression;

const TEXT: &str = "5.7.1 Recipient is on the suppression list";

pub(super) fn lines(suppressions: &[Suppression], line: impl Fn(&Address) -> String) -> Vec<u8> {
    suppressions
        .iter()
        .map(|suppression| line(&suppression.address) + "\n")
        .collect::<String>()
        .into_bytes()
}

/// A mail server matches bytes, so an international address gets a line for each spelling, and each key one line.
pub(super) fn keys(suppressions: &[Suppression], line: impl Fn(&Address) -> String) -> Vec<u8> {
    let mut text = String::new();
    let mut written = std::collections::HashSet::new();
    for Suppression { address, .. } in suppressions {
        let spellings = address.spellings();
        for spelling in &spellings {
            let is_repeated = spellings.len() > 1 && !written.insert(spelling.clone());
            if is_repeated {
                continue;
            }
            let key = if *spelling == address.lowercase() {
                address.clone()
            } else {
                Address::stored(spelling)
            };
            text += &line(&key);
            text.push('\n');
        }
    }
    text.into_bytes()
}

/// Why a Postfix source file cannot hold this key. The live SQLite lookup can.
pub(super) fn obstacle(format: Format, address: &Address) -> Option<&'static str> {
    match address.as_str() {
        _ if !matches!(format, Format::Postfix | Format::PostfixTransport) => None,
        key if key.starts_with('#') => Some("Postfix would read it as a comment"),
        key if key.contains(char::is_whitespace) => Some("Postfix may end the key at its space"),
        _ => None,
    }
}

/// REJECT refuses one recipient; DISCARD would drop the mail for all of them.
pub(super) fn postfix_access(address: &Address) -> String {
    format!("{address} REJECT {TEXT}")
}

pub(super) fn postfix_transport(address: &Address) -> String {
    format!("{address} error:{TEXT}")
}

pub(super) fn exim(address: &Address) -> String {
    let key = address.as_str();
    if key.contains([':', ' ', '#', '"']) {
        return format!("\"{}\": {TEXT}", key.replace('\\', "\\\\").replace('"', "\\\""));
    }
    format!("{key}: {TEXT}")
}
