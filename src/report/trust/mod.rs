//! Whether a report is genuine (RFC 8601, RFC 6650 section 5.5, RFC 9477 section 3).
//!
//! Anyone can mail a made-up report. Only our own mail server's word counts, and only for a
//! From address that is known to run a feedback loop.

mod checks;
mod opendkim;
mod service;
mod verdict;

pub(crate) use checks::{has_forged_results, own_ids};
pub(crate) use service::Service;
pub(crate) use verdict::{Method, Trust, Verdict};

use super::{Format, Kind, ParsedMail, original};
use crate::base::domain::{self, aligned};
use crate::base::ours::Ours;
use crate::base::providers;
use crate::message::Headers;
use crate::message::auth_results::Check;
use crate::message::comments::uncommented;
use std::borrow::Cow;
use std::net::IpAddr;

/// Whose word verifies a report.
#[derive(Clone, Debug, Default)]
pub(crate) struct Policy {
    /// The names under which our own servers write `Authentication-Results`.
    pub(crate) authserv_ids: Vec<String>,
    pub(crate) service: Option<Service>,
    /// Our server writes above its own `Received`, so whatever stands below is the sender's.
    pub(crate) only_above_intake: bool,
    /// Added to those in the catalogue.
    pub(crate) reporters: Vec<String>,
}

impl Policy {
    pub(crate) fn is_configured(&self) -> bool {
        self.service.is_some() || !self.authserv_ids.is_empty()
    }

    fn has_id(&self, id: &str) -> bool {
        self.authserv_ids.iter().any(|ours| ours.eq_ignore_ascii_case(id))
    }

    fn server_name(&self) -> Cow<'_, str> {
        match (&self.authserv_ids[..], self.service) {
            ([one], None) => one.into(),
            ([], Some(service)) => service.title().into(),
            _ => "our mail server".into(),
        }
    }
}

/// Why the original is not ours, if it is not. Mail is ours if it left our network. From elsewhere it needs our
/// DKIM signature, which survives forwarding; our name in From alone may be someone's forgery.
pub(super) fn foreign(mail: &ParsedMail, ip: Option<IpAddr>, ours: &Ours) -> Option<Verdict> {
    let is_ours = |name: &str| ours.has_name(name);
    let signed = || {
        original::auth_results(mail).any(|results| {
            results
                .of("dkim")
                .any(|check| check.passed() && check.identity().is_some_and(is_ours))
        })
    };
    if let Some(ip) = ip
        && !ours.networks.is_empty()
    {
        return (!ours.has_ip(ip) && !signed()).then_some(Verdict::ForeignNetwork);
    }
    if ours.domains.is_empty() {
        return None;
    }
    let authors = mail
        .original
        .addresses("From")
        .chain(original::return_paths(mail).map(Into::into));
    let mut names: Vec<_> = authors.filter(|name| domain::is_valid(domain::of(name))).collect();
    if names.is_empty() {
        names.extend(mail.fields.all("Reported-Domain").map(|name| uncommented(name).into()));
    }
    (!names.is_empty() && !names.iter().any(|name| is_ours(name)) && !signed()).then_some(Verdict::ForeignDomain)
}

/// What is known of the From address.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reporter {
    Unknown,
    /// A feedback loop that signs every report.
    Signing,
    /// One that the user lists, which may or may not sign.
    Listed,
    /// A feedback loop that is known not to sign.
    Unsigned,
}

/// How far our own server's checks vouch for the report.
pub(crate) fn authenticate(mail: &ParsedMail, policy: &Policy) -> Verdict {
    if let Some(verdict) = mail.hearsay {
        return verdict;
    } else if !policy.is_configured() {
        return Verdict::NotConfigured;
    }
    let listed = |from| {
        if providers::is_listed(&policy.reporters, from) {
            Reporter::Listed
        } else {
            Reporter::Unknown
        }
    };
    if let Some(forwarder) = &mail.forwarder {
        // The attachment's headers are only text. A forwarder whom the user trusts can vouch for it.
        let from = forwarder.addresses("From").next().unwrap_or_default();
        return match check_author(forwarder, &from, listed(&from), policy) {
            passed @ Verdict::Passed(_) => passed,
            refuted if refuted.level() == Trust::Suspect && listed(&from) == Reporter::Listed => refuted,
            _ => Verdict::Forwarded,
        };
    }
    let reporter = match (mail.kind, providers::of_reporter(&mail.reporter)) {
        (Kind::Report(Format::JmrpUnwrapped), _) => return Verdict::Unwrapped,
        (_, Some(provider)) if provider.unsigned => Reporter::Unsigned,
        (Kind::Report(Format::AppleUnsubscribe), _) | (_, Some(_)) => Reporter::Signing,
        _ => listed(&mail.reporter),
    };
    match check_author(&mail.outer, &mail.reporter, reporter, policy) {
        Verdict::UnknownReporter
            if providers::of_mailbox(domain::of(&mail.reporter)).is_some() && !is_role(&mail.reporter) =>
        {
            Verdict::OrdinaryMailbox
        }
        verdict => verdict,
    }
}

/// A provider's staff addresses and subdomains are not open to its users.
fn is_role(address: &str) -> bool {
    let address = address.to_lowercase();
    let name = domain::of(&address);
    domain::organisation(name) != name || ["abuse@", "postmaster@"].iter().any(|role| address.starts_with(role))
}

fn check_author(headers: &Headers, from: &str, reporter: Reporter, policy: &Policy) -> Verdict {
    if headers
        .addresses("From")
        .filter(|address| address.contains('@'))
        .count()
        > 1
    {
        return Verdict::SeveralAuthors;
    }
    let Some(checks) = checks::ours(headers, policy) else {
        return Verdict::NotChecked;
    };
    let any = |methods: &[&str], results: &[&str]| {
        checks
            .iter()
            .any(|c| methods.contains(&&*c.method) && results.contains(&&*c.result))
    };
    let methods = [("dkim", Method::Dkim), ("dmarc", Method::Dmarc), ("spf", Method::Spf)];
    let proof = methods
        .into_iter()
        .find(|(name, _)| checks.iter().any(|check| check.method == *name && proves(check, from)));
    match proof {
        _ if any(&["dmarc"], &["fail"]) => Verdict::Failed,
        Some((_, method)) if reporter != Reporter::Unknown => Verdict::Passed(method),
        Some(_) => Verdict::UnknownReporter,
        None if any(&["dkim", "dmarc"], &["temperror"]) => Verdict::Inconclusive,
        None if any(&["dkim", "spf"], &["fail"]) => Verdict::Failed,
        None if reporter == Reporter::Signing && any(&["dkim", "dmarc"], &["none", "pass"]) => Verdict::Impersonated,
        None if reporter == Reporter::Listed && any(&["dkim"], &["none", "pass"]) => Verdict::Impersonated,
        None => Verdict::Inconclusive,
    }
}

/// A pass for the From address's own organisation.
fn proves(check: &Check, from: &str) -> bool {
    let Some(identity) = check.identity() else { return false };
    let name = domain::of(identity);
    // Every user of a mailbox provider passes SPF for its domain.
    let someone_else = check.method == "spf"
        && providers::of_mailbox(name).is_some()
        && !is_role(identity)
        && !identity.eq_ignore_ascii_case(from);
    check.passed() && from.contains('@') && domain::is_valid(name) && aligned(name, domain::of(from)) && !someone_else
}
