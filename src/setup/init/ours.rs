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
use std::collections::BTreeSet;

type Witness<'a> = (&'a Row, ParsedMail);

/// Up to so many reports that nothing verifies may all be forged.
const A_FEW: usize = 3;

pub(super) fn find(witnesses: &[Witness<'_>], policy: &Policy) -> Vec<Setting> {
    let with =
        |least: Trust| Vec::from_iter(witnesses.iter().filter(|(_, mail)| authenticate(mail, policy).level() >= least));
    let verified = with(Trust::Verified);
    let (believed, kind) =
        if verified.is_empty() { (with(Trust::Unverified), "unverified") } else { (verified, "verified") };
    let is_enough = |count: usize| {
        kind == "verified" || count * 2 > believed.len() || (count > A_FEW && count * 4 > believed.len())
    };

    let authors = ranked(believed.iter().filter_map(|(row, _)| organisation(&row.report.sender.clone()?)));
    let usual = authors.into_iter().find(|(_, count)| count * 2 > believed.len()).map(|(name, _)| name);
    let mut domains = ranked(believed.iter().flat_map(|witness| domains_of(witness, usual.as_deref())));
    domains.retain(|(_, count)| is_enough(*count));
    let is_ours = |name: &str| domains.iter().any(|(ours, _)| domain::is_within(domain::of(name), ours));
    let left_from_ours = |report: &Report| {
        let ip = report.ip().filter(|ip| !is_internal(*ip))?;
        let handed = report.trace.hops.iter().find(|hop| hop.ip == Some(ip));
        handed
            .map_or(report.sender.as_deref().is_some_and(|author| is_ours(&author)), |hop| {
                is_ours(&hop.client) || is_ours(&hop.helo)
            })
            .then(|| neighbourhood(ip))?
    };
    let mut networks = ranked(believed.iter().filter_map(|(row, _)| left_from_ours(&row.report)));
    networks.retain(|(_, count)| is_enough(*count));
    // With networks set, our own unsigned mail through a sending service would be taken for a forgery.
    let is_stranded = |(row, mail): &&&Witness<'_>| {
        row.report.ip().is_some_and(|ip| networks.iter().all(|(network, _)| !network.contains(&ip)))
            && row.report.sender.as_deref().is_some_and(|author| is_ours(&author))
            && original::check_result(mail, "dkim").is_none()
    };
    let stranded = believed.iter().filter(is_stranded).count();
    let setting = |key, values: Vec<String>, found: String, none: &str| match values.is_empty() {
        true => Setting::new("ours", key, None::<&str>, none.into()),
        false => Setting::new("ours", key, Some(values), format!("in {kind} reports: {found}")),
    };
    let usable = networks.iter().filter(|_| stranded * 5 <= believed.len()).map(|(network, _)| network.to_string());
    vec![
        setting(
            "domains",
            domains.iter().map(|(name, _)| name.clone()).collect(),
            listed(&domains),
            "the reports do not agree on a domain",
        ),
        setting(
            "networks",
            usable.collect(),
            listed(&networks),
            "your mail does not leave from servers under your own names",
        ),
    ]
}

fn organisation(name: &str) -> Option<String> {
    let name = lowercase(domain::of(name));
    (domain::is_valid(&name) && providers::of_sender(&name).is_none()).then(|| domain::organisation(&name).into())
}

/// The report's own addressee, and an author or server that more than the sender's word ties to us.
fn domains_of((row, mail): &Witness<'_>, usual: Option<&str>) -> BTreeSet<String> {
    let report = &row.report;
    let handed = report.trace.hops.iter().find(|hop| hop.ip.is_some() && hop.ip == report.ip());
    let is_passed_on = matches!(row.journey.mail, MailKind::PassedOn | MailKind::ListPost(_));
    let is_tied = |author: &str| {
        original::is_signed_by(mail, domain::of(author))
            || handed.is_some_and(|hop| aligned(&hop.client, domain::of(author)))
            || usual.is_some_and(|usual| aligned(usual, domain::of(author)))
    };
    let author = report.sender.as_deref().filter(|author| !is_passed_on && is_tied(author));
    author.into_iter().chain(report.trace.home.as_deref()).filter_map(|name| organisation(&name)).collect()
}

pub(super) fn role(inbox: &Inbox) -> Setting {
    let complaints = || inbox.reports().filter(|row| row.is_complaint());
    let is_a_users = |row: &&Row| match row.journey.mail {
        MailKind::Bulk => row.journey.is_author_foreign && row.origin().is_some(),
        MailKind::Other => row.journey.origin.as_ref().is_some_and(|origin| origin.via == Via::Login),
        _ => true,
    };
    let has_verified = complaints().any(|row| row.trust() == Trust::Verified);
    let believed = || complaints().filter(|row| !has_verified || row.trust() == Trust::Verified);
    let (users, all) = (believed().filter(is_a_users).count(), believed().count());
    let role = if users * 5 > all * 2 { "host" } else { "sender" };
    Setting::new(
        "ours",
        "role",
        Some(role),
        format!("{users} of {all} complaints are about users' own mail, forwards or lists"),
    )
}
