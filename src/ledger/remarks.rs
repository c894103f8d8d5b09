//! Rows of the history that decide nothing: a user's action that was run, an alarm that was logged.

use super::Change;
use super::change::About;
use crate::base::clock::Time;
use crate::report::ReportId;
use anyhow::Result;

pub(super) const RAN: &str = "ran";
const ALARM: &str = "alarm";

impl Change<'_> {
    pub(crate) fn record_run(&self, report: ReportId, what: &str) -> Result<()> {
        self.record(RAN, &About { report: Some(report), detail: what, address: None }).map(drop)
    }

    /// Returns false if one about this origin has been recorded since then.
    pub(crate) fn record_alarm(&self, origin: &str, since: Time) -> Result<bool> {
        let query = "SELECT 1 FROM history WHERE address_key IS NULL AND action = ? AND detail = ? AND at >= ?";
        let is_new = !self.db.prepare_cached(query)?.exists((ALARM, origin, since.timestamp()))?;
        is_new.then(|| self.record(ALARM, &About { detail: origin, ..About::default() })).transpose()?;
        Ok(is_new)
    }
}
