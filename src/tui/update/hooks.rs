//! Offers the user's own actions, and asks before one runs.

use crate::base::text::count;
use crate::hooks::{Action, Job};
use crate::inbox::{Closing, Row, RowId};
use crate::present::pane::{Line, Tone};
use crate::report::trust::Trust;
use crate::tui::state::{App, Confirm, Intent, Mode, Run, Worker};
use std::collections::HashMap;
use std::io;

/// A person is to read each command before it runs.
const MOST_JOBS: usize = 200;

type Messages = HashMap<RowId, io::Result<Vec<u8>>>;

impl App {
    pub(super) fn offer_actions(&mut self) {
        if self.context.actions.iter().all(|action| action.on.is_some()) {
            return self.say("There are no actions for this key. Add an [[action]] to the configuration.");
        }
        if let Some(run) = &self.running {
            return self.say(format!("{} is still running.", run.name));
        }
        if let Some(obstacle) = self.logs_obstacle() {
            return self.show_error(obstacle);
        }
        let targets = self.targets();
        let ids: Vec<RowId> = targets.iter().map(|row| row.id()).collect();
        let locations: Vec<_> = targets
            .iter()
            .take(MOST_JOBS)
            .map(|row| (row.id(), row.location.clone()))
            .collect();
        let read = move |_: &mut _| {
            locations
                .into_iter()
                .map(|(id, location)| (id, location.read()))
                .collect()
        };
        self.later(Worker::Files, read, move |app, messages| {
            app.list_actions(&ids, &messages)
        });
    }

    fn list_actions(&mut self, ids: &[RowId], messages: &Messages) {
        // The user may have gone on while the files were read.
        let targets = self.targets();
        if !targets.iter().map(|row| row.id()).eq(ids.iter().copied()) || !matches!(self.mode, Mode::Browse) {
            return;
        }
        let mut runs = Vec::new();
        for action in self.context.actions.iter().filter(|action| action.on.is_none()) {
            let fitting = action.fitting(&targets, self.context.clock);
            if !fitting.is_empty() {
                runs.push((action.name.clone(), self.run_of(action, &fitting, messages)));
            }
        }
        if runs.is_empty() {
            self.say("None of your actions fits this row.");
        } else {
            self.mode = Mode::Actions { runs, chosen: 0 };
        }
    }

    /// Forty reports on one login make one command to hold it, but forty to take their complainants off a list.
    fn run_of(&self, action: &Action, rows: &[&Row], messages: &Messages) -> Result<Run, String> {
        let too_many = || format!("it would take over {MOST_JOBS} commands; narrow the rows with a filter");
        let mut jobs: Vec<Job> = Vec::new();
        for row in rows {
            let bytes = match messages.get(&row.id()) {
                _ if !action.reads_the_message() => &[][..],
                Some(Ok(bytes)) => bytes,
                Some(Err(error)) => return Err(format!("the file cannot be read: {error}")),
                None => return Err(too_many()),
            };
            let job = action.job(row, bytes, &self.inbox, &self.context.site.trust, self.context.clock);
            let job = job.map_err(|cause| format!("{cause:#}"))?;
            if !jobs.iter().any(|earlier| job.repeats(earlier)) {
                jobs.push(job);
            }
            if jobs.len() > MOST_JOBS {
                return Err(too_many());
            }
        }
        let closes = action.handles.then(|| Closing::of_origins(rows, &self.inbox));
        Ok(Run {
            name: action.name.clone(),
            jobs,
            closes,
        })
    }

    pub(super) fn ask_to_run(&mut self, run: Run) {
        let mut lines = Vec::new();
        if run.jobs.len() > 1 {
            lines.push(Line::text(format!(
                "It runs {}, one after another.",
                count(run.jobs.len(), "command")
            )));
        }
        if let Some(trust) = self.targets().iter().map(|row| row.trust()).min()
            && trust != Trust::Verified
        {
            lines.push(
                Line::text(format!("A report is {}: anyone may have written it.", trust.name())).tone(Tone::Warn),
            );
        }
        if let Some(closing) = &run.closes {
            lines.push(Line::text(format!(
                "If it succeeds, it closes {} as handled.",
                count(closing.reports.len(), "report")
            )));
        }
        if run.jobs.iter().any(Job::has_input) {
            lines.push(Line::text("It is given a text on its standard input.").tone(Tone::Quiet));
        }
        lines.extend(
            run.jobs
                .iter()
                .map(|job| Line::text(job.command_line()).tone(Tone::Strong)),
        );
        self.mode = Mode::Confirm(Confirm {
            title: format!("{}?", run.name),
            lines,
            intent: Intent::Run(run),
        });
    }

    pub(crate) fn action_ended(&mut self, outcome: Result<String, String>) {
        let Some(Run { name, closes, .. }) = self.running.take() else {
            return;
        };
        match (outcome, closes) {
            (Ok(ending), Some(closing)) => self.close(closing, format!("{name} {ending}")),
            (Ok(ending), None) => self.message = Some((Tone::Good, format!("{name} {ending}"))),
            (Err(failure), _) => self.show_error(format!("{name} {failure}")),
        }
    }
}
