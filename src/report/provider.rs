//! The complainant's mailbox provider, which is not always who mailed the report.

use super::{Format, Found, Kind, ParsedMail, Source, shared};
use crate::base::domain;
use crate::base::providers::{self, APPLE, MICROSOFT, SPAMCOP};
use crate::base::text::{Caseless, Shared, lowercase};
use crate::message::comments::uncommented;

pub(super) fn find(mail: &ParsedMail) -> Option<Found<Shared>> {
    let found = |source: Source, name: &str| source.gave(shared(name));
    let by_format = match mail.kind {
        Kind::Report(Format::Jmrp | Format::JmrpUnwrapped) => Some(MICROSOFT),
        Kind::Report(Format::AppleUnsubscribe) => Some(APPLE),
        Kind::Report(Format::SpamCop) => Some(SPAMCOP),
        Kind::Report(Format::Handwritten) => return of_handwritten(mail),
        _ => None,
    };
    if let Some(name) = by_format {
        return Some(found(Source::ReportFormat, name));
    }
    if mail.is_from_validity() {
        if let Some(name) = mail.fields.decoded(Source::ProviderField.name()) {
            return Some(found(Source::ProviderField, providers::canonical(uncommented(&name))));
        }
        if let Some(name) = mail.outer.decoded("Subject").as_deref().and_then(named_in_subject) {
            return Some(found(Source::ReportSubject, providers::canonical(name)));
        }
    }
    let known = |source: Source, look_up: fn(&str) -> Option<&'static providers::Provider>| {
        Some(found(source, &look_up(mail.fields.uncommented(source.name())?)?.name))
    };
    known(Source::ProviderField, providers::named)
        .or_else(|| known(Source::UserAgent, providers::of_agent))
        .or_else(|| {
            Some(found(
                Source::ReportFrom,
                reporter(&lowercase(domain::of(&mail.reporter)))?,
            ))
        })
        .or_else(|| {
            mail.original
                .has(Source::HmXmrOriginalRecipient.name())
                .then(|| found(Source::HmXmrOriginalRecipient, MICROSOFT))
        })
}

/// Whoever passed the complaint on is no provider, so only the original tells.
fn of_handwritten(mail: &ParsedMail) -> Option<Found<Shared>> {
    let receiver = lowercase(mail.receiver());
    let (source, name) = match providers::of_mx(&receiver).or_else(|| providers::of_sender(&receiver)) {
        _ if mail.original.has(Source::HmXmrOriginalRecipient.name()) => (Source::HmXmrOriginalRecipient, MICROSOFT),
        _ if mail.prose.contains_ci("[ SpamCop") => (Source::ReportText, SPAMCOP),
        Some(known) => (Source::Received, known.name.as_str()),
        None => (Source::Received, domain::organisation(&receiver)),
    };
    (!name.is_empty()).then(|| source.gave(shared(name)))
}

/// `Comcast Abuse Report`, perhaps after a tag that a ticket system added.
fn named_in_subject(subject: &str) -> Option<&str> {
    let name = subject[..subject.find_ci(" Abuse Report")?]
        .rsplit([':', ']'])
        .next()?
        .trim();
    (!name.is_empty() && !name.eq_ignore_ascii_case("email")).then_some(name)
}

fn reporter(from: &str) -> Option<&str> {
    match providers::of_sender(from) {
        Some(known) if !known.relay => Some(&known.name),
        // Validity mails from a subdomain for each client, such as comcastfbl.senderscore.net.
        Some(_) => {
            let client = from
                .split('.')
                .next()
                .and_then(|label| label.strip_suffix("fbl"))
                .filter(|name| !name.is_empty());
            Some(client.map_or(from, providers::canonical))
        }
        None => domain::is_valid(from).then_some(from),
    }
}
