//! Why a suppression exists, and what has happened to its address.

use super::{Line, Tone};
use crate::base::clock::Clock;
use crate::ledger::{HistoryItem, Suppression};

pub(crate) fn describe_suppression(
    suppression: &Suppression,
    evidence: &str,
    history: &[HistoryItem],
    clock: Clock,
) -> Vec<Line> {
    let scope = if suppression.scope.is_all_mail() {
        "all mail".into()
    } else {
        format!("only {}", suppression.scope.as_str())
    };
    let reported = suppression.reported_at.map(|time| clock.long(time)).unwrap_or_default();
    let facts: [(&str, &str); 8] = [
        ("Reason", &suppression.reason),
        ("Evidence", if evidence == suppression.note { "" } else { evidence }),
        ("Note", &suppression.note),
        ("Provider", &suppression.provider),
        ("Campaign", &suppression.campaign),
        ("Source IP", &suppression.source_ip),
        ("Reported", &reported),
        ("Message-ID", &suppression.message_id),
    ];
    let mut lines = vec![
        Line::new("Address", suppression.address.as_str())
            .note(scope)
            .tone(Tone::Strong),
    ];
    lines.extend(
        facts
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(label, value)| Line::new(label, value)),
    );
    lines.extend(history.iter().enumerate().map(|(at, item)| {
        let text = super::person::history_text(item, clock);
        Line::new(if at == 0 { "History" } else { "" }, text).note(if item.detail == evidence {
            ""
        } else {
            &item.detail
        })
    }));
    lines
}
