//! A DMARC failure report written as plain text, as some Exim sites send it. Most are ARF.

use super::{Dissection, Extent, FeedbackType, Format, Limit, Outline, Role};
use crate::base::text::Caseless;

pub(super) fn read(parts: &mut Dissection, outline: &Outline<'_>) -> Result<bool, Limit> {
    let subject = parts.outer.decoded("Subject").unwrap_or_default();
    if !(subject.starts_with_ci("DMARC Forensic Report") || subject.starts_with_ci("DMARC Failure Report")) {
        return Ok(false);
    }
    parts.is(Format::DmarcText, FeedbackType::AuthFailure);
    if let Some(attached) = outline.first(Role::Message) {
        parts.take_attached(attached, Extent::Whole)?;
    } else {
        let below = parts.prose.split_off(parts.prose.find_ci("\nReceived:").unwrap_or(parts.prose.len()));
        parts.take_original(below.as_bytes(), Extent::Whole)?;
    }
    Ok(true)
}
