//! What `fblview init` does, on one key and without a restart.

use crate::inbox::Inbox;
use crate::present::pane::{Line, Tone};
use crate::sendlog::LogMode;
use crate::setup::init::{self, Proposal};
use crate::tui::state::{App, Confirm, Intent, Mode, Progress, Worker};

impl App {
    pub(super) fn offer_set_up(&mut self) {
        let Some(path) = self.context.missing_config.clone() else {
            return self.say("There is a configuration already. `fblview doctor` checks it.");
        };
        let roots = self.roots.clone();
        let context = self.context.bare();
        self.say("Reading the mail for evidence…");
        self.later(
            Worker::Search,
            move |_| init::propose(&roots, &context?, &path),
            |app, proposal| match proposal {
                Ok(proposal) if matches!(app.mode, Mode::Browse) => {
                    let outcome = Line::text(format!("With it: {}.", proposal.outcome)).tone(Tone::Strong);
                    let settings = proposal
                        .settings
                        .iter()
                        .map(|setting| Line::text(setting.line()).note(&setting.evidence));
                    let file = Line::text(format!("It is written to {}.", proposal.path.display())).tone(Tone::Quiet);
                    let lines = [outcome].into_iter().chain(settings).chain([file]).collect();
                    app.message = None;
                    app.dialog_scroll = 0;
                    app.mode = Mode::Confirm(Confirm {
                        title: "Set up from the evidence?".into(),
                        lines,
                        intent: Intent::SetUp(proposal),
                    });
                }
                Ok(_) => {}
                Err(error) => app.show_error(format!("{error:#}")),
            },
        );
    }

    pub(super) fn set_up(&mut self, proposal: Proposal) {
        let bare = self.context.bare();
        let write = move |_: &mut _| {
            let context = proposal.context(&bare?)?;
            let scanner = context.scanner(&[], LogMode::Following)?;
            proposal
                .write(&context.database)
                .map(|()| (context, scanner, proposal.outcome))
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
