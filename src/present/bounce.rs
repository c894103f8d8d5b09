//! A hard bounce (RFC 3464) for a complaint, so that a sender's own bounce handling removes the
//! address (RFC 6449 section 4.4).

use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::placeholder::is_blanked;
use crate::base::text::fit;
use crate::inbox::{Advice, Inbox, Reason, Row};
use crate::journey::{MailKind, Story};
use crate::report::{ParsedMail, Redaction, Source, original};
use anyhow::{Context as _, Result, bail, ensure};

/// Bounce handlers find the mailing by these and by the sender's own `X-` headers.
const QUOTED: [&str; 6] = ["From", "Subject", "Date", "Message-ID", "List-Id", "Feedback-ID"];

pub(crate) fn build(row: &Row, mail: &ParsedMail, inbox: &Inbox, now: Time) -> Result<String> {
    match row.why() {
        Reason::MailKind(mail) if mail != MailKind::PassedOn => {}
        reason if reason.advice() != Advice::Suppress => bail!("there is no bounce for this report: {}", reason.text()),
        _ => {}
    }
    let address = row.address().context("there is no bounce for this report: the complainant is not certain")?;
    let path = original::return_paths(mail).next().context("the report does not give the original's return path")?;
    let hides = |redaction: &Redaction| {
        redaction.text.split('@').next().is_some_and(|hash| hash.len() > 8 && path.contains(hash))
    };
    ensure!(
        !is_blanked(path) && !row.report.redaction.as_deref().is_some_and(hides),
        "the provider struck out part of the return path"
    );
    let path =
        Address::parse_real(path).ok().with_context(|| format!("the return path {} is no address", fit(path, 80)))?;
    let is_forwarders = path.local().get(..3).is_some_and(|start| start.eq_ignore_ascii_case("srs"));
    let is_ours = !is_forwarders && Story::of(&row.report, inbox.log(), inbox.ours()).is_ours(path.as_str());
    ensure!(is_ours, "the return path {path} is not ours; if it is, add its domain to ours.domains");
    // A handler goes by the address in the return path, so that must not be someone else's.
    let mut spelled = row.report.clues.iter().filter(|clue| clue.source == Source::Verp).peekable();
    ensure!(
        spelled.peek().is_none() || spelled.any(|clue| clue.address == *address),
        "the return path {path} spells someone other than {address}"
    );

    let is_quoted =
        |name: &str| QUOTED.iter().any(|quoted| name.eq_ignore_ascii_case(quoted)) || name.starts_with(['X', 'x']);
    let quoted = mail.original.iter().filter(|field| is_quoted(field.name)).take(100);
    let quoted: String =
        quoted.map(|field| format!("{}: {}\n", fit(field.name, 80), fit(&field.unfolded(), 220))).collect();
    let (host, id, date) = (path.domain(), row.report.id, now.to_rfc2822());
    Ok(format!(
        "From: Mail Delivery System <MAILER-DAEMON@{host}>\nTo: {path}\nSubject: Undelivered Mail Returned to Sender\nDate: {date}\n\
         Message-ID: <bounce.{id}.{}@{host}>\nAuto-Submitted: auto-replied\nMIME-Version: 1.0\n\
         Content-Type: multipart/report; report-type=delivery-status;\n\tboundary=\"bounce-{id}\"\n\n\
         --bounce-{id}\nContent-Type: text/plain; charset=utf-8\n\n\
         <{address}> reported this mail as spam. Do not mail this address again.\n\n\
         --bounce-{id}\nContent-Type: message/delivery-status\n\n\
         Reporting-MTA: dns; {host}\n\n\
         Final-Recipient: rfc822; {address}\nOriginal-Recipient: rfc822; {address}\nAction: failed\nStatus: 5.1.1\n\
         Diagnostic-Code: smtp; 550 5.1.1 The recipient wants no more of this mail\n\n\
         --bounce-{id}\nContent-Type: text/rfc822-headers\n\n{quoted}\n--bounce-{id}--\n",
        now.timestamp()
    ))
}
