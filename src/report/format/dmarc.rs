//! A DMARC failure report written as plain text, as some Exim sites send it. Most are ARF.

use super::{Extent, FeedbackType, Format, Limit, Outline, ParsedMail, Role};
use crate::base::text::Caseless;

pub(super) fn read(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<bool, Limit> {
    let subject = mail.outer.decoded("Subject").unwrap_or_default();
    if !(subject.starts_with_ci("DMARC Forensic Report") || subject.starts_with_ci("DMARC Failure Report")) {
        return Ok(false);
    }
    mail.set_format(Format::DmarcText, FeedbackType::AuthFailure);
    if let Some(attached) = outline.first(Role::Message) {
        mail.take_attached(attached, Extent::Whole)?;
    } else {
        let below = mail
            .prose
            .split_off(mail.prose.find_ci("\nReceived:").unwrap_or(mail.prose.len()));
        mail.take_original(below.as_bytes(), Extent::Whole)?;
    }
    Ok(true)
}
