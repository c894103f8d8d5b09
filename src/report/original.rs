//! What the original's headers say about the mail itself.

use super::auth_results::AuthResults;
use super::{Headers, ParsedMail, Report, Source, date, received, shared};
use crate::base::address::addr_spec;
use crate::base::domain;
use crate::base::text::{Caseless, KEPT_BYTES, between, clip, lowercase};

/// More Message-IDs than this are not real.
const MOST_IDS: usize = 8;

/// Fills in the original's subject, sender, Message-IDs and times.
pub(super) fn fill(mail: &ParsedMail, report: &mut Report) {
    let original = &mail.original;
    report.subject = original.decoded("Subject").map(|subject| shared(&subject));
    let author = original.author();
    report.sender = author
        .as_deref()
        .or_else(|| return_paths(mail).next())
        .filter(|from| from.contains('@'))
        .map(shared);

    let ids = if original.has("Message-ID") {
        original
    } else {
        &mail.fields
    };
    report.message_ids = ids.all("Message-ID").filter_map(message_id).take(MOST_IDS).collect();

    let mut field =
        |source: Source| Some(source.gave(date::checked(&mail.fields, source.name(), &mut report.warnings)?));
    let header = |source: Source| Some(source.gave(date::parse(original.get(source.name())?)?));
    report.arrived_at = field(Source::ArrivalDate)
        .or_else(|| field(Source::ReceivedDate))
        .or_else(|| field(Source::Timestamp))
        .or_else(|| header(Source::CrossTenantArrivalTime))
        .or_else(|| header(Source::OriginalArrivalTime))
        .or_else(|| Some(Source::Received.gave(original.all("Received").find_map(received::date)?)));
    report.sent_at = original
        .get("Date")
        .and_then(date::parse)
        .or(report.arrived_at.map(|found| found.value));
}

/// In angle brackets, and without the folds that a server put into a long one.
fn message_id(value: &str) -> Option<String> {
    let id = between(value, '<', '>')
        .unwrap_or_else(|| value.trim_matches(['<', '>']))
        .trim();
    if id.is_empty() {
        return None;
    }
    let unfolded: String = clip(id, KEPT_BYTES).split('\n').map(str::trim_ascii).collect();
    Some(format!("<{unfolded}>"))
}

/// The envelope sender as the report gives it, then as the original does.
pub(crate) fn return_paths(mail: &ParsedMail) -> impl Iterator<Item = &str> {
    let field = ["Original-Mail-From", "SmtpMailFromAddress", "smtp_from"]
        .iter()
        .find_map(|name| mail.fields.uncommented(name));
    field
        .into_iter()
        .chain(mail.original.all("Return-Path"))
        .map(addr_spec)
        .filter(|path| !path.is_empty())
}

/// The provider's checks of the original: in the report's fields, then in the original's headers.
pub(super) fn auth_results(mail: &ParsedMail) -> impl Iterator<Item = AuthResults> {
    let name = Source::AuthenticationResults.name();
    mail.fields
        .all(name)
        .chain(mail.original.all(name))
        .map(AuthResults::parse)
}

/// Whether the provider saw a good signature of this domain's organisation.
pub(crate) fn is_signed_by(mail: &ParsedMail, name: &str) -> bool {
    auth_results(mail).any(|results| {
        results.of("dkim").any(|check| {
            check.passed()
                && check
                    .identity()
                    .is_some_and(|signer| domain::aligned(domain::of(signer), name))
        })
    })
}

/// The outcome of `spf`, `dkim` or `dmarc` for the original, such as `pass`.
pub(crate) fn check_result(mail: &ParsedMail, method: &str) -> Option<String> {
    let stated = auth_results(mail).find_map(|header| {
        // One good signature is enough.
        header
            .of(method)
            .min_by_key(|check| !check.passed())
            .map(|check| check.result.clone())
    });
    if stated.is_some() || method != "spf" {
        return stated;
    }
    let result = mail
        .original
        .get(Source::ReceivedSpf.name())?
        .split_ascii_whitespace()
        .next()?;
    Some(lowercase(result).into_owned())
}

/// RFC 8058 section 3.1: an HTTPS link, and the header that allows a POST to it.
pub(crate) fn offers_one_click(original: &Headers) -> bool {
    original
        .get("List-Unsubscribe-Post")
        .is_some_and(|value| value.contains_ci("List-Unsubscribe=One-Click"))
        && original
            .decoded(Source::ListUnsubscribe.name())
            .is_some_and(|links| links.contains_ci("https://"))
}
