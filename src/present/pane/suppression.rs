//! Why a suppression exists, and what has happened to its address.

use super::{Line, Tone};
use crate::base::clock::Clock;
use crate::ledger::{HistoryItem, Suppression};

pub(crate) fn describe_suppression(
    entry: &Suppression,
    evidence: &str,
    history: &[HistoryItem],
    clock: Clock,
) -> Vec<Line> {
    let scope = if entry.scope.is_all_mail() { "all mail".into() } else { format!("only {}", entry.scope.as_str()) };
    let reported = entry.reported_at.map(|time| clock.long(time)).unwrap_or_default();
    let facts: [(&str, &str); 8] = [
        ("Reason", &entry.reason),
        ("Evidence", if evidence == entry.note { "" } else { evidence }),
        ("Note", &entry.note),
        ("Provider", &entry.provider),
        ("Campaign", &entry.campaign),
        ("Source IP", &entry.source_ip),
        ("Reported", &reported),
        ("Message-ID", &entry.message_id),
    ];
    let mut lines = vec![Line::new("Address", entry.address.as_str()).note(scope).tone(Tone::Strong)];
    lines
        .extend(facts.into_iter().filter(|(_, value)| !value.is_empty()).map(|(label, value)| Line::new(label, value)));
    lines.extend(history.iter().enumerate().map(|(at, item)| {
        let text = format!("{}  {}{} ({})", clock.long(item.at), item.action, item.scope.suffix(), item.actor);
        Line::new(if at == 0 { "History" } else { "" }, text).note(if item.detail == evidence {
            ""
        } else {
            &item.detail
        })
    }));
    lines
}
