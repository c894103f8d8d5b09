//! The query language: words, `key:value`, `-` to negate, quotes to keep spaces.

mod dates;
mod tokens;

pub(crate) use dates::parse_start;

use super::{Advice, Column, Flag, Row, Standing};
use crate::base::clock::{Clock, Time};
use crate::base::providers;
use crate::base::text::{Caseless, lowercase};
use crate::journey::Via;
use crate::ledger::Suppression;
use crate::report::trust::Trust;
use crate::report::{Format, Kind};
use chrono::NaiveDate;
use dates::{age, day_start, midnight, parse_end};
use ipnet::IpNet;
use memchr::memmem::Finder;
use std::net::IpAddr;
use tokens::{Token, quoted, tokens};

const KEYS: &str = "provider, ip, recipient, type, subject, campaign, list, customer, sender, origin, via, message-id, status, advice, trust, since, until, sent, is";

type Property = fn(&Row) -> bool;

/// The values of `is:`.
const PROPERTIES: [(&str, Property); 5] = [
    ("complaint", Row::is_complaint),
    ("unresolved", |row| row.report.is_report() && row.address().is_none()),
    ("redacted", |row| row.report.redacted),
    ("new", |row| row.is_new),
    ("resolved", |row| row.flag == Some(Flag::Resolved)),
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    terms: Vec<Term>,
}

#[derive(Clone, Debug)]
struct Term {
    negated: bool,
    test: Test,
}

#[derive(Clone, Debug)]
enum Test {
    Word(Box<Finder<'static>>),
    Value(Column, Pattern),
    /// When the report was sent: from the first moment, and before the second.
    Reported(Time, Time),
    /// When the original was sent, likewise.
    Sent(Time, Time),
    Standing(Standing),
    Is(Property),
}

/// Text is in lower case.
#[derive(Clone, Debug)]
enum Pattern {
    Contains(String),
    Starts(String),
    Equals(String),
    Network(IpNet),
}

impl Pattern {
    fn matches(&self, value: &str) -> bool {
        match self {
            Self::Contains(part) if value.is_ascii() => value.contains_ci(part),
            Self::Contains(part) => value.to_lowercase().contains(part),
            Self::Starts(start) => value.starts_with_ci(start),
            Self::Equals(whole) => {
                value.eq_ignore_ascii_case(whole) || (!value.is_ascii() && value.to_lowercase() == *whole)
            }
            Self::Network(network) => value.parse::<IpAddr>().is_ok_and(|ip| network.contains(&ip)),
        }
    }

    fn matches_row(&self, column: Column, row: &Row) -> bool {
        let text = column.text(row).unwrap_or_default();
        match (column, self) {
            (Column::Ip, Self::Network(network)) => row.report.ip().is_some_and(|ip| network.contains(&ip)),
            (Column::Ip, _) => self.matches(&row.report.ip().map(|ip| format!("{ip}")).unwrap_or_default()),
            (Column::Recipient, _) if !text.is_empty() => row
                .complainant
                .addresses
                .iter()
                .any(|found| self.matches(found.value.as_str())),
            (Column::MessageId, _) if !text.is_empty() => row.report.message_ids.iter().any(|id| self.matches(id)),

            (Column::Subject, _) if row.report.kind == Kind::Report(Format::Handwritten) => {
                self.matches(text) || row.report.own_subject.as_deref().is_some_and(|own| self.matches(own))
            }
            (Column::Trust, _) => self.matches(row.trust().name()),
            _ => self.matches(text),
        }
    }
}

impl Filter {
    /// For the manual page.
    pub(crate) const TERMS: [(&str, &str); 8] = [
        (
            "WORD, \"TWO WORDS\", -TERM",
            "Text in any column, Message-ID, queue id, reporter or report's subject, in any case. \
             All terms must hold, and a minus negates one",
        ),
        (
            "provider: recipient: subject: campaign: list: customer: sender: origin: message-id:",
            "Values that contain the text; with KEY:=TEXT, exactly that",
        ),
        ("ip:203.0.113.0/24", "A network or an address"),
        (
            "status:open",
            "Or review, suspect, suppressed, handled, dismissed, lifted, duplicate. Open includes review and suspect",
        ),
        (
            "type:abuse advice:review trust:verified via:login",
            "That value; its start is enough",
        ),
        (
            "since:7d until:2026-12-01",
            "When the report was sent: an age in h, d or w, or a day",
        ),
        (
            "sent:2026-12-01..2026-12-07",
            "The day that the original was sent; either end may be open, and sent:7d is the last week",
        ),
        (
            "is:new is:complaint is:unresolved is:redacted is:resolved",
            "Came after the inspector was last closed; counts in trends; no certain recipient; hidden by the provider; dismissed while hidden and now named",
        ),
    ];

