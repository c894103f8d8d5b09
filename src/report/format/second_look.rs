//! What the first look at a message misses.
//!
//! A report's id is a hash of the first look, and decisions are stored under it. So that look never
//! changes, and whatever is newly understood belongs here, after the id has been pinned.

use super::{Budget, Extent, Format, Kind, Limit, OtherMail, Outline, ParsedMail, Role, arf, handwritten, other, xarf};
use super::{Headers, Warning, below_postmarks, parse_nested};
use crate::message::quoted::Proof;
use crate::report::Source;
use crate::report::trust::Verdict;

/// Whether there may be more to this report than the first look found.
pub(super) fn is_needed(mail: &ParsedMail) -> bool {
    match mail.kind {
        Kind::Report(Format::Xarf) => true,
        Kind::Report(Format::Arf) => mail.fields.is_empty() || mail.original.is_empty(),
        Kind::Report(Format::Jmrp | Format::SpamCop) => !mail.original.has(Source::HmXmrOriginalRecipient.name()),
        _ => false,
    }
}

/// Looks for the fields or the original that a report seems to lack.
pub(super) fn at_report(
    mail: &mut ParsedMail,
    outline: &Outline<'_>,
    depth: usize,
    budget: &mut Budget,
) -> Result<(), Limit> {
    if !is_needed(mail) {
        return Ok(());
    }
    mail.pin_id();
    if mail.kind == Kind::Report(Format::Xarf) {
        return xarf::read_further(mail, outline);
    } else if mail.fields.is_empty() && !take_retyped_fields(mail, outline)? {
        unwrap(mail, depth, budget);
    }
    if mail.original.is_empty() {
        take_stray_original(mail, outline)?;
    }
    Ok(())
}

/// SpamCop passes on a quoted postmark too.
pub(super) fn at_own_form(mail: &mut ParsedMail) -> Result<(), Limit> {
    if mail.kind == Kind::Report(Format::SpamCop) && mail.original.is_empty() {
        mail.pin_id();
        take_first_mail(mail, [mail.message.clone()].into_iter())?;
    }
    Ok(())
}

/// Raw 8-bit headers are most often in the charset of the text below them.
pub(super) fn at_charsets(mail: &mut ParsedMail, whole: &[u8]) -> Result<(), Limit> {
    if mail.outer.is_legacy() || mail.original.is_legacy() {
        mail.pin_id();
        mail.outer.recode(whole)?;
        mail.original.recode(&mail.message)?;
    }
    Ok(())
}

/// Gives each row that mending has changed the id of the row that it was without.
pub(super) fn keep_ids(mails: &mut [ParsedMail], unmended: &[ParsedMail]) {
    let ids = Vec::from_iter(mails.iter().map(ParsedMail::id));
    let old_ids = Vec::from_iter(unmended.iter().map(ParsedMail::id));
    let lost = old_ids.iter().filter(|id| !ids.contains(id));
    let changed = mails.iter_mut().filter(|mail| !old_ids.contains(&mail.id()));
    for (mail, id) in changed.zip(lost) {
        mail.pinned_id = Some(*id);
    }
}

/// Mail with an original in it is a complaint, unless a machine sent it back. The rest is flagged for a person.
pub(super) fn at_other_mail(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<(), Limit> {
    mail.pin_id();
    if mail.kind == Kind::Other(OtherMail::Plain)
        && let Some(attached) = outline.first(Role::Message)
        && take_retyped_fields(mail, outline)?
    {
        return mail.take_attached(attached, Extent::Whole).map(drop);
    }
    let original = handwritten::find(outline, 0);
    let text = original.as_ref().map_or(&mail.prose, |original| &original.above);
    let kind = other::judge(mail, outline, original.as_ref().map(|original| &original.headers), text);
    match original {
        Some(original) if kind == OtherMail::Plain => handwritten::read(mail, original),
        _ => {
            other::flag(mail, kind, outline);
            Ok(())
        }
    }
}

/// Exchange rebuilds MIME, so the fields may come under any type. The first part is the text for people.
fn take_retyped_fields(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<bool, Limit> {
    let above_original = outline
        .parts
        .iter()
        .skip(1)
        .take_while(|part| part.role != Role::Message);
    for part in above_original.filter(|part| matches!(part.role, Role::Text | Role::Attachment)) {
        let bytes = part.bytes();
        if Headers::split(bytes.trim_ascii_start())
            .is_ok_and(|(fields, _)| fields.has("Feedback-Type") && fields.has("Version"))
        {
            mail.withdraw(&Warning::NoFields);
            mail.kind = Kind::Report(Format::Arf);
            arf::take_fields(mail, part)?;
            arf::interpret(mail);
            return Ok(true);
        }
    }
    Ok(false)
}

/// A gateway attached the report to a mail with the same headers. Spam can be made to look like a
/// report too, but its author cannot know the Message-ID that the real report will get.
fn unwrap(mail: &mut ParsedMail, depth: usize, budget: &mut Budget) {
    let is_from_the_reporter = mail
        .original
        .addresses("From")
        .next()
        .is_some_and(|from| from.eq_ignore_ascii_case(&mail.reporter));
    if !is_from_the_reporter || mail.original.has(Source::HmXmrOriginalRecipient.name()) {
        return;
    }
    let inner = parse_nested(&mail.message, Extent::Whole, depth + 1, budget)
        .ok()
        .and_then(|found| found.into_iter().next());
    let Some(mut inner) = inner.filter(|inner| matches!(inner.kind, Kind::Report(_))) else {
        return;
    };
    let is_the_same_mail = mail
        .outer
        .get("Message-ID")
        .is_some_and(|id| inner.outer.get("Message-ID") == Some(id));
    if !is_the_same_mail || inner.forwarder.is_some() {
        inner.hearsay.get_or_insert(Verdict::Forwarded);
    }
    *mail = ParsedMail {
        outer: std::mem::take(&mut mail.outer),
        pinned_id: mail.pinned_id,
        ..inner
    };
}

/// Below a postmark in quotation marks, or in a part that is typed as text. Headers further down in a
/// body are not looked for: its author could name any recipient there.
fn take_stray_original(mail: &mut ParsedMail, outline: &Outline<'_>) -> Result<(), Limit> {
    let below_fields = outline
        .parts
        .iter()
        .skip_while(|part| part.role != Role::Fields)
        .skip(1)
        .take(1);
    let retyped = below_fields
        .filter(|part| matches!(part.role, Role::Text | Role::Attachment))
        .map(|part| part.bytes().into_owned());
    take_first_mail(mail, [mail.message.clone()].into_iter().chain(retyped))
}

fn take_first_mail(mail: &mut ParsedMail, mut candidates: impl Iterator<Item = Vec<u8>>) -> Result<(), Limit> {
    let is_mail = |bytes: &Vec<u8>| {
        Headers::split(below_postmarks(bytes)).is_ok_and(|(headers, _)| Proof::of(&headers).is_some())
    };
    if let Some(bytes) = candidates.find(is_mail) {
        mail.withdraw(&Warning::NoHeaders);
        mail.withdraw(&Warning::NoOriginal);
        mail.take_original(below_postmarks(&bytes), Extent::Whole)?;
    }
    Ok(())
}
