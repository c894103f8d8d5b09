//! Mail that is not a report: what machines send back, and what a person must read.

use super::{Headers, Kind, OtherMail, Outline, ParsedMail, Role, Warning};
use crate::base::encoding::OLE;
use crate::base::text::Caseless;
use crate::message::quoted::Proof;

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
const DAEMONS: [&str; 5] = [
    "mailer-daemon",
    "mailer_daemon",
    "mail delivery s",
    "mail.delivery.s",
    "mailerdaemon",
];

const AUTO_REPLY_SUBJECTS: [&str; 4] = ["Automatic reply:", "Auto reply:", "AutoReply:", "Out of office"];
/// A refusal stands near the top of a bounce.
const SEARCHED_WORDS: usize = 20_000;

/// The first look, on which ids depend. [`judge`] knows more.
pub(super) fn classify(mail: &ParsedMail, outline: &Outline<'_>) -> OtherMail {
    let outer = &mail.outer;
    let null_sender = outer.get("Return-Path") == Some("<>");
    let subject_has = |words: &[&str]| {
        outer
            .decoded("Subject")
            .is_some_and(|subject| words.iter().any(|word| subject.contains_ci(word)))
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
    } else if outer
        .get("Auto-Submitted")
        .is_some_and(|value| value.starts_with_ci("auto-replied"))
    {
        OtherMail::AutoReply
    } else {
        OtherMail::Plain
    }
}

pub(super) fn is_delivery_report(headers: &Headers, outline: &Outline<'_>) -> bool {
    outline.first(Role::DeliveryStatus).is_some()
        || headers
            .get("From")
            .is_some_and(|from| DAEMONS.iter().any(|name| from.contains_ci(name)))
}

/// What kind of mail this is. `text` is the message's own, without the original that it may hold.
///
/// `Plain` means that nothing suggests a machine. One sign of a bounce may be a complaint's too, so that is left to a person.
pub(super) fn judge(mail: &ParsedMail, outline: &Outline<'_>, original: Option<&Headers>, text: &str) -> OtherMail {
    if let Kind::Other(known @ (OtherMail::Bounce | OtherMail::Receipt)) = mail.kind {
        return known;
    }
    let subject = mail.outer.decoded("Subject").unwrap_or_default();
    let looks_returned = BOUNCE_SUBJECTS.iter().any(|words| subject.contains_ci(words))
        || original.is_some_and(|original| goes_to_its_sender(mail, original));

    let is_sure_bounce = is_delivery_report(&mail.outer, outline) || is_sns_notice(mail, "bouncedRecipients");
    if is_sure_bounce || (looks_returned && is_from_a_server(mail)) {
        return OtherMail::Bounce;
    }
    if is_sns_notice(mail, "smtpResponse") {
        return OtherMail::Receipt;
    }
    // DMARC (RFC 7489 section 7.2.1.1) and TLS reports (RFC 8460 section 5.3).
    if subject.starts_with_ci("Report domain:") || outline.report_type.as_deref() == Some("tlsrpt") {
        return OtherMail::Statistics;
    }
    if is_auto_reply(mail, &subject) {
        // Some ticket systems mark all their mail as a reply.
        let quotes_hops = original.is_some_and(|original| original.has("Received"));
        return if quotes_hops || speaks_of_abuse(mail, outline) {
            OtherMail::UnknownForm
        } else {
            OtherMail::AutoReply
        };
    }
    let tells_of_refusal = has_smtp_refusal(text) || text.contains_ci("Final-Recipient:");
    let is_by_its_author = original.is_some_and(|original| is_passed_on_by_its_author(mail, original));
    if looks_returned || has_no_sender(mail) || tells_of_refusal || is_by_its_author {
        return OtherMail::UnknownForm;
    }
    OtherMail::Plain
}

fn has_no_sender(mail: &ParsedMail) -> bool {
    mail.outer
        .get("Return-Path")
        .is_some_and(|path| !path.contains('@') || path.contains_ci("mailer-daemon"))
}

