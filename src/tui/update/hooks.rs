//! Offers the user's own actions, and asks before one runs.

use crate::hooks::{Action, Job};
use crate::inbox::RowId;
use crate::present::pane::{Line, Tone};
use crate::report::trust::Trust;
use crate::tui::state::{App, Confirm, Intent, Mode, Worker};

impl App {
    pub(super) fn offer_actions(&mut self) {
        let Some(row) = self.selected() else { return };
        if self.context.actions.is_empty() {
            return self.say("There are no actions. Add an [[action]] to the configuration.");
        }
        if let Some(name) = &self.running {
            return self.say(format!("{name} is still running."));
        }
        if let Some(obstacle) = self.logs_obstacle() {
            return self.show_error(obstacle);
        }
        let id = row.id();
        let location = row.location.clone();
        self.later(
            Worker::Files,
            move |_| location.read(),
            move |app, bytes| app.list_actions(id, bytes),
        );
    }

    fn list_actions(&mut self, id: RowId, bytes: std::io::Result<Vec<u8>>) {
        // The user may have gone on while the file was read.
        let Some(row) = self.selected() else { return };
        if row.id() != id || !matches!(self.mode, Mode::Browse) {
            return;
        }
        let context = &self.context;
        let bytes = bytes.map_err(|error| format!("the file cannot be read: {error}"));
        let job = |action: &Action| {
            let job = action.job(row, bytes.as_ref()?, &self.inbox, &context.site.trust, context.clock);
            job.map_err(|cause| format!("{cause:#}"))
        };
        let fitting = context.actions.iter().filter(|action| action.fits(row, context.clock));
        match fitting
            .map(|action| (action.name.clone(), job(action)))
            .collect::<Vec<_>>()
        {
            jobs if jobs.is_empty() => self.say("None of your actions fits this row."),
            jobs => self.mode = Mode::Actions { jobs, chosen: 0 },
        }
    }

    pub(super) fn ask_to_run(&mut self, job: Job) {
        let mut lines = vec![Line::text(job.command_line()).tone(Tone::Strong)];
        if job.has_input() {
            lines.push(Line::text("It is given a text on its standard input.").tone(Tone::Quiet));
        }
        if let Some(trust) = self
            .selected()
            .map(|row| row.trust())
            .filter(|trust| *trust != Trust::Verified)
        {
            lines.push(
                Line::text(format!("The report is {}: anyone may have written it.", trust.name())).tone(Tone::Warn),
            );
        }
        self.mode = Mode::Confirm(Confirm {
            title: format!("{}?", job.name),
            lines,
            intent: Intent::Run(job),
        });
    }

    pub(crate) fn action_ended(&mut self, outcome: Result<String, String>) {
        let name = self.running.take().unwrap_or_default();
        self.message = Some(match outcome {
            Ok(text) => (Tone::Good, format!("{name} {text}")),
            Err(text) => (Tone::Bad, format!("{name} {text}")),
        });
    }
}
