//! Whether a report is genuine (RFC 8601, RFC 6650 section 5.5, RFC 9477 section 3).
//!
//! Anyone can mail a made-up report. Only our own mail server's word counts, and only for a
//! From address that is known to run a feedback loop.

use super::auth_results::{AuthResults, Check};
use super::{Dissection, Format, Headers, Kind, Report, original, received};
use crate::base::domain::{self, aligned, is_within};
use crate::base::providers;
use ipnet::IpNet;
use std::net::IpAddr;

#[derive(Debug, Default)]
pub(crate) struct Policy {
    pub(crate) authserv_id: Option<String>,
    /// Added to those in the catalogue.
    pub(crate) reporters: Vec<String>,
    pub(crate) our_domains: Vec<String>,
    pub(crate) our_networks: Vec<IpNet>,
}

/// From least to most trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trust {
    Suspect,
    Unverified,
    Verified,
}

impl Trust {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Suspect => "suspect",
            Self::Unverified => "unverified",
            Self::Verified => "verified",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Dkim,
    Dmarc,
    Spf,
}

/// The trust in a report, with its reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Passed(Method),
    NotAReport,
    NotConfigured,
    NotChecked,
    Inconclusive,
    UnknownReporter,
    Forwarded,
    Unwrapped,
    Pasted,
    Failed,
    Impersonated,
    OrdinaryMailbox,
    SeveralAuthors,
    ForeignDomain,
    ForeignNetwork,
}

impl Verdict {
    pub(crate) fn level(self) -> Trust {
        use Verdict::*;
        match self {
            Passed(_) => Trust::Verified,
            NotAReport | NotConfigured | NotChecked | Inconclusive | UnknownReporter | Forwarded | Unwrapped
            | Pasted => Trust::Unverified,
            Failed | Impersonated | OrdinaryMailbox | SeveralAuthors | ForeignDomain | ForeignNetwork => Trust::Suspect,
        }
    }

    pub(crate) fn reason(self, reporter: &str, policy: &Policy) -> String {
        let server = policy.authserv_id.as_deref().unwrap_or_default();
        match self {
            Self::Passed(Method::Dkim) => ["DKIM pass, checked by ", server].concat(),
            Self::Passed(Method::Dmarc) => ["DMARC pass, checked by ", server].concat(),
            Self::Passed(Method::Spf) => ["SPF pass, checked by ", server].concat(),
            Self::NotAReport => "not a report".into(),
            Self::NotConfigured => "no authserv_id is set under [trust] in the configuration".into(),
            Self::NotChecked => format!("it has no Authentication-Results from {server}"),
            Self::Inconclusive => format!("{server} could not confirm that it comes from {reporter}"),
            Self::UnknownReporter => {
                format!("it comes from {reporter}, which is not among the reporters under [trust]")
            }
            Self::Forwarded => "it was forwarded as an attachment, which anyone can write".into(),
            Self::Unwrapped => "it is the original itself, with no signature of the provider's".into(),
            Self::Pasted => "it follows another message in an .eml file, and may be text in that one's body".into(),
            Self::Failed => format!("it claims to be from {reporter}, but failed the checks of {server}"),
            Self::Impersonated => {
                format!("it claims to be from {reporter}, but {server} found no pass for that domain")
            }
            Self::OrdinaryMailbox => format!("{reporter} is an ordinary mailbox, not the provider's feedback loop"),
            Self::SeveralAuthors => "it has more than one From address".into(),
            Self::ForeignDomain => "the original is not from a domain under [ours]".into(),
            Self::ForeignNetwork => {
                "the original is not from a network under [ours], and has no DKIM pass of ours".into()
            }
        }
    }
}

pub(super) fn judge(parts: &Dissection, report: &Report, policy: &Policy) -> Verdict {
    foreign(parts, report.ip(), policy).unwrap_or_else(|| authenticate(parts, policy))
}

/// Mail is ours if it left our network. From elsewhere it needs our DKIM signature, which
/// survives forwarding; our name in From alone may be someone's forgery.
fn foreign(parts: &Dissection, ip: Option<IpAddr>, policy: &Policy) -> Option<Verdict> {
    let is_ours = |name: &str| policy.our_domains.iter().any(|ours| is_within(domain::of(name), ours));
    let signed = || {
        original::auth_results(parts)
            .any(|results| results.of("dkim").any(|check| check.passed() && check.identity().is_some_and(is_ours)))
    };
    if let Some(ip) = ip.filter(|_| !policy.our_networks.is_empty()) {
        let from_us = policy.our_networks.iter().any(|network| network.contains(&ip));
        return (!from_us && !signed()).then_some(Verdict::ForeignNetwork);
    }
    if policy.our_domains.is_empty() {
        return None;
    }
    let authors = parts.original.addresses("From").chain(original::return_paths(parts).map(Into::into));
    let mut names: Vec<_> = authors.filter(|name| domain::is_valid(domain::of(name))).collect();
    if names.is_empty() {
        names.extend(parts.fields.all("Reported-Domain").map(Into::into));
    }
    (!names.is_empty() && !names.iter().any(|name| is_ours(name)) && !signed()).then_some(Verdict::ForeignDomain)
}

