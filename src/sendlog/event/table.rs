//! A send log in CSV: a row for each message and recipient.

use crate::base::csv::values::DateOrder;
use crate::base::csv::{CsvFile, Names, SWALLOWED, values};
use crate::base::limits::{LOG_ITEMS, Limit};
use crate::base::text::Caseless;
use crate::sendlog::queue::Queue;
use crate::sendlog::traffic::Counter;
use crate::sendlog::wanted::{Key, address_key};
use crate::sendlog::wanted::{Wanted, id_key};
use anyhow::{Result, anyhow, ensure};
use foldhash::HashMap;
use foldhash::HashSet;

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

/// Keeps only the rows that are asked about. Returns why the file gives no rates, if it gives none.
pub(in crate::sendlog) fn read(
    file: CsvFile<'_>,
    entries: &mut Queue,
    counter: &mut Counter,
    wanted: &Wanted,
) -> Result<Option<anyhow::Error>> {
    let (layout, mut rows) = file.table(&[MESSAGE_ID, RECIPIENT])?;
    let [message_id, recipient, date, status] = [MESSAGE_ID, RECIPIENT, DATE, STATUS].map(|names| layout.column(names));
    let clock = entries.stamps.calendar.clock;
    let mut undated = None;
    let mut counted = Counter::default();
    let mut order = DateOrder::default();
    let mut waiting = HashMap::<_, (u64, u64)>::default();
    let is_powermtas = layout.column(&["timelogged"]).is_some();
    let status = if is_powermtas { layout.column(&["type"]) } else { status };
    // Opens and clicks have rows of their own, but one message to one recipient is one delivery.
    let mut delivered: HashSet<Key> = HashSet::default();
    while let Some(row) = rows.next()? {
        // Its hidden rows could be those of a second recipient.
        ensure!(!row.swallows_rows(), row.error(SWALLOWED));
        ensure!(entries.weight() + waiting.len() <= LOG_ITEMS, Limit::LogItems);
        let outcome = status.map_or(Outcome::Arrived, |at| Outcome::of(&row.cell(Some(at))));
        if outcome == Outcome::Failed {
            continue;
        }
        let id = id_key(&row.cell(message_id));
        if id.is_some_and(|id| wanted.message_ids.contains(&id)) {
            // Skipping a bad row could leave another recipient looking like the only one.
            entries.take_row(id, row.real_address(recipient)?.as_str());
        }
        if date.is_some()
            && undated.is_none()
            && outcome == Outcome::Arrived
            && id.is_none_or(|id| delivered.insert(id ^ address_key(&row.cell(recipient))))
        {
            let cell = row.cell(date);
            let place = entries.place(row.cell(recipient).trim_end_matches('>'), "");
            order.observe(&cell);
            match values::time(&cell, DateOrder::default(), clock) {
                Ok(time) => counted.count_rows(clock.day(time), (place.name.clone(), place.is_known()), 1),
                // A later row may settle the order of day and month.
                Err(_) if values::is_ambiguous(&cell) => {
                    let day = cell.split([' ', 'T']).next().unwrap_or_default().to_owned();
                    waiting
                        .entry((day, place.name.clone(), place.is_known()))
                        .or_insert((row.line, 0))
                        .1 += 1;
                }
                Err(cause) => undated = Some(row.error(cause)),
            }
        }
    }
    let mut waiting = Vec::from_iter(waiting);
    waiting.sort_by_key(|(_, (line, _))| *line);
    for ((cell, name, is_known), (line, rows)) in waiting {
        match values::day(&cell, order) {
            Ok(day) => counted.count_rows(day, (name, is_known), rows),
            Err(cause) => _ = undated.get_or_insert(anyhow!("line {line}: {cause}")),
        }
    }
    if undated.is_none() {
        counter.absorb(counted);
    }
    Ok(undated)
}
