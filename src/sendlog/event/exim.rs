//! One line of an Exim main log: `DATE TIME ID <= …`, `=>`, `->`, `==`, `**` or `Completed`.

use super::{DeliveryAttempt, Event, Fate, LineOrigin, is_this_machine, queued_as};
use crate::base::text::around_first_byte;
use crate::message::received::is_exim_id;
use std::net::IpAddr;

/// The message's id and what follows it, in a line without any syslog prefix. Exim quotes strangers in
/// other lines, so only a date, a time, a zone and a process id may stand before the id.
pub(in crate::sendlog) fn entry(line: &str) -> Option<(&str, &str)> {
    let mut rest = line;
    loop {
        let (word, after) = around_first_byte(rest, b' ')?;
        if is_exim_id(word) {
            return Some((word, after));
        }
        if !word
            .bytes()
            .all(|byte| matches!(byte, b'0'..=b':' | b'-' | b'+' | b'.' | b'[' | b']' | b'T' | b'Z'))
        {
            return None;
        }
        rest = after;
    }
}

/// Splits at spaces outside quotes. Exim escapes the quotes inside a subject or a reply.
fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut quoted = false;
    let mut escaped = false;
    let ends_word = move |c: char| {
        quoted ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        c == ' ' && !quoted
    };
    text.split(ends_word).filter(|word| !word.is_empty())
}

fn field<'a>(mut words: impl Iterator<Item = &'a str>, name: &str) -> Option<&'a str> {
    words.find_map(|word| word.strip_prefix(name))
}

/// `H=NAME (HELO) [IP]:PORT`, the first two optional.
fn host<'a>(words: impl Iterator<Item = &'a str>) -> Option<(&'a str, Option<IpAddr>)> {
    let mut words = words.skip_while(|word| !word.starts_with("H="));
    let first = &words.next()?[2..];
    let ip = [first]
        .into_iter()
        .chain(words.take(2))
        .find_map(|word| word.strip_prefix('[')?.split_once(']')?.0.parse().ok());
    Some((if first.starts_with(['(', '[']) { "" } else { first }, ip))
}

pub(in crate::sendlog) fn says(rest: &str) -> Option<Event<'_>> {
    let mut words = words(rest);
    match words.next()? {
        "<=" => arrival(words.next()?, words),
        "=>" | "->" | ">>" => attempt(Fate::Left, words.next()?, words),
        "==" => attempt(Fate::Deferred, words.next()?, words),
        "**" => attempt(Fate::Refused, words.next()?, words),
        "Completed" => Some(Event::Removed),
        _ => None,
    }
}

fn arrival<'a>(sender: &'a str, words: impl Iterator<Item = &'a str> + Clone) -> Option<Event<'a>> {
    let fields = words.clone().take_while(|word| *word != "for");
    // The sender chooses the Message-ID, which comes after the size.
    let facts = fields.clone().take_while(|word| !word.starts_with("S="));
    // It also chooses its HELO and ident names, which come before the protocol.
    let login = field(facts.clone().skip_while(|word| !word.starts_with("P=")), "A=")
        .map(|pair| pair.split(':').nth(1).unwrap_or_default());
    let client = match (login, host(facts.clone())) {
        (Some(name), host) => LineOrigin::Login {
            name,
            ip: host.and_then(|(_, ip)| ip),
        },
        (None, Some((name, Some(ip)))) => LineOrigin::Host { name, ip },
        (None, None) if sender != "<>" => field(facts, "U=").map_or(LineOrigin::Unknown, LineOrigin::User),
        _ => LineOrigin::Unknown,
    };
    let recipients = words.skip_while(|word| *word != "for").skip(1).count() as u32;
    Some(Event::Arrived {
        client,
        sender,
        message_id: field(fields, "id="),
        recipients: (recipients > 0).then_some(recipients),
    })
}

/// `TARGET [(PARENT)] [<ORIGINAL>] R=… T=… [H=…] [C="…"]`. A local target is a user, a file or a pipe.
fn attempt<'a>(fate: Fate, target: &'a str, words: impl Iterator<Item = &'a str> + Clone) -> Option<Event<'a>> {
    let mut head = words.clone().take_while(|word| word.as_bytes().get(1) != Some(&b'='));
    let original = head.find_map(|word| word.trim_end_matches(':').strip_prefix('<')?.strip_suffix('>'));
    let target = target.trim_end_matches(':');
    let host = host(words.clone());
    let is_address = target.contains('@') && !target.starts_with(['|', '/']);
    let is_lmtp = field(words.clone(), "T=").is_some_and(|transport| transport.contains("lmtp"));
    let is_remote = !is_lmtp && host.is_some_and(|(name, ip)| !is_this_machine(name, ip));
    let fate = match fate {
        Fate::Left if is_remote => Fate::Left,
        Fate::Left if target.starts_with([':', '/']) => Fate::Stayed,
        Fate::Left if host.is_some() && !is_lmtp => Fate::ToFilter,
        Fate::Left => field(words.clone(), "R=").map(|_| Fate::ToProgram)?,
        Fate::Deferred if is_address && (is_remote || host.is_none()) => Fate::Deferred,
        Fate::Refused => Fate::Refused,
        _ => Fate::Stayed,
    };
    let (recipient, original) = match original {
        // Exim also shows the original where it only changed the case.
        Some(original) if !is_address || original.eq_ignore_ascii_case(target) => (original, None),
        original => (target, original),
    };
    let relay = match host {
        Some((name, _)) if is_remote => name,
        _ => "",
    };
    Some(Event::Tried(DeliveryAttempt {
        recipient,
        original,
        relay,
        relay_ip: host.and_then(|(_, ip)| ip),
        is_by_local_agent: false,
        delay: None,
        fate,
        queued_as: field(words, "C=").and_then(queued_as),
    }))
}
