//! What `fblview init` does, on one key and without a restart.

use crate::inbox::Inbox;
use crate::present::pane::{Line, Tone};
use crate::setup::init::{self, Proposal, Start};
use crate::tui::state::{App, Confirm, Intent, Mode, Progress, Worker};

impl App {
    pub(super) fn offer_set_up(&mut self) {
        let Some(path) = self.context.config_path.clone() else {
            return self.say("The demo is set up already, and saves nothing.");
        };
        let roots = self.roots.clone();
        let context = self.context.bare();
        self.say("Reading the mail for evidence…");
        self.later(
            Worker::Search,
            move |_| init::propose(&roots, &context?, &path, Start::FromExisting),
            |app, proposal| match proposal {
                Ok(proposal) => app.show_proposal(proposal),
                Err(error) => app.show_error(format!("{error:#}")),
            },
        );
    }

    fn show_proposal(&mut self, proposal: Proposal) {
        // The user may have gone on while the mail was read.
        if !matches!(self.mode, Mode::Browse) {
            return;
        }
        if !proposal.adds_anything() {
            return self.say("The mail gives nothing to add to the configuration. `fblview doctor` checks it.");
        }
        let path = proposal.path.display();
        let (title, place) = if proposal.is_an_update() {
            (
                "Add this to the configuration?",
                format!("Your values in {path} stay, and a copy is kept."),
            )
        } else {
            ("Set up from the evidence?", format!("It is written to {path}."))
        };
        let mut lines = vec![Line::text(format!("With it: {}.", proposal.outcome)).tone(Tone::Strong)];
        lines.extend(
            proposal
                .settings
                .iter()
                .map(|setting| Line::text(setting.line()).note(&setting.evidence)),
        );
        lines.push(Line::text(place).tone(Tone::Quiet));
        self.message = None;
        self.dialog_scroll = 0;
        self.mode = Mode::Confirm(Confirm {
            title: title.into(),
            lines,
            intent: Intent::SetUp(proposal.into()),
        });
    }

    pub(super) fn set_up(&mut self, proposal: Proposal) {
        let bare = self.context.bare();
        let roots = self.roots.clone();
        let write = move |_: &mut _| {
            let mut context = proposal.context(&bare?)?;
            context.config_path = Some(proposal.path.clone());
            let scanner = context.scanner(&roots)?;
            proposal.write(&context)?;
            anyhow::Ok((context, scanner, proposal.outcome))
        };
        self.triage.saving += 1;
        self.later(Worker::Write, write, |app, written| {
            app.triage.saving -= 1;
            match written {
                Ok((context, scanner, outcome)) => {
                    let asked_before = std::mem::take(&mut app.inbox);
                    app.inbox = Inbox::after(asked_before, &context.site.ours);
                    app.context = context;
                    app.next_scanner = Some(scanner);
                    app.progress = Progress::Reading;
                    app.complaints.is_pinned = false;
                    app.data_changed();
                    app.message = Some((Tone::Good, format!("Set up: {outcome}.")));
                }
                Err(error) => app.show_error(format!("Not set up: {error:#}.")),
            }
        });
    }
}
