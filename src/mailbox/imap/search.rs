//! Lists the UIDs in a folder. The client's own search keeps only the last line of an answer, and drops its code.

use super::session::Session;
use crate::base::text::Caseless;
use anyhow::{Context as _, Result, ensure};
use io_imap::client::ImapClient;
use std::collections::BTreeSet;

const TAG: &str = "search";

impl Session {
    /// The UIDs from `first` on that fit the key, such as `ALL`. The last one in the folder may be among them in any case.
    pub(super) fn search(&mut self, first: u32, key: &str) -> Result<BTreeSet<u32>> {
        let mut uids = BTreeSet::new();
        let mut last = None;
        loop {
            let range = last.map_or(format!("{first}:*"), |last| format!("{first}:{last}"));
            let answer = self
                .client
                .raw(format!("{TAG} UID SEARCH UID {range} {key}\r\n").as_bytes())?;
            let Some(lowest) = read(&answer, &mut uids)?.filter(|lowest| *lowest > first) else {
                return Ok(uids);
            };
            ensure!(
                last.is_none_or(|last| lowest <= last),
                "the server keeps listing the same messages"
            );
            last = Some(lowest - 1);
        }
    }
}

/// Adds the UIDs of an answer. Where the server has looked only at the newest messages (RFC 9738), returns the lowest of those.
fn read(answer: &str, uids: &mut BTreeSet<u32>) -> Result<Option<u32>> {
    let mut limit = None;
    for line in answer.lines() {
        if let Some(numbers) = line.strip_prefix_ci("* SEARCH") {
            // `(MODSEQ …)` may follow them.
            for number in numbers.split('(').next().unwrap_or_default().split_whitespace() {
                uids.insert(
                    number
                        .parse()
                        .context("the server's list of messages could not be read")?,
                );
            }
        } else if let Some(outcome) = line.strip_prefix(TAG) {
            ensure!(
                outcome.starts_with_ci(" OK"),
                "the server did not list the messages:{outcome}"
            );
        }
        limit = limit.or(line.after_ci("[MESSAGELIMIT "));
    }
    let Some(limit) = limit else { return Ok(None) };
    let stated = limit.split([' ', ']']).nth(1).and_then(|uid| uid.parse().ok());
    Ok(stated.or(uids.first().copied()))
}
