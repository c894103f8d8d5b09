//! Whose `Authentication-Results` vouch for the reports.

use super::{Setting, listed, ranked};
use crate::base::domain::aligned;
use crate::inbox::Row;
use crate::report::ParsedMail;
use crate::report::trust::{Policy, Service, Trust, Verdict, authenticate, own_ids};

type Witnesses<'a> = [(&'a Row, ParsedMail)];

/// The policy under which reports verify, and its settings.
pub(super) fn find(witnesses: &Witnesses<'_>) -> (Policy, Vec<Setting>) {
    let (policy, mut settings) = service(witnesses).or_else(|| own_server(witnesses)).unwrap_or_else(|| {
        let why = "most reports have no Authentication-Results from the server that took them in; \
                   add a DKIM check to it, such as OpenDKIM";
        (Policy::default(), vec![Setting::unset("trust", "authserv_id", why)])
    });
    // Anyone can sign for a domain of their own, so only a person can add a reporter.
    let unknown = witnesses
        .iter()
        .filter(|(_, mail)| authenticate(mail, &policy) == Verdict::UnknownReporter);
    let unknown = ranked(unknown.map(|(_, mail)| mail.reporter.to_lowercase()));
    if !unknown.is_empty() {
        settings.push(Setting::unset(
            "trust",
            "reporters",
            format!("add any that you enrolled with: {}", listed(&unknown)),
        ));
    }
    (policy, settings)
}

fn with_verdict(witnesses: &Witnesses<'_>, policy: &Policy, holds: impl Fn(Verdict) -> bool) -> usize {
    witnesses
        .iter()
        .filter(|(_, mail)| holds(authenticate(mail, policy)))
        .count()
}

/// A hosted service, such as Microsoft 365, that checked most of the reports.
fn service(witnesses: &Witnesses<'_>) -> Option<(Policy, Vec<Setting>)> {
    Service::ALL.into_iter().find_map(|service| {
        let policy = Policy {
            service: Some(service),
            ..Policy::default()
        };
        let checked = with_verdict(witnesses, &policy, |verdict| {
            !matches!(verdict, Verdict::NotChecked | Verdict::Forwarded | Verdict::Unwrapped)
        });
        let evidence = format!(
            "{} took in and checked {checked} of {} reports",
            service.title(),
            witnesses.len()
        );
        (checked * 2 > witnesses.len())
            .then(|| (policy, vec![Setting::new("trust", "service", service.name(), evidence)]))
    })
}

/// The server of ours that checked most of the reports, and any sister of it.
fn own_server(witnesses: &Witnesses<'_>) -> Option<(Policy, Vec<Setting>)> {
    let each: Vec<_> = witnesses
        .iter()
        .map(|(_, mail)| own_ids(mail.forwarder.as_ref().unwrap_or(&mail.outer)))
        .collect();
    let is_usable = |id: &&String| {
        !id.is_empty() && id.len() < 254 && id.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    let mut ids = ranked(each.iter().flatten().map(|(id, _)| id).filter(is_usable));
    let first = ids.first()?.0;
    // A second server must be of the same organisation, and seen where no sender can have named it.
    let is_sure = |id: &String| each.iter().flatten().any(|(other, is_sure)| other == id && *is_sure);
    ids.retain(|(id, _)| *id == first || (aligned(id, first) && is_sure(id)));
    let covered = each
        .iter()
        .filter(|found| found.iter().any(|(id, _)| ids.iter().any(|(ours, _)| *ours == id)))
        .count();
    if covered * 2 <= witnesses.len() {
        return None;
    }
    let policy = Policy {
        authserv_ids: ids.iter().map(|(id, _)| (*id).clone()).collect(),
        ..Policy::default()
    };
    let value = if ids.len() == 1 {
        serde_json::json!(first)
    } else {
        serde_json::json!(policy.authserv_ids)
    };
    let mut settings = vec![Setting::new(
        "trust",
        "authserv_id",
        value,
        format!("it checked {covered} of {} reports as they came in", witnesses.len()),
    )];
    let strict = Policy {
        only_above_intake: true,
        ..policy.clone()
    };
    let [all, above] =
        [&policy, &strict].map(|policy| with_verdict(witnesses, policy, |verdict| verdict.level() == Trust::Verified));
    let is_above = above * 2 > all && witnesses.iter().any(|(_, mail)| mail.outer.has("Received"));
    if !is_above {
        return Some((policy, settings));
    }
    let evidence = format!("on {above} of {all} it writes above its Received, where no sender can");
    settings.push(Setting::new("trust", "only_above_intake", true, evidence));
    Some((strict, settings))
}
