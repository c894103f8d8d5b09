//! One line of a Postfix log: `DATE HOST postfix/smtp[PID]: QUEUEID: …`.

use super::line::{Event, Line, is_loopback};

pub(super) fn parse(line: &str) -> Option<Line<'_>> {
    let (first, rest) = split_at_colon(line)?;
    // `journalctl -o cat` prints no prefix.
    let (prefix, (queue_id, rest)) =
        if is_queue_id(first) { ("", (first, rest)) } else { (first, split_at_colon(rest)?) };
    if !is_queue_id(queue_id) {
        return None;
    }
    let event = if let Some(fields) = rest.strip_prefix("to=<") {
        delivery(fields)?
    } else if let Some(message_id) = rest.strip_prefix("message-id=") {
        Event::Accepted { message_id }
    } else if rest.starts_with("removed") {
        Event::Removed
    } else {
        return None;
    };
    Some(Line {
        host: prefix.split_ascii_whitespace().nth_back(1).filter(|host| !host.contains(':')).unwrap_or_default(),
        queue_id,
        event,
    })
}

fn split_at_colon(text: &str) -> Option<(&str, &str)> {
    let at = memchr::memchr_iter(b':', text.as_bytes()).find(|&at| text.as_bytes().get(at + 1) == Some(&b' '))?;
    Some((&text[..at], &text[at + 2..]))
}

fn is_queue_id(word: &str) -> bool {
    word.bytes().all(|b| b.is_ascii_alphanumeric()) && !word.bytes().all(|b| b.is_ascii_lowercase())
}

/// `RCPT>, [orig_to=<ADDR>, ]relay=HOST[IP]:25, delay=…, status=sent (REPLY)`
fn delivery(fields: &str) -> Option<Event<'_>> {
    let (recipient, rest) = fields.split_once('>')?;
    let mut fields = rest.split(',').map(str::trim_ascii_start);
    let relay = fields.find_map(|field| field.strip_prefix("relay="))?;
    if !fields.find_map(|field| field.strip_prefix("status="))?.starts_with("sent") {
        return None;
    }
    let host = relay.split('[').next()?;
    let is_filter = is_loopback(relay) || relay.contains("]:1002") || relay.contains("[private/");
    Some(Event::Delivered { recipient, relay: (host.contains('.') && !is_filter).then_some(host) })
}
