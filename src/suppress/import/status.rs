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
const STATUS: [&str; 5] = [
    "status",
    "subscriptionstatus",
    "subscriberstatus",
    "memberstatus",
    "emailstatus",
];
const YES: [&str; 4] = ["true", "yes", "y", "1"];
const NO: [&str; 4] = ["false", "no", "n", "0"];
/// A refusal lists so many of a column's values.
const MOST_VALUES: usize = 12;

/// The first so many of [`STOPPED`] and of [`MAILED`] can also head a column of yes and no.
const STOPPED_HEADERS: usize = 9;
const MAILED_HEADERS: usize = 3;
const PLACES: [&str; 6] = ["city", "zip", "zipcode", "postcode", "postalcode", "country"];

/// What a status says about mailing the person.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Unknown,
    Mailed,
    Stopped,
}

impl Meaning {
    fn stopped_if(is_stopped: bool) -> Self {
        if is_stopped { Self::Stopped } else { Self::Mailed }
    }
}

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
    /// How many rows have each value.
    seen: BTreeMap<(String, Meaning), usize>,
}

impl<'a> StatusColumn<'a> {
    /// The column that tells each row's status, if there is one.
    pub(super) fn find(layout: &Layout, choice: &'a StatusChoice) -> Result<Option<Self>> {
        let like_one = || (0..layout.width()).find(|&at| layout.name(at).is_some_and(|name| name.contains("status")));
        let at = match choice.column.as_deref().map(simplify) {
            _ if choice.is_ignored => return Ok(None),
            Some(name) => layout.column(&[&name]),
            None => layout
                .column(&STATUS)
                .or_else(|| layout.column(&STOPPED[..STOPPED_HEADERS]))
                .or_else(|| layout.column(&MAILED[..MAILED_HEADERS]))
                .or_else(like_one)
                .or_else(|| Self::state(layout)),
        };
        ensure!(
            at.is_some() || (choice.column.is_none() && choice.values.is_empty()),
            "no header row names the column {}",
            choice.column.as_deref().unwrap_or("status")
        );
        Ok(at.map(|at| Self {
            at,
            name: layout.name(at).unwrap_or_default().into(),
            choice,
            seen: BTreeMap::new(),
        }))
    }

    /// A column called `state`. Beside a city or a postcode it is a place.
    fn state(layout: &Layout) -> Option<usize> {
        if layout.column(&PLACES).is_some() {
            None
        } else {
            layout.column(&["state"])
        }
    }

    /// Whether the row is to be suppressed. One whose value is unknown makes [`Self::verdict`] fail.
    pub(super) fn takes(&mut self, row: &CsvRow) -> bool {
        let cell = row.cell(Some(self.at));
        let meaning = self.meaning(&cell);
        let mut key = (simplify(&cell), meaning);
        if self.seen.len() >= MOST_VALUES && !self.seen.contains_key(&key) {
            key = ("others".into(), meaning);
        }
        *self.seen.entry(key).or_default() += 1;
        meaning == Meaning::Stopped
    }

    fn meaning(&self, cell: &str) -> Meaning {
        let value = simplify(cell);
        let value = value.as_str();
        if !self.choice.values.is_empty() {
            return Meaning::stopped_if(self.choice.values.iter().any(|chosen| simplify(chosen) == value));
        }
        // A column such as `unsubscribed` holds yes and no, or the date on which it happened.
        if STOPPED.contains(&self.name.as_str()) {
            return match value {
                _ if value.is_empty() || NO.contains(&value) => Meaning::Mailed,
                _ if YES.contains(&value) || values::is_a_date(cell) => Meaning::Stopped,
                _ => Meaning::Unknown,
            };
        }
        if MAILED.contains(&self.name.as_str()) {
            let is_known = YES.contains(&value) || NO.contains(&value);
            return if is_known {
                Meaning::stopped_if(NO.contains(&value))
            } else {
                Meaning::Unknown
            };
        }
        // A list of bounces gives the SMTP status.
        let is_smtp_refusal = value.len() >= 3 && value.starts_with(['4', '5']) && value.parse::<u32>().is_ok();
        match value {
            _ if STOPPED.contains(&value) || is_smtp_refusal => Meaning::Stopped,
            _ if MAILED.contains(&value) => Meaning::Mailed,
            _ => Meaning::Unknown,
        }
    }

    /// `"active" (12), "bounced" (3)`.
    fn listed(&self, is_wanted: impl Fn(Meaning) -> bool) -> String {
        let mut listed = Vec::new();
        for ((value, meaning), rows) in &self.seen {
            if is_wanted(*meaning) {
                listed.push(format!("{} ({rows})", values::quoted(value)));
            }
        }
        listed.join(", ")
    }

    /// What was left out, if anything. Fails if a value is unknown, or if none means "suppressed".
    pub(super) fn verdict(&self) -> Result<Option<String>> {
        let name = &self.name;
        let has = |wanted| self.seen.keys().any(|(_, meaning)| *meaning == wanted);
        if has(Meaning::Unknown) || (has(Meaning::Mailed) && !has(Meaning::Stopped)) {
            let all = self.listed(|_| true);
            bail!(
                "its column {name} holds {all}; choose the values to suppress with --status, or take every row with --any-status"
            );
        }
        if !has(Meaning::Mailed) {
            return Ok(None);
        }
        let mailed = self.listed(|meaning| meaning == Meaning::Mailed);
        Ok(Some(format!("left out the rows whose {name} is {mailed}")))
    }
}
