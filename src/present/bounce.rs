//! A hard bounce (RFC 3464) for a complaint, so that a sender's own bounce handling removes the
//! address (RFC 6449 section 4.4).

use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::placeholder::is_blanked;
use crate::base::text::{fit, printable};
use crate::inbox::{Advice, Inbox, Reason, Row};
use crate::journey::{MailKind, Story};
use crate::report::{ParsedMail, Redaction, Source, original};
use anyhow::{Context as _, Result, bail, ensure};

/// Bounce handlers find the mailing by these and by the sender's own `X-` headers.
const QUOTED: [&str; 6] = ["From", "Subject", "Date", "Message-ID", "List-Id", "Feedback-ID"];

/// The bounce as a whole message, or the reason why this report gets none.
pub(crate) fn build(row: &Row, mail: &ParsedMail, inbox: &Inbox, now: Time) -> Result<String> {
    let address = complainant(row)?;
    let path = return_path(row, mail, inbox)?;
    // A handler goes by the address in the return path, so that must not be someone else's.
    let mut spelled = row
        .report
        .clues
        .iter()
        .filter(|clue| clue.source == Source::Verp)
        .peekable();
    ensure!(
        spelled.peek().is_none() || spelled.any(|clue| clue.address == *address),
        "the return path {path} spells someone other than {address}"
    );
    let host = path.domain();
    let id = row.report.id;
    let date = now.to_rfc2822();
    let seconds = now.timestamp();
    let quoted = quoted_headers(mail);
    Ok(format!(
        "\
From: Mail Delivery System <MAILER-DAEMON@{host}>
To: {path}
Subject: Undelivered Mail Returned to Sender
Date: {date}
Message-ID: <bounce.{id}.{seconds}@{host}>
Auto-Submitted: auto-replied
MIME-Version: 1.0
Content-Type: multipart/report; report-type=delivery-status;
\tboundary=\"bounce-{id}\"

--bounce-{id}
Content-Type: text/plain; charset=utf-8

<{address}> reported this mail as spam. Do not mail this address again.

--bounce-{id}
Content-Type: message/delivery-status

Reporting-MTA: dns; {host}

Original-Recipient: rfc822; {address}
Final-Recipient: rfc822; {address}
Action: failed
Status: 5.1.1
Diagnostic-Code: smtp; 550 5.1.1 The recipient wants no more of this mail

--bounce-{id}
Content-Type: text/rfc822-headers

{quoted}
--bounce-{id}--
"
    ))
}

/// The address to bounce. Any kind of mail may be bounced, except what we only passed on.
fn complainant(row: &Row) -> Result<&Address> {
    match row.why() {
        Reason::MailKind(mail) if mail != MailKind::PassedOn => {}
        reason if reason.advice() == Advice::Suppress => {}
        reason => bail!("there is no bounce for this report: {}", reason.text()),
    }
    row.address()
        .context("there is no bounce for this report: the complainant is not certain")
}

/// The original's return path, if it is whole and ours. A bounce to anyone else would be backscatter.
fn return_path(row: &Row, mail: &ParsedMail, inbox: &Inbox) -> Result<Address> {
    let path = original::return_paths(mail)
        .next()
        .context("the report does not give the original's return path")?;
    let holds_hash = |redaction: &Redaction| {
        redaction
            .text
            .split('@')
            .next()
            .is_some_and(|hash| hash.len() > 8 && path.contains(hash))
    };
    let is_struck_out = is_blanked(path) || row.report.redaction.as_deref().is_some_and(holds_hash);
    ensure!(!is_struck_out, "the provider struck out part of the return path");

    let Ok(path) = Address::parse_real(path) else {
        bail!("the return path {} is no address", fit(path, 80));
    };
    let is_forwarders = path
        .local()
        .get(..3)
        .is_some_and(|start| start.eq_ignore_ascii_case("srs"));
    let is_ours = !is_forwarders && Story::of(&row.report, inbox.log(), inbox.ours()).is_ours(path.as_str());
    ensure!(
        is_ours,
        "the return path {path} is not ours; if it is, add its domain to ours.domains"
    );
    Ok(path)
}

fn quoted_headers(mail: &ParsedMail) -> String {
    let is_quoted =
        |name: &str| QUOTED.iter().any(|quoted| name.eq_ignore_ascii_case(quoted)) || name.starts_with(['X', 'x']);
    let mut text = String::new();
    for field in mail.original.iter().filter(|field| is_quoted(field.name)) {
        // Whole and folded as they were, or the sender could not match them.
        let lines: Vec<_> = field.value().lines().map(|line| printable(line.trim())).collect();
        text += &format!("{}: {}\n", printable(field.name), lines.join("\n "));
    }
    text
}
