//! Hands decisions to the writing thread. The screen confirms only what is on the disk.

use crate::base::clock::Time;
use crate::base::text::count;
use crate::base::threads::lock;
use crate::inbox::Row;
use crate::ledger::{Actor, Change, Ledger};
use crate::present::pane::Tone;
use crate::report::ReportId;
use crate::tui::state::{App, Decided, Saved, Stale, Worker};
use anyhow::Result;

/// What a write came to.
struct Outcome {
    tone: Tone,
    text: String,
    decided: Decided,
}

impl Outcome {
    fn nothing(text: &str) -> Self {
        Self {
            tone: Tone::Plain,
            text: text.into(),
            decided: Decided::default(),
        }
    }
}

impl App {
    /// Saves a decision. `what` names it if it fails, and `change` says what it did.
    /// The list moves on from the `settled` reports at once.
    pub(super) fn save(
        &mut self,
        what: String,
        settled: Vec<ReportId>,
        change: impl FnOnce(&mut Change<'_>) -> Result<(String, Decided)> + Send + 'static,
    ) {
        let stack = self.triage.undo.clone();
        let clock = self.context.clock;
        let row = if settled.is_empty() {
            None
        } else {
            self.complaints.selected
        };
        let write = move |ledger: &mut Ledger| match ledger.write(Actor::Inspector, clock.now(), change) {
            Ok(((text, decided), undo)) if undo.is_empty() => Ok(Outcome {
                tone: Tone::Plain,
                text,
                decided,
            }),
            Ok(((text, decided), undo)) => {
                lock(&stack).push(Some(Saved {
                    undo,
                    text: text.clone(),
                    row,
                    decided,
                }));
                Ok(Outcome {
                    tone: Tone::Good,
                    text: format!("{text} Press u to undo."),
                    decided,
                })
            }
            Err(error) => {
                lock(&stack).push(None);
                Err(error)
            }
        };
        self.complaints.is_pinned = true;
        self.triage.saving += 1;
        self.later(Worker::Write, write, move |app, outcome| app.conclude(&what, outcome));

        if settled.is_empty() {
            return;
        }
        self.triage.pending.extend(settled);
        let still_waits = |row: &Row| row.is_open() && !self.triage.pending.contains(&row.report.id);
        if !self.complaints.at_cursor(&self.inbox).into_iter().any(still_waits) {
            self.move_on();
        }
    }

    pub(super) fn undo_last(&mut self) {
        let stack = self.triage.undo.clone();
        let clock = self.context.clock;
        let write = move |ledger: &mut Ledger| {
            let mut stack = lock(&stack);
            match stack.pop() {
                None => (None, Ok(Outcome::nothing("There is nothing to undo."))),
                Some(None) => (
                    None,
                    Ok(Outcome::nothing("That was not saved, so there is nothing to undo.")),
                ),
                Some(Some(saved)) => match undo(ledger, &saved, clock.now()) {
                    Ok(outcome) => (saved.row, Ok(outcome)),
                    Err(error) => {
                        stack.push(Some(saved));
                        (None, Err(error))
                    }
                },
            }
        };
        self.triage.saving += 1;
        let from = self.complaints.selected;
        self.later(Worker::Write, write, move |app, (row, outcome)| {
            // Back to the row, unless the user has gone elsewhere meanwhile.
            if row.is_some() && app.complaints.selected == from {
                app.complaints.selected = row;
                app.complaints.stale.raise(Stale::Everything);
            }
            app.conclude("the undo", outcome);
        });
    }

    fn conclude(&mut self, what: &str, outcome: Result<Outcome>) {
        self.triage.saving -= 1;
        match outcome {
            Ok(Outcome { tone, text, decided }) => {
                self.triage.decided.add(decided);
                self.message = Some((tone, text));
            }
            Err(error) => self.triage.unsaved.push(format!("Not saved: {what}, since {error:#}.")),
        }
        self.follow_ledger();
    }
}

fn undo(ledger: &mut Ledger, saved: &Saved, now: Time) -> Result<Outcome> {
    let (not_undone, _) = ledger.write(Actor::Inspector, now, |change| change.undo(&saved.undo))?;
    let left_alone = not_undone.suppressions;
    let have_run = Vec::from_iter(not_undone.actions).join(", ");
    let text = match left_alone {
        0 if !have_run.is_empty() => format!("Undone, but this had already run: {have_run}."),
        0 => format!("Undone: {}", saved.text),
        n => format!(
            "Not fully undone: another program has since acted on {}.",
            count(n, "address")
        ),
    };
    let mut decided = saved.decided.taken_back();
    decided.add(Decided::suppressed(left_alone));
    Ok(Outcome {
        tone: Tone::Plain,
        text,
        decided,
    })
}
