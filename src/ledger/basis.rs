//! What a suppression for a report rested on.

use super::change::Change;
use anyhow::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    /// A person chose it against the advice, or typed the address.
    Person,
    /// A send log, which may since have been rotated away.
    Log,
    Mail,
}

impl Basis {
    /// As it is stored. The usual basis has no row.
    fn code(self) -> Option<&'static str> {
        match self {
            Self::Person => Some("person"),
            Self::Log => Some("log"),
            Self::Mail => None,
        }
    }

    pub(super) fn of_code(code: Option<&str>) -> Self {
        [Self::Person, Self::Log]
            .into_iter()
            .find(|basis| basis.code() == code)
            .unwrap_or(Self::Mail)
    }
}

impl Change<'_> {
    pub(super) fn record_basis(&self, history_row: i64, basis: Basis) -> Result<()> {
        if let Some(code) = basis.code() {
            self.db
                .prepare_cached("INSERT INTO basis VALUES (?, ?)")?
                .execute((history_row, code))?;
        }
        Ok(())
    }
}
