//! The user's own programs, run on a row from the inspector. There is no shell, and nothing runs unattended.

mod run;

pub(crate) use run::Job;

use crate::base::clock::Clock;
use crate::base::text::is_unsafe;
use crate::export::record::{self, Record};
use crate::export::{bounce, json, notice};
use crate::inbox::{Entry, Filter, Inbox};
use crate::report::trust::Policy;
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;
use std::time::Duration;

/// Besides the keys of the JSON row: the complainant, where certain.
const RECIPIENT: &str = "recipient";
const SHELLS: [&str; 4] = ["sh", "bash", "dash", "zsh"];

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Action {
    pub(crate) name: String,
    #[serde(default)]
    when: String,
    run: Vec<String>,
    stdin: Option<Input>,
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

enum Piece<'a> {
    Text(&'a str),
    Key(&'a str),
}

/// Braces around anything but a word stay as they are.
fn pieces(mut argument: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some((before, rest)) = argument.split_once('{') {
        let is_key =
            |(key, _): &(&str, &str)| !key.is_empty() && key.bytes().all(|b| b.is_ascii_lowercase() || b == b'_');
        argument = match rest.split_once('}').filter(is_key) {
            Some((key, after)) => {
                pieces.extend([Piece::Text(before), Piece::Key(key)]);
                after
            }
            None => {
                pieces.extend([Piece::Text(before), Piece::Text("{")]);
                rest
            }
        };
    }
    pieces.push(Piece::Text(argument));
    pieces
}

fn keys(argument: &str) -> Vec<&str> {
    pieces(argument)
        .into_iter()
        .filter_map(|piece| if let Piece::Key(key) = piece { Some(key) } else { None })
        .collect()
}

impl Action {
    pub(crate) fn check(&self) -> Result<()> {
        Filter::parse(&self.when, Clock::System).map_err(|cause| anyhow::anyhow!("when: {cause}"))?;
        let program = self.run.first().context("run must name a program")?;
        ensure!(keys(program).is_empty(), "the program itself cannot come from a report");
        let row = serde_json::to_value(Record::default())?;
        if let Some(unknown) =
            self.run.iter().flat_map(|argument| keys(argument)).find(|key| *key != RECIPIENT && row.get(key).is_none())
        {
            bail!("{{{unknown}}} is not a key of `list --format json`, nor {{{RECIPIENT}}}");
        }
        let is_script =
            |pair: &[String]| pair[0].starts_with('-') && pair[0].ends_with('c') && !keys(&pair[1]).is_empty();
        let reaches_a_shell = match program.rsplit('/').next() {
            Some("ssh") => self.run.iter().any(|argument| !keys(argument).is_empty()),
            name => name.is_some_and(|name| SHELLS.contains(&name)) && self.run.windows(2).any(is_script),
        };
        ensure!(
            !reaches_a_shell,
            "a shell would run text from a report; pass it as an argument after the script, or on stdin"
        );
        Ok(())
    }

    pub(crate) fn fits(&self, entry: &Entry, clock: Clock) -> bool {
        Filter::parse(&self.when, clock).is_ok_and(|filter| filter.matches(entry, clock))
    }

    /// The exact command for this row. `bytes` is its message.
    pub(crate) fn job(&self, entry: &Entry, bytes: &[u8], inbox: &Inbox, policy: &Policy, clock: Clock) -> Result<Job> {
        let record = Record::of(entry, policy);
        let mut row = serde_json::to_value(&record)?;
        row[RECIPIENT] = entry.address().map(ToString::to_string).into();
        let input = match self.stdin {
            None => Vec::new(),
            Some(Input::Notice) => notice::build(entry, inbox, clock.now())?.text.into(),
            Some(Input::Bounce) => bounce::build(entry, &entry.dissect(bytes)?, inbox, clock.now())?.into(),
            Some(Input::Report) => bytes.into(),
            Some(Input::Json) => {
                let mut line = Vec::new();
                json::write_line(&mut line, &record)?;
                line
            }
        };
        Ok(Job {
            name: self.name.clone(),
            report: entry.report.id,
            command: self.run.iter().map(|argument| fill(argument, &row)).collect::<Result<_>>()?,
            input,
            time_limit: Duration::from_secs(self.timeout.into()),
        })
    }
}

/// A value from mail stays one argument, and never makes an option.
fn fill(argument: &str, row: &Value) -> Result<String> {
    let mut filled = String::new();
    for piece in pieces(argument) {
        match piece {
            Piece::Text(text) => filled += text,
            Piece::Key(key) => {
                let value = record::cell(&row[key]);
                ensure!(
                    !value.is_empty(),
                    "this report has no {key}{}",
                    if key == RECIPIENT { " that is certain" } else { "" }
                );
                ensure!(!value.contains(is_unsafe), "its {key} holds a control character");
                ensure!(
                    !(filled.is_empty() && value.starts_with(['-', '+'])),
                    "its {key} would be taken for an option"
                );
                filled += &value;
            }
        }
    }
    Ok(filled)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_filled_in_once_and_never_becomes_an_option() {
        let row =
            serde_json::json!({"subject": "a {origin}; $(b) 'c'", "origin": "-rf", "list": null, "sender": "a\nb"});
        let filled = |argument| fill(argument, &row).map_err(|error| error.to_string());
        assert_eq!(filled("{\"s\":{subject}}").unwrap(), "{\"s\":a {origin}; $(b) 'c'}");
        assert_eq!(filled("--user={origin}").unwrap(), "--user=-rf");
        let refusals = [
            "its origin would be taken for an option",
            "this report has no list",
            "its sender holds a control character",
        ];
        assert_eq!(["{origin}", "{list}", "{sender}"].map(|argument| filled(argument).unwrap_err()), refusals);
    }
}
