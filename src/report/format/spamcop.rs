//! SpamCop: the address in the subject, and the original after an "Offending message" line.

use super::{Dissection, Extent, FeedbackType, Format, Limit, Outline, Role};
use crate::base::domain;
use crate::base::text::Caseless;

/// A reply keeps the subject, but not at its start.
fn has_its_subject(parts: &Dissection) -> bool {
    parts.outer.decoded("Subject").is_some_and(|subject| subject.starts_with_ci("[SpamCop ("))
}

pub(super) fn read_attached(parts: &mut Dissection, outline: &Outline<'_>) -> bool {
    let matches = outline.first(Role::Fields).is_none() && has_its_subject(parts);
    if matches {
        parts.is(Format::SpamCop, FeedbackType::Abuse);
    }
    matches
}

pub(super) fn read_inline(parts: &mut Dissection, outline: &Outline<'_>) -> Result<bool, Limit> {
    let marker = parts.prose.find_ci("Offending message");
    let from_spamcop = domain::is_within(domain::of(&parts.reporter), "reports.spamcop.net");
    if !(has_its_subject(parts) || (from_spamcop && marker.is_some())) {
        return Ok(false);
    }
    parts.is(Format::SpamCop, FeedbackType::Abuse);
    if let Some(attached) = outline.first(Role::Message) {
        return parts.take_attached(attached, Extent::Whole).map(|_| true);
    }
    let below = parts.prose.split_off(marker.unwrap_or(parts.prose.len()));
    parts.take_original(below.split_once('\n').unwrap_or_default().1.as_bytes(), Extent::Whole)?;
    Ok(true)
}
