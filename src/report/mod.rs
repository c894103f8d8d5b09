//! Bytes to [`Report`], with no I/O.
//!
//! `mime` finds the parts, `format` tells which format they are in and yields a [`Dissection`],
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

pub(crate) use format::Dissection;
pub(crate) use model::*;
pub(crate) use source::{Found, Source};
pub(crate) use trace::{Depth, Trace};

use crate::base::encoding;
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
    pub(crate) rules: Vec<recover_rules::Rule>,
    pub(crate) subscribers: recover_rules::Subscribers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unreadable {
    Empty,
    NotMail,
    Outlook,
    Over(Limit),
}

/// The rows for one message: one, or one for each report that it forwards.
pub(crate) fn read(bytes: &[u8], site: &Site) -> Result<Vec<Report>, Unreadable> {
    dissect(bytes)?.iter().map(|dissection| Ok(summarize(dissection, site)?)).collect()
}

/// The row that [`read`] would give, if the start of the message is enough to be sure of it.
pub(crate) fn read_start(start: &[u8], site: &Site) -> Option<Report> {
    if site.rules.iter().any(recover_rules::Rule::reads_body) || encoding::utf16(start).is_some() {
        return None;
    }
    let whole_lines = &start[..=memchr::memrchr(b'\n', start)?];
    let dissection = format::dissect(&encoding::normalize(whole_lines), Extent::Start).ok()?.pop()?;
    if id::needs_body(&dissection) {
        return None;
    }
    summarize(&dissection, site).ok()
}

/// Everything in a message, in the order of [`read`].
pub(crate) fn dissect(bytes: &[u8]) -> Result<Vec<Dissection>, Unreadable> {
    if bytes.starts_with(encoding::OLE) {
        return Err(Unreadable::Outlook);
    }
    format::dissect(&encoding::normalize(bytes), Extent::Whole)
}

fn summarize(parts: &Dissection, site: &Site) -> Result<Report, Limit> {
    let mut report = Report::blank(parts.id(), parts.kind);
    report.warnings.clone_from(&parts.warnings);
    report.reporter = shared(&parts.reporter);
    report.delivered_at = parts.outer.get("Received").and_then(received::date);
    let dated = date::checked(&parts.outer, "Date", &mut report.warnings);
    // An unwrapped report has only the original's Date.
    report.reported_at = match parts.kind {
        Kind::Report(Format::JmrpUnwrapped) => report.delivered_at.or(dated),
        _ => dated.or(report.delivered_at),
    };
    if !report.is_report() {
        report.subject = parts.outer.decoded("Subject").map(|subject| shared(&subject));
        report.sender = Some(report.reporter).filter(|from| !from.is_empty());
        return Ok(report);
    }
    report.feedback_type = parts.feedback_type.clone();
    report.doubt = parts.doubt;
    report.provider = provider::find(parts);
    report.source_ip = source_ip::find(parts, &mut report, &site.ours);
    original::fill(parts, &mut report);
    clues::fill(parts, site, &mut report)?;
    report.foreign = trust::foreign(parts, report.ip(), &site.ours);
    report.trust = trust::authenticate(parts, &site.trust);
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
            Self::Outlook => f.write_str(
                "it is an Outlook .msg file, which holds no MIME; save the mail as .eml, or convert it with msgconvert",
            ),
            Self::Over(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Unreadable {}
