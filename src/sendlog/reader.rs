//! Reads the logs, oldest first, and later only what they have gained.

use super::answer::SendLog;
use super::event::LogLine;
use super::event::table;
use super::line::calendar::Calendar;
use super::line::each_line;
use super::queue::Queue;
use super::source::files::{FileState, LogFiles, named, open, rotation};
use super::source::opening::{Opening, not_a_log};
use super::traffic::Counter;
use super::wanted::Wanted;
use crate::base::clock::Clock;
use crate::base::csv::CsvFile;
use crate::base::encoding;
use crate::base::limits::{LOG_ITEMS, Limit};
use anyhow::{Context as _, Result, anyhow, bail};
use std::io::{BufRead, BufReader, Seek, SeekFrom};
use std::time::Duration;

/// How often to start again if the logs rotate while they are read.
const MOST_READINGS: u32 = 5;
/// Queue entries that are kept whether asked about or not, so that a chain's links can still be made.
const KEPT_ENTRIES: u32 = 10_000;

/// How many queue entries and deliveries are held before those that no report asks about are dropped.
#[derive(Clone, Copy)]
pub(crate) enum LogMode {
    /// For a command that asks once.
    Once = 80_000,
    /// For one that stays open. A later report is answered without reading the logs again.
    Following = 1_000_000,
}

pub(crate) struct LogReader {
    files: LogFiles,
    memory: LogMode,
    last: Option<Reading>,
}

struct Reading {
    entries: Queue,
    counter: Counter,
    /// Each file as it was, and where a plain log's next line starts.
    files: Vec<(FileState, Option<u64>)>,
    unmatched: Vec<String>,
    warnings: Vec<String>,
    room: usize,
    /// Something was dropped that a new question could need.
    has_gaps: bool,
    /// The [`Wanted::size`] that has been answered, until a line bears on a question.
    answered: Option<usize>,
    asked: usize,
}

impl LogReader {
    pub(crate) fn new(files: LogFiles, memory: LogMode) -> Self {
        Self {
            files,
            memory,
            last: None,
        }
    }

    pub(crate) fn has_files(&self) -> bool {
        !self.files.is_empty()
    }

    pub(crate) fn forget(&mut self) {
        self.last = self
            .last
            .take()
            .filter(|last| last.files.iter().any(|(file, _)| file.identity.is_none()));
    }

    /// What the logs say; `None` if it is what they said last time.
    pub(crate) fn read(&mut self, wanted: &Wanted, clock: Clock) -> Result<Option<SendLog>> {
        if !self.has_files() {
            return Ok(None);
        }
        for attempt in 1..=MOST_READINGS {
            let mut unmatched = Vec::new();
            let before = self.files.file_state(&mut unmatched);
            let outcome = match &before {
                Ok(files) => self.catch_up(files, unmatched, wanted, clock),
                Err(error) => Err(anyhow!("{error:#}")),
            };
            // A file that was renamed meanwhile may have been missed, and with it a second candidate.
            let after = self.files.file_state(&mut Vec::new());
            let is_steady = match (&before, &after) {
                (Ok(before), Ok(after)) => {
                    before.len() == after.len()
                        && after.iter().zip(before).all(|(after, before)| after.continues(before))
                }
                _ => before.is_err() && after.is_err() && attempt > 1,
            };
            if is_steady {
                return outcome.map(|reading| self.last.insert(reading).answer(wanted));
            } else if before.is_ok_and(|files| files.iter().any(|file| file.identity.is_none())) {
                break;
            }
            std::thread::sleep(Duration::from_millis(20) * attempt);
        }
        bail!("the send logs kept rotating while they were read; try again")
    }

    fn catch_up(
        &mut self,
        files: &[FileState],
        unmatched: Vec<String>,
        wanted: &Wanted,
        clock: Clock,
    ) -> Result<Reading> {
        if let Some(mut last) = self.last.take().filter(|last| last.can_go_on(files, wanted)) {
            last.go_on(files, wanted)?;
            return Ok(last);
        }
        let near = clock.day(wanted.newest.map_or(clock.now(), |newest| newest.min(clock.now())));
        let mut reading = Reading {
            entries: Queue::new(Calendar { clock, near }),
            counter: Counter::default(),
            files: files.iter().map(|file| (file.clone(), None)).collect(),
            warnings: unmatched.clone(),
            unmatched,
            room: self.memory as usize,
            has_gaps: false,
            answered: None,
            asked: wanted.size(),
        };
        reading.entries.inside = wanted.inside.clone();
        reading.read_all(wanted)?;
        Ok(reading)
    }
}

impl Reading {
    fn can_go_on(&self, files: &[FileState], wanted: &Wanted) -> bool {
        let goes_on = |(now, (before, next)): (&FileState, &(FileState, Option<u64>))| {
            now == before || (next.is_some() && now.continues(before))
        };
        (!self.has_gaps || self.asked == wanted.size())
            && files.len() == self.files.len()
            && files.iter().zip(&self.files).all(goes_on)
    }

