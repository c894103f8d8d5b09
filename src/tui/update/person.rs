//! One person's page: its keys, and forgetting them.

use crate::base::address::Address;
use crate::base::threads::lock;
use crate::inbox::{Row, RowId};
use crate::ledger::{Actor, Extent, Ledger};
use crate::present::pane::{self, Line, Tone};
use crate::tui::keys::Motion;
use crate::tui::state::{App, Confirm, Intent, Mode, PersonPage, Query, Stale, Tab, Worker};
use crossterm::event::{KeyCode, KeyEvent};
use std::path::{Path, PathBuf};

impl App {
    pub(super) fn show_person(&mut self) {
        let address = match self.addresses_at_cursor()[..] {
            [only] => only.clone(),
            [] => return self.say("No address is certain here."),
            _ => return self.say("These are several people. Enter lists them."),
        };
        let reports = self.inbox.rows_about(&address).into_iter().map(Row::id).collect();
        self.mode = Mode::Person(PersonPage {
            address,
            lines: None,
            reports,
            chosen: None,
        });
        self.read_person();
    }

    /// Each certain address once.
    pub(super) fn addresses_at_cursor(&self) -> Vec<&Address> {
        if self.tab == Tab::Suppressed {
            return self
                .suppressed
                .selected()
                .map(|entry| &entry.address)
                .into_iter()
                .collect();
        }
        let mut addresses: Vec<&Address> = self
            .complaints
            .at_cursor(&self.inbox)
            .into_iter()
            .filter_map(Row::address)
            .collect();
        addresses.sort_by_cached_key(|address| address.key().into_owned());
        addresses.dedup();
        addresses
    }

    /// Asks the database about the person, if their page is open.
    pub(crate) fn read_person(&mut self) {
        let Mode::Person(page) = &self.mode else { return };
        let address = page.address.clone();
        let reports = self.inbox.reports_by(&address);
        let clock = self.context.clock;
        let read = move |ledger: &mut Ledger| {
            let lines = match ledger.person(&address, &reports) {
                Ok(record) => pane::describe_person(&address, &record, clock),
                Err(error) => vec![Line::text(format!("{error:#}")).tone(Tone::Bad)],
            };
            (address, lines)
        };
        self.later(Worker::Read, read, |app, (address, lines)| {
            if let Mode::Person(page) = &mut app.mode
                && page.address == address
            {
                page.lines = Some(lines);
            }
        });
    }

    pub(super) fn person_key(&mut self, mut page: PersonPage, key: &KeyEvent) {
        let motion = self.motion(key);
        match (key.code, page.reports.get(page.chosen.unwrap_or(0))) {
            (KeyCode::Char('q'), _) => return,
            (KeyCode::Char('f'), _) => return self.ask_to_forget(page.address),
            (KeyCode::Enter, Some(id)) => return self.go_to_report(*id),
            _ => {}
        }
        match (motion, page.chosen, page.reports.len().checked_sub(1)) {
            (Some(Motion::Up), Some(0), _) | (Some(Motion::First), ..) => page.chosen = None,
            (Some(Motion::Down), None, Some(_)) => page.chosen = Some(0),
            (Some(motion), Some(at), Some(last)) => page.chosen = Some(motion.from(at, last, 10)),
            _ => {}
        }
        self.mode = Mode::Person(page);
        self.scroll_dialog(motion);
    }

    fn go_to_report(&mut self, id: RowId) {
        self.tab = Tab::Complaints;
        self.pane.zoomed = false;
        self.query_in_trends = None;
        self.set_query(Query::default());
        let list = &mut self.complaints;
        list.group_by = None;
        list.opened = None;
        list.selected = Some(id);
        list.is_pinned = true;
        list.stale = Stale::Everything;
    }

    fn ask_to_forget(&mut self, address: Address) {
        let text = "This erases their history, notes and typed addresses from the database. It cannot be undone.";
        self.mode = Mode::Confirm(Confirm {
            title: format!("Forget {address}?"),
            lines: vec![Line::text(text).tone(Tone::Warn), Line::text("")],
            intent: Intent::Forget(address, Extent::AllButTheSuppression),
        });
    }

    pub(super) fn forget(&mut self, address: Address, extent: Extent) {
        let reports = self.inbox.reports_by(&address);
        let files: Vec<PathBuf> = self.inbox.files_naming(&address).into_iter().map(Into::into).collect();
        let undo = self.triage.undo.clone();
        let clock = self.context.clock;
        let write = move |ledger: &mut Ledger| {
            // An undo could write the person's rows again.
            lock(&undo).clear();
            let erasure = ledger.forget(&address, &reports, extent, Actor::Inspector, clock.now())?;
            let files: Vec<&Path> = files.iter().map(PathBuf::as_path).collect();
            anyhow::Ok(pane::describe_erasure(&address, &erasure, &files))
        };
        self.triage.saving += 1;
        self.later(Worker::Write, write, |app, outcome| {
            app.triage.saving -= 1;
            match outcome {
                Ok(said) if matches!(app.mode, Mode::Browse) => {
                    let lines = said.into_iter().map(Line::text).collect();
                    app.mode = Mode::Confirm(Confirm {
                        title: "Forgotten".into(),
                        lines,
                        intent: Intent::Nothing,
                    });
                }
                Ok(said) => app.say(said.join(" ")),
                Err(error) => app.triage.unsaved.push(format!("Not forgotten: {error:#}.")),
            }
            app.follow_ledger();
        });
    }
}
