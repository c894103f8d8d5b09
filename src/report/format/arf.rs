//! ARF (RFC 5965), as providers really send it.

use super::{Caveat, FeedbackType, Format, Headers, Kind, Limit, Outline, ParsedMail, Part, Role, Warning, xarf};
use crate::base::text::Caseless;
use crate::message::transfer::{Damage, has_soft_break};

/// Spam traps and outbound filters say `abuse` though no person complained.
const AUTOMATED_AGENTS: [&str; 3] = ["abusix", "spamexperts", "junkemailfilter"];

pub(super) fn matches(outline: &Outline<'_>) -> bool {
    outline.first(Role::Fields).is_some() || outline.report_type.as_deref() == Some("feedback-report")
}

/// Reads all but the original, which the caller has taken.
pub(super) fn read(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<(), Limit> {
    mail.kind = Kind::Report(Format::Arf);
    if let Some(part) = outline.first(Role::Fields) {
        take_fields(mail, part)?;
        if part.open && outline.first(Role::Message).is_none() {
            mail.cut_short();
        }
    }
    interpret(mail);
    if mail.feedback_type.as_ref().is_some_and(|kind| kind.name() == "xarf") {
        xarf::read(mail, outline)?;
    } else if outline.first(Role::Message).is_none() {
        mail.warn(Warning::NoOriginal);
    }
    Ok(())
}

pub(super) fn take_fields(mail: &mut ParsedMail, part: &Part<'_>) -> Result<(), Limit> {
    mail.fields = fields(&part.bytes())?;
    if part.damage() == Damage::InHeaders || has_soft_break(mail.fields.text().as_bytes()) {
        mail.caveat = Some(Caveat::Damaged);
        mail.note_damage(Damage::BelowHeaders);
    }
    Ok(())
}

/// Takes the type from the fields, and notes if no person stands behind the report.
pub(super) fn interpret(mail: &mut ParsedMail) {
    mail.feedback_type = mail.fields.get("Feedback-Type").and_then(FeedbackType::parse);
    if mail.feedback_type.is_none() {
        mail.warn(if mail.fields.is_empty() {
            Warning::NoFields
        } else {
            Warning::NoFeedbackType
        });
    }
    let is_trap = mail
        .fields
        .get("Abuse-Type")
        .is_some_and(|kind| kind.contains_ci("trap"));
    let is_automated = |agent: &str| AUTOMATED_AGENTS.iter().any(|name| agent.contains_ci(name));
    if is_trap || mail.fields.get("User-Agent").is_some_and(is_automated) {
        mail.caveat.get_or_insert(Caveat::Automated);
    }
}

/// Every field in the part, past blank lines and stray text.
fn fields(bytes: &[u8]) -> Result<Headers, Limit> {
    let bytes = bytes.trim_ascii();
    let (fields, rest) = Headers::split(bytes)?;
    if rest.is_empty() {
        return Ok(fields);
    }
    let is_kept = |line: &&[u8]| {
        super::starts_with_field(line)
            || (line.first().is_some_and(u8::is_ascii_whitespace) && !line.trim_ascii().is_empty())
    };
    let kept: Vec<u8> = bytes
        .split_inclusive(|&b| b == b'\n')
        .filter(is_kept)
        .flatten()
        .copied()
        .collect();
    Ok(Headers::split(&kept)?.0)
}
