//! Bytes to [`Report`], with no I/O.
//!
//! `mime` finds the parts, `format` tells which format they are in and yields a [`ParsedMail`],
//! and one file for each question (provider, source IP, recipient, trust) fills in the row.

mod clues;
mod format;
mod id;
mod model;
pub(crate) mod original;
mod provider;
pub(crate) mod recover_rules;
mod source;
mod source_ip;
#[cfg(test)]
mod tests;
pub(crate) mod trace;
mod tracking;
pub(crate) mod trust;
mod verp;

pub(crate) use format::ParsedMail;
pub(crate) use model::*;
pub(crate) use source::{Found, Source};
pub(crate) use trace::{Depth, Trace};

use crate::base::encoding;
use crate::base::file_kind::FileKind;
use crate::base::limits::Limit;
use crate::base::ours::Ours;
use crate::base::text::{kept, shared};
use crate::message::mime::Extent;
use crate::message::{Headers, auth_results, body, date, headers, mime, received};
use std::fmt;

/// What the user told us about their own mail.
#[derive(Debug, Default)]
pub(crate) struct Site {
    pub(crate) ours: Ours,
    pub(crate) trust: trust::Policy,
    pub(crate) rules: Vec<recover_rules::RecoverRule>,
    pub(crate) subscribers: recover_rules::Subscribers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unreadable {
    Empty,
    NotMail,
    Other(FileKind),
    Over(Limit),
}

/// The rows for one message: one, or one for each report that it forwards.
pub(crate) fn read(bytes: &[u8], site: &Site) -> Result<Vec<Report>, Unreadable> {
    parse(bytes)?.iter().map(|mail| Ok(summarize(mail, site)?)).collect()
}

/// The row that [`read`] would give, if the start of the message is enough to be sure of it.
pub(crate) fn read_start(start: &[u8], site: &Site) -> Option<Report> {
    if site.rules.iter().any(recover_rules::RecoverRule::reads_body) || encoding::utf16(start).is_some() {
        return None;
    }
    if FileKind::of(start).is_some() {
        return None;
    }
    let whole_lines = &start[..=memchr::memrchr(b'\n', start)?];
    let mail = format::parse(&encoding::normalize(whole_lines), Extent::Start)
        .ok()?
        .pop()?;
    if id::needs_body(&mail) {
        return None;
    }
    summarize(&mail, site).ok()
}

/// Everything in a message, in the order of [`read`].
pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<ParsedMail>, Unreadable> {
    if let Some(kind) = FileKind::of(bytes) {
        return Err(Unreadable::Other(kind));
    }
    format::parse(&encoding::normalize(bytes), Extent::Whole)
}

/// What a row keeps of a parsed message.
fn summarize(mail: &ParsedMail, site: &Site) -> Result<Report, Limit> {
    let mut report = Report::blank(mail.id(), mail.kind);
    report.warnings = mail.warnings();
    report.reporter = shared(&mail.reporter);
    report.delivered_at = mail.outer.get("Received").and_then(received::date);
    let dated = date::checked(&mail.outer, "Date", &mut report.warnings);
    // An unwrapped report has only the original's Date.
    report.reported_at = match mail.kind {
        Kind::Report(Format::JmrpUnwrapped) => report.delivered_at.or(dated),
        _ => dated.or(report.delivered_at),
    };
    report.own_subject = mail.outer.decoded("Subject").map(|subject| shared(&subject));
    if !report.is_report() {
        report.subject = report.own_subject.clone();
        report.sender = Some(report.reporter.clone()).filter(|from| !from.is_empty());
        return Ok(report);
    }
    report.feedback_type = mail.feedback_type.clone();
    report.caveat = mail.caveat;
    report.provider = provider::find(mail);
    report.source_ip = source_ip::find(mail, &mut report, &site.ours);
    original::fill(mail, &mut report);
    clues::fill(mail, site, &mut report)?;
    report.foreign = trust::foreign(mail, report.ip(), &site.ours);
    report.trust = trust::authenticate(mail, &site.trust);
    report.is_verification_on = site.trust.is_configured();
    Ok(report)
}

impl From<Limit> for Unreadable {
    fn from(limit: Limit) -> Self {
        Self::Over(limit)
    }
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("the file is empty"),
            Self::NotMail => f.write_str("not a mail message: it has no mail headers"),
            Self::Other(kind) => f.write_str(kind.as_mail()),
            Self::Over(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Unreadable {}
