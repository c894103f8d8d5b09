//! A report's id: a hash of what it says, leaving out how it travelled and how it was saved.
//!
//! Dismissals are stored under this id. What is hashed must never change; a test pins it.

use super::{Dissection, Format, Headers, Kind, ReportId};
use xxhash_rust::xxh3::Xxh3Default;

/// With a Message-ID on both the report and the original, equal headers mean the same report.
/// Without, only the body may tell two complaints apart.
pub(super) fn needs_body(parts: &Dissection) -> bool {
    !(parts.outer.has("Message-ID") && parts.original.has("Message-ID"))
}

pub(super) fn of(parts: &Dissection) -> ReportId {
    let mut hash = Xxh3Default::new();
    let mut add = |bytes: &[u8]| {
        hash.update(bytes);
        hash.update(&[0]);
    };
    for name in ["From", "Date", "Message-ID", "Subject"] {
        add(&squeeze(parts.outer.get(name).unwrap_or_default().as_bytes()));
    }
    let mut add_fields = |headers: &Headers| headers.iter().for_each(|field| add(field.value().as_bytes()));
    add_fields(&parts.fields);
    if parts.kind == Kind::Report(Format::JmrpUnwrapped) {
        // These headers are also the report's own, and each delivery adds to them.
        add(parts.original.get(super::Source::HmXmrOriginalRecipient.name()).unwrap_or_default().as_bytes());
    } else {
        add_fields(&parts.original);
    }
    if needs_body(parts) {
        add(&squeeze(parts.body()));
    }
    ReportId(hash.digest())
}

/// Without what refolding and mbox quoting change.
fn squeeze(bytes: &[u8]) -> Vec<u8> {
    let mut kept = bytes.to_vec();
    kept.retain(|&b| !b.is_ascii_whitespace() && b != b'>');
    kept
}
