//! Reads a suppression list: one address a line, our own CSV, or another service's.

use crate::base::clock::Clock;
use crate::ledger::{IMPORTED, Scope, Suppression};
use crate::sheet::{EMAIL, Layout, Names, Peeked, Row, values};
use anyhow::{Error, Result};
use compact_str::CompactString;
use std::io::Read;

const SUPPRESSED_AT: Names = &["suppressedat"];
const CREATED_AT: Names = &["createdat", "created"];

pub(crate) struct Import {
    pub(crate) suppressions: Vec<Suppression>,
    /// Each names its line.
    pub(crate) rejected: Vec<Error>,
    /// The first line whose text is not UTF-8.
    pub(crate) legacy_line: Option<u64>,
}

pub(crate) fn read_suppressions(input: impl Read, clock: Clock) -> Result<Import> {
    let file = Peeked::new(input)?;
    let layout = file.list_layout(EMAIL);
    let mut rows = file.rows(&layout);
    let columns = Columns::of(&layout);
    let mut import = Import { suppressions: Vec::new(), rejected: Vec::new(), legacy_line: None };
    while let Some(row) = rows.next()? {
        let first = row.cell(Some(0));
        if columns.email.is_none() && (first.starts_with("# ") || (first.starts_with('#') && !first.contains('@'))) {
            continue;
        }
        if columns.texts.iter().any(|column| row.is_legacy(*column)) {
            import.legacy_line.get_or_insert(row.line);
        }
        match columns.read(row, clock) {
            Ok(suppression) => import.suppressions.push(suppression),
            Err(error) => import.rejected.push(error),
        }
    }
    Ok(import)
}

struct Columns {
    email: Option<usize>,
    /// Only our own CSV has `suppressed_at`.
    suppressed_at: Option<usize>,
    created_at: Option<usize>,
    reported_at: Option<usize>,
    /// Reason, scope, provider, source IP, campaign, Message-ID and note.
    texts: [Option<usize>; 7],
}

impl Columns {
    fn of(layout: &Layout) -> Self {
        let texts: [Names; 7] = [
            &["reason"],
            &["scope"],
            &["provider"],
            &["sourceip"],
            &["campaign"],
            &["messageid"],
            &["note", "description"],
        ];
        Self {
            email: layout.column(EMAIL),
            suppressed_at: layout.column(SUPPRESSED_AT),
            created_at: layout.column(CREATED_AT),
            reported_at: layout.column(&["reportedat"]),
            texts: texts.map(|names| layout.column(names)),
        }
    }

    fn read(&self, row: &Row, clock: Clock) -> Result<Suppression> {
        let address = row.address(self.email.map_or_else(|| only_address(row), Ok).map(Some)?)?;
        let time = |column| {
            let cell = row.cell(column);
            (!cell.is_empty()).then(|| values::time(&cell, clock)).transpose().map_err(|cause| row.error(cause))
        };
        // Another service's date is only a courtesy: one that we cannot read is no reason to refuse.
        let suppressed_at =
            time(self.suppressed_at)?.or_else(|| time(self.created_at).ok()?).unwrap_or_else(|| clock.now());
        let [reason, scope, provider, source_ip, campaign, message_id, note] = self
            .texts
            .map(|column| CompactString::from(values::unguard(row.untrimmed(column).trim_matches([' ', '\u{a0}']))));
        Ok(Suppression {
            provider,
            source_ip,
            campaign,
            message_id,
            note,
            reported_at: time(self.reported_at)?,
            ..Suppression::new(
                address,
                Scope::new(&scope),
                if reason.is_empty() { IMPORTED } else { &reason },
                suppressed_at,
            )
        })
    }
}

/// Without a header, a second address in a row could be the sender's, or a second person's.
fn only_address(row: &Row) -> Result<usize> {
    let mut columns = row.cells().enumerate().filter(|(_, cell)| cell.contains('@')).map(|(at, _)| at);
    match (columns.next(), columns.next()) {
        (Some(_), Some(_)) => {
            Err(row.error("it holds several addresses; put one on each line, or name the column `email` in a header"))
        }
        (first, _) => Ok(first.unwrap_or(0)),
    }
}
