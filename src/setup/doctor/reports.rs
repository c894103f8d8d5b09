//! Whether reports can be read, verified and joined to the logs.

use super::Finding;
use crate::base::clock::Clock;
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::{Inbox, Row, Status};
use crate::journey::Doubt;
use crate::report::trust::{Policy, Trust, Verdict, has_forged_results};
use crate::setup::init;
use chrono::NaiveDate;
use std::collections::{BTreeMap, BTreeSet};

/// A list in a finding stops after so many.
const MOST_NAMED: usize = 8;

/// `a, b, c and 5 more`.
fn some_of(names: impl Iterator<Item = impl ToString>) -> String {
    let mut names: Vec<String> = names.map(|name| name.to_string()).collect();
    let more = names.len().saturating_sub(MOST_NAMED);
    names.truncate(MOST_NAMED);
    let named = names.join(", ");
    if more > 0 {
        format!("{named} and {more} more")
    } else {
        named
    }
}

pub(super) fn mailbox(inbox: &Inbox) -> Vec<Finding> {
    let counts = inbox.counts();
    let text = format!(
        "It holds {}, {} of them open.",
        count(counts.reports, "report"),
        counts.open
    );
    let mut findings = vec![Finding::fine("Mailbox", text)];
    let unread = counts.to_read + counts.to_mend;
    if unread > 0 {
        findings.push(Finding::fault(
            "Mailbox",
            format!(
                "{} may hold a complaint, but could not be read as a report.",
                count(unread, "file")
            ),
            "Read each in the inspector, and dismiss it with x.",
        ));
    }
    findings
}

/// `None` where nothing in the set-up could change the verdict.
fn remedy(verdict: Verdict, can_init_help: bool) -> Option<&'static str> {
    Some(match verdict {
        Verdict::NotConfigured if can_init_help => "Run `fblview init`.",
        Verdict::NotConfigured => {
            "Most reports show no check by your mail server. Add a DKIM check to it, such as OpenDKIM, \
             and set trust.authserv_id to the name that it writes."
        }
        Verdict::NotChecked if can_init_help => {
            "Another server checked most reports: compare [trust] with `fblview init --print`."
        }
        Verdict::NotChecked => "See that your server checks DKIM on all mail. Dismiss older reports.",
        Verdict::Inconclusive => {
            "See that your server's DNS lookups work, and that it checks DKIM on all mail. Or dismiss these."
        }
        Verdict::UnknownReporter => "If you enrolled with that address, add it to trust.reporters; else dismiss these.",
        Verdict::ForeignDomain | Verdict::ForeignNetwork => {
            "If the mail was yours, add its domain or network under [ours]; else dismiss these."
        }
        Verdict::Failed | Verdict::Impersonated => {
            "They may be forged: look at each and dismiss it. \
             If they are genuine, a forward on the way breaks their signature."
        }
        _ => return None,
    })
}

/// Only reports that still wait count, so that a finding ends once they are decided.
pub(super) fn trust(inbox: &Inbox, context: &Context) -> Vec<Finding> {
    let policy = &context.site.trust;
    let verified = inbox.reports().filter(|row| row.trust() == Trust::Verified).count();
    let text = format!("{verified} of {} verified.", count(inbox.counts().reports, "report"));
    let mut findings = vec![Finding::fine("Trust", text)];

    let can_init_help = init::policy_for(inbox).is_some_and(|found| {
        let names_another = found.authserv_ids.iter().any(|id| !policy.authserv_ids.contains(id));
        names_another || found.service != policy.service
    });
    let mut groups: BTreeMap<_, usize> = BTreeMap::new();
    for row in inbox.reports() {
        let verdict = row.verdict();
        if row.trust() != Trust::Verified && (row.is_open() || verdict == Verdict::NotConfigured) {
            let reason = verdict.reason(&row.report.reporter, policy);
            *groups
                .entry((remedy(verdict, can_init_help), row.trust(), reason))
                .or_default() += 1;
        }
    }
    // What can be mended comes first, and then the commonest.
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|((remedy, ..), reports)| (remedy.is_none(), std::cmp::Reverse(*reports)));
    for ((remedy, trust, reason), reports) in groups.into_iter().take(2 * MOST_NAMED) {
        let text = format!("{} {}: {reason}.", count(reports, "report"), trust.name());
        findings.push(Finding {
            topic: "Trust",
            text,
            remedy: remedy.map(Into::into),
        });
    }
    findings.extend(forged_results(inbox, policy));
    findings
}

