//! Finds the log files, puts them in order and streams them.

use super::index::{Builder, SendLog, Wanted};
use super::line::{self, Calendar};
use crate::base::clock::Clock;
use crate::base::encoding;
use crate::sheet::{self, Names, Peeked, values};
use anyhow::{Context, Result, bail};
use flate2::read::MultiGzDecoder;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

const MESSAGE_ID: Names = &["messageid", "msgid"];
const RECIPIENT: Names = &["recipient", "email", "emailaddress", "rcpt", "to"];
const DATE: Names = &["date", "sentat", "timestamp"];
const LINE_BYTES: u64 = 1 << 16;

/// Paths and patterns such as `mail.log*`. They are expanded at each reading, since logs rotate.
#[derive(Clone, Debug, Default)]
pub(crate) struct LogFiles(pub(crate) Vec<PathBuf>);

impl LogFiles {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A quick look, for a program that reads them later.
    pub(crate) fn check(&self) -> Result<()> {
        let readable = |path: &PathBuf| {
            if path.is_file() { std::fs::File::open(path).map(drop) } else { path.metadata().map(drop) }
        };
        self.expand(&mut Vec::new())?.iter().try_for_each(|path| readable(path).with_context(|| named(path)))
    }

    pub(crate) fn read(&self, wanted: &Wanted, clock: Clock) -> Result<SendLog> {
        let near = clock.day(wanted.newest.map_or(clock.now(), |newest| newest.min(clock.now())));
        let mut builder = Builder::new(wanted, Calendar { clock, near });
        let mut logs = Vec::new();
        for path in self.expand(&mut builder.log.warnings)? {
            builder.log.files += 1;
            let file = open(&path).with_context(|| named(&path))?;
            if file.find_header(&[MESSAGE_ID, RECIPIENT]).is_some() {
                read_csv(file, &path, &mut builder).with_context(|| named(&path))?;
            } else {
                let began = first_stamp(&file.start, builder.calendar).with_context(|| named(&path))?;
                // A pipe can be read only once. Files are opened again, so that few are open at a time.
                logs.push((began, (!path.is_file()).then_some(file), path));
            }
        }
        // A message's lines may straddle a rotation, so read the oldest file first.
        logs.sort_by_key(|(began, _, path)| (*began, std::cmp::Reverse(rotation(path))));
        for (_, file, path) in logs {
            file.map_or_else(|| open(&path), Ok)
                .and_then(|file| read_lines(file, &mut builder))
                .with_context(|| named(&path))?;
        }
        Ok(builder.log)
    }

    fn expand(&self, warnings: &mut Vec<String>) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for given in &self.0 {
            let Some(pattern) = given.to_str().filter(|text| !given.exists() && text.contains(['*', '?', '['])) else {
                paths.push(given.clone());
                continue;
            };
            let matches = glob::glob(pattern).with_context(|| format!("{pattern} is not a valid pattern"))?;
            let matches = matches.collect::<Result<Vec<_>, _>>()?;
            if matches.is_empty() {
                warnings.push(format!("no send log matches {pattern}"));
            }
            paths.extend(matches);
        }
        // A file that is named twice must not count twice.
        let mut seen = std::collections::HashSet::new();
        paths.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        Ok(paths)
    }
}

fn named(path: &Path) -> String {
    format!("cannot read the send log {}", path.display())
}

/// The 2 of `mail.log.2.gz`.
fn rotation(path: &Path) -> u16 {
    path.to_string_lossy().rsplit('.').take(2).find_map(|word| word.parse().ok()).unwrap_or(0)
}

fn open(path: &Path) -> Result<Peeked<'static>> {
    let mut file = BufReader::new(sheet::open(path)?);
    if file.fill_buf()?.starts_with(&[0x1f, 0x8b]) { Peeked::new(MultiGzDecoder::new(file)) } else { Peeked::new(file) }
}

fn first_stamp(start: &[u8], calendar: Calendar) -> Result<Option<chrono::NaiveDateTime>> {
    let text = String::from_utf8_lossy(start);
    let mut lines = text.split(['\n', '\r']).map(|line| line.trim_start_matches('\0'));
    let stamp = lines.clone().find_map(|line| calendar.stamp(line));
    if stamp.is_none() && !text.trim().is_empty() && !lines.any(|text| line::parse(text).is_some()) {
        bail!("it is not a Postfix or Exim log, plain or gzip, nor a CSV with the columns message_id and recipient");
    }
    Ok(stamp)
}

fn read_lines(mut file: Peeked<'_>, builder: &mut Builder<'_>) -> Result<()> {
    let line_end = if encoding::has_bare_cr_lines(&file.start) { b'\r' } else { b'\n' };
    let mut bytes = Vec::new();
    while file.stream.by_ref().take(LINE_BYTES).read_until(line_end, &mut bytes)? > 0 {
        let text = std::str::from_utf8(&bytes).map_or_else(|_| String::from_utf8_lossy(&bytes), Into::into);
        if let Some(line) = line::parse(text.trim_ascii()) {
            builder.line(&text, &line);
        }
        bytes.clear();
    }
    Ok(())
}

fn read_csv(file: Peeked<'_>, path: &Path, builder: &mut Builder<'_>) -> Result<()> {
    let (layout, mut rows) = file.table(&[MESSAGE_ID, RECIPIENT])?;
    let [message_id, recipient, date] = [MESSAGE_ID, RECIPIENT, DATE].map(|names| layout.column(names));
    let mut undated = None;
    let before = builder.log.delivered.clone();
    while let Some(row) = rows.next()? {
        if let Some(id) = builder.wanted_id(&row.cell(message_id)) {
            // Skipping a bad row could leave another recipient looking like the only one.
            builder.deliver(Some(id), row.address(recipient)?, None);
        }
        if date.is_some() && undated.is_none() {
            let clock = builder.calendar.clock;
            match values::time(&row.cell(date), clock) {
                Ok(time) => builder.count(clock.day(time), &row.cell(recipient), None),
                Err(cause) => undated = Some(row.error(cause)),
            }
        }
    }
    if let Some(cause) = undated {
        builder.log.delivered = before;
        builder.log.warnings.push(format!("{} gives no rates: {cause}", path.display()));
    }
    Ok(())
}