    /// Reads a query. A mistake is an error, so that it cannot select everything.
    pub(crate) fn parse(query: &str, clock: Clock) -> Result<Self, String> {
        let term = |token: Token| {
            let test = match &token.key {
                Some(key) => keyed(&key.to_lowercase(), &token.value, clock)?,
                None => Test::Word(Box::new(Finder::new(&token.value.to_lowercase()).into_owned())),
            };
            Ok(Term {
                negated: token.negated,
                test,
            })
        };
        Ok(Self {
            terms: tokens(query).into_iter().map(term).collect::<Result<_, String>>()?,
        })
    }

    /// A term that matches this value and no other, or only an unknown one.
    pub(crate) fn exact_term(key: &str, value: Option<&str>) -> String {
        format!("{key}:={}", quoted(value.unwrap_or_default()))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn matches(&self, row: &Row, clock: Clock) -> bool {
        self.terms
            .iter()
            .all(|term| term.negated != term.test.holds(row, clock))
    }

    /// Dates go by when it was suppressed. A key that only reports have matches nothing.
    pub(crate) fn matches_suppression(&self, row: &Suppression) -> bool {
        let texts = [
            row.address.as_str(),
            row.scope.as_str(),
            &row.reason,
            &row.provider,
            &row.source_ip,
            &row.campaign,
            &row.note,
            &row.message_id,
        ];
        let holds = |test: &Test| match test {
            Test::Word(word) => texts.iter().any(|text| word.find(lowercase(text).as_bytes()).is_some()),
            Test::Reported(from, to) => (*from..*to).contains(&row.suppressed_at),
            Test::Value(Column::Recipient, pattern) => pattern.matches(row.address.as_str()),
            Test::Value(Column::Provider, pattern) => pattern.matches(&row.provider),
            Test::Value(Column::Ip, pattern) => pattern.matches(&row.source_ip),
            Test::Value(Column::Campaign, pattern) => pattern.matches(&row.campaign),
            Test::Value(Column::Type, pattern) => pattern.matches(&row.reason),
            Test::Value(Column::MessageId, pattern) => pattern.matches(&row.message_id),
            Test::Value(Column::List | Column::Customer | Column::Origin, pattern) => {
                pattern.matches(row.scope.as_str())
            }
            _ => false,
        };
        self.terms.iter().all(|term| term.negated != holds(&term.test))
    }

    /// The same filter for trends, where dates are whole days on which originals were sent.
    pub(crate) fn by_day_sent(&self, clock: Clock) -> Self {
        let convert = |term: &Term| match term.test {
            Test::Reported(from, to) => Term {
                negated: term.negated,
                test: Test::Sent(day_start(from, clock), day_start(to, clock)),
            },
            _ => term.clone(),
        };
        Self {
            terms: self.terms.iter().map(convert).collect(),
        }
    }

    /// The same, as text for a person to go on editing.
    pub(crate) fn by_day_sent_query(query: &str) -> String {
        let term = |Token { negated, key, value }: Token| {
            let term = match key.as_deref().map(str::to_lowercase).as_deref() {
                Some("since") => format!("sent:{value}.."),
                Some("until") => format!("sent:..{value}"),
                Some(key) => format!("{key}:{}", quoted(&value)),
                None => quoted(&value),
            };
            if negated { format!("-{term}") } else { term }
        };
        tokens(query).into_iter().map(term).collect::<Vec<_>>().join(" ")
    }

    /// Whether mail sent on this day, with these values, falls under the filter. `None` if the
    /// filter asks something of a mailing that `value` cannot tell.
    pub(crate) fn matches_mailing<'a>(
        &self,
        day: NaiveDate,
        value: impl Fn(Column) -> Option<&'a str>,
        clock: Clock,
    ) -> Option<bool> {
        let mut all = true;
        for term in &self.terms {
            let holds = match &term.test {
                Test::Sent(from, to) | Test::Reported(from, to) => (*from..*to).contains(&midnight(day, clock)),
                // These choose among complaints, and leave the mail behind them the same.
                Test::Value(Column::Type | Column::Status | Column::Advice | Column::Trust, _)
                | Test::Standing(_)
                | Test::Is(_) => {
                    continue;
                }
                Test::Value(column, pattern) => pattern.matches(value(*column)?),
                Test::Word(_) => return None,
            };
            all &= holds != term.negated;
        }
        Some(all)
    }
}

impl Test {
    fn holds(&self, row: &Row, clock: Clock) -> bool {
        match self {
            Self::Word(word) => {
                let found = |text: &str| word.find(text.as_bytes()).is_some();
                found(row.search_text(clock))
                    || [Column::Status, Column::Trust]
                        .into_iter()
                        .filter_map(|column| column.text(row))
                        .any(found)
            }
            Self::Value(column, pattern) => pattern.matches_row(*column, row),
            Self::Reported(from, to) => row.report.reported_at.is_some_and(|time| (*from..*to).contains(&time)),
            Self::Sent(from, to) => row.counted_at().is_some_and(|time| (*from..*to).contains(&time)),
            Self::Standing(standing) => standing.includes(row),
            Self::Is(property) => property(row),
        }
    }
}

/// The test for `key:value`.
fn keyed(key: &str, value: &str, clock: Clock) -> Result<Test, String> {
    if value.is_empty() {
        return Err(format!("{key}: needs a value"));
    }
    match key {
        "since" => Ok(Test::Reported(parse_start(value, clock)?, Time::MAX_UTC)),
        "until" => Ok(Test::Reported(Time::MIN_UTC, parse_end(value, clock)?)),
        "sent" => days_sent(value, clock),
        "is" => Ok(Test::Is(one_of(key, value, &PROPERTIES, |(name, _)| name)?.1)),
        "status" => status(&lowercase(value)),
        _ => match key.parse::<Column>() {
            Ok(Column::Reported | Column::Arrived) | Err(_) => Err(format!(
                "unknown key {key}: (quote it to search for that text); the keys are {KEYS}"
            )),
            Ok(column) => Ok(Test::Value(column, pattern(column, key, &lowercase(value))?)),
        },
    }
}

/// `2026-12-14`, `7d` for the last week, or `2026-12-01..2026-12-07` with either end open.
fn days_sent(value: &str, clock: Clock) -> Result<Test, String> {
    let (first, last) = match value.split_once("..") {
        Some(both) => both,
        None if age(value).is_some() => (value, ""),
        None => (value, value),
    };
    let to = if last.is_empty() {
        Time::MAX_UTC
    } else {
        parse_end(last, clock)?
    };
    let from = if first.is_empty() {
        Time::MIN_UTC
    } else {
        parse_start(first, clock)?
    };
    Ok(Test::Sent(day_start(from, clock), day_start(to, clock)))
}

fn status(value: &str) -> Result<Test, String> {
    let Some(whole) = value.strip_prefix('=') else {
        return one_of("status", value, &Standing::ALL, Standing::name).map(Test::Standing);
    };
    let standing = Standing::ALL.into_iter().find(|standing| standing.name() == whole);
    Ok(standing.map_or(Test::Is(|_| false), Test::Standing))
}

fn pattern(column: Column, key: &str, value: &str) -> Result<Pattern, String> {
    if let Some(whole) = value.strip_prefix('=') {
        return Ok(Pattern::Equals(whole.into()));
    }
    let choice =
        |names: &[&'static str]| one_of(key, value, names, |name| name).map(|name| Pattern::Equals(name.into()));
    match column {
        Column::Advice => choice(&[Advice::Suppress, Advice::Review, Advice::None].map(Advice::name)),
        Column::Trust => choice(&[Trust::Verified, Trust::Unverified, Trust::Suspect].map(Trust::name)),
        Column::Via => choice(&Via::ALL.map(Via::name)),
        Column::Type => Ok(Pattern::Starts(value.into())),
        Column::Provider => Ok(Pattern::Contains(providers::canonical(value).to_lowercase())),
        Column::Ip => match value
            .parse()
            .or_else(|_| value.parse::<IpAddr>().map(|ip| ip.to_canonical().into()))
        {
            Ok(network) => Ok(Pattern::Network(network)),
            Err(_) if value.bytes().all(|b| b.is_ascii_hexdigit() || b == b'.' || b == b':') => {
                Ok(Pattern::Starts(value.into()))
            }
            Err(_) => Err(format!(
                "ip:{value} is not an address or a network such as 203.0.113.0/24"
            )),
        },
        _ => Ok(Pattern::Contains(value.into())),
    }
}

/// The start of a name is enough, so that the list narrows while it is typed.
fn one_of<T: Copy>(key: &str, value: &str, choices: &[T], name: fn(T) -> &'static str) -> Result<T, String> {
    choices
        .iter()
        .copied()
        .find(|choice| name(*choice).starts_with_ci(value))
        .ok_or_else(|| {
            let names: Vec<&str> = choices.iter().copied().map(name).collect();
            format!("{key}:{value} is not one of {}", names.join(", "))
        })
}
