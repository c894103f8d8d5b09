//! A report's id: a hash of what it says, leaving out how it travelled and how it was saved.
//!
//! Dismissals are stored under this id. What is hashed must never change; a test pins it.

use super::headers::Field;
use super::{Format, Kind, ParsedMail, ReportId, Source};

use std::borrow::Cow;

use xxhash_rust::xxh3::xxh3_64;

/// With a Message-ID on both the report and the original, equal headers mean the same report.
/// Without, only the body may tell two complaints apart.
pub(super) fn needs_body(mail: &ParsedMail) -> bool {
    !(mail.outer.has("Message-ID") && mail.original.has("Message-ID"))
}

pub(super) fn of(mail: &ParsedMail) -> ReportId {
    let mut said = Vec::with_capacity(1024);
    let own = ["From", "Date", "Message-ID", "Subject"].map(|name| mail.outer.get(name).unwrap_or_default());
    for value in own.into_iter().chain(mail.fields.iter().map(Field::value)) {
        // Mail servers and clients refold long lines.
        for line in value.split('\n') {
            said.extend_from_slice(line.trim_ascii().as_bytes());
            said.push(b' ');
        }
        said.push(0);
    }
    let original = match mail.kind {
        // These headers are also the report's own, and each delivery adds to them.
        Kind::Report(Format::JmrpUnwrapped) => mail
            .original
            .get(Source::HmXmrOriginalRecipient.name())
            .unwrap_or_default(),
        _ => mail.original.text(),
    };
    said.extend(xxh3_64(without_padding(original).as_bytes()).to_le_bytes());
    if needs_body(mail) {
        said.extend(xxh3_64(&squeeze(mail.body())).to_le_bytes());
    }
    ReportId(xxh3_64(&said))
}

/// Editors and mail servers add and drop spaces at the ends of lines.
fn without_padding(text: &str) -> Cow<'_, str> {
    if memchr::memmem::find(text.as_bytes(), b" \n").is_none() {
        return text.into();
    }
    text.lines()
        .flat_map(|line| [line.trim_end_matches(' '), "\n"])
        .collect()
}

/// Without what mbox files change: quoting and blank lines.
fn squeeze(bytes: &[u8]) -> Vec<u8> {
    let mut kept = bytes.to_vec();
    kept.retain(|&b| !b.is_ascii_whitespace() && b != b'>');
    kept
}
