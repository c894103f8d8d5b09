//! Suppressions that their report no longer supports. None is lifted: that is a person's decision.

use super::Finding;
use crate::base::text::count;
use crate::inbox::{Advice, Inbox, Reason, Row};
use crate::ledger::{Basis, ReportSuppression};

pub(super) fn check(inbox: &Inbox) -> Vec<Finding> {
    let decisions = inbox.decisions();
    let suppressed = || {
        inbox
            .reports()
            .filter_map(|row| Some((row, decisions.handled(row.report.id).filter(|handled| !handled.undone)?)))
    };
    let supported: std::collections::HashSet<_> = suppressed()
        .filter(|(row, handled)| doubt(row, handled.basis).is_none())
        .map(|(_, handled)| handled.address.key())
        .collect();
    let finding = |(row, handled): (&Row, &ReportSuppression)| {
        let address = &handled.address;
        let stands = decisions
            .states(address)
            .iter()
            .any(|state| state.lifted_at.is_none() && !state.by_hand && state.scope == handled.scope);
        let doubt = doubt(row, handled.basis).filter(|_| stands && !supported.contains(&address.key()))?;
        let scope = if handled.scope.is_all_mail() { "" } else { " --all-scopes" };
        let remedy = format!(
            "See `fblview show {}`. `fblview unsuppress {address}{scope}` lifts it; suppress it again by hand to keep it.",
            row.id()
        );
        Some(Finding::fault("Decisions", format!("{address} is suppressed, but {doubt}."), remedy))
    };
    let mut findings: Vec<Finding> = suppressed().filter_map(finding).collect();
    findings.sort_by(|a, b| a.text.cmp(&b.text));
    if findings.is_empty() {
        findings.push(Finding::fine(
            "Decisions",
            format!("Nothing speaks against what was suppressed for {}.", count(suppressed().count(), "report")),
        ));
    }
    findings
}

fn doubt(row: &Row, basis: Basis) -> Option<String> {
    let evidence = &row.journey.complainant;
    let is_log_gone = basis == Basis::Log && !row.journey.is_logged;
    let why = match row.disputed_by() {
        _ if basis == Basis::Person => return None,
        Some(other) => return Some(format!("its report now points to {other}")),
        None if row.advice() != Advice::Suppress => row.why(),
        None if evidence.certain().is_none() && !is_log_gone => Reason::Recipient(evidence.rule),
        None => return None,
    };
    Some(format!("its report no longer advises that: {}", why.text()))
}
