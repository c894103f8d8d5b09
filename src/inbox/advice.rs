//! What to do about a report, and why.

use super::Row;
use crate::base::ours::Role;
use crate::journey::{MailKind, Rule};
use crate::mailbox::FolderKind;
use crate::report::trust::Trust;
use crate::report::{Caveat, FeedbackType, Format, Kind, Weight};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advice {
    Suppress,
    Review,
    None,
}

impl Advice {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Suppress => "suppress",
            Self::Review => "review",
            Self::None => "none",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Complained,
    OptedOut,
    OtherMail,
    NotSpam,
    AuthFailure,
    Unreadable,
    Suspect,
    Handwritten,
    Deleted,
    NoComplaintType,
    Caveat(Caveat),
    Disputed,
    MailKind(MailKind),
    Recipient(Rule),
}

impl Reason {
    /// The first reason that fits.
    pub(super) fn of(row: &Row) -> Self {
        use FeedbackType::{Abuse, AuthFailure, NotSpam, OptOut};
        let report = &row.report;
        match (
            report.kind,
            &report.feedback_type,
            standing_caveat(row),
            row.journey.mail,
        ) {
            (Kind::Other(_), ..) => Self::OtherMail,
            (Kind::Unreadable, ..) => Self::Unreadable,
            (_, Some(NotSpam), ..) => Self::NotSpam,
            (_, Some(AuthFailure), ..) => Self::AuthFailure,
            _ if row.trust() == Trust::Suspect => Self::Suspect,
            (Kind::Report(Format::Handwritten), ..) => Self::Handwritten,
            _ if row.folder_kind == FolderKind::Deleted => Self::Deleted,
            (_, _, Some(caveat), _) => Self::Caveat(caveat),
            (_, None | Some(FeedbackType::Else(_)), ..) => Self::NoComplaintType,
            _ if row.disputed_by().is_some() => Self::Disputed,
            (.., mail @ (MailKind::PassedOn | MailKind::ForeignAuthor | MailKind::Personal)) => Self::MailKind(mail),
            _ if row.address().is_none() => Self::Recipient(row.complainant.rule),
            (_, Some(OptOut), ..) => Self::OptedOut,
            (.., mail @ (MailKind::ListPost(Role::Host) | MailKind::UsersOwn)) => Self::MailKind(mail),
            (_, Some(Abuse), ..) => Self::Complained,
        }
    }

    pub(crate) fn advice(self) -> Advice {
        match self {
            Self::Complained | Self::OptedOut => Advice::Suppress,
            Self::OtherMail | Self::NotSpam | Self::AuthFailure => Advice::None,
            _ => Advice::Review,
        }
    }

    /// A clause that can follow "because".
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Complained => "this person reported the mail as spam",
            Self::OptedOut => "this person opted out",
            Self::OtherMail => "this is not a report",
            Self::NotSpam => "the recipient said that the mail is not spam",
            Self::AuthFailure => "a mail failed authentication, and nobody complained",
            Self::Unreadable => "the file cannot be read, and may hold a complaint",
            Self::Suspect => "the report is suspect",
            Self::Handwritten => "someone wrote it by hand, so it proves nothing about the recipient",
            Self::Deleted => "someone deleted the report from the mailbox",
            Self::NoComplaintType => "its type is not a spam complaint or an opt-out",
            Self::Caveat(Caveat::Automated) => "a spam trap or filter sent it, not a person",
            Self::Caveat(Caveat::CutShort) => "the file is cut short, so the address may be too",
            Self::Caveat(Caveat::Damaged) => "the encoding is damaged, so the address may be too",
            Self::Caveat(Caveat::PartlyHidden) => "it has several recipients, some of them hidden",
            Self::Disputed => "the evidence now points to someone other than the address that was suppressed",
            Self::MailKind(MailKind::PassedOn) => "we only passed this mail on, to an address that our own user chose",
            Self::MailKind(MailKind::ForeignAuthor) => "it was sent from here under a From that is not ours",
            Self::MailKind(MailKind::Personal) => "one of our users wrote it to this person",
            Self::MailKind(MailKind::ListPost(_)) => "it is a post on one of our users' lists",
            Self::MailKind(_) => "it is a user's own mail, not a bulk mailing",
            Self::Recipient(Rule::Weak | Rule::Guess) => {
                "only a header that may stand for someone else names the recipient"
            }
            Self::Recipient(Rule::PartialLog) => "the log does not hold the whole of this copy's delivery",
            Self::Recipient(Rule::Several) => "there are several candidates",
            Self::Recipient(rule) if rule.is_conflict() => "the evidence points to different people",
            Self::Recipient(_) => "the recipient is hidden",
        }
    }
}

/// The report's caveat. That some recipients are hidden stops mattering once our own evidence names the complainant.
fn standing_caveat(row: &Row) -> Option<Caveat> {
    let caveat = row.report.caveat?;
    let is_providers_word = |source| row.report.clues(Weight::Named).any(|clue| clue.source == source);
    let is_known_to_us = row
        .complainant
        .certain()
        .is_some_and(|found| !is_providers_word(found.source));
    if caveat == Caveat::PartlyHidden && is_known_to_us {
        None
    } else {
        Some(caveat)
    }
}
