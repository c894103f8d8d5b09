//! What a log line can tell, whichever mail server wrote it.

pub(super) mod exim;
pub(super) mod postfix;
pub(super) mod sendmail;
pub(super) mod table;

use super::line::wrapping::{self, Unwrapped};
use std::net::IpAddr;

/// `None` for a line that tells nothing about a mail.
pub(super) fn parse(line: &str) -> Option<LogLine<'_>> {
    let Unwrapped {
        dated,
        host,
        program,
        process,
        message,
    } = wrapping::unwrap(line);
    // Every log quotes what strangers said, so the start of the line settles whose it is.
    let (writer, (queue_id, says)) = if sendmail::is_its_program(program) {
        (Writer::Sendmail, sendmail::parse(message)?)
    } else if (program.is_empty() || program.starts_with("exim"))
        && let Some((id, rest)) = exim::entry(message)
    {
        (Writer::Exim, (id, exim::says(rest)?))
    } else {
        (Writer::Postfix, postfix::parse(program, message)?)
    };
    Some(LogLine {
        host,
        process,
        dated,
        writer,
        queue_id,
        says,
    })
}

/// What wrote a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Writer {
    #[default]
    Postfix,
    Exim,
    Sendmail,
    Table,
}

#[derive(Debug, PartialEq)]
pub(super) struct LogLine<'a> {
    /// Short queue ids repeat between the hosts in a central log.
    pub(super) host: &'a str,
    pub(super) process: &'a str,
    /// Starts with the line's time.
    pub(super) dated: &'a str,
    pub(super) writer: Writer,
    pub(super) queue_id: &'a str,
    pub(super) says: Event<'a>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Event<'a> {
    /// Postfix's first line. `after` is the queue entry that this one continues, after a filter or `postsuper -r`.
    Accepted {
        client: LineOrigin<'a>,
        after: Option<&'a str>,
        /// The client that a filter says it took the mail from.
        passed_on: Option<IpAddr>,
    },
    /// A client, before its mail has a queue id.
    Connected(LineOrigin<'a>),
    /// A filter before the queue has taken the mail of this process's client, and queued it.
    Proxied {
        login: Option<&'a str>,
    },
    /// MailScanner has given the queue entry this new id.
    Renamed(&'a str),
    MessageId(&'a str),
    ResentId(&'a str),
    Queued {
        sender: &'a str,
        size: u64,
        recipients: u32,
    },
    /// The first line of Exim or Sendmail. Exim counts the recipients only if `received_recipients` is logged.
    Arrived {
        client: LineOrigin<'a>,
        sender: &'a str,
        message_id: Option<&'a str>,
        recipients: Option<u32>,
    },
    Tried(DeliveryAttempt<'a>),
    /// Sendmail's, whose recipient is a list.
    TriedEach(DeliveryAttempt<'a>),
    Removed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LineOrigin<'a> {
    Login { name: &'a str, ip: Option<IpAddr> },
    Uid(&'a str),
    User(&'a str),
    Host { name: &'a str, ip: IpAddr },
    Unknown,
}

/// One attempt at one recipient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct DeliveryAttempt<'a> {
    pub(super) recipient: &'a str,
    /// The address that an alias turned into the recipient. Empty where the server does not name it.
    pub(super) original: Option<&'a str>,
    /// The next server's name; empty if the log has none.
    pub(super) relay: &'a str,
    pub(super) relay_ip: Option<IpAddr>,
    /// By Postfix's `local`, which expands aliases after the recipients have been counted.
    pub(super) is_by_local_agent: bool,
    /// The whole seconds since the mail came in, as Postfix gives them.
    pub(super) delay: Option<u32>,
    pub(super) fate: Fate,
    /// The id under which the next server, or the alias, queued it.
    pub(super) queued_as: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Left,
    /// It may have arrived all the same: the reply can be lost after the data.
    Deferred,
    /// Given by SMTP to this machine or a filter's port. A tunnel looks the same, so it may have left.
    ToFilter,
    /// Given to a program, which may send it on: a pipe, LMTP, or Postfix's own aliases.
    ToProgram,
    /// Put into a mailbox, discarded, or waiting for a program.
    Stayed,
    /// Bounced or expired.
    Refused,
}

impl Fate {
    pub(super) fn is_handed_over(self) -> bool {
        matches!(self, Self::ToFilter | Self::ToProgram)
    }
}

pub(super) fn is_this_machine(name: &str, ip: Option<IpAddr>) -> bool {
    ip.is_some_and(|ip| ip.is_loopback()) || name == "localhost"
}

/// As `rsplit_once`, which spends longer on preparing its search than these short texts take.
#[inline]
pub(super) fn around_last<'a>(text: &'a str, marker: &str) -> Option<(&'a str, &'a str)> {
    let bytes = text.as_bytes();
    let first = *marker.as_bytes().first()?;
    let at = memchr::memrchr_iter(first, bytes).find(|&at| bytes[at..].starts_with(marker.as_bytes()))?;
    text.get(..at).zip(text.get(at + marker.len()..))
}

/// The word after `marker` in a server's reply.
#[inline]
pub(super) fn id_after<'a>(reply: &'a str, marker: &str) -> Option<&'a str> {
    let rest = around_last(reply, marker)?.1;
    rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '-')
        .next()
        .filter(|id| !id.is_empty())
}

/// As Postfix and as Exim word it.
pub(super) fn queued_as(reply: &str) -> Option<&str> {
    id_after(reply, "queued as ").or_else(|| id_after(reply, " id="))
}
