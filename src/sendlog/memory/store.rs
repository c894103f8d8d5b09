//! Keeps a memory in the database.
//!
//! It is loaded from one snapshot and saved in one transaction, so a kill loses nothing and counts nothing
//! twice. Each save gives it a new edition, and a memory of another edition than the stored one is never saved.

use super::{KeptLine, Memory, Progress, Unsaved};
use crate::base::clock::Clock;
use crate::ledger::{Edition, Ledger, LogLineRow, LogTables};
use crate::sendlog::Seconds;
use crate::sendlog::counts::Detail;
use crate::sendlog::counts::stored::{self, LEAST_KEPT};
use crate::sendlog::queue::MAILING_SECONDS;
use crate::sendlog::source::LineId;
use crate::sendlog::wanted::{Question, Wanted};
use anyhow::Result;
use std::path::Path;
use std::time::Duration;

/// What is not saved is read again next time, so no command waits long for it.
const LOCK_WAIT: Duration = Duration::from_secs(2);

pub(in crate::sendlog) struct Store {
    ledger: Ledger,
    keep: Seconds,
    /// Of the memory that was last loaded or saved. `None` before the first load.
    edition: Option<Edition>,
}

impl Store {
    pub(in crate::sendlog) fn new(database: &Path, keep: Seconds) -> Self {
        Self {
            ledger: Ledger::at(database, LOCK_WAIT),
            keep,
            edition: None,
        }
    }

    /// Whether the database holds something else than was loaded or saved.
    pub(in crate::sendlog) fn has_changed(&mut self) -> Result<bool> {
        Ok(self.edition != Some(self.ledger.read_logs(|tables| tables.edition())?))
    }

    pub(in crate::sendlog) fn load(&mut self, wanted: &Wanted, detail: Detail, clock: Clock) -> Result<Memory> {
        let expiry = clock.now().timestamp() - self.keep;
        let is_wanted = self.keep > 0;
        let (edition, memory) = self.ledger.read_logs(|tables| {
            let mut memory = Memory::default();
            // Where nothing is to be remembered, saving erases what was.
            if is_wanted {
                memory.load(tables, expiry)?;
                memory.stored_counts = stored::load(tables, wanted, detail)?;
            }
            Ok((tables.edition()?, memory))
        })?;
        self.edition = Some(edition);
        Ok(memory)
    }

    /// Does nothing if another program has saved meanwhile, or if this user may not write.
    pub(in crate::sendlog) fn save(&mut self, memory: &mut Memory, clock: Clock) -> Result<()> {
        if self.keep == 0 {
            return self.erase(clock);
        }
        let now = clock.now().timestamp();
        let saved = self.ledger.write_logs(clock.now(), |tables| {
            if Some(tables.edition()?) != self.edition {
                return Ok(None);
            }
            memory.save(tables, now, self.keep)?;
            stored::save(tables, &memory.unsaved.counts, clock, self.keep)?;
            tables.edition().map(Some)
        })?;
        if let Some(edition) = saved {
            self.edition = Some(edition);
            let saved = std::mem::take(&mut memory.unsaved);
            memory.stored_counts.absorb(saved.counts);
        }
        Ok(())
    }

    fn erase(&mut self, clock: Clock) -> Result<()> {
        if self.edition != Some(Edition::default())
            && self
                .ledger
                .write_logs(clock.now(), |tables| tables.erase().map(|()| true))?
        {
            self.edition = Some(Edition::default());
        }
        Ok(())
    }
}

impl Memory {
    pub(in crate::sendlog) fn has_unsaved_progress(&self) -> bool {
        self.unsaved.has_progress
    }

    pub(in crate::sendlog) fn has_unsaved_evidence(&self) -> bool {
        let Unsaved { questions, lines, .. } = &self.unsaved;
        !questions.is_empty() || !lines.is_empty()
    }

    fn load(&mut self, tables: LogTables<'_>, expiry: Seconds) -> Result<()> {
        let Some((progress, waiting)) = tables.progress()? else {
            return Ok(());
        };
        self.progress = postcard::from_bytes(&progress)?;
        self.waiting = serde_json::from_str(&waiting)?;
        tables.each_line(|row| {
            if row.at < expiry {
                self.unsaved.has_progress = true;
                return;
            }
            let line_id = LineId {
                source: row.source,
                position: row.position,
            };
            let text = row.text.to_owned();
            self.lines.insert(line_id, KeptLine { at: row.at, text });
        })?;
        // Lines that have expired here may still be in a log, so the question is put again.
        let mut present = self.progress.sources.iter().filter(|source| source.stamp.is_some());
        let outlives = present.any(|source| source.began.is_some_and(|began| began < expiry));
        tables.each_question(expiry, |key, bytes| {
            let question: Question = postcard::from_bytes(bytes)?;
            if !outlives || question.since >= expiry {
                self.questions.insert(key, question);
            }
            Ok(())
        })
    }

    fn save(&self, tables: LogTables<'_>, now: Seconds, keep: Seconds) -> Result<()> {
        let expiry = now - keep;
        tables.expire(expiry)?;
        let unsaved = self
            .unsaved
            .lines
            .iter()
            .filter_map(|line_id| self.lines.get_key_value(line_id));
        let rows = unsaved
            .filter(|(_, line)| line.at >= expiry)
            .map(|(line_id, line)| LogLineRow {
                source: line_id.source,
                position: line_id.position,
                at: line.at,
                text: &line.text,
            });
        tables.add_lines(rows)?;
        for key in &self.unsaved.questions {
            if let Some(question) = self.questions.get(key) {
                tables.add_question(*key, now, &postcard::to_stdvec(question)?)?;
            }
        }
        let progress = self.progress_to_keep(expiry, now - keep.max(LEAST_KEPT));
        tables.set_progress(&postcard::to_stdvec(&progress)?, &serde_json::to_string(&self.waiting)?)
    }

    /// A source that is gone is known for as long as its counts are, in case it comes back.
    fn progress_to_keep(&self, expiry: Seconds, expiry_of_counts: Seconds) -> Progress {
        let mut progress = self.progress.clone();
        progress.left_out.expire(expiry);
        let nameless = &mut progress.surroundings.nameless;
        nameless.retain(|(_, step)| (step + 2) * MAILING_SECONDS >= expiry);
        progress.sources.retain(|source| {
            let has_counts = source
                .ended
                .map_or(!source.volumes.is_empty(), |ended| ended >= expiry_of_counts);
            source.stamp.is_some() || has_counts || self.lines_of(source, u64::MAX).next().is_some()
        });
        progress
    }
}
