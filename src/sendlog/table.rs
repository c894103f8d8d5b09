//! A send log in CSV: a row for each message and recipient.

use super::stays::Stays;
use super::traffic::Counter;
use super::wanted::{Wanted, id_key};
use crate::base::text::Caseless;
use crate::sheet::{Names, Peeked, values};
use anyhow::Result;

const MESSAGE_ID: Names = &["messageid", "msgid"];
const RECIPIENT: Names = &["recipient", "email", "emailaddress", "rcpt", "to"];
const DATE: Names = &["date", "sentat", "timestamp"];
const STATUS: Names = &["status", "event", "eventtype", "deliverystatus", "result"];
/// Parts of a status which says that the mail never arrived.
const FAILED: [&str; 9] = ["bounce", "fail", "reject", "drop", "block", "suppress", "undeliver", "not", "error"];
/// It may have, but it is not counted as delivered.
const PENDING: [&str; 5] = ["defer", "queue", "delay", "pending", "process"];

pub(super) fn is_one(file: &Peeked<'_>) -> bool {
    file.find_header(&[MESSAGE_ID, RECIPIENT]).is_some()
}

/// Keeps only the rows that are asked about. Returns why the file gives no rates, if it gives none.
pub(super) fn read(
    file: Peeked<'_>,
    stays: &mut Stays,
    counter: &mut Counter,
    wanted: &Wanted,
) -> Result<Option<anyhow::Error>> {
    let (layout, mut rows) = file.table(&[MESSAGE_ID, RECIPIENT])?;
    let [message_id, recipient, date, status] = [MESSAGE_ID, RECIPIENT, DATE, STATUS].map(|names| layout.column(names));
    let (clock, mut undated, mut counted) = (stays.stamps.calendar.clock, None, Counter::default());
    while let Some(row) = rows.next()? {
        let status_has = |words: &[&str]| words.iter().any(|word| row.cell(status).contains_ci(word));
        if status.is_some() && status_has(&FAILED) {
            continue;
        }
        let id = id_key(&row.cell(message_id));
        if id.is_some_and(|id| wanted.message_ids.contains(&id)) {
            // Skipping a bad row could leave another recipient looking like the only one.
            stays.take_row(id, row.real_address(recipient)?.as_str());
        }
        if date.is_some() && undated.is_none() && !(status.is_some() && status_has(&PENDING)) {
            match values::time(&row.cell(date), clock) {
                Ok(time) => {
                    counted.count_row(clock.day(time), &stays.place(row.cell(recipient).trim_end_matches('>'), ""))
                }
                Err(cause) => undated = Some(row.error(cause)),
            }
        }
    }
    if undated.is_none() {
        counter.absorb(counted);
    }
    Ok(undated)
}
