//! The user's own programs, run on a row from the inspector. There is no shell, and nothing runs unattended.

mod run;
mod shell;
mod template;
#[cfg(test)]
mod tests;

pub(crate) use run::{Job, run_in_turn};

use crate::base::clock::Clock;
use crate::base::json;
use crate::inbox::{Filter, Inbox, Row};
use crate::present::record::Record;
use crate::present::{bounce, notice};
use crate::report::trust::Policy;
use anyhow::{Context as _, Result, bail, ensure};
use serde::Deserialize;
use std::time::Duration;
use template::{RECIPIENT, fill, has_placeholder, placeholders};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Action {
    pub(crate) name: String,
    #[serde(default)]
    when: String,
    run: Vec<String>,
    stdin: Option<Input>,
    /// Its success closes the origin's reports as handled.
    #[serde(default)]
    pub(crate) handles: bool,
    /// In seconds.
    #[serde(default = "usual_time_limit")]
    timeout: u16,
}

fn usual_time_limit() -> u16 {
    30
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Input {
    Notice,
    Bounce,
    Report,
    Json,
}

impl Action {
    /// Finds the mistakes that keep the configuration from loading.
    pub(crate) fn check(&self) -> Result<()> {
        Filter::parse(&self.when, Clock::System).map_err(|cause| anyhow::anyhow!("when: {cause}"))?;
        let program = self.run.first().context("run must name a program")?;
        ensure!(
            !has_placeholder(program),
            "the program itself cannot come from a report"
        );
        let row = serde_json::to_value(Record::default())?;
        for key in self.run.iter().flat_map(|argument| placeholders(argument)) {
            let is_known = key == RECIPIENT || row.get(key).is_some();
            ensure!(
                is_known,
                "{{{key}}} is not a key of `list --format json`, nor {{{RECIPIENT}}}"
            );
        }
        Ok(())
    }

    /// Fails for an action that must never run. The configuration still loads, so that mail is still handled.
    pub(crate) fn check_safety(&self) -> Result<()> {
        match shell::runs_report_text(&self.run, self.stdin.is_some()) {
            Some(program) => bail!("{program} would run text from a report as a command"),
            None => Ok(()),
        }
    }

    /// Whether [`Self::job`] needs the row's message.
    pub(crate) fn reads_the_message(&self) -> bool {
        matches!(self.stdin, Some(Input::Bounce | Input::Report))
    }

    /// The rows that its `when` lets through.
    pub(crate) fn fitting<'a>(&self, rows: &[&'a Row], clock: Clock) -> Vec<&'a Row> {
        let Ok(filter) = Filter::parse(&self.when, clock) else {
            return Vec::new();
        };
        rows.iter().copied().filter(|row| filter.matches(row, clock)).collect()
    }

    /// The exact command for this row. `bytes` is its message.
    pub(crate) fn job(&self, row: &Row, bytes: &[u8], inbox: &Inbox, policy: &Policy, clock: Clock) -> Result<Job> {
        self.check_safety()?;
        let record = Record::of(row, policy);
        let mut values = serde_json::to_value(&record)?;
        values[RECIPIENT] = row.address().map(ToString::to_string).into();
        let input = match self.stdin {
            None => Vec::new(),
            Some(Input::Notice) => notice::build(row, inbox, clock.now())?.text.into(),
            Some(Input::Bounce) => bounce::build(row, &row.parse(bytes)?, inbox, clock.now())?.into(),
            Some(Input::Report) => bytes.into(),
            Some(Input::Json) => {
                let mut line = Vec::new();
                json::write_line(&mut line, &record)?;
                line
            }
        };
        Ok(Job {
            name: self.name.clone(),
            report: row.report.id,
            command: self
                .run
                .iter()
                .map(|argument| fill(argument, &values))
                .collect::<Result<_>>()?,
            input,
            time_limit: Duration::from_secs(self.timeout.into()),
        })
    }
}
