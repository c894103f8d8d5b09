//! Mail that is not a report.

use super::{Dissection, Kind, OtherMail, Outline, Role};
use crate::base::text::Caseless;

pub(super) fn classify(parts: &Dissection, outline: &Outline<'_>) -> OtherMail {
    let outer = &parts.outer;
    let null_sender = outer.get("Return-Path") == Some("<>");
    let subject_has = |words: &[&str]| {
        outer.decoded("Subject").is_some_and(|subject| words.iter().any(|word| subject.contains_ci(word)))
    };
    if outline.first(Role::DeliveryStatus).is_some()
        || outline.report_type.as_deref() == Some("delivery-status")
        || parts.reporter.starts_with_ci("mailer-daemon@")
        || outer.has("X-Failed-Recipients")
        || (null_sender && subject_has(&["deliver", "failure", "returned"]))
    {
        OtherMail::Bounce
    } else if outline.first(Role::Receipt).is_some() {
        OtherMail::Receipt
    } else if outer.get("Auto-Submitted").is_some_and(|value| value.starts_with_ci("auto-replied")) {
        OtherMail::AutoReply
    } else {
        OtherMail::Plain
    }
}

/// A complaint in a form that we cannot read must not pass as ordinary mail in silence.
pub(super) fn flag_possible_complaint(parts: &mut Dissection, outline: &Outline<'_>) {
    let subject = parts.outer.decoded("Subject").unwrap_or_default();
    let about_abuse = ["abuse", "complaint", "spam"].iter().any(|word| subject.contains_ci(word));
    let suspicious =
        parts.prose.contains_ci("Feedback-Type:") || (about_abuse && outline.first(Role::Message).is_some());
    if suspicious && parts.kind != Kind::Other(OtherMail::Bounce) {
        parts.kind = Kind::Other(OtherMail::UnknownForm);
        parts.warn("This may be a complaint in a form that fblview does not know; read it.");
    }
}
