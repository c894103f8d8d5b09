//! Turns the JSON records of the journal and of Docker into the lines that they hold.

use super::blocks::LINE_BYTES;
use super::wrapping::starts_with_a_time;
use crate::base::clock::Time;
use serde_json::Value;
use std::borrow::Cow;

#[derive(Default)]
pub(super) struct Records {
    /// Docker splits a long line over several records. This is its position, and its text so far.
    begun: Option<(u64, String)>,
}

impl Records {
    /// The line that this record completes, and where that began. Text that is no record is a line itself.
    pub(super) fn line<'a>(&mut self, position: u64, text: &'a str) -> Option<(u64, Cow<'a, str>)> {
        let Ok(record @ Value::Object(_)) = serde_json::from_str(text) else {
            return Some((position, text.into()));
        };
        let Some(piece) = record["log"].as_str() else {
            return Some((position, journal_line(&record)?.into()));
        };
        let (position, mut line) = match self.begun.take() {
            Some(begun) => begun,
            None if starts_with_a_time(piece) => (position, String::new()),
            None => (position, format!("{} ", record["time"].as_str().unwrap_or_default())),
        };
        if line.len() < LINE_BYTES {
            line.push_str(piece);
        }
        if piece.ends_with('\n') {
            return Some((position, line.into()));
        }
        self.begun = Some((position, line));
        None
    }
}

fn journal_line(record: &Value) -> Option<String> {
    let field = |name: &str| record[name].as_str().unwrap_or("-");
    let message = match &record["MESSAGE"] {
        Value::String(text) => text.clone(),
        // What is not UTF-8 comes as its bytes.
        bytes => String::from_utf8_lossy(&serde_json::from_value::<Vec<u8>>(bytes.clone()).ok()?).into_owned(),
    };
    let time = Time::from_timestamp_micros(field("__REALTIME_TIMESTAMP").parse().ok()?)?;
    Some(format!(
        "{} {} {}[{}]: {}",
        time.to_rfc3339(),
        field("_HOSTNAME"),
        field("SYSLOG_IDENTIFIER"),
        field("_PID"),
        // A line break must not let a stranger's text pass for a line.
        message.replace(['\n', '\r'], " ")
    ))
}
