//! Records that decide nothing: an action that was run, an alarm that was logged, what was seen and exported.

use super::change::{About, Change};
use super::sql::{NOTED, RAN, Revision};
use crate::base::clock::Time;
use crate::report::ReportId;
use anyhow::Result;

const ALARM: &str = "alarm";

/// The name under which a mark's previous place is kept.
pub(super) fn mark_before(mark: &str) -> String {
    format!("before {mark}")
}

impl Change<'_> {
    /// Notes that one of the user's actions was started or has ended.
    pub(crate) fn record_run(&self, report: Option<ReportId>, what: &str) -> Result<()> {
        self.record(
            RAN,
            &About {
                report,
                detail: what,
                address: None,
            },
        )
        .map(drop)
    }

    /// Keeps why a report was dismissed.
    pub(crate) fn record_note(&self, report: ReportId, note: &str) -> Result<()> {
        self.record(
            NOTED,
            &About {
                report: Some(report),
                detail: note,
                address: None,
            },
        )?;
        Ok(())
    }

    /// Notes that the inspector has shown these reports, so that they are no longer new.
    pub(crate) fn record_seen(&self, reports: &[ReportId]) -> Result<()> {
        let mut insert = self.db.prepare_cached("INSERT OR IGNORE INTO seen VALUES (?)")?;
        for id in reports {
            insert.execute([id.0.cast_signed()])?;
        }
        Ok(())
    }

    /// Notes how far the exports under this mark have got, and where the last of them began.
    pub(crate) fn record_export(&self, mark: &str, revision: Revision) -> Result<()> {
        self.db.execute(
            "INSERT OR REPLACE INTO export_mark SELECT ?, revision FROM export_mark WHERE name = ?",
            (mark_before(mark), mark),
        )?;
        self.db
            .execute("INSERT OR REPLACE INTO export_mark VALUES (?, ?)", (mark, revision.0))?;
        Ok(())
    }

    /// Returns false if one about this origin has been recorded since then.
    pub(crate) fn record_alarm(&self, origin: &str, since: Time) -> Result<bool> {
        let query = "SELECT 1 FROM history WHERE address_key IS NULL AND action = ? AND detail = ? AND at >= ?";
        if self
            .db
            .prepare_cached(query)?
            .exists((ALARM, origin, since.timestamp()))?
        {
            return Ok(false);
        }
        self.record(
            ALARM,
            &About {
                detail: origin,
                ..About::default()
            },
        )?;
        Ok(true)
    }
}