/// Reports that came in with a header in our server's name, which the server should have removed.
fn forged_results(inbox: &Inbox, policy: &Policy) -> Option<Finding> {
    if policy.only_above_intake {
        return None;
    }
    let forged = init::witnesses(inbox).filter(|(_, mail)| has_forged_results(&mail.outer, policy));
    let files = some_of(forged.map(|(row, _)| row.location.path.display()));
    if files.is_empty() {
        return None;
    }
    Some(Finding::fault(
        "Trust",
        format!("Your server lets a forged Authentication-Results with its own name through, as in {files}."),
        "Have it remove those (OpenDKIM: RemoveARFrom). \
         If it writes its own above its Received, set trust.only_above_intake = true.",
    ))
}

/// Whether the send logs can be read, and cover the mail that open reports are about.
pub(super) fn logs(inbox: &Inbox, read: &anyhow::Result<()>, context: &Context) -> Vec<Finding> {
    if let Err(error) = read {
        return vec![Finding::fault(
            "Logs",
            format!("Nobody is suppressed while this lasts: {error:#}."),
            "Mend recover.sent or sent_commands, or give this user access; on Debian, join the group adm.",
        )];
    }
    let complaints: Vec<&Row> = inbox.reports().filter(|row| row.is_complaint()).collect();
    let mut findings = Vec::new();
    for warning in &inbox.log().warnings {
        findings.push(Finding::fault("Logs", format!("{warning}."), "Mend recover.sent."));
    }
    if context.logs().is_empty() {
        findings.push(no_log(&complaints));
    } else {
        let days = &inbox.log().traffic.days;
        findings.push(known_mail(&complaints, days));
        findings.extend(missing_days(&complaints, days, context.clock));
        findings.extend(never_settled(&complaints));
    }
    findings
}

fn no_log(complaints: &[&Row]) -> Finding {
    let stuck = complaints
        .iter()
        .filter(|row| row.status == Status::Open && row.address().is_none())
        .count();
    if stuck == 0 {
        return Finding::fine("Logs", "None is set, and no open report needs one.");
    }
    let text = format!(
        "None is set, and no recipient is certain in {}.",
        count(stuck, "open report")
    );
    Finding::fault("Logs", text, "Set recover.sent to your mail log.")
}

fn known_mail(complaints: &[&Row], days: &BTreeSet<NaiveDate>) -> Finding {
    let known = complaints.iter().filter(|row| row.journey.is_logged).count();
    let mut text = format!("They know the mail behind {}", count(known, "complaint"));
    if let (Some(first), Some(last)) = (days.first(), days.last()) {
        text += &format!(", from {first} to {last}");
    }
    Finding::fine("Logs", text + ".")
}

/// For each provider, the share of its hidden reports whose mail went to several of its users at once.
fn never_settled(complaints: &[&Row]) -> Vec<Finding> {
    let mut hidden: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in complaints.iter().filter(|row| row.report.redaction.is_some()) {
        hidden
            .entry(row.report.provider_name().unwrap_or("An unknown provider"))
            .or_default()
            .push(row);
    }
    let mut findings = Vec::new();
    for (provider, rows) in hidden {
        let alike = Vec::from_iter(
            rows.iter()
                .filter(|row| row.journey.complainant.doubt == Some(Doubt::Alike)),
        );
        if alike.is_empty() {
            continue;
        }
        let text = format!(
            "{provider}: no log could ever settle {} of {} ({}%), since one queue entry or Message-ID had several recipients there.",
            alike.len(),
            count(rows.len(), "hidden report"),
            100 * alike.len() / rows.len()
        );
        let remedy = "Send each member a copy of their own (VERP): in Mailman set personalize to individual, in Sympa verp_rate to 100%.";
        findings.push(if alike.iter().any(|row| row.is_open()) {
            Finding::fault("Logs", text, remedy)
        } else {
            Finding::fine("Logs", format!("{text} {remedy}"))
        });
    }
    findings
}

fn missing_days(complaints: &[&Row], days: &BTreeSet<NaiveDate>, clock: Clock) -> Option<Finding> {
    let missing: BTreeSet<NaiveDate> = complaints
        .iter()
        .filter(|row| row.status == Status::Open && !row.journey.is_logged)
        .filter_map(|row| row.counted_at())
        .map(|time| clock.day(time))
        .filter(|day| !days.contains(day))
        .collect();
    if missing.is_empty() {
        return None;
    }
    Some(Finding::fault(
        "Logs",
        format!(
            "They do not cover {}, when the mail of open reports was sent.",
            some_of(missing.iter().rev())
        ),
        "Add the rotated files with a pattern such as mail.log*, and keep logs for longer.",
    ))
}
