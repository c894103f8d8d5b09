//! A complaint in no standard form: someone attached, pasted or quoted the mail, or a report about it.

use super::Warning;
use super::{Budget, Extent, FeedbackType, Format, Headers, Limit, Outline, ParsedMail, Role, other, skip_postmarks};
use crate::message::quoted::{self, Proof};

/// A colleague forwards a ticket that holds a complaint that holds the mail.
const DEEPEST: usize = 4;
/// The fields of a quoted ARF report that say what it is about.
const QUOTED_FIELDS: [&str; 5] = [
    "Feedback-Type",
    "Source-IP",
    "Original-Rcpt-To",
    "Original-Mail-From",
    "Arrival-Date",
];

pub(super) struct Original {
    /// What the people who passed it on wrote.
    pub(super) above: String,
    pub(super) headers: Headers,
    message: Vec<u8>,
    /// `None` for an attached message that shows no sign of having been sent.
    proof: Option<Proof>,
    /// How many others are as likely.
    rivals: usize,
    is_pasted: bool,
}

/// The best-attested original. Attachments come before quotes, which people mangle.
pub(super) fn find(outline: &Outline<'_>, depth: usize) -> Option<Original> {
    let prose = texts(outline).next().unwrap_or_default();
    let mut candidates = Vec::new();
    for part in outline.parts.iter().filter(|part| part.role == Role::Message) {
        if let Some(found) = attached(&part.bytes(), depth) {
            candidates.push(Original {
                above: format!("{prose}\n{}", found.above),
                ..found
            });
        }
    }
    let rivals = candidates.len().saturating_sub(1);
    for (at, text) in texts(outline).enumerate() {
        let Some(mut found) = pasted(&text) else { continue };
        if at > 0 {
            found.above = format!("{prose}\n{}", found.above);
        }
        candidates.push(found);
    }
    let best = candidates
        .into_iter()
        .reduce(|best, next| if next.proof > best.proof { next } else { best })?;
    Some(Original {
        rivals: rivals.max(best.rivals),
        ..best
    })
}

/// Each part that a person can read, as text.
fn texts(outline: &Outline<'_>) -> impl Iterator<Item = String> {
    outline.parts.iter().filter_map(|part| match part.role {
        Role::Html => Some(quoted::flatten(&part.text())),
        Role::Text => Some(part.text()),
        Role::Attachment => Some(part.text()).filter(|text| !text.contains('\0')),
        _ => None,
    })
}

fn pasted(text: &str) -> Option<Original> {
    let found = quoted::find(text)?;
    let (headers, _) = Headers::split(found.message.as_bytes()).ok()?;
    Some(Original {
        above: found.above,
        headers,
        message: found.message.into(),
        proof: Some(found.proof),
        rivals: 0,
        is_pasted: true,
    })
}

/// An attached message is the original, unless it holds one itself. Spam may well be a bounce, so those are not opened.
fn attached(bytes: &[u8], depth: usize) -> Option<Original> {
    let message = super::below_postmarks(bytes);
    let (headers, body) = Headers::split(skip_postmarks(message)).ok()?;
    if depth < DEEPEST
        && let Ok(outline) = Outline::of(&headers, body, false, depth, &mut Budget::default())
        && !other::is_delivery_report(&headers, &outline)
        && let Some(inner) = find(&outline, depth + 1)
        && inner.proof == Some(Proof::Hops)
    {
        return Some(inner);
    }
    if !headers.has("From") && !headers.has("Received") {
        return None;
    }
    let proof = Proof::of(&headers);
    Some(Original {
        above: String::new(),
        proof,
        headers,
        message: message.into(),
        rivals: 0,
        is_pasted: false,
    })
}

/// Makes a report of the mail, about this original.
pub(super) fn read(mail: &mut ParsedMail, original: Original) -> Result<(), Limit> {
    let field = |line: &'_ str| {
        let (name, value) = line.split_once(':')?;
        Some((
            *QUOTED_FIELDS.iter().find(|known| known.eq_ignore_ascii_case(name))?,
            value.to_owned(),
        ))
    };
    mail.fields = Headers::from_pairs(original.above.lines().filter_map(field).take(QUOTED_FIELDS.len() * 4))?;
    let stated = mail.fields.get("Feedback-Type").and_then(FeedbackType::parse);
    mail.set_format(Format::Handwritten, stated.unwrap_or(FeedbackType::Abuse));
    mail.warnings.clear();
    mail.prose = original.above;
    mail.is_pasted = original.is_pasted;
    mail.take_original(&original.message, Extent::Whole)?;
    if original.rivals > 0 {
        mail.warn(Warning::SeveralAttached(original.rivals + 1));
    }
    Ok(())
}