fn authenticate(parts: &Dissection, policy: &Policy) -> Verdict {
    let Some(server) = &policy.authserv_id else { return Verdict::NotConfigured };
    if let Some(forwarder) = &parts.forwarder {
        // The attachment's headers are only text. A forwarder whom the user trusts can vouch for it.
        let from = forwarder.addresses("From").next().unwrap_or_default();
        let vouches = providers::is_listed(&policy.reporters, &from);
        return match check_author(forwarder, &from, vouches, server) {
            passed @ Verdict::Passed(_) => passed,
            refuted if refuted.level() == Trust::Suspect && vouches => refuted,
            _ => Verdict::Forwarded,
        };
    }
    if parts.kind == Kind::Report(Format::JmrpUnwrapped) {
        return Verdict::Unwrapped;
    }
    let known = parts.kind == Kind::Report(Format::AppleUnsubscribe)
        || providers::of_reporter(&parts.reporter).is_some()
        || providers::is_listed(&policy.reporters, &parts.reporter);
    match check_author(&parts.outer, &parts.reporter, known, server) {
        Verdict::UnknownReporter
            if providers::of_mailbox(domain::of(&parts.reporter)).is_some() && !is_role(&parts.reporter) =>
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

fn check_author(headers: &Headers, from: &str, known: bool, server: &str) -> Verdict {
    if headers.addresses("From").filter(|address| address.contains('@')).count() > 1 {
        return Verdict::SeveralAuthors;
    }
    let Some(checks) = our_checks(headers, server) else { return Verdict::NotChecked };
    let any = |methods: &[&str], results: &[&str]| {
        checks.iter().any(|c| methods.contains(&&*c.method) && results.contains(&&*c.result))
    };
    let methods = [("dkim", Method::Dkim), ("dmarc", Method::Dmarc), ("spf", Method::Spf)];
    let proof =
        methods.into_iter().find(|(name, _)| checks.iter().any(|check| check.method == *name && proves(check, from)));
    match proof {
        _ if any(&["dmarc"], &["fail"]) => Verdict::Failed,
        Some((_, method)) if known => Verdict::Passed(method),
        Some(_) => Verdict::UnknownReporter,
        None if any(&["dkim", "dmarc"], &["temperror"]) => Verdict::Inconclusive,
        None if any(&["dkim", "spf"], &["fail"]) => Verdict::Failed,
        // Feedback loops sign their reports.
        None if known && any(&["dkim", "dmarc"], &["none", "pass"]) => Verdict::Impersonated,
        None => Verdict::Inconclusive,
    }
}

/// A pass for the From address's own organisation.
fn proves(check: &Check, from: &str) -> bool {
    let Some(identity) = check.identity().filter(|_| check.passed()) else { return false };
    let name = domain::of(identity);
    // Every user of a mailbox provider passes SPF for its domain.
    let someone_else = check.method == "spf"
        && providers::of_mailbox(name).is_some()
        && !is_role(identity)
        && !identity.eq_ignore_ascii_case(from);
    from.contains('@') && domain::is_valid(name) && aligned(name, domain::of(from)) && !someone_else
}

/// The results that our server wrote. The sender can add a header with our id, but only below
/// our server's `Received`. So the topmost counts, and others only above every `Received`.
fn our_checks(headers: &Headers, server: &str) -> Option<Vec<Check>> {
    let mut checks: Option<Vec<Check>> = None;
    let mut hops = 0;
    for field in headers.iter() {
        if field.is("Received") {
            let foreign = Some(received::Received::parse(field.value()).by)
                .is_some_and(|by| domain::is_valid(by) && !aligned(by, server));
            if checks.is_some() || (hops > 0 && foreign) {
                break;
            }
            hops += 1;
        } else if field.is("Authentication-Results") {
            let results = AuthResults::parse(field.value());
            if !results.authserv_id.eq_ignore_ascii_case(server) {
                continue;
            }
            match &mut checks {
                None => checks = Some(results.checks),
                Some(above) if hops == 0 && headers.has("Received") && leaves_room(above, &results.checks) => {
                    above.extend(results.checks)
                }
                Some(_) => break,
            }
        }
    }
    checks
}

/// Separate filters each write their own header. None repeats or overrules the one above.
fn leaves_room(above: &[Check], below: &[Check]) -> bool {
    !above.is_empty()
        && above.iter().all(|upper| upper.result != "fail" && below.iter().all(|lower| lower.method != upper.method))
}
