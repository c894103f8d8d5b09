//! One line of a Sendmail log: `AUTH=server, …`, `QUEUEID: from=…` or `QUEUEID: to=…`.

use super::{DeliveryAttempt, Event, Fate, LineOrigin, around_last, is_this_machine, queued_as};
use std::net::IpAddr;

pub(in crate::sendlog) fn is_its_program(program: &str) -> bool {
    program == "sendmail" || program.starts_with("sm-")
}

/// The queue id, which is empty for a login, and what the line says.
pub(in crate::sendlog) fn parse(message: &str) -> Option<(&str, Event<'_>)> {
    if let Some(fields) = message.strip_prefix("AUTH=server, relay=") {
        let (relay, rest) = fields.split_once(", authid=")?;
        let name = around_last(rest, ", mech=")?.0;
        return Some((
            "",
            Event::Connected(LineOrigin::Login {
                name,
                ip: endpoint(relay).1,
            }),
        ));
    }
    let (queue_id, rest) = message.split_once(": ")?;
    let says = match rest.split_once('=')? {
        ("from", fields) => arrival(fields)?,
        ("to", fields) => Event::TriedEach(attempt(fields)?),
        _ => return None,
    };
    Some((queue_id, says))
}

/// The text on both sides of a field's name. A sender or a recipient can spell that name too, and a line
/// with two readings is taken for none.
fn around_only<'a>(text: &'a str, name: &str) -> Option<(&'a str, &'a str)> {
    text.split_once(name).filter(|(_, rest)| !rest.contains(name))
}

fn field<'a>(fields: &'a str, name: &str) -> Option<&'a str> {
    fields.split(", ").find_map(|field| field.strip_prefix(name))
}

/// `NAME. [IP] (may be forged)`, each part optional. A name that may be forged counts as none.
fn endpoint(text: &str) -> (&str, Option<IpAddr>) {
    let Some((name, rest)) = text.split_once('[') else {
        return (text, None);
    };
    let ip = rest
        .split(']')
        .next()
        .and_then(|ip| ip.trim_start_matches("IPv6:").parse().ok());
    let name = if rest.contains("may be forged") { "" } else { name };
    (name.trim_end_matches([' ', '.']), ip)
}

/// `SENDER, size=N, class=0, nrcpts=N, msgid=<ID>, proto=ESMTP, daemon=MTA, relay=HOST [IP]`
fn arrival(fields: &str) -> Option<Event<'_>> {
    let (sender, rest) = around_only(fields, ", size=")?;
    // The sender chooses the Message-ID, so what follows it is read from the end.
    let (rest, relay) = around_last(rest, ", relay=")?;
    let protocol = around_last(rest, ", proto=").and_then(|(_, rest)| rest.split(',').next());
    let client = match (relay.strip_suffix("@localhost"), endpoint(relay)) {
        (Some(user), _) => LineOrigin::User(user),
        // Only an earlier line of the same process tells who it was.
        (None, (_, ip)) if protocol.is_some_and(|name| name.ends_with('A')) => LineOrigin::Login { name: "", ip },
        (None, (name, Some(ip))) => LineOrigin::Host { name, ip },
        (None, (_, None)) => LineOrigin::Unknown,
    };
    Some(Event::Arrived {
        client,
        sender: sender.trim_matches(['<', '>']),
        message_id: field(rest, "msgid="),
        recipients: field(rest, "nrcpts=")?.parse().ok(),
    })
}

/// `A,B, [ctladdr=…, ]delay=…, mailer=esmtp, relay=HOST. [IP], dsn=2.0.0, stat=Sent (REPLY)`
fn attempt(fields: &str) -> Option<DeliveryAttempt<'_>> {
    let (head, rest) = around_only(fields, ", delay=")?;
    let recipients = head.split_once(", ctladdr=").map_or(head, |(recipients, _)| recipients);
    // The remote server's words come after the status code.
    let (facts, outcome) = rest.split_once(", dsn=")?;
    let (name, ip) = endpoint(field(facts, "relay=").unwrap_or_default());
    let mailer = field(facts, "mailer=")?;
    let is_smtp = mailer.contains("smtp") || mailer == "relay";
    let is_remote = is_smtp && !is_this_machine(name, ip);
    let fate = match outcome.bytes().next()? {
        b'2' if is_remote => Fate::Left,
        b'2' if is_smtp => Fate::ToFilter,
        // The local mailer is mostly procmail, which may forward.
        b'2' => Fate::ToProgram,
        b'4' if is_remote => Fate::Deferred,
        b'4' => Fate::Stayed,
        _ => Fate::Refused,
    };
    let accepted = outcome.split_once(" Message accepted for delivery");
    let next = accepted.and_then(|(before, _)| before.rsplit([' ', '(']).next());
    Some(DeliveryAttempt {
        recipient: recipients,
        original: None,
        relay: if is_remote { name } else { "" },
        relay_ip: ip,
        is_by_local_agent: false,
        delay: None,
        fate,
        queued_as: if is_smtp {
            next.or_else(|| queued_as(outcome))
        } else {
            None
        },
    })
}