    fn go_on(&mut self, files: &[FileState], wanted: &Wanted) -> Result<()> {
        self.asked = wanted.size();
        self.entries.inside = wanted.inside.clone();
        for (at, now) in files.iter().enumerate() {
            let (before, next) = std::mem::replace(&mut self.files[at], (now.clone(), None));
            let mut read = |from: u64| {
                let mut file = std::fs::File::open(&now.path)?;
                file.seek(SeekFrom::Start(from))?;
                anyhow::Ok(
                    self.read_lines(BufReader::new(file), b'\n', wanted)?
                        .map(|read| from + read),
                )
            };
            let next = match next {
                Some(from) if *now != before => read(from).with_context(|| named(&now.path))?,
                unchanged => unchanged,
            };
            self.files[at].1 = next;
        }
        Ok(())
    }

    fn read_all(&mut self, wanted: &Wanted) -> Result<()> {
        let mut logs = Vec::new();
        let mut is_any_understood = false;
        let mut first_unknown = None;
        for (at, (FileState { path, identity, .. }, _)) in self.files.clone().into_iter().enumerate() {
            let file = open(&path).with_context(|| named(&path))?;
            if table::is_one(&file) {
                is_any_understood = true;
                let undated =
                    table::read(file, &mut self.entries, &mut self.counter, wanted).with_context(|| named(&path))?;
                self.warnings
                    .extend(undated.map(|cause| format!("{} gives no rates: {cause}", path.display())));
                self.has_gaps |= identity.is_some();
            } else {
                let Opening { began, unknown } =
                    Opening::of(&file.start, self.entries.stamps.calendar).with_context(|| named(&path))?;
                is_any_understood |= unknown.is_none() && !file.start.trim_ascii().is_empty();
                first_unknown = first_unknown.or(unknown.map(|line| (path.clone(), line)));
                // A pipe can be read only once. Files are opened again, so that few are open at a time.
                logs.push((began, identity.is_none().then_some(file), path, at));
            }
        }
        // A message's lines may straddle a rotation, so read the oldest file first.
        logs.sort_by_key(|(began, _, path, _)| (*began, std::cmp::Reverse(rotation(path))));
        for (_, file, path, at) in logs {
            let read = |file: CsvFile<'_>| {
                // An empty file may yet become a CSV, so it is read afresh.
                let is_plain = self.files[at].0.starts_like(&file.start);
                let line_end = if encoding::has_bare_cr_lines(&file.start) {
                    b'\r'
                } else {
                    b'\n'
                };
                Ok(self
                    .read_lines(file.stream, line_end, wanted)?
                    .filter(|taken| *taken > 0 && is_plain && line_end == b'\n'))
            };
            let next = file
                .map_or_else(|| open(&path), Ok)
                .and_then(read)
                .with_context(|| named(&path))?;
            self.files[at].1 = next;
        }
        match first_unknown {
            Some((path, line)) if !is_any_understood && self.entries.weight() == 0 => {
                Err(not_a_log(&line).context(named(&path)))
            }
            _ => Ok(()),
        }
    }

    /// Returns how many bytes were taken, if reading can go on from there.
    fn read_lines(&mut self, stream: impl BufRead + Send, line_end: u8, wanted: &Wanted) -> Result<Option<u64>> {
        each_line(stream, line_end, |line| self.take(line, wanted))
    }

    fn take(&mut self, line: &LogLine<'_>, wanted: &Wanted) -> Result<(), Limit> {
        let queue_entry = self.entries.take(line);
        if self.answered.is_some() && queue_entry.is_some_and(|queue_entry| queue_entry.is_asked_about(wanted)) {
            self.answered = None;
        }
        if self.entries.weight() >= self.room {
            self.counter.count(&mut self.entries);
            self.entries.prune(wanted, KEPT_ENTRIES);
            self.room = self.room.max(2 * self.entries.weight()).min(LOG_ITEMS + LOG_ITEMS / 5);
            self.has_gaps = true;
            if self.entries.weight() > LOG_ITEMS {
                return Err(Limit::LogItems);
            }
        }
        Ok(())
    }

    fn answer(&mut self, wanted: &Wanted) -> Option<SendLog> {
        if self.answered.replace(wanted.size()) == Some(wanted.size()) {
            return None;
        }
        self.counter.count(&mut self.entries);
        let mut log = SendLog::of(&self.entries, wanted);
        log.traffic = self.counter.traffic(wanted);
        log.files = self.files.len();
        log.unmatched = self.unmatched.clone();
        log.warnings = std::mem::take(&mut self.warnings);
        Some(log)
    }
}
