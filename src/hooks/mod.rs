//! The user's own programs, run on a row from the inspector or by themselves after a decision. There is no shell.

mod run;
mod shell;
mod template;
#[cfg(test)]
mod tests;
mod triggers;

pub(crate) use run::{Job, run_in_turn};
pub(crate) use triggers::{Trigger, Triggers};

use crate::base::clock::Clock;
use crate::base::json;
use crate::inbox::{Filter, Inbox, Row};
use crate::present::record::Record;
use crate::present::{bounce, notice};
use crate::report::trust::Policy;
use anyhow::{Context as _, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;
use std::time::Duration;
use template::{OF_A_DECISION, RECIPIENT, SCOPE, fill, has_placeholder, placeholders};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Action {
    pub(crate) name: String,
    /// The decision after which it runs by itself. Without one, the `!` key offers it.
    pub(crate) on: Option<Trigger>,
    /// It passes over decisions that are limited to one list or customer.
    #[serde(default)]
    only_all_mail: bool,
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
        for key in self.placeholders() {
            let is_known =
                key == RECIPIENT || (self.on.is_some() && OF_A_DECISION.contains(&key)) || row.get(key).is_some();
            ensure!(
                is_known,
                "{{{key}}} is not a key of `list --format json`, nor {{{RECIPIENT}}}"
            );
        }
        match self.on {
            None if self.only_all_mail => bail!("only_all_mail needs `on`"),
            Some(_) if self.handles => bail!("`handles` is for the ! key, so it cannot stand with `on`"),
            Some(Trigger::Lift) if self.needs_a_report() => bail!(
                "a lift has no report: leave out `when`, and use only {{{RECIPIENT}}}, {{{SCOPE}}} and stdin = \"json\""
            ),
            _ => Ok(()),
        }
    }

    fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.run.iter().flat_map(|argument| placeholders(argument))
    }

    /// Whether a decision alone is too little for it.
    fn needs_a_report(&self) -> bool {
        let has_key_of_a_report = self.placeholders().any(|key| !OF_A_DECISION.contains(&key));
        has_key_of_a_report || !self.when.is_empty() || self.reads_the_message()
    }

    fn time_limit(&self) -> Duration {
        Duration::from_secs(self.timeout.into())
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
        matches!(self.stdin, Some(Input::Notice | Input::Bounce | Input::Report))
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
        let mut values = serde_json::to_value(Record::of(row, policy))?;
        values[RECIPIENT] = row.address().map(ToString::to_string).into();
        let text = self.text_from_message(row, bytes, inbox, clock)?;
        Ok(Job {
            report: Some(row.report.id),
            ..self.job_from(&values, &text)?
        })
    }

    /// Empty unless its `stdin` is one of those that are made from the message.
    fn text_from_message(&self, row: &Row, bytes: &[u8], inbox: &Inbox, clock: Clock) -> Result<Vec<u8>> {
        Ok(match self.stdin {
            Some(Input::Notice) => notice::build(row, &row.parse(bytes)?, inbox, clock.now())?.text.into(),
            Some(Input::Bounce) => bounce::build(row, &row.parse(bytes)?, inbox, clock.now())?.into(),
            Some(Input::Report) => bytes.into(),
            Some(Input::Json) | None => Vec::new(),
        })
    }

    fn job_from(&self, values: &Value, text: &[u8]) -> Result<Job> {
        self.check_safety()?;
        let mut input = Vec::new();
        match self.stdin {
            None => {}
            Some(Input::Json) => json::write_line(&mut input, values)?,
            Some(Input::Notice | Input::Bounce | Input::Report) => input.extend(text),
        }
        Ok(Job {
            name: self.name.clone(),
            report: None,
            command: self
                .run
                .iter()
                .map(|argument| fill(argument, values))
                .collect::<Result<_>>()?,
            input,
            time_limit: self.time_limit(),
        })
    }
}
