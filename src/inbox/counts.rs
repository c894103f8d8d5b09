//! How many rows there are of each kind.

use super::{Flag, Row, Standing};
use crate::report::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) reports: usize,
    /// Reports that wait for a decision.
    pub(crate) open: usize,
    /// Among those, as the Status column has them.
    pub(crate) to_review: usize,
    pub(crate) suspect: usize,
    /// Among those, the ones with no address at all.
    pub(crate) hidden: usize,
    /// Reports that came after the inspector was last closed.
    pub(crate) new: usize,
    /// Reports that were dismissed while hidden, and that a log now names.
    pub(crate) resolved: usize,
    pub(crate) other: usize,
    /// Among `other`: mail that may be a complaint, until it is dismissed.
    pub(crate) to_read: usize,
    pub(crate) unreadable: usize,
    /// Among those, the ones not dismissed.
    pub(crate) to_mend: usize,
    pub(crate) duplicates: usize,
}

impl Counts {
    pub(super) fn of(rows: &[Row]) -> Self {
        let count = |test: fn(&Row) -> bool| rows.iter().filter(|row| !row.is_duplicate() && test(row)).count();
        Self {
            reports: count(Row::is_listed),
            open: count(|row| row.is_listed() && row.is_open()),
            to_review: count(|row| Standing::of(row) == Standing::Review),
            suspect: count(|row| Standing::of(row) == Standing::Suspect),
            hidden: count(|row| row.is_listed() && row.complainant.addresses.is_empty() && row.is_open()),
            new: count(|row| row.is_listed() && row.is_new),
            resolved: count(|row| row.flag == Some(Flag::Resolved)),
            other: count(is_other_mail),
            to_read: count(|row| is_other_mail(row) && row.needs_reading()),
            unreadable: count(|row| row.report.kind == Kind::Unreadable),
            to_mend: count(|row| row.report.kind == Kind::Unreadable && row.needs_reading()),
            duplicates: rows.iter().filter(|row| row.is_duplicate()).count(),
        }
    }
}

fn is_other_mail(row: &Row) -> bool {
    matches!(row.report.kind, Kind::Other(_))
}
