//! Microsoft's old Junk Mail Reporting Program format, which has no fields. Its new one is ARF.
//!
//! Any mail with an attached message has this shape, so the shape alone proves nothing.

use super::{Dissection, Extent, FeedbackType, Format, Headers, Limit, Outline, Role};
use crate::base::providers::{self, MICROSOFT};
use crate::report::Source;

const TRACE: [&str; 6] =
    ["Received", "Received-SPF", "Authentication-Results", "X-Originating-IP", "Return-Path", "Delivered-To"];

pub(super) fn read_wrapped(parts: &mut Dissection, outline: &Outline<'_>) -> bool {
    let from_microsoft = providers::of_reporter(&parts.reporter).is_some_and(|provider| provider.name == MICROSOFT);
    let matches = outline.first(Role::Fields).is_none()
        && (from_microsoft || parts.original.has(Source::HmXmrOriginalRecipient.name()));
    if matches {
        parts.is(Format::Jmrp, FeedbackType::Abuse);
    }
    matches
}

/// The original itself, sent back with Microsoft's header on top.
pub(super) fn read_unwrapped(parts: &mut Dissection, message: &[u8]) -> Result<bool, Limit> {
    let Some(top) = parts.outer.iter().position(|field| field.is(Source::HmXmrOriginalRecipient.name())) else {
        return Ok(false);
    };
    parts.is(Format::JmrpUnwrapped, FeedbackType::Abuse);
    parts.take_original(message, Extent::Whole)?;
    // Trace headers above that one belong to the report's trip.
    let own =
        parts.outer.iter().enumerate().filter(|(at, field)| *at >= top || !TRACE.iter().any(|name| field.is(name)));
    parts.original = Headers::from_pairs(own.map(|(_, field)| (field.name, field.unfolded())))?;
    Ok(true)
}
