//! What kind of mail drew the complaint, which decides whether suppressing is the answer.

use super::origin::{Origin, Via};
use super::passage::Passage;
use crate::base::ours::{Ours, Role};
use crate::report::Report;
use crate::report::trace::Style;

/// The first that fits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum MailKind {
    /// A forward, or a plain alias of several.
    PassedOn,
    ListPost(Role),
    Bulk,
    /// Sent from here under a From that is not ours.
    ForeignAuthor,
    Personal,
    #[default]
    Other,
    /// The same on a host, where it is a user's own mail.
    UsersOwn,
}

impl MailKind {
    pub(super) fn of(report: &Report, ours: &Ours, passage: &Passage, origin: Option<&Origin>) -> Self {
        // A help desk's program also writes replies. That it was one takes proof.
        let is_by_a_program = origin.is_some_and(|origin| origin.via != Via::Login && origin.proven().is_some());
        match (passage, report.trace.style) {
            (Passage::Forwarded { .. }, _) => Self::PassedOn,
            (Passage::Listed { .. }, _) => Self::ListPost(ours.role),
            (_, Style::Bulk) => Self::Bulk,
            _ if is_author_foreign(report, ours) => Self::ForeignAuthor,
            (_, Style::Personal) if !is_by_a_program => Self::Personal,
            _ if ours.role == Role::Host => Self::UsersOwn,
            _ => Self::Other,
        }
    }
}

/// Whether `From` is outside `ours.domains`, if those are set.
pub(super) fn is_author_foreign(report: &Report, ours: &Ours) -> bool {
    !ours.domains.is_empty() && report.sender.as_deref().is_some_and(|author| !ours.has_name(author))
}
