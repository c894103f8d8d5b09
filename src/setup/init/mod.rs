//! Works out a configuration from the mail, for `init` and the inspector.
//!
//! Anyone can mail a report. So the mail server is taken from most of them, and the rest from those that it verifies.

mod logs;
mod ours;
mod server;
#[cfg(test)]
mod tests;
mod update;

use crate::base::files::{self, IfExists};
use crate::base::text::{count, printable};
use crate::config::Config;
use crate::context::Context;
use crate::inbox::{Inbox, Row};
use crate::report::trust::Policy;
use crate::report::trust::Trust;
use crate::report::{Format, Kind, ParsedMail};
use anyhow::{Context as _, Result};
use serde_json::Value;
use std::path::{Path, PathBuf};
use update::Existing;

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

    /// The value as TOML, whose strings, lists and booleans are written as JSON's are.
    fn toml(&self) -> Option<String> {
        Some(self.value.as_ref()?.to_string().replace("\",\"", "\", \""))
    }

    pub(crate) fn line(&self) -> String {
        match self.toml() {
            Some(value) => format!("{} = {value}", self.key),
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
    /// The file that the settings are added to.
    existing: Option<Existing>,
}

/// What becomes of a configuration that exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Afresh,
    FromExisting,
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

/// Works out a configuration, or what is missing from one. `bare` has nothing configured but the logs.
pub(crate) fn propose(roots: &[PathBuf], bare: &Context, path: &Path, start: Start) -> Result<Proposal> {
    let existing = if start == Start::FromExisting {
        Existing::read(path)?
    } else {
        None
    };
    let mut proposal = Proposal {
        path: path.into(),
        settings: Vec::new(),
        outcome: String::new(),
        existing,
    };
    let today = proposal.context(bare)?;
    let before = today.read(roots)?;
    let witnesses = header_witnesses(&before);

    // The mirror of an IMAP account is read without being named.
    if today.imap.is_none() {
        let paths = roots.iter().map(|root| text_of(root)).collect::<Result<Vec<_>>>()?;
        let evidence = format!("it holds {}", count(before.counts().reports, "report"));
        proposal.add([Setting::new("", "mailbox", paths, evidence)]);
    }
    let (found, trust) = server::find(&witnesses);
    let given = &today.site.trust;
    let is_given = given.service.is_some() || !given.authserv_ids.is_empty();
    // What was found about one server says nothing about another that the user has named.
    if !is_given || (given.service == found.service && given.authserv_ids == found.authserv_ids) {
        proposal.add(trust);
    }
    // A second source of the same lines would count them twice.
    if !today.logs().is_any_configured() {
        proposal.add([logs::find(roots, bare, &before)?]);
    }
    proposal.add(ours::find(&witnesses, if is_given { given } else { &found }));
    // The role shows only once the mail is read with the other settings.
    let role = ours::role(&proposal.context(bare)?.read(roots)?);
    proposal.add([role]);
    proposal.outcome = outcome(&before, &proposal.context(bare)?.read(roots)?);
    Ok(proposal)
}

/// Only headers are needed, and a thousand bodies are large.
fn header_witnesses(inbox: &Inbox) -> Vec<(&Row, ParsedMail)> {
    let mut all = Vec::new();
    for (row, mut mail) in witnesses(inbox) {
        mail.message = Vec::new();
        all.push((row, mail));
    }
    all
}

/// The policy that `init` would propose for verifying these reports; `None` if it would find none.
pub(crate) fn policy_for(inbox: &Inbox) -> Option<Policy> {
    let (policy, _) = server::find(&header_witnesses(inbox));
    (policy.service.is_some() || !policy.authserv_ids.is_empty()).then_some(policy)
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
    /// Takes the settings that the user has not made.
    fn add(&mut self, settings: impl IntoIterator<Item = Setting>) {
        let is_made = |setting: &Setting| {
            self.existing
                .as_ref()
                .is_some_and(|file| file.has(setting.table, setting.key))
        };
        let missing: Vec<Setting> = settings.into_iter().filter(|setting| !is_made(setting)).collect();
        self.settings.extend(missing);
    }

    pub(crate) fn is_an_update(&self) -> bool {
        self.existing.is_some()
    }

    pub(crate) fn adds_anything(&self) -> bool {
        self.settings.iter().any(|setting| setting.value.is_some())
    }

    /// The whole file, as it would be written.
    pub(crate) fn text(&self) -> Result<String> {
        match &self.existing {
            Some(existing) => existing.with(&self.settings),
            None => Ok(format!(
                "# Worked out by `fblview init`. `fblview doctor` checks it.\n{}",
                self.additions()
            )),
        }
    }

    /// The settings, each with its evidence as its comment.
    pub(crate) fn additions(&self) -> String {
        let mut text = String::new();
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
        let config = Config::parse(&self.text()?, &self.path)?;
        Ok(Context::with(config, bare.database.clone(), bare.clock, &bare.logs().paths())?.without_storing())
    }

    /// Returns where the file that it replaced is kept. A new configuration replaces none.
    pub(crate) fn write(&self, context: &Context) -> Result<Option<PathBuf>> {
        let text = self.text()?;
        if let Some(existing) = &self.existing {
            return existing
                .replace(&self.path, &text, &context.database, context.clock.now())
                .map(Some);
        }
        let folder = std::path::absolute(&self.path)?.with_file_name("");
        std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        files::write(&self.path, text.as_bytes(), IfExists::Refuse, &context.database)?;
        Ok(None)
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