fn is_from_a_server(mail: &ParsedMail) -> bool {
    has_no_sender(mail) || mail.reporter.starts_with_ci("postmaster@") || mail.reporter.is_empty()
}

/// A bounce goes to whoever sent the mail; a complaint goes to a desk.
fn goes_to_its_sender(mail: &ParsedMail, original: &Headers) -> bool {
    const MOST_SENDERS: usize = 8;
    let senders = original.addresses("Return-Path").chain(original.addresses("From"));
    let senders: Vec<_> = senders.take(MOST_SENDERS).collect();
    mail.outer
        .addresses("To")
        .any(|to| senders.iter().any(|sender| sender.eq_ignore_ascii_case(&to)))
}

/// Spam often forges its victim's address, but then it has the hops of mail that was received.
fn is_passed_on_by_its_author(mail: &ParsedMail, original: &Headers) -> bool {
    let is_theirs = |name| {
        original
            .addresses(name)
            .any(|address| address.eq_ignore_ascii_case(&mail.reporter))
    };
    let is_to_others = !is_theirs("To") && original.addresses("To").any(|to| to.contains('@'));
    is_theirs("From") && (is_to_others || Proof::of(original) != Some(Proof::Hops))
}

fn is_auto_reply(mail: &ParsedMail, subject: &str) -> bool {
    mail.kind == Kind::Other(OtherMail::AutoReply)
        || mail.outer.has("X-Autoreply")
        || mail.outer.has("X-Autorespond")
        || mail
            .outer
            .get("Precedence")
            .is_some_and(|value| value.starts_with_ci("auto"))
        || AUTO_REPLY_SUBJECTS.iter().any(|start| subject.starts_with_ci(start))
}

/// Whether the text is JSON from Amazon SNS with this key.
fn is_sns_notice(mail: &ParsedMail, key: &str) -> bool {
    mail.prose.trim_start().starts_with('{') && mail.prose.contains(key)
}

/// `550 5.1.1`, `550-5.7.1` or `(#5.1.1)`; or a reply code after a colon.
fn has_smtp_refusal(text: &str) -> bool {
    let is_code = |word: &str| matches!(word.as_bytes(), [b'4' | b'5', b'2' | b'5', b'0'..=b'4']);
    let is_status = |word: &str| match word.as_bytes() {
        [b'4' | b'5', b'.', b'0'..=b'7', b'.', detail @ ..] => {
            (1..=3).contains(&detail.len()) && detail.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    };
    let words: Vec<&str> = text
        .split([' ', '\n', '\t', '-', '(', ')'])
        .filter(|word| !word.is_empty())
        .take(SEARCHED_WORDS)
        .collect();
    words.windows(2).any(|pair| {
        (is_code(pair[0]) && is_status(pair[1]))
            || (pair[0].ends_with([':', ';']) && is_code(pair[1]))
            || pair[1].strip_prefix('#').is_some_and(is_status)
    })
}

fn speaks_of_abuse(mail: &ParsedMail, outline: &Outline<'_>) -> bool {
    let subject = mail.outer.decoded("Subject").unwrap_or_default();
    let about_abuse = ["abuse", "complaint", "spam"]
        .iter()
        .any(|word| subject.contains_ci(word));
    mail.prose.contains_ci("Feedback-Type:") || (about_abuse && outline.first(Role::Message).is_some())
}

/// What is not known machine mail may be a complaint, and must not pass in silence.
pub(super) fn flag(mail: &mut ParsedMail, kind: OtherMail, outline: &Outline<'_>) {
    let is_known_form = kind != OtherMail::Plain || !speaks_of_abuse(mail, outline);
    mail.kind = Kind::Other(if is_known_form { kind } else { OtherMail::UnknownForm });
    if !matches!(kind, OtherMail::Plain | OtherMail::UnknownForm) {
        return;
    }
    mail.warn(Warning::UnknownForm);
    if outline
        .parts
        .iter()
        .any(|part| part.role == Role::Attachment && part.bytes().starts_with(OLE))
    {
        mail.warn(Warning::OutlookAttachment);
    }
}
