//! One line of an Exim main log: `DATE TIME ID <= …`, `=>`, `->` or `Completed`.

use super::line::{Event, is_loopback};

/// The message's id and what follows it. Only a date, a process id or a syslog prefix may precede it.
pub(super) fn entry(line: &str) -> Option<(&str, &str)> {
    let mut rest = line;
    for _ in 0..10 {
        let (word, after) = rest.split_once(' ')?;
        if is_id(word) {
            return Some((word, after));
        }
        if word.ends_with(':') && !word.starts_with("exim") {
            return None;
        }
        rest = after;
    }
    None
}

/// `1tAbCd-000123-Xy`, or the longer form of Exim 4.97.
fn is_id(word: &str) -> bool {
    let bytes = word.as_bytes();
    let second_dash = if bytes.len() == 16 { 13 } else { 18 };
    matches!(bytes.len(), 16 | 23)
        && bytes
            .iter()
            .enumerate()
            .all(|(at, b)| if at == 6 || at == second_dash { *b == b'-' } else { b.is_ascii_alphanumeric() })
}

pub(super) fn event(rest: &str) -> Option<Event<'_>> {
    // Quoted text, such as the subject, is not ours to read. Exim escapes the quotes inside it.
    let mut quoted = false;
    let mut words = rest.split_ascii_whitespace().filter(|word| {
        let was_quoted = quoted;
        quoted ^= (word.matches('"').count() - word.matches("\\\"").count()) % 2 == 1;
        !was_quoted
    });
    match words.next()? {
        "<=" => {
            Some(Event::Accepted { message_id: words.find_map(|word| word.strip_prefix("id=")).unwrap_or_default() })
        }
        "=>" | "->" => {
            // A local delivery names the user, then the address: `=> ana <ana@example.org>`.
            let recipient = words.by_ref().take(2).find(|word| word.contains('@'))?;
            let relay = words.find_map(|word| word.strip_prefix("H="));
            Some(Event::Delivered {
                recipient,
                relay: relay.filter(|host| !is_loopback(host) && !words.next().is_some_and(is_loopback)),
            })
        }
        "Completed" => Some(Event::Removed),
        _ => None,
    }
}
