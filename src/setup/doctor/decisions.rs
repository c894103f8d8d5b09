//! Suppressions that their report no longer supports. None is lifted: that is a person's decision.

use super::Finding;
use crate::base::text::count;
use crate::inbox::{Advice, Inbox, Reason, Row};
use crate::ledger::{Basis, ReportSuppression};
use std::collections::HashSet;

pub(super) fn check(inbox: &Inbox) -> Vec<Finding> {
    let mut suppressed = Vec::new();
    for row in inbox.reports() {
        if let Some(suppression) = inbox.decisions().suppression_for(row.report.id)
            && !suppression.undone
        {
            suppressed.push((row, suppression));
        }
    }
    // One report that still supports an address is enough.
    let supported: HashSet<_> = suppressed
        .iter()
        .filter(|(row, suppression)| doubt(row, suppression.basis).is_none())
        .map(|(_, suppression)| suppression.address.key())
        .collect();

    let mut findings = Vec::new();
    for (row, suppression) in &suppressed {
        if let Some(doubt) = doubt(row, suppression.basis)
            && rests_on_reports(inbox, suppression)
            && !supported.contains(&suppression.address.key())
        {
            findings.push(finding(row, suppression, &doubt));
        }
    }
    findings.sort_by(|a, b| a.text.cmp(&b.text));
    if findings.is_empty() {
        let text = format!(
            "Nothing speaks against what was suppressed for {}.",
            count(suppressed.len(), "report")
        );
        findings.push(Finding::fine("Decisions", text));
    }
    findings
}

/// Whether the suppression still stands, and no person has made it again by hand.
fn rests_on_reports(inbox: &Inbox, suppression: &ReportSuppression) -> bool {
    let states = inbox.decisions().states(&suppression.address);
    states
        .iter()
        .any(|state| state.lifted_at.is_none() && !state.by_hand && state.scope == suppression.scope)
}

fn finding(row: &Row, suppression: &ReportSuppression, doubt: &str) -> Finding {
    let address = &suppression.address;
    let scope = if suppression.scope.is_all_mail() {
        ""
    } else {
        " --all-scopes"
    };
    let remedy = format!(
        "See `fblview show {}`. `fblview unsuppress {address}{scope}` lifts it; suppress it again by hand to keep it.",
        row.id()
    );
    Finding::fault("Decisions", format!("{address} is suppressed, but {doubt}."), remedy)
}

/// What speaks against a suppression that was made for this report.
fn doubt(row: &Row, basis: Basis) -> Option<String> {
    if basis == Basis::Person {
        return None;
    }
    if let Some(other) = row.disputed_by() {
        return Some(format!("its report now points to {other}"));
    }
    let complainant = &row.journey.complainant;
    let is_log_gone = basis == Basis::Log && !row.journey.is_logged;
    let why = if row.advice() != Advice::Suppress {
        row.why()
    } else if complainant.certain().is_none() && !is_log_gone {
        Reason::Recipient(complainant.rule)
    } else {
        return None;
    };
    Some(format!("its report no longer advises that: {}", why.text()))
}
