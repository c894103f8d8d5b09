//! A send log in CSV: a row for each message and recipient.

use crate::base::clock::Clock;
use crate::base::csv::{CsvFile, CsvRow, Names, SWALLOWED, values};
use crate::base::date::DateOrder;
use crate::base::domain;
use crate::base::limits::{LOG_ITEMS, Limit};
use crate::base::text::Caseless;
use crate::sendlog::queue::place::Place;
use crate::sendlog::wanted::{Key, Wanted, address_key, id_key, key};
use anyhow::{Result, anyhow, ensure};
use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};

const MESSAGE_ID: Names = &["messageid", "msgid", "headermessageid"];
const RECIPIENT: Names = &["recipient", "recipientaddress", "email", "emailaddress", "rcpt", "to"];
const DATE: Names = &["date", "sentat", "timestamp", "timelogged"];
const STATUS: Names = &["status", "event", "eventtype", "deliverystatus", "result"];
/// Parts of a status which says that the mail never arrived. With any other status the row is a candidate.
const FAILED: [&str; 10] = [
    "bounce",
    "fail",
    "reject",
    "drop",
    "block",
    "suppress",
    "undeliver",
    "not deliver",
    "not sent",
    "error",
];
/// It may have, but it is not counted as delivered.
const PENDING: [&str; 5] = ["defer", "queue", "delay", "pending", "process"];

/// What a row says of its mail.
#[derive(PartialEq)]
enum Outcome {
    Arrived,
    Pending,
    Failed,
}

impl Outcome {
    fn of(status: &str) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| status.contains_ci(word));
        match status {
            // PowerMTA's types: bounced, deferred and received.
            "b" | "rb" => Self::Failed,
            "t" | "tq" | "r" => Self::Pending,
            _ if has(&FAILED) => Self::Failed,
            _ if has(&PENDING) => Self::Pending,
            _ => Self::Arrived,
        }
    }
}

pub(in crate::sendlog) fn is_one(file: &CsvFile<'_>) -> bool {
    file.find_header(&[MESSAGE_ID, RECIPIENT]).is_some()
}

/// What is kept of a row.
#[derive(Clone, Copy)]
pub(in crate::sendlog) struct Row<'a> {
    pub(in crate::sendlog) message_id: &'a str,
    pub(in crate::sendlog) recipient: &'a str,
}

impl<'a> Row<'a> {
    const BETWEEN: &'static str = " was sent to ";

    pub(in crate::sendlog) fn text(self) -> String {
        [self.message_id, self.recipient].join(Self::BETWEEN)
    }

    pub(in crate::sendlog) fn of_text(text: &'a str) -> Option<Self> {
        let (message_id, recipient) = text.rsplit_once(Self::BETWEEN)?;
        Some(Self { message_id, recipient })
    }
}

/// Deliveries, by day and provider.
pub(in crate::sendlog) type Volumes = HashMap<(NaiveDate, Key), u64>;

/// Gives `take` each row that is asked about, with its line number. The inner error is why the table gives no rates.
pub(in crate::sendlog) fn read(
    file: CsvFile<'_>,
    wanted: &Wanted,
    clock: Clock,
    mut take: impl FnMut(u64, Row<'_>) -> Result<()>,
) -> Result<Result<Volumes>> {
    let (layout, mut rows) = file.table(&[MESSAGE_ID, RECIPIENT])?;
    let [message_id, recipient, date, status] = [MESSAGE_ID, RECIPIENT, DATE, STATUS].map(|names| layout.column(names));
    let is_powermtas = layout.column(&["timelogged"]).is_some();
    let status = if is_powermtas { layout.column(&["type"]) } else { status };
    let mut tally = Tally::default();
    while let Some(row) = rows.next()? {
        // Its hidden rows could be those of a second recipient.
        ensure!(!row.swallows_rows(), row.error(SWALLOWED));
        let outcome = status.map_or(Outcome::Arrived, |at| Outcome::of(&row.cell(Some(at))));
        if outcome == Outcome::Failed {
            continue;
        }
        let message_id = row.cell(message_id);
        let id = id_key(&message_id);
        if id.is_some_and(|id| wanted.message_ids.contains(&id)) {
            // Skipping a bad row could leave another recipient looking like the only one.
            let address = row.real_address(recipient)?;
            let asked = Row {
                message_id: &message_id,
                recipient: address.as_str(),
            };
            take(row.line, asked)?;
        }
        if date.is_some() && outcome == Outcome::Arrived {
            tally.add(row, id, &row.cell(recipient), &row.cell(date), clock)?;
        }
    }
    Ok(tally.volumes())
}

/// Counts a table's deliveries.
#[derive(Default)]
struct Tally {
    volumes: Volumes,
    /// Opens and clicks have rows of their own, but one message to one recipient is one delivery.
    delivered: HashSet<Key>,
    /// The provider of each domain.
    providers: HashMap<Key, Key>,
    order: DateOrder,
    /// Days such as `3/4/26`, whose order a later row may settle: the first line, and how many deliveries.
    unsettled: HashMap<(String, Key), (u64, u64)>,
    undated: Option<anyhow::Error>,
}

impl Tally {
    fn add(&mut self, row: &CsvRow, id: Option<Key>, recipient: &str, date: &str, clock: Clock) -> Result<()> {
        if self.undated.is_some() || id.is_some_and(|id| !self.delivered.insert(id ^ address_key(recipient))) {
            return Ok(());
        }
        ensure!(self.volumes.len() + self.unsettled.len() <= LOG_ITEMS, Limit::LogItems);
        let name = domain::of(recipient.trim_end_matches('>'));
        let provider = *self
            .providers
            .entry(key(name))
            .or_insert_with(|| Place::new(name, "").name);
        self.order.observe(date);
        match values::time(date, DateOrder::default(), clock) {
            Ok(time) => *self.volumes.entry((clock.day(time), provider)).or_default() += 1,
            Err(_) if values::is_ambiguous(date) => {
                let day = date.split([' ', 'T']).next().unwrap_or_default().to_owned();
                let (_, deliveries) = self.unsettled.entry((day, provider)).or_insert((row.line, 0));
                *deliveries += 1;
            }
            Err(cause) => self.undated = Some(row.error(cause)),
        }
        Ok(())
    }

    fn volumes(mut self) -> Result<Volumes> {
        if let Some(cause) = self.undated {
            return Err(cause);
        }
        let mut unsettled = Vec::from_iter(self.unsettled);
        unsettled.sort_by_key(|(_, (line, _))| *line);
        for ((cell, provider), (line, deliveries)) in unsettled {
            let day = values::day(&cell, self.order).map_err(|cause| anyhow!("line {line}: {cause}"))?;
            *self.volumes.entry((day, provider)).or_default() += deliveries;
        }
        Ok(self.volumes)
    }
}
