//! What a reader should know about the rates.

use crate::inbox::Column;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Caveat {
    NoVolumes,
    /// The filter asks about a column that the volumes lack.
    CannotFilter,
    /// The groups are by a column that the volumes lack.
    NoColumn(Column),
    PartialDays,
    NoProvider,
    SomeUnrated,
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoVolumes => f.write_str("Rates are unknown: pass --volumes FILE, or the mail log with --sent."),
            Self::CannotFilter => f.write_str(
                "Rates are unknown: the volumes cannot be narrowed as this filter is; filter by one of their columns.",
            ),
            Self::NoColumn(column) => {
                write!(
                    f,
                    "Rates are unknown: pass --volumes FILE with a {} column.",
                    column.name()
                )
            }
            Self::PartialDays => f.write_str(
                "Some days are left out of the rates: their volumes are too small for their complaints, \
                 so they must be partial.",
            ),
            Self::NoProvider => f.write_str("The volumes name no provider, so mail to Gmail may dilute these rates."),
            Self::SomeUnrated => f.write_str("- no volume for that provider and day; add it with --volumes or --sent"),
        }
    }
}
