//! Works out a configuration from the mail, for `init` and the inspector.
//!
//! Anyone can mail a report. So the mail server is taken from most of them, and the rest from those that it verifies.

mod logs;
mod ours;
mod server;
#[cfg(test)]
mod tests;

use crate::base::files::{self, IfExists};
use crate::base::text::{count, printable};
use crate::config::Config;
use crate::context::Context;
use crate::inbox::{Inbox, Row};
use crate::report::trust::Trust;
use crate::report::{Format, Kind, ParsedMail};
use anyhow::{Context as _, Result};
use serde_json::Value;
use std::path::{Path, PathBuf};

/// So many of the newest reports are read again in full.
const MOST_WITNESSES: usize = 1_000;

/// One key of the configuration, with the evidence for its value.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    table: &'static str,
    key: &'static str,
    /// `None` where the evidence gives none, which `evidence` then explains.
    value: Option<Value>,
    pub(crate) evidence: String,
}

impl Setting {
    fn new(table: &'static str, key: &'static str, value: impl Into<Value>, evidence: String) -> Self {
        Self {
            table,
            key,
            value: Some(value.into()),
            evidence,
        }
    }

    fn unset(table: &'static str, key: &'static str, why: impl Into<String>) -> Self {
        Self {
            table,
            key,
            value: None,
            evidence: why.into(),
        }
    }

    /// The setting as TOML, whose strings, lists and booleans are written as JSON's are.
    pub(crate) fn line(&self) -> String {
        match &self.value {
            Some(value) => format!("{} = {}", self.key, value.to_string().replace("\",\"", "\", \"")),
            None => format!("# no {}", self.key),
        }
    }
}

/// A configuration that has not been written yet.
#[derive(Clone, Debug)]
pub(crate) struct Proposal {
    pub(crate) path: PathBuf,
    /// Those of one table stand together, after those of none.
    pub(crate) settings: Vec<Setting>,
    /// What it changes: `31 of 35 reports verified, 7 more recipients found`.
    pub(crate) outcome: String,
}

/// The newest reports that a program sent, each taken apart.
pub(crate) fn witnesses(inbox: &Inbox) -> impl Iterator<Item = (&Row, ParsedMail)> {
    let mut reports: Vec<&Row> = inbox
        .reports()
        .filter(|row| row.report.kind != Kind::Report(Format::Handwritten))
        .collect();
    reports.sort_by_key(|row| std::cmp::Reverse((row.report.delivered_at, row.report.id)));
    reports
        .into_iter()
        .take(MOST_WITNESSES)
        .filter_map(|row| Some((row, read_again(row)?)))
}

fn read_again(row: &Row) -> Option<ParsedMail> {
    let bytes = row.location.read().ok()?;
    row.parse(&bytes).ok()
}

fn text_of(path: &Path) -> Result<String> {
    let path = std::path::absolute(path)?;
    path.to_str()
        .map(Into::into)
        .with_context(|| format!("{} is not UTF-8, so a configuration cannot name it", path.display()))
}

/// Works out a configuration. `bare` has nothing configured but the logs that the user named.
pub(crate) fn propose(roots: &[PathBuf], bare: &Context, path: &Path) -> Result<Proposal> {
    let before = bare.read(roots)?;
    let witnesses: Vec<_> = witnesses(&before)
        .map(|(row, mut mail)| {
            // Only headers are needed, and a thousand bodies are large.
            mail.message = Vec::new();
            (row, mail)
        })
        .collect();
    let paths = roots.iter().map(|root| text_of(root)).collect::<Result<Vec<_>>>()?;
    let mailbox = Setting::new(
        "",
        "mailbox",
        paths,
        format!("it holds {}", count(before.counts().reports, "report")),
    );
    let (policy, trust) = server::find(&witnesses);
    let sites = ours::find(&witnesses, &policy);
    let logs = logs::find(roots, bare, &before)?;
    let mut proposal = Proposal {
        path: path.into(),
        settings: [vec![mailbox], trust, vec![logs], sites].concat(),
        outcome: String::new(),
    };
    // The role shows only once the mail is read with the other settings.
    let role = ours::role(&proposal.context(bare)?.read(&[])?);
    proposal.settings.push(role);
    proposal.outcome = outcome(&before, &proposal.context(bare)?.read(&[])?);
    Ok(proposal)
}

fn outcome(before: &Inbox, after: &Inbox) -> String {
    let with = |trust| after.reports().filter(|row| row.trust() == trust).count();
    let named = |inbox: &Inbox| inbox.reports().filter(|row| row.address().is_some()).count();
    let mut text = format!(
        "{} of {} verified",
        with(Trust::Verified),
        count(after.counts().reports, "report")
    );
    if let suspect @ 1.. = with(Trust::Suspect) {
        text += &format!(", {suspect} suspect");
    }
    if let more @ 1.. = named(after).saturating_sub(named(before)) {
        text += &format!(", {} found", count(more, "more recipient"));
    }
    text
}

impl Proposal {
    /// The file, with each value's evidence as its comment.
    pub(crate) fn text(&self) -> String {
        let mut text = String::from("# Worked out by `fblview init`. `fblview doctor` checks it.\n");
        for settings in self.settings.chunk_by(|a, b| a.table == b.table) {
            text.push('\n');
            let table = settings[0].table;
            if !table.is_empty() {
                text += &format!("[{table}]\n");
            }
            for setting in settings {
                text += &format!("# {}\n{}\n", printable(&setting.evidence), setting.line());
            }
        }
        text
    }

    /// What a command would start from under this configuration.
    pub(crate) fn context(&self, bare: &Context) -> Result<Context> {
        Context::with(
            Config::parse(&self.text(), &self.path)?,
            bare.database.clone(),
            bare.clock,
            &[],
        )
    }

    /// It never replaces a file.
    pub(crate) fn write(&self, database: &Path) -> Result<()> {
        let folder = std::path::absolute(&self.path)?.with_file_name("");
        std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        files::write(&self.path, self.text().as_bytes(), IfExists::Refuse, database)
    }
}

/// Each value with how often it occurs, the commonest first.
fn ranked<T: Ord>(values: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    let mut counts = std::collections::BTreeMap::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    let mut ranked: Vec<_> = counts.into_iter().collect();
    ranked.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    ranked
}

/// `a (3), b (2)`.
fn listed(counts: &[(impl std::fmt::Display, usize)]) -> String {
    counts
        .iter()
        .take(8)
        .map(|(value, count)| format!("{value} ({count})"))
        .collect::<Vec<_>>()
        .join(", ")
}
