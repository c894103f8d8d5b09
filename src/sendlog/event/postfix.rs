//! One line of a Postfix log: `DATE HOST postfix/smtp[PID]: QUEUEID: …`.

use super::{DeliveryAttempt, Event, Fate, LineOrigin, around_last, id_after, is_this_machine, queued_as};
use crate::base::ip::is_internal;
use crate::base::providers;
use crate::base::text::around_first_byte;
use memchr::memmem::Finder;
use std::net::IpAddr;
use std::sync::LazyLock;

/// Where amavis and its kin listen, often on a machine of their own.
const FILTER_PORTS: std::ops::RangeInclusive<u16> = 10_024..=10_029;

/// Dovecot's and Mailman's. Some forms of the log leave out that the program was `lmtp`.
const LMTP_PORTS: [u16; 2] = [24, 8024];

/// The queue id, which is empty for a client that has none yet, and what the line says.
pub(in crate::sendlog) fn parse<'a>(program: &str, message: &'a str) -> Option<(&'a str, Event<'a>)> {
    let (queue_id, rest) = around_first_byte(message, b':')?;
    let rest = rest.strip_prefix(' ')?;
    match queue_id {
        "NOQUEUE" => return Some(("", Event::Connected(came(rest.strip_prefix("client=")?).client))),
        "proxy-accept" => return proxied(rest),
        "Requeue" if program == "MailScanner" => {
            let (old, new) = rest.split_once(" to ")?;
            return Some((old.split('.').next()?, Event::Renamed(new)));
        }
        _ if !is_queue_id(queue_id) => return None,
        _ => {}
    }
    let (name, value) = around_first_byte(rest, b'=').unwrap_or((rest, ""));
    let says = match name {
        "to" => Event::Tried(attempt(value.strip_prefix('<')?, program)?),
        // A comment may follow it.
        "message-id" => Event::MessageId(around_first_byte(value, b'>').map_or(value, |(id, _)| id)),
        "resent-message-id" => Event::ResentId(value),
        "client" => {
            let Came {
                client,
                after,
                passed_on,
            } = came(value);
            Event::Accepted {
                client,
                after,
                passed_on,
            }
        }
        "uid" => picked_up(value),
        "from" => {
            let (sender, rest) = around_last(value.strip_prefix('<')?, ">, size=")?;
            Event::Queued {
                sender,
                size: around_first_byte(rest, b',')?.0.parse().ok()?,
                recipients: id_after(rest, "nrcpt=")?.parse().ok()?,
            }
        }
        _ if name.starts_with("removed") => Event::Removed,
        _ => return None,
    };
    Some((queue_id, says))
}

fn is_queue_id(word: &str) -> bool {
    word.bytes().any(|b| !b.is_ascii_lowercase()) && word.bytes().all(|b| b.is_ascii_alphanumeric())
}

/// `END-OF-MESSAGE: 250 Ok: queued as ID; from=<S> to=<R> proto=ESMTP helo=<H>[ sasl_username=<U>]`
fn proxied(fields: &str) -> Option<(&str, Event<'_>)> {
    let (reply, envelope) = fields.split_once("; from=<")?;
    // Postfix takes the brackets out of a HELO name, so what follows the last one is its own word.
    let (_, after_helo) = around_first_byte(around_last(envelope, " helo=<")?.1, b'>')?;
    let login = after_helo
        .strip_prefix(" sasl_username=<")
        .and_then(|name| name.strip_suffix('>'));
    Some((queued_as(reply)?, Event::Proxied { login }))
}

/// The fields of a `client=` line.
struct Came<'a> {
    client: LineOrigin<'a>,
    after: Option<&'a str>,
    passed_on: Option<IpAddr>,
}

/// `NAME[IP]:PORT`, the last two optional.
fn endpoint(text: &str) -> (&str, Option<IpAddr>, Option<u16>) {
    let Some((name, rest)) = around_first_byte(text, b'[') else {
        return (text, None, None);
    };
    let (ip, port) = around_first_byte(rest, b']').unwrap_or_default();
    (
        name,
        ip.parse().ok(),
        port.strip_prefix(':').and_then(|port| port.parse().ok()),
    )
}

/// `33 from=<SENDER>[ orig_id=ID]`. After `postsuper -r` the uid is Postfix's own.
fn picked_up(fields: &str) -> Event<'_> {
    // The sender's text always ends in a bracket, which no queue id has.
    let requeued = around_last(fields, "> orig_id=")
        .map(|(_, id)| id)
        .filter(|id| is_queue_id(id));
    let client = match requeued {
        Some(_) => LineOrigin::Unknown,
        None => LineOrigin::Uid(around_first_byte(fields, b' ').map_or(fields, |(uid, _)| uid)),
    };
    Event::Accepted {
        client,
        after: requeued,
        passed_on: None,
    }
}

