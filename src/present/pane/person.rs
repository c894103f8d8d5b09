//! One person's page: whether they are suppressed, why, and all that was decided about them.

use super::{Line, Tone};
use crate::base::address::Address;
use crate::base::clock::Clock;
use crate::base::text::{count, fit};
use crate::inbox::{Column, Row, Standing};
use crate::ledger::{Erasure, HistoryItem, PersonRecord, Suppression};
use std::path::Path;

/// All but the person's reports, each of which is a [`person_report`].
pub(crate) fn describe_person(address: &Address, record: &PersonRecord, clock: Clock) -> Vec<Line> {
    let mut lines = Vec::new();
    for (suppression, evidence) in &record.suppressions {
        lines.extend(why(suppression, evidence, clock));
    }
    if record.suppressions.is_empty() {
        lines.push(Line::text(format!("{address} is not suppressed.")).tone(Tone::Strong));
    }
    for (at, item) in record.history.iter().enumerate() {
        lines.push(history_line(if at == 0 { "Decisions" } else { "" }, item, clock));
    }
    lines
}

fn why(suppression: &Suppression, evidence: &str, clock: Clock) -> Vec<Line> {
    let Suppression { address, scope, .. } = suppression;
    let title = format!(
        "{address} is suppressed{} since {}.",
        scope.suffix(),
        clock.long(suppression.suppressed_at)
    );
    let mut facts: Vec<&str> = vec![&suppression.reason, &suppression.provider, &suppression.campaign];
    if evidence != suppression.note {
        facts.push(evidence);
    }
    facts.retain(|fact| !fact.is_empty());
    let mut lines = vec![
        Line::text(title).tone(Tone::Strong),
        Line::new("Because", facts.join("; ")),
    ];
    if !suppression.note.is_empty() {
        lines.push(Line::new("Note", &suppression.note));
    }
    lines
}

fn history_line(label: &'static str, item: &HistoryItem, clock: Clock) -> Line {
    Line::new(label, history_text(item, clock)).note(item.note())
}

/// When, what and by whom.
pub(super) fn history_text(item: &HistoryItem, clock: Clock) -> String {
    format!(
        "{}  {}{} ({})",
        clock.long(item.at),
        item.action,
        item.scope.suffix(),
        item.actor
    )
}

/// A report's date and subject, and how it stands.
pub(crate) fn person_report(row: &Row, clock: Clock) -> (String, String) {
    let subject = row.report.subject.as_deref().unwrap_or("(no subject)");
    let text = format!("{}  {}", Column::Reported.cell(row, clock), fit(subject, 200));
    let doubt = if row.address().is_none() {
        ", perhaps someone else's"
    } else {
        ""
    };
    (text, format!("{}{doubt}", Standing::of(row).name()))
}

/// What `forget` has done, and what it has left alone.
pub(crate) fn describe_erasure(address: &Address, erasure: &Erasure, mail_files: &[&Path]) -> Vec<String> {
    let mut lines = vec![if erasure.is_still_suppressed {
        format!("Erased what was stored about {address}, but the bare suppression.")
    } else {
        format!("Erased what was stored about {address}. They are not suppressed.")
    }];
    if erasure.unsent_events > 0 {
        lines.push(format!(
            "That includes {} that had not been sent.",
            count(erasure.unsent_events, "event")
        ));
    }
    if erasure.is_a_scope {
        lines.push("The address stays as the scope of other people's suppressions.".into());
    }
    lines.push("Left alone: your mail logs, and any backups and exports that you made.".into());
    for file in mail_files {
        lines.push(format!("Left alone: the mail file {}", file.display()));
    }
    for copy in &erasure.copies {
        lines.push(format!("Left alone: the database copy {}", copy.display()));
    }
    lines
}
