//! SpamCop: the address in the subject, and the original after an "Offending message" line.

use super::{Extent, FeedbackType, Format, Limit, Outline, ParsedMail, Role};
use crate::base::domain;
use crate::base::text::Caseless;

/// A reply keeps the subject, but not at its start.
fn has_its_subject(mail: &ParsedMail) -> bool {
    mail.outer
        .decoded("Subject")
        .is_some_and(|subject| subject.starts_with_ci("[SpamCop ("))
}

pub(super) fn read_attached(mail: &mut ParsedMail, outline: &Outline<'_>) -> bool {
    let matches = outline.first(Role::Fields).is_none() && has_its_subject(mail);
    if matches {
        mail.set_format(Format::SpamCop, FeedbackType::Abuse);
    }
    matches
}

pub(super) fn read_inline(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<bool, Limit> {
    let marker = mail.prose.find_ci("Offending message");
    let from_spamcop = domain::is_within(domain::of(&mail.reporter), "reports.spamcop.net");
    if !(has_its_subject(mail) || (from_spamcop && marker.is_some())) {
        return Ok(false);
    }
    mail.set_format(Format::SpamCop, FeedbackType::Abuse);
    if let Some(attached) = outline.first(Role::Message) {
        return mail.take_attached(attached, Extent::Whole).map(|_| true);
    }
    let below = mail.prose.split_off(marker.unwrap_or(mail.prose.len()));
    mail.take_original(below.split_once('\n').unwrap_or_default().1.as_bytes(), Extent::Whole)?;
    Ok(true)
}
