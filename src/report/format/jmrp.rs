//! Microsoft's old Junk Mail Reporting Program format, which has no fields. Its new one is ARF.
//!
//! Any mail with an attached message has this shape, so the shape alone proves nothing.

use super::{Extent, FeedbackType, Format, Headers, Limit, Outline, ParsedMail, Role};
use crate::base::providers::{self, MICROSOFT};
use crate::report::Source;

const TRACE: [&str; 6] = [
    "Received",
    "Received-SPF",
    "Authentication-Results",
    "X-Originating-IP",
    "Return-Path",
    "Delivered-To",
];

/// The original as an attachment, from Microsoft or with Microsoft's header.
pub(super) fn read_wrapped(mail: &mut ParsedMail, outline: &Outline<'_>) -> bool {
    let from_microsoft = providers::of_reporter(&mail.reporter).is_some_and(|provider| provider.name == MICROSOFT);
    let matches = outline.first(Role::Fields).is_none()
        && (from_microsoft || mail.original.has(Source::HmXmrOriginalRecipient.name()));
    if matches {
        mail.set_format(Format::Jmrp, FeedbackType::Abuse);
    }
    matches
}

/// The original itself, sent back with Microsoft's header on top.
pub(super) fn read_unwrapped(mail: &mut ParsedMail, message: &[u8]) -> Result<bool, Limit> {
    let Some(top) = mail
        .outer
        .iter()
        .position(|field| field.is(Source::HmXmrOriginalRecipient.name()))
    else {
        return Ok(false);
    };
    mail.set_format(Format::JmrpUnwrapped, FeedbackType::Abuse);
    mail.take_original(message, Extent::Whole)?;
    // Trace headers above that one belong to the report's trip.
    let own = mail
        .outer
        .iter()
        .enumerate()
        .filter(|(at, field)| *at >= top || !TRACE.iter().any(|name| field.is(name)));
    mail.original = Headers::from_pairs(own.map(|(_, field)| (field.name, field.unfolded())))?;
    Ok(true)
}
