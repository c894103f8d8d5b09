//! What to do about a report, and why.

use super::complainant::{Certainty, Complainant};
use crate::report::trust::Trust;
use crate::report::{Doubt, FeedbackType, Kind, Report};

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
    NoComplaintType,
    Doubt(Doubt),
    Recipient(Certainty),
}

impl Reason {
    pub(super) fn of(report: &Report, complainant: &Complainant) -> Self {
        use FeedbackType::{Abuse, AuthFailure, NotSpam, OptOut};
        let is_ours_to_know = || {
            complainant
                .certain()
                .is_some_and(|found| report.leads(crate::report::Weight::Named).all(|lead| lead.source != found.source))
        };
        let doubt = report.doubt.filter(|doubt| *doubt != Doubt::PartlyHidden || !is_ours_to_know());
        match (report.kind, &report.feedback_type, doubt) {
            (Kind::Other(_), ..) => Self::OtherMail,
            (Kind::Unreadable, ..) => Self::Unreadable,
            (_, Some(NotSpam), _) => Self::NotSpam,
            (_, Some(AuthFailure), _) => Self::AuthFailure,
            _ if report.trust.level() == Trust::Suspect => Self::Suspect,
            (.., Some(doubt)) => Self::Doubt(doubt),
            (_, Some(Abuse | OptOut), _) if complainant.certain().is_none() => Self::Recipient(complainant.certainty),
            (_, Some(Abuse), _) => Self::Complained,
            (_, Some(OptOut), _) => Self::OptedOut,
            _ => Self::NoComplaintType,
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
            Self::NoComplaintType => "its type is not a spam complaint or an opt-out",
            Self::Doubt(Doubt::Automated) => "a spam trap or filter sent it, not a person",
            Self::Doubt(Doubt::CutShort) => "the file is cut short, so the address may be too",
            Self::Doubt(Doubt::PartlyHidden) => "it has several recipients, some of them hidden",
            Self::Recipient(Certainty::Weak) => {
                "only the original's headers name the recipient, and in a Bcc mailing they name someone else"
            }
            Self::Recipient(Certainty::Unsure) => "only a queue id matches the log, and queue ids are reused",
            Self::Recipient(Certainty::Several) => "there are several candidates",
            Self::Recipient(Certainty::Conflict) => "the evidence points to different people",
            Self::Recipient(_) => "the recipient is hidden",
        }
    }
}
