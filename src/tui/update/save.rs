//! Hands decisions to the writing thread. The screen confirms only what is on the disk.

use crate::base::text::count;
use crate::ledger::{Actor, Change, Ledger};
use crate::present::pane::Tone;
use crate::report::ReportId;
use crate::tui::state::{App, Decided, Saved, Stale, Worker};
use anyhow::Result;
use std::sync::PoisonError;

impl App {
    /// `what` names the decision if it fails. `change` says what it did. The list moves on from `settled` at once.
    pub(super) fn save(
        &mut self,
        what: String,
        settled: Vec<ReportId>,
        change: impl FnOnce(&mut Change<'_>) -> Result<(String, Decided)> + Send + 'static,
    ) {
        let (stack, clock, row) =
            (self.triage.undo.clone(), self.context.clock, self.complaints.selected.filter(|_| !settled.is_empty()));
        let write = move |ledger: &mut Ledger| {
            let outcome = ledger.write(Actor::Inspector, clock.now(), change);
            let mut stack = stack.lock().unwrap_or_else(PoisonError::into_inner);
            let ((text, decided), undo) = outcome.inspect_err(|_| stack.push(None))?;
            if undo.is_empty() {
                return Ok((Tone::Plain, text, decided));
            }
            stack.push(Some(Saved { undo, text: text.clone(), row, decided }));
            Ok((Tone::Good, format!("{text} Press u to undo."), decided))
        };
        self.complaints.is_pinned = true;
        self.triage.saving += 1;
        self.later(Worker::Write, write, move |app, outcome| app.conclude(&what, outcome));
        let is_done_here =
            !settled.is_empty() && self.selected().is_none_or(|row| !row.is_open() || settled.contains(&row.report.id));
        self.triage.pending.extend(settled);
        if is_done_here {
            self.move_on();
        }
    }

    pub(super) fn undo_last(&mut self) {
        let (stack, clock) = (self.triage.undo.clone(), self.context.clock);
        let write = move |ledger: &mut Ledger| {
            let mut stack = stack.lock().unwrap_or_else(PoisonError::into_inner);
            let saved = match stack.pop() {
                Some(Some(saved)) => saved,
                Some(None) => {
                    return (
                        None,
                        Ok((
                            Tone::Plain,
                            "That was not saved, so there is nothing to undo.".into(),
                            Decided::default(),
                        )),
                    );
                }
                None => return (None, Ok((Tone::Plain, "There is nothing to undo.".into(), Decided::default()))),
            };
            let undone = ledger.write(Actor::Inspector, clock.now(), |change| change.undo(&saved.undo)).map(
                |(left_alone, _)| {
                    let text = match left_alone {
                        0 => format!("Undone: {}", saved.text),
                        n => format!("Not fully undone: another program has since acted on {}.", count(n, "address")),
                    };
                    (
                        Tone::Plain,
                        text,
                        Decided {
                            suppressed: left_alone as isize - saved.decided.suppressed,
                            dismissed: -saved.decided.dismissed,
                        },
                    )
                },
            );
            let row = saved.row.filter(|_| undone.is_ok());
            stack.extend(undone.is_err().then_some(Some(saved)));
            (row, undone)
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

    fn conclude(&mut self, what: &str, outcome: Result<(Tone, String, Decided)>) {
        self.triage.saving -= 1;
        match outcome {
            Ok((tone, text, decided)) => {
                self.triage.decided.suppressed += decided.suppressed;
                self.triage.decided.dismissed += decided.dismissed;
                self.message = Some((tone, text));
            }
            Err(error) => self.triage.unsaved.push(format!("Not saved: {what}, since {error:#}.")),
        }
        self.follow_ledger();
    }
}
