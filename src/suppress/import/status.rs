//! Which rows of a subscriber export are people who must not be mailed.

use crate::base::csv::{CsvRow, Layout, simplify, values};
use anyhow::{Result, bail, ensure};
use std::collections::BTreeMap;

/// Values and headers are in lower case without punctuation.
const STOPPED: [&str; 22] = [
    "unsubscribed",
    "unsubscribe",
    "unsub",
    "optout",
    "optedout",
    "blocklisted",
    "blacklisted",
    "blocked",
    "suppressed",
    "bounced",
    "bounce",
    "hardbounce",
    "cleaned",
    "complained",
    "complaint",
    "spam",
    "spamcomplaint",
    "spamreport",
    "junk",
    "donotmail",
    "donotcontact",
    "invalid",
];
const MAILED: [&str; 11] = [
    "enabled",
    "active",
    "subscribed",
    "confirmed",
    "optin",
    "optedin",
    "pending",
    "unconfirmed",
    "nonsubscribed",
    "transactional",
    "valid",
];
const STATUS: [&str; 5] = ["status", "subscriptionstatus", "subscriberstatus", "memberstatus", "emailstatus"];
const YES: [&str; 4] = ["true", "yes", "y", "1"];
const NO: [&str; 4] = ["false", "no", "n", "0"];
/// A refusal lists so many of a column's values.
const MOST_VALUES: usize = 12;

/// What the user said about it.
#[derive(Default)]
pub(crate) struct StatusChoice {
    pub(crate) column: Option<String>,
    pub(crate) values: Vec<String>,
    pub(crate) is_ignored: bool,
}

pub(super) struct StatusColumn<'a> {
    at: usize,
    name: String,
    choice: &'a StatusChoice,
    /// For each value, what it means if that is known, and its rows.
    seen: BTreeMap<String, (Option<bool>, usize)>,
}

impl<'a> StatusColumn<'a> {
    pub(super) fn find(layout: &Layout, choice: &'a StatusChoice) -> Result<Option<Self>> {
        let like_one = || (0..layout.width()).find(|&at| layout.name(at).is_some_and(|name| name.contains("status")));
        let at = match choice.column.as_deref().map(simplify) {
            _ if choice.is_ignored => return Ok(None),
            Some(name) => layout.column(&[&name]),
            None => layout
                .column(&STATUS)
                .or_else(|| layout.column(&STOPPED[..9]))
                .or_else(|| layout.column(&MAILED[..3]))
                .or_else(like_one)
                .or_else(|| Self::state(layout)),
        };
        ensure!(
            at.is_some() || (choice.column.is_none() && choice.values.is_empty()),
            "no header row names the column {}",
            choice.column.as_deref().unwrap_or("status")
        );
        Ok(at.map(|at| Self { at, name: layout.name(at).unwrap_or_default().into(), choice, seen: BTreeMap::new() }))
    }

    /// Beside a city or a postcode it is a place.
    fn state(layout: &Layout) -> Option<usize> {
        layout
            .column(&["state"])
            .filter(|_| layout.column(&["city", "zip", "zipcode", "postcode", "postalcode", "country"]).is_none())
    }

    /// Whether the row is to be suppressed. One whose value is unknown makes [`Self::verdict`] fail.
    pub(super) fn takes(&mut self, row: &CsvRow) -> bool {
        let cell = row.cell(Some(self.at));
        let (value, name) = (simplify(&cell), self.name.as_str());
        let is_set = [(&YES, true), (&NO, false)]
            .into_iter()
            .find(|(words, _)| words.contains(&&*value))
            .map(|(_, is_set)| is_set);
        let meaning = match () {
            () if !self.choice.values.is_empty() => {
                Some(self.choice.values.iter().any(|chosen| simplify(chosen) == value))
            }
            () if STOPPED.contains(&name) => {
                is_set.or(value.is_empty().then_some(false)).or(values::is_a_date(&cell).then_some(true))
            }
            () if MAILED.contains(&name) => is_set.map(|is_set| !is_set),
            // A list of bounces gives the SMTP status.
            () if STOPPED.contains(&&*value)
                || (value.len() >= 3 && value.starts_with(['4', '5']) && value.parse::<u32>().is_ok()) =>
            {
                Some(true)
            }
            () => MAILED.contains(&&*value).then_some(false),
        };
        let is_full = self.seen.len() >= MOST_VALUES && !self.seen.contains_key(&value);
        self.seen.entry(if is_full { format!("others ({meaning:?})") } else { value }).or_insert((meaning, 0)).1 += 1;
        meaning == Some(true)
    }

    /// What was left out, if anything. Fails if a value is unknown, or if none means "suppressed".
    pub(super) fn verdict(&self) -> Result<Option<String>> {
        let listed = |wanted: &dyn Fn(Option<bool>) -> bool| {
            let values = self.seen.iter().filter(|(_, (meaning, _))| wanted(*meaning));
            Vec::from_iter(values.map(|(value, (_, rows))| {
                format!("{} ({rows})", values::quoted(value.split(' ').next().unwrap_or_default()))
            }))
            .join(", ")
        };
        let has = |wanted| self.seen.values().any(|(meaning, _)| *meaning == wanted);
        if has(None) || (has(Some(false)) && !has(Some(true))) {
            bail!(
                "its column {} holds {}; choose the values to suppress with --status, or take every row with --any-status",
                self.name,
                listed(&|_| true)
            );
        }
        Ok(has(Some(false))
            .then(|| format!("left out the rows whose {} is {}", self.name, listed(&|meaning| meaning == Some(false)))))
    }
}
