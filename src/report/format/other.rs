//! Mail that is not a report: what machines send back, and what a person must read.

use super::{Headers, Kind, OtherMail, Outline, ParsedMail, Role};
use crate::base::encoding::OLE;
use crate::base::text::Caseless;

/// Lower case. Most servers write these in English, whatever the language of the rest.
const BOUNCE_SUBJECTS: [&str; 14] = [
    "undeliver",
    "delivery status",
    "delivery fail",
    "delivery report",
    "delivery notif",
    "delivery has",
    "failure notice",
    "returned mail",
    "mail delivery",
    "not deliver",
    "not be deliver",
    "non-delivery",
    "mail system error",
    "unzustellbar",
];
const DAEMONS: [&str; 5] = ["mailer-daemon", "mailer_daemon", "mail delivery s", "mail.delivery.s", "mailerdaemon"];

/// The first look, on which ids depend. [`judge`] knows more.
pub(super) fn classify(mail: &ParsedMail, outline: &Outline<'_>) -> OtherMail {
    let outer = &mail.outer;
    let null_sender = outer.get("Return-Path") == Some("<>");
    let subject_has = |words: &[&str]| {
        outer.decoded("Subject").is_some_and(|subject| words.iter().any(|word| subject.contains_ci(word)))
    };
    if outline.first(Role::DeliveryStatus).is_some()
        || outline.report_type.as_deref() == Some("delivery-status")
        || mail.reporter.starts_with_ci("mailer-daemon@")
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

pub(super) fn is_delivery_report(headers: &Headers, outline: &Outline<'_>) -> bool {
    outline.first(Role::DeliveryStatus).is_some()
        || headers.get("From").is_some_and(|from| DAEMONS.iter().any(|name| from.contains_ci(name)))
}

/// `Plain` only if nothing suggests a bounce. One sign alone may be a complaint's too, so that is left to a person.
/// `text` is the message's own, without the original.
pub(super) fn judge(mail: &ParsedMail, outline: &Outline<'_>, original: Option<&Headers>, text: &str) -> OtherMail {
    let (outer, subject) = (&mail.outer, mail.outer.decoded("Subject").unwrap_or_default());
    let has_no_sender =
        outer.get("Return-Path").is_some_and(|path| !path.contains('@') || path.contains_ci("mailer-daemon"));
    let is_from_a_server = has_no_sender || mail.reporter.starts_with_ci("postmaster@") || mail.reporter.is_empty();
    let has_bounce_subject = BOUNCE_SUBJECTS.iter().any(|words| subject.contains_ci(words));
    let tells_of_refusal = has_smtp_refusal(text) || text.contains_ci("Final-Recipient:");
    // A bounce goes to whoever sent the mail; a complaint goes to a desk.
    let goes_to_its_sender = original.is_some_and(|original| {
        let senders: Vec<_> = original.addresses("Return-Path").chain(original.addresses("From")).take(8).collect();
        outer.addresses("To").any(|to| senders.iter().any(|sender| sender.eq_ignore_ascii_case(&to)))
    });
    let is_by_its_author = original
        .is_some_and(|original| original.addresses("From").any(|from| from.eq_ignore_ascii_case(&mail.reporter)));
    let quotes_hops = original.is_some_and(|original| original.has("Received"));
    let is_auto_reply = mail.kind == Kind::Other(OtherMail::AutoReply)
        || outer.has("X-Autoreply")
        || outer.has("X-Autorespond")
        || outer.get("Precedence").is_some_and(|value| value.starts_with_ci("auto"))
        || ["Automatic reply:", "Auto reply:", "AutoReply:", "Out of office"]
            .iter()
            .any(|start| subject.starts_with_ci(start));
    let sns_type = |kind: &str| mail.prose.trim_start().starts_with('{') && mail.prose.contains(kind);
    match mail.kind {
        Kind::Other(known @ (OtherMail::Bounce | OtherMail::Receipt)) => known,
        _ if is_delivery_report(outer, outline) || sns_type("bouncedRecipients") => OtherMail::Bounce,
        _ if is_from_a_server && (goes_to_its_sender || has_bounce_subject) => OtherMail::Bounce,
        _ if sns_type("smtpResponse") => OtherMail::Receipt,
        // DMARC (RFC 7489 section 7.2.1.1) and TLS reports (RFC 8460 section 5.3).
        _ if subject.starts_with_ci("Report domain:") || outline.report_type.as_deref() == Some("tlsrpt") => {
            OtherMail::Statistics
        }
        // Some ticket systems mark all their mail as a reply.
        _ if is_auto_reply && (quotes_hops || speaks_of_abuse(mail, outline)) => OtherMail::UnknownForm,
        _ if is_auto_reply => OtherMail::AutoReply,
        _ if has_no_sender || has_bounce_subject || tells_of_refusal || goes_to_its_sender || is_by_its_author => {
            OtherMail::UnknownForm
        }
        _ => OtherMail::Plain,
    }
}

/// `550 5.1.1`, `550-5.7.1` or `(#5.1.1)`; or a reply code after a colon.
fn has_smtp_refusal(text: &str) -> bool {
    let is_code = |word: &str| matches!(word.as_bytes(), [b'4' | b'5', b'2' | b'5', b'0'..=b'4']);
    let is_status = |word: &str| matches!(word.as_bytes(), [b'4' | b'5', b'.', b'0'..=b'7', b'.', rest @ ..] if (1..=3).contains(&rest.len()) && rest.iter().all(u8::is_ascii_digit));
    let words: Vec<&str> =
        text.split([' ', '\n', '\t', '-', '(', ')']).filter(|word| !word.is_empty()).take(20_000).collect();
    words.windows(2).any(|pair| {
        (is_code(pair[0]) && is_status(pair[1]))
            || (pair[0].ends_with([':', ';']) && is_code(pair[1]))
            || pair[1].strip_prefix('#').is_some_and(is_status)
    })
}

fn speaks_of_abuse(mail: &ParsedMail, outline: &Outline<'_>) -> bool {
    let subject = mail.outer.decoded("Subject").unwrap_or_default();
    let about_abuse = ["abuse", "complaint", "spam"].iter().any(|word| subject.contains_ci(word));
    mail.prose.contains_ci("Feedback-Type:") || (about_abuse && outline.first(Role::Message).is_some())
}

/// What is not known machine mail may be a complaint, and must not pass in silence.
pub(super) fn flag(mail: &mut ParsedMail, kind: OtherMail, outline: &Outline<'_>) {
    let is_known_form = kind != OtherMail::Plain || !speaks_of_abuse(mail, outline);
    mail.kind = Kind::Other(if is_known_form { kind } else { OtherMail::UnknownForm });
    if !matches!(kind, OtherMail::Plain | OtherMail::UnknownForm) {
        return;
    }
    mail.warn("This may be a complaint in a form that fblview does not know; read it, then dismiss it.");
    if outline.parts.iter().any(|part| part.role == Role::Attachment && part.bytes().starts_with(OLE)) {
        mail.warn("An attachment is an Outlook .msg or Office file; ask for the mail as .eml, or for its headers.");
    }
}