/// `NAME[IP][, sasl_method=M, sasl_username=U][, sasl_sender=S][, orig_queue_id=ID][, orig_client=NAME[IP]]`
fn came(fields: &str) -> Came<'_> {
    // Any client may choose `sasl_sender`, so nothing from there on is the server's word.
    let mut fields = each_field(fields).take_while(|field| !field.starts_with("sasl_sender="));
    let (name, ip, _) = endpoint(fields.next().unwrap_or_default());
    let field = |wanted: &str| fields.clone().find_map(|field| field.strip_prefix(wanted));
    if let Some(name) = field("sasl_username=") {
        return Came {
            client: LineOrigin::Login { name, ip },
            after: None,
            passed_on: None,
        };
    }
    let client = match ip {
        // With `orig_client`, this client is only a filter.
        Some(ip) if field("orig_client=").is_none() => LineOrigin::Host { name, ip },
        _ => LineOrigin::Unknown,
    };
    Came {
        client,
        after: field("orig_queue_id="),
        passed_on: field("orig_client=").and_then(|client| endpoint(client).1),
    }
}

/// As `split(", ")`, without its costly set-up.
fn each_field(text: &str) -> impl Iterator<Item = &str> + Clone {
    let commas = memchr::memchr_iter(b',', text.as_bytes()).filter(|at| text[*at..].starts_with(", "));
    let mut start = 0;
    commas.chain([text.len()]).map(move |end| {
        let field = &text[start..end];
        start = end + ", ".len();
        field
    })
}

/// An address up to its closing bracket, which a quoted local part may hold too.
fn bracketed(text: &str) -> Option<(&str, &str)> {
    let from = if text.starts_with('"') { closing_quote(text)? } else { 0 };
    let end = from + memchr::memchr(b'>', &text.as_bytes()[from..])?;
    Some((&text[..end], &text[end + 1..]))
}

/// Where the quotation that starts the text ends.
fn closing_quote(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => return Some(at),
            _ => {}
        }
    }
    None
}

/// `RCPT>, [orig_to=<ADDR>, ]relay=HOST[IP]:25, delay=…, status=sent (REPLY)`
fn attempt<'a>(fields: &'a str, program: &str) -> Option<DeliveryAttempt<'a>> {
    static STATUS: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(" status="));
    let (recipient, rest) = bracketed(fields)?;
    let (original, rest) = match rest.strip_prefix(", orig_to=<").and_then(bracketed) {
        Some((original, rest)) => (Some(original), rest),
        None => (None, rest),
    };
    let (relay, rest) = around_first_byte(rest.strip_prefix(", relay=")?, b',')?;
    let (figures, rest) = rest.split_at(STATUS.find(rest.as_bytes())?);
    let (status, reply) = around_first_byte(&rest[STATUS.needle().len()..], b' ')?;
    // Before 3.5, Postfix does not quote a recipient, which can then spell a whole delivery to someone else.
    if around_last(reply, ">, relay=").is_some() {
        return None;
    }
    let (name, ip, port) = endpoint(relay);
    let is_filter = (is_this_machine(name, ip) && providers::of_mx(name).is_none())
        || (ip.is_some_and(is_internal) && port.is_some_and(|port| FILTER_PORTS.contains(&port)));
    let is_lmtp = program.ends_with("/lmtp") || port.is_some_and(|port| LMTP_PORTS.contains(&port));
    let is_smtp = ip.is_some() && !is_lmtp;
    let is_remote = is_smtp && !is_filter;
    let is_stored = || {
        ["(delivered to mail", "(delivered to file"]
            .iter()
            .any(|words| reply.starts_with(words))
    };
    let fate = match status {
        "sent" if is_remote => Fate::Left,
        // `discard` is logged as sent, with no relay.
        "sent" if relay == "none" || is_stored() => Fate::Stayed,
        "sent" if is_smtp => Fate::ToFilter,
        "sent" => Fate::ToProgram,
        "deferred" if is_remote || relay == "none" => Fate::Deferred,
        "deferred" => Fate::Stayed,
        "bounced" | "expired" => Fate::Refused,
        _ => return None,
    };
    let queued_as = match relay {
        "local" => id_after(reply, "(forwarded as "),
        _ => queued_as(reply),
    };
    Some(DeliveryAttempt {
        recipient,
        original,
        relay: if is_remote { name } else { "" },
        relay_ip: ip,
        is_by_local_agent: relay == "local",
        delay: delay(figures),
        fate,
        queued_as,
    })
}

/// From `[ conn_use=2,] delay=1.2, delays=0.1/0/0.4/0.7, dsn=2.0.0,`
fn delay(figures: &str) -> Option<u32> {
    let seconds = each_field(figures.trim_start()).find_map(|field| field.strip_prefix("delay="))?;
    seconds.split(['.', ',']).next()?.parse().ok()
}
