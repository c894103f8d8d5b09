//! How many rows there are of each kind.

use super::{Flag, Row};
use crate::report::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) reports: usize,
    /// Reports that wait for a decision.
    pub(crate) open: usize,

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
    /// What needs nobody's look: bounces and other mail from machines, and duplicates.
    pub(crate) unlisted: usize,
}

impl Counts {
    /// The reports and other mail that wait for a person.
    pub(crate) fn to_decide(self) -> usize {
        self.open + self.to_read + self.to_mend
    }

    pub(super) fn of(rows: &[Row]) -> Self {
        let count = |test: fn(&Row) -> bool| rows.iter().filter(|row| !row.is_duplicate() && test(row)).count();
        Self {
            reports: count(Row::is_listed),
            open: count(|row| row.is_listed() && row.is_open()),

            new: count(|row| row.is_listed() && row.is_new),
            resolved: count(|row| row.flag == Some(Flag::Resolved)),
            other: count(is_other_mail),
            to_read: count(|row| is_other_mail(row) && row.needs_reading()),
            unreadable: count(|row| row.report.kind == Kind::Unreadable),
            to_mend: count(|row| row.report.kind == Kind::Unreadable && row.needs_reading()),
            unlisted: rows
                .iter()
                .filter(|row| !row.is_listed() && !row.may_hold_a_complaint())
                .count(),
            duplicates: rows.iter().filter(|row| row.is_duplicate()).count(),
        }
    }
}

fn is_other_mail(row: &Row) -> bool {
    matches!(row.report.kind, Kind::Other(_))
}
