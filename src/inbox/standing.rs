//! Where a row stands, as the Status column and `status:` have it. It tells the ways of waiting apart.

use super::{Advice, Row, Status};
use crate::report::trust::Trust;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// It waits, and the advice is to suppress.
    Open,
    Suppressed,
    Dismissed,
    Handled,
    Review,
    Duplicate,
    Lifted,
    Suspect,
    /// Nobody complained.
    NoAction,
    /// It is no report, but may hold a complaint.
    ToRead,
}

impl Standing {
    /// In the order in which a filter completes the start of a name.
    pub(super) const ALL: [Self; 10] = [
        Self::Open,
        Self::Suppressed,
        Self::Dismissed,
        Self::Review,
        Self::Duplicate,
        Self::Lifted,
        Self::Suspect,
        Self::NoAction,
        Self::ToRead,
        Self::Handled,
    ];

    pub(crate) fn of(row: &Row) -> Self {
        match row.status {
            _ if row.is_duplicate() => Self::Duplicate,
            Status::Open if row.needs_reading() => Self::ToRead,
            Status::Open if !row.is_open() => Self::NoAction,
            Status::Open if row.trust() == Trust::Suspect => Self::Suspect,
            Status::Open if row.advice() == Advice::Review => Self::Review,
            status => status.into(),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Suppressed => "suppressed",
            Self::Dismissed => "dismissed",
            Self::Handled => "handled",
            Self::Review => "review",
            Self::Duplicate => "duplicate",
            Self::Lifted => "lifted",
            Self::Suspect => "suspect",
            Self::NoAction => "no action",
            Self::ToRead => "to read",
        }
    }

    /// Whether `status:` with this value finds the row. `open` finds all that wait, and a decision finds a duplicate too.
    pub(super) fn includes(self, row: &Row) -> bool {
        match self {
            Self::Open => row.is_open(),
            _ => self == Self::of(row) || self == row.status.into(),
        }
    }
}

impl From<Status> for Standing {
    fn from(status: Status) -> Self {
        match status {
            Status::Open => Self::Open,
            Status::Suppressed => Self::Suppressed,
            Status::Dismissed => Self::Dismissed,
            Status::Handled => Self::Handled,
            Status::Lifted => Self::Lifted,
        }
    }
}
