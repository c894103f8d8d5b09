//! A mail that tells one of our users which of their mails drew a complaint.
//!
//! It is built from a few facts, and nothing of the original is copied: any header or link may lead to
//! the complainant. Text from the report goes only into the body, on one line.

use super::censor::{Censor, STRUCK_OUT};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::text::fit;
use crate::inbox::{Inbox, Row};
use crate::journey::{MailKind, Story, Via};
use crate::report::ParsedMail;
use anyhow::{Result, ensure};

pub(crate) struct Notice {
    pub(crate) text: String,
    pub(crate) has_addressee: bool,
}

/// Whoever answers for the origin. A bare name is a local user, whom `sendmail` can complete.
fn addressee(row: &Row, story: &Story<'_>) -> Option<String> {
    let is_user =
        |name: &str| name.bytes().all(|b| b.is_ascii_alphanumeric() || b"._-".contains(&b)) && !name.starts_with('-');
    let mailbox = |name: &str| Address::parse_real(name).ok().map(|address| address.to_string());
    let author = || {
        row.report
            .sender
            .as_deref()
            .filter(|author| story.is_ours(author))
            .and_then(&mailbox)
    };
    match (row.journey.origin.as_ref().map(|origin| origin.via), row.origin()) {
        (Some(Via::Login | Via::Local | Via::Forward), Some(name)) => mailbox(name)
            .or_else(|| is_user(name).then(|| name.into()))
            .or_else(author),
        // The list's own address would reach every member, and a From alone may be anyone's forgery.
        (Some(Via::Client), Some(_)) => author(),
        _ => None,
    }
}

/// The notice as a whole message. It has no `To` if nobody is known to answer for the mail.
pub(crate) fn build(row: &Row, mail: &ParsedMail, inbox: &Inbox, now: Time) -> Result<Notice> {
    ensure!(
        row.is_complaint(),
        "there is no notice for this message: {}",
        row.why().text()
    );
    let story = Story::of(&row.report, inbox.log(), inbox.ours());
    let to = addressee(row, &story).filter(|to| !is_complainant(row, to));

    let mut text = match inbox
        .ours()
        .domains
        .first()
        .map(String::as_str)
        .or(row.report.trace.home.as_deref())
    {
        Some(domain) => format!("From: postmaster@{domain}\n"),
        None => "From: postmaster\n".into(),
    };
    if let Some(to) = &to {
        text += &format!("To: {to}\n");
    }
    let date = now.to_rfc2822();
    let facts = facts(row, &Censor::of(row, mail));
    let what_to_do = what_to_do(row);
    text += &format!(
        "\
Subject: A mail of yours was reported as spam
Date: {date}
Auto-Submitted: auto-generated
MIME-Version: 1.0
Content-Type: text/plain; charset=utf-8
Content-Transfer-Encoding: 8bit

Someone reported this mail as spam to their mailbox provider:

{facts}
{what_to_do}

We cannot tell you who it was.
"
    );
    Ok(Notice {
        text,
        has_addressee: to.is_some(),
    })
}

fn is_complainant(row: &Row, text: &str) -> bool {
    row.complainant
        .addresses
        .iter()
        .any(|found| found.value.as_str().eq_ignore_ascii_case(text))
}

/// The lines by which the user can tell which mail it was.
fn facts(row: &Row, censor: &Censor) -> String {
    let name = |text: &str| {
        if is_complainant(row, text) {
            STRUCK_OUT.into()
        } else {
            fit(text, 200)
        }
    };
    let mut facts = String::new();
    let mut add = |label: &str, value: &str| facts += &format!("  {label:14}{value}\n");

    if let Some(time) = row.counted_at() {
        add("Sent:", &time.format("%Y-%m-%d %H:%M UTC").to_string());
    }
    if let Some(author) = &row.report.sender {
        // A From made for one recipient may spell their address.
        if censor.names_complainant(author) || author.contains(['=', '%']) {
            add("From:", STRUCK_OUT);
        } else {
            add("From:", &name(author));
        }
    }
    if let Some(subject) = &row.report.subject {
        add("Subject:", &censor.line(subject));
    }
    if let Some(origin) = &row.journey.origin {
        if let Some(origin_name) = origin.proven() {
            add("Sent through:", &format!("{} {}", origin.via.name(), name(origin_name)));
        }
        if origin.via == Via::Local
            && let Some(script) = &origin.detail
        {
            let without_query = script.split('?').next().unwrap_or_default();
            add("Script:", &censor.line(without_query));
        }
    }
    facts
}

fn what_to_do(row: &Row) -> &'static str {
    match row.journey.mail {
        MailKind::PassedOn => {
            "We only forwarded this mail, but the provider blames our server for it.\n\
             Please delete spam at your other mailbox instead of reporting it, or end\n\
             the forward."
        }
        MailKind::ListPost(_) => {
            "Please make sure that everyone on the list asked to be on it, and that\n\
             each post says how to leave."
        }
        _ if row.journey.is_author_foreign => {
            "If you did not send it, someone else is using your account or your site.\n\
             Please change your password now, check your scripts, and reply to us."
        }
        MailKind::Personal => {
            "This is often a slip of the hand, and you need do nothing. If you did not\n\
             send it, please change your password now."
        }
        _ => {
            "Please mail only people who asked for it, and make it easy to unsubscribe.\n\
             If you did not send it, please change your password now."
        }
    }
}
