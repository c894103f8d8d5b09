//! Whether reports can be read, verified and joined to the logs.

use super::Finding;
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::{Inbox, Row, Status};
use crate::report::trust::{Trust, Verdict, has_forged_results};
use crate::setup::init;
use std::collections::{BTreeMap, BTreeSet};

/// A list in a finding stops after so many.
const MOST_NAMED: usize = 8;

fn some_of(names: impl ExactSizeIterator<Item = impl ToString>) -> String {
    let more = names.len().checked_sub(MOST_NAMED).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
    Vec::from_iter(names.take(MOST_NAMED).map(|name| name.to_string())).join(", ") + &more.unwrap_or_default()
}

pub(super) fn mailbox(inbox: &Inbox) -> Vec<Finding> {
    let counts = inbox.counts();
    let unread = Some(counts.to_read + counts.to_mend).filter(|unread| *unread > 0).map(|unread| {
        Finding::fault(
            "Mailbox",
            format!("{} may hold a complaint, but could not be read as a report.", count(unread, "file")),
            "In the inspector, press v, read each, and dismiss it with x.",
        )
    });
    [Finding::fine("Mailbox", format!("It holds {}, {} of them open.", count(counts.reports, "report"), counts.open))]
        .into_iter()
        .chain(unread)
        .collect()
}

/// `None` where nothing in the set-up could change the verdict.
fn remedy(verdict: Verdict) -> Option<&'static str> {
    Some(match verdict {
        Verdict::NotConfigured => "Run `fblview init`, or `fblview init --print` if there is a configuration.",
        Verdict::NotChecked => {
            "Compare trust.authserv_id with `fblview init --print`, and see that your server checks DKIM. Dismiss older reports."
        }
        Verdict::Inconclusive => {
            "See that your server's DNS lookups work, and that it checks DKIM on all mail. Or dismiss these."
        }
        Verdict::UnknownReporter => "If you enrolled with that address, add it to trust.reporters; else dismiss these.",
        Verdict::ForeignDomain | Verdict::ForeignNetwork => {
            "If the mail was yours, add its domain or network under [ours]; else dismiss these."
        }
        Verdict::Failed | Verdict::Impersonated => {
            "They may be forged: look at each and dismiss it. If they are genuine, a forward on the way breaks their signature."
        }
        _ => return None,
    })
}

/// Only reports that still wait count, so that a finding ends once they are decided.
pub(super) fn trust(inbox: &Inbox, context: &Context) -> Vec<Finding> {
    let (policy, mut groups) = (&context.site.trust, BTreeMap::<_, usize>::new());
    let is_in_question =
        |row: &&Row| row.trust() != Trust::Verified && (row.is_open() || row.verdict() == Verdict::NotConfigured);
    for row in inbox.reports().filter(is_in_question) {
        *groups
            .entry((remedy(row.verdict()), row.trust(), row.verdict().reason(&row.report.reporter, policy)))
            .or_default() += 1;
    }
    let verified = inbox.reports().filter(|row| row.trust() == Trust::Verified).count();
    let mut findings =
        vec![Finding::fine("Trust", format!("{verified} of {} verified.", count(inbox.counts().reports, "report")))];
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|((remedy, ..), reports)| (remedy.is_none(), std::cmp::Reverse(*reports)));
    findings.extend(groups.into_iter().take(2 * MOST_NAMED).map(|((remedy, trust, reason), reports)| Finding {
        remedy: remedy.map(Into::into),
        ..Finding::fine("Trust", format!("{} {}: {reason}.", count(reports, "report"), trust.name()))
    }));
    let forged =
        init::witnesses(inbox).filter(|(_, mail)| !policy.only_above_intake && has_forged_results(&mail.outer, policy));
    let forged = Vec::from_iter(forged.map(|(row, _)| row.location.path.display().to_string()));
    findings.extend((!forged.is_empty()).then(|| {
        let text = format!("Your server lets a forged Authentication-Results with its own name through, as in {}.", some_of(forged.iter()));
        Finding::fault("Trust", text, "Have it remove those (OpenDKIM: RemoveARFrom). If it writes its own above its Received, set trust.only_above_intake = true.")
    }));
    findings
}

pub(super) fn logs(inbox: &Inbox, read: &anyhow::Result<()>, context: &Context) -> Vec<Finding> {
    if let Err(error) = read {
        return vec![Finding::fault(
            "Logs",
            format!("Nobody is suppressed while this lasts: {error:#}."),
            "Mend recover.sent, or give this user access; on Debian, join the group adm.",
        )];
    }
    let (log, complaints) = (inbox.log(), || inbox.reports().filter(|row| row.is_complaint()));
    let is_stuck = |row: &Row| row.status == Status::Open && row.address().is_none();
    let mut findings = Vec::from_iter(
        log.warnings.iter().map(|warning| Finding::fault("Logs", format!("{warning}."), "Mend recover.sent.")),
    );
    if context.logs().is_empty() {
        findings.push(match complaints().filter(|row| is_stuck(row)).count() {
            0 => Finding::fine("Logs", "None is set, and no open report needs one."),
            stuck => Finding::fault(
                "Logs",
                format!("None is set, and no recipient is certain in {}.", count(stuck, "open report")),
                "Set recover.sent to your mail log.",
            ),
        });
        return findings;
    }
    let days = &log.traffic.days;
    let covered =
        days.first().zip(days.last()).map(|(first, last)| format!(", from {first} to {last}")).unwrap_or_default();
    findings.push(Finding::fine(
        "Logs",
        format!(
            "They know the mail behind {}{covered}.",
            count(complaints().filter(|row| row.journey.is_logged).count(), "complaint")
        ),
    ));
    let lacking = complaints().filter(|row| row.status == Status::Open && !row.journey.is_logged);
    let lacking: BTreeSet<_> = lacking
        .filter_map(|row| Some(context.clock.day(row.counted_at()?)))
        .filter(|day| !days.contains(day))
        .collect();
    findings.extend((!lacking.is_empty()).then(|| {
        let text =
            format!("They do not cover {}, when the mail of open reports was sent.", some_of(lacking.iter().rev()));
        Finding::fault(
            "Logs",
            text,
            "Add the rotated files with a pattern such as mail.log*, and keep logs for longer.",
        )
    }));
    findings
}
