//! The user's domains, networks and role.

use super::{Setting, listed, ranked};
use crate::base::domain::{self, aligned};
use crate::base::ip::{is_internal, neighbourhood};
use crate::base::providers;
use crate::base::text::lowercase;
use crate::inbox::{Inbox, Row};
use crate::journey::{MailKind, Via};
use crate::report::trust::{Policy, Trust, authenticate};
use crate::report::{ParsedMail, Report, original};
use ipnet::IpNet;
use std::collections::BTreeSet;
use std::fmt::Display;

type Witness<'a> = (&'a Row, ParsedMail);

/// Up to so many reports that nothing verifies may all be forged.
const A_FEW: usize = 3;

/// With `networks` set, our own unsigned mail through a sending service would be taken for a forgery.
/// They are left unset if that would hit more than this share of the reports.
const MOST_STRANDED_PERCENT: usize = 20;
/// A site is a host if more than this share of its complaints is about its users' mail.
const HOST_PERCENT: usize = 40;

/// The reports that the settings rest on: the verified ones or, if there is none, all that are not suspect.
struct Believed<'a> {
    reports: Vec<&'a Witness<'a>>,
    trust: Trust,
}

impl<'a> Believed<'a> {
    fn among(witnesses: &'a [Witness<'a>], policy: &Policy) -> Self {
        let with = |trust: Trust| {
            let reports = witnesses
                .iter()
                .filter(|(_, mail)| authenticate(mail, policy).level() >= trust)
                .collect();
            Self { reports, trust }
        };
        let verified = with(Trust::Verified);
        if verified.reports.is_empty() {
            with(Trust::Unverified)
        } else {
            verified
        }
    }

    fn is_most(&self, count: usize) -> bool {
        count * 2 > self.reports.len()
    }

    /// One verified report is proof. Of unverified ones it takes most, or a quarter and more than a few.
    fn is_enough(&self, count: usize) -> bool {
        self.trust == Trust::Verified || self.is_most(count) || (count > A_FEW && count * 4 > self.reports.len())
    }

    fn domains(&self) -> Vec<(String, usize)> {
        let authors = self
            .reports
            .iter()
            .filter_map(|(row, _)| organisation(row.report.sender.as_ref()?));
        let usual_author = ranked(authors)
            .into_iter()
            .find(|(_, count)| self.is_most(*count))
            .map(|(name, _)| name);
        let mut domains = ranked(
            self.reports
                .iter()
                .flat_map(|witness| domains_of(witness, usual_author.as_deref())),
        );
        domains.retain(|(_, count)| self.is_enough(*count));
        domains
    }

    fn setting(&self, key: &'static str, counts: &[(impl Display, usize)]) -> Setting {
        let values: Vec<String> = counts.iter().map(|(value, _)| value.to_string()).collect();
        Setting::new(
            "ours",
            key,
            values,
            format!("in {} reports: {}", self.trust.name(), listed(counts)),
        )
    }
}

/// The settings `domains` and `networks`.
pub(super) fn find(witnesses: &[Witness<'_>], policy: &Policy) -> Vec<Setting> {
    let believed = Believed::among(witnesses, policy);
    let domains = believed.domains();
    let mut networks = ranked(
        believed
            .reports
            .iter()
            .filter_map(|(row, _)| our_network(&row.report, &domains)),
    );
    networks.retain(|(_, count)| believed.is_enough(*count));
    let stranded = believed
        .reports
        .iter()
        .filter(|witness| is_stranded(witness, &domains, &networks))
        .count();

    let domains = if domains.is_empty() {
        Setting::unset("ours", "domains", "the reports do not agree on a domain")
    } else {
        believed.setting("domains", &domains)
    };
    let networks = if networks.is_empty() || stranded * 100 > believed.reports.len() * MOST_STRANDED_PERCENT {
        Setting::unset(
            "ours",
            "networks",
            "your mail does not leave from servers under your own names",
        )
    } else {
        believed.setting("networks", &networks)
    };
    vec![domains, networks]
}

fn is_ours(name: &str, domains: &[(String, usize)]) -> bool {
    domains
        .iter()
        .any(|(ours, _)| domain::is_within(domain::of(name), ours))
}

/// The network that the mail left from, if the server there goes by a name of ours.
fn our_network(report: &Report, domains: &[(String, usize)]) -> Option<IpNet> {
    let ip = report.ip().filter(|ip| !is_internal(*ip))?;
    let is_our_server = match report.trace.hops.iter().find(|hop| hop.ip == Some(ip)) {
        Some(hop) => is_ours(&hop.client, domains) || is_ours(&hop.helo, domains),
        None => report.sender.as_ref().is_some_and(|author| is_ours(author, domains)),
    };
    if is_our_server { neighbourhood(ip) } else { None }
}

/// Mail by one of our authors that left from outside our networks, with no DKIM result to vouch for it.
fn is_stranded((row, mail): &Witness<'_>, domains: &[(String, usize)], networks: &[(IpNet, usize)]) -> bool {
    let is_outside = row
        .report
        .ip()
        .is_some_and(|ip| networks.iter().all(|(network, _)| !network.contains(&ip)));
    let is_by_us = row
        .report
        .sender
        .as_ref()
        .is_some_and(|author| is_ours(author, domains));
    is_outside && is_by_us && original::check_result(mail, "dkim").is_none()
}

/// The registered domain of an address or host, unless it is a mailbox provider's.
fn organisation(name: &str) -> Option<String> {
    let name = lowercase(domain::of(name));
    (domain::is_valid(&name) && providers::of_sender(&name).is_none()).then(|| domain::organisation(&name).into())
}

/// The report's own addressee, and an author or server that more than the sender's word ties to us.
fn domains_of((row, mail): &Witness<'_>, usual: Option<&str>) -> BTreeSet<String> {
    let report = &row.report;
    let handed = report
        .trace
        .hops
        .iter()
        .find(|hop| hop.ip.is_some() && hop.ip == report.ip());
    let is_passed_on = matches!(row.journey.mail, MailKind::PassedOn | MailKind::ListPost(_));
    let is_tied = |author: &str| {
        original::is_signed_by(mail, domain::of(author))
            || handed.is_some_and(|hop| aligned(&hop.client, domain::of(author)))
            || usual.is_some_and(|usual| aligned(usual, domain::of(author)))
    };
    let author = report
        .sender
        .as_deref()
        .filter(|author| !is_passed_on && is_tied(author));
    author
        .into_iter()
        .chain(report.trace.home.as_deref())
        .filter_map(organisation)
        .collect()
}

/// Whether the site sends its own bulk mail, or runs mail for others.
pub(super) fn role(inbox: &Inbox) -> Setting {
    let complaints = || inbox.reports().filter(|row| row.is_complaint());
    let is_a_users = |row: &&Row| match row.journey.mail {
        MailKind::Bulk => row.journey.is_author_foreign && row.origin().is_some(),
        MailKind::Other => row
            .journey
            .origin
            .as_ref()
            .is_some_and(|origin| origin.via == Via::Login),
        _ => true,
    };
    let has_verified = complaints().any(|row| row.trust() == Trust::Verified);
    let believed = || complaints().filter(|row| !has_verified || row.trust() == Trust::Verified);
    let users = believed().filter(is_a_users).count();
    let all = believed().count();
    let role = if users * 100 > all * HOST_PERCENT {
        "host"
    } else {
        "sender"
    };
    Setting::new(
        "ours",
        "role",
        role,
        format!("{users} of {all} complaints are about users' own mail, forwards or lists"),
    )
}
