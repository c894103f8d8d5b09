//! What the last import added, so that it can be taken back.

use super::change::Change;
use super::sql::Revision;
use super::suppression::Scope;
use crate::base::address::Address;
use anyhow::Result;
use rusqlite::OptionalExtension;

/// What became of the entries that an import added.
pub(crate) struct UndoneImport {
    pub(crate) lifted: usize,
    /// Those that something else has come to rest on since.
    pub(crate) kept: usize,
}

impl Change<'_> {
    /// Notes that all since `before` was one import.
    pub(crate) fn record_import(&self, before: Revision) -> Result<()> {
        self.db.execute("DELETE FROM last_import", [])?;
        self.db
            .execute("INSERT INTO last_import VALUES (?, ?)", (before.0, self.revision()?.0))?;
        Ok(())
    }

    /// Lifts what the last import added. `None` if there is no import to undo.
    pub(crate) fn undo_import(&mut self) -> Result<Option<UndoneImport>> {
        let take = "DELETE FROM last_import RETURNING after, until";
        let span = self
            .db
            .query_row(take, [], |row| Ok((row.get::<_, i64>(0)?, row.get::<_, i64>(1)?)));
        let Some(span) = span.optional()? else { return Ok(None) };
        let mut query = self.db.prepare(
            "SELECT address, scope, revision, EXISTS (
                 SELECT 1 FROM history WHERE address_key = entry.address_key AND scope = entry.scope AND +id <= ?1
             )
             FROM suppression AS entry WHERE revision > ?1 AND revision <= ?2 AND lifted_at IS NULL",
        )?;
        let rows = query.query_map(span, |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?)))?;
        let added: Vec<(String, String, i64, bool)> = rows.collect::<Result<_, _>>()?;
        let mut undone = UndoneImport { lifted: 0, kept: 0 };
        for (address, scope, revision, has_a_past) in added {
            let (address, scope) = (Address::stored(&address), Scope::new(&scope));
            // An entry that stayed as lifted would close the complaints that came while it was in force.
            let is_gone = if has_a_past {
                self.lift(&address, &scope, "the import was undone")?
            } else {
                self.restore(&address, &scope, revision, None)?
            };
            if is_gone {
                undone.lifted += 1;
            } else {
                undone.kept += 1;
            }
        }
        Ok(Some(undone))
    }
}
