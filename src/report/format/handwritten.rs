//! A complaint in no standard form: someone attached, pasted or quoted the mail, or a report about it.

use super::{Budget, Extent, FeedbackType, Format, Headers, Limit, Outline, ParsedMail, Role, other, skip_postmarks};
use crate::message::quoted::{self, Proof};

/// A colleague forwards a ticket that holds a complaint that holds the mail.
const DEEPEST: usize = 4;
/// The fields of a quoted ARF report that say what it is about.
const QUOTED_FIELDS: [&str; 5] =
    ["Feedback-Type", "Source-IP", "Original-Rcpt-To", "Original-Mail-From", "Arrival-Date"];

pub(super) struct Original {
    /// What the people who passed it on wrote.
    pub(super) above: String,
    pub(super) headers: Headers,
    message: Vec<u8>,
    /// `None` for an attached message that shows no sign of having been sent.
    proof: Option<Proof>,
    /// How many others are as likely.
    rivals: usize,
}

/// The best-attested original. Attachments come before quotes, which people mangle.
pub(super) fn find(outline: &Outline<'_>, depth: usize) -> Option<Original> {
    let texts = || {
        outline.parts.iter().filter_map(|part| match part.role {
            Role::Html => Some(quoted::flatten(&part.text())),
            Role::Text => Some(part.text()),
            Role::Attachment => Some(part.text()).filter(|text| !text.contains('\0')),
            _ => None,
        })
    };
    let prose = texts().next().unwrap_or_default();
    let attached = outline
        .parts
        .iter()
        .filter(|part| part.role == Role::Message)
        .filter_map(|part| attached(&part.bytes(), depth));
    let attached: Vec<Original> =
        attached.map(|found| Original { above: format!("{prose}\n{}", found.above), ..found }).collect();
    let rivals = attached.len().saturating_sub(1);
    let pasted = texts().enumerate().filter_map(|(at, text)| {
        let found = quoted::find(&text)?;
        let above = if at == 0 { found.above } else { format!("{prose}\n{}", found.above) };
        let headers = Headers::split(found.message.as_bytes()).ok()?.0;
        Some(Original { above, headers, message: found.message.into(), proof: Some(found.proof), rivals: 0 })
    });
    let best =
        attached.into_iter().chain(pasted).reduce(|best, next| if next.proof > best.proof { next } else { best })?;
    Some(Original { rivals: rivals.max(best.rivals), ..best })
}

/// An attached message is the original, unless it holds one itself. Spam may well be a bounce, so those are not opened.
fn attached(bytes: &[u8], depth: usize) -> Option<Original> {
    let message = super::below_postmarks(bytes);
    let (headers, body) = Headers::split(skip_postmarks(message)).ok()?;
    let outline = Outline::of(&headers, body, false, depth, &mut Budget::default()).ok();
    let outline = outline.filter(|outline| depth < DEEPEST && !other::is_delivery_report(&headers, outline));
    let inner = outline.and_then(|outline| find(&outline, depth + 1)).filter(|inner| inner.proof == Some(Proof::Hops));
    let is_mail = headers.has("From") || headers.has("Received");
    inner.or(is_mail.then(|| Original {
        above: String::new(),
        proof: Proof::of(&headers),
        headers,
        message: message.into(),
        rivals: 0,
    }))
}

pub(super) fn read(mail: &mut ParsedMail, original: Original) -> Result<(), Limit> {
    let field = |line: &'_ str| {
        let (name, value) = line.split_once(':')?;
        Some((*QUOTED_FIELDS.iter().find(|known| known.eq_ignore_ascii_case(name))?, value.to_owned()))
    };
    mail.fields = Headers::from_pairs(original.above.lines().filter_map(field).take(QUOTED_FIELDS.len() * 4))?;
    let stated = mail.fields.get("Feedback-Type").and_then(FeedbackType::parse);
    mail.is(Format::Handwritten, stated.unwrap_or(FeedbackType::Abuse));
    mail.warnings.clear();
    mail.prose = original.above;
    mail.take_original(&original.message, Extent::Whole)?;
    if original.rivals > 0 {
        mail.warn(&format!("It has {} attached messages, and only one is read; see Raw.", original.rivals + 1));
    }
    Ok(())
}
