//! A mail that tells one of our users which of their mails drew a complaint.
//!
//! It is built from a few facts, and nothing of the original is copied: any header or link may lead to
//! the complainant. Text from the report goes only into the body, on one line.

use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::text::{fit, lowercase};
use crate::inbox::{Inbox, Row};
use crate::journey::{MailKind, Story, Via};
use crate::report::TagKind;
use anyhow::{Result, ensure};

const STRUCK_OUT: &str = "[removed]";
/// A word this long with a digit or a sign in it may be an id, a hash or base64.
const TOKEN_LENGTH: usize = 12;

pub(crate) struct Notice {
    pub(crate) text: String,
    pub(crate) has_addressee: bool,
}

/// Strikes out whatever could lead to the complainant.
struct Censor(Vec<String>);

impl Censor {
    fn of(row: &Row) -> Self {
        let report = &row.report;
        let addresses = report
            .clues
            .iter()
            .map(|clue| &clue.address)
            .chain(row.complainant.addresses.iter().map(|found| &found.value));
        let addresses = addresses.chain(report.trace.hops.iter().filter_map(|hop| hop.address()));
        let pieces =
            addresses.flat_map(|address| address.local().split(|c: char| !c.is_alphabetic()).chain([address.local()]));
        Self(
            pieces
                .chain(report.tag(TagKind::Subscriber))
                .filter(|piece| piece.len() > 1)
                .map(|piece| lowercase(piece).into())
                .collect(),
        )
    }

    fn names_them(&self, word: &str) -> bool {
        let word = lowercase(word);
        let holds = |secret: &String| {
            if secret.len() > 3 {
                word.contains(secret)
            } else {
                word.split(|c: char| !c.is_alphanumeric()).any(|part| part == secret)
            }
        };
        self.0.iter().any(holds)
    }

    fn line(&self, text: &str) -> String {
        let is_hash = |word: &str| {
            word.len() >= TOKEN_LENGTH
                && word.chars().skip(1).any(|c| c.is_ascii_digit() || c.is_ascii_uppercase() || "/+".contains(c))
                && word.chars().any(|c| c.is_ascii_digit() || c.is_lowercase())
        };
        let leads_away =
            |word: &str| word.contains(['@', '=']) || ["://", "%40", "www."].iter().any(|sign| word.contains(sign));
        let is_number = |word: &str| word.bytes().filter(u8::is_ascii_digit).count() > 4;
        let kept = |word| {
            if leads_away(word) || is_hash(word) || is_number(word) || self.names_them(word) {
                STRUCK_OUT
            } else {
                word
            }
        };
        fit(&text.split_whitespace().map(kept).collect::<Vec<_>>().join(" "), 200)
    }
}

/// Whoever answers for the origin. A bare name is a local user, whom `sendmail` can complete.
fn addressee(row: &Row, story: &Story<'_>) -> Option<String> {
    let is_user =
        |name: &&str| name.bytes().all(|b| b.is_ascii_alphanumeric() || b"._-".contains(&b)) && !name.starts_with('-');
    let mailbox = |name: &str| Address::parse_real(name).ok().map(|address| address.to_string());
    let author =
        || row.report.sender.as_deref().filter(|author| story.is_ours(author)).and_then(|author| mailbox(&author));
    match (row.journey.origin.as_ref().map(|origin| origin.via), row.origin()) {
        (Some(Via::Login | Via::Local | Via::Forward), Some(name)) => {
            mailbox(name).or(Some(name).filter(is_user).map(Into::into)).or_else(author)
        }
        // The list's own address would reach every member, and a From alone may be anyone's forgery.
        (Some(Via::Client), Some(_)) => author(),
        _ => None,
    }
}

pub(crate) fn build(row: &Row, inbox: &Inbox, now: Time) -> Result<Notice> {
    ensure!(row.is_complaint(), "there is no notice for this message: {}", row.why().text());
    let (report, censor) = (&row.report, Censor::of(row));
    let story = Story::of(report, inbox.log(), inbox.ours());
    let is_complainants =
        |text: &str| row.complainant.addresses.iter().any(|found| found.value.as_str().eq_ignore_ascii_case(text));
    let known = |text: &str| if is_complainants(text) { STRUCK_OUT.into() } else { fit(text, 200) };
    let to = addressee(row, &story).filter(|to| !is_complainants(to));
    let origin = row.journey.origin.clone();
    let facts = [
        ("Sent", row.counted_at().map(|time| time.format("%Y-%m-%d %H:%M UTC").to_string())),
        (
            "From",
            report.sender.as_deref().map(|author| {
                if censor.names_them(&author) || author.contains(['=', '%']) {
                    STRUCK_OUT.into()
                } else {
                    known(&author)
                }
            }),
        ),
        ("Subject", report.subject.as_deref().map(|subject| censor.line(&subject))),
        (
            "Sent through",
            origin.clone().and_then(|origin| Some(format!("{} {}", origin.via.name(), known(&origin.name?)))),
        ),
        (
            "Script",
            origin
                .filter(|origin| origin.via == Via::Local)
                .and_then(|origin| Some(censor.line(origin.detail?.split('?').next()?))),
        ),
    ];
    let facts: String = facts
        .into_iter()
        .filter_map(|(label, value)| Some(format!("  {:14}{}\n", format!("{label}:"), value?)))
        .collect();
    let what_to_do = match row.journey.mail {
        MailKind::PassedOn => {
            "We only forwarded this mail, but the provider blames our server for it.\nPlease delete spam at your other mailbox instead of reporting it, or end\nthe forward."
        }
        MailKind::ListPost(_) => {
            "Please make sure that everyone on the list asked to be on it, and that\neach post says how to leave."
        }
        _ if row.journey.is_author_foreign => {
            "If you did not send it, someone else is using your account or your site.\nPlease change your password now, check your scripts, and reply to us."
        }
        MailKind::Personal => {
            "This is often a slip of the hand, and you need do nothing. If you did not\nsend it, please change your password now."
        }
        _ => {
            "Please mail only people who asked for it, and make it easy to unsubscribe.\nIf you did not send it, please change your password now."
        }
    };
    let from = inbox.ours().domains.first().map(String::as_str).or(report.trace.home.as_deref());
    let text = format!(
        "From: postmaster{}\n{}Subject: A mail of yours was reported as spam\nDate: {}\nAuto-Submitted: auto-generated\n\
         MIME-Version: 1.0\nContent-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\n\
         Someone reported this mail as spam to their mailbox provider:\n\n{facts}\n{what_to_do}\n\nWe cannot tell you who it was.\n",
        from.map(|domain| format!("@{domain}")).unwrap_or_default(),
        to.as_ref().map(|to| format!("To: {to}\n")).unwrap_or_default(),
        now.to_rfc2822(),
    );
    Ok(Notice { text, has_addressee: to.is_some() })
}
