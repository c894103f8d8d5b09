//! Keys while a prompt or dialog is open. Each handler puts the mode back if it stays open.

use super::{Effect, neighbour};
use crate::base::files::IfExists;
use crate::base::text::is_unsafe;
use crate::inbox::Filter;
use crate::ledger::Extent;
use crate::suppress::{ScopeBy, Terms};
use crate::tui::keys::{self, Action, Motion};
use crate::tui::state::{App, Confirm, Intent, Mode, Query, Run};
use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

pub(super) fn edit(input: &mut Input, key: &KeyEvent) {
    if !matches!(key.code, KeyCode::Char(c) if is_unsafe(c)) {
        input.handle_event(&Event::Key(*key));
    }
}

/// Whether the key goes to the next choice or to the one before.
pub(super) fn choice_key(key: &KeyEvent) -> Option<bool> {
    match key.code {
        KeyCode::Tab | KeyCode::Down => Some(true),
        KeyCode::BackTab | KeyCode::Up => Some(false),
        _ => None,
    }
}

impl App {
    pub(super) fn answer(&mut self, mode: Mode, key: &KeyEvent) -> Option<Effect> {
        match mode {
            Mode::Filter { before, .. } if key.code == KeyCode::Esc => self.set_query(before),
            Mode::Search { .. } if key.code == KeyCode::Esc => self.pane.find(""),
            _ if key.code == KeyCode::Esc => {}
            Mode::Browse => {}
            Mode::Help if self.motion(key).is_none() => {}
            Mode::Help => {
                self.mode = Mode::Help;
                self.scroll_dialog(self.motion(key));
            }
            Mode::Filter { input, before } => self.type_filter(input, before, key),
            Mode::Identify { id, input } => self.type_complainant(id, input, key),
            Mode::Add { input } => self.type_new_entry(input, key),
            Mode::Close { input, closing, lines } => self.type_note(input, closing, lines, key),
            Mode::Sort => self.sort_key(key),
            Mode::Person(page) => self.person_key(page, key),
            Mode::Search { input } => self.type_search(input, key),
            Mode::Export(dialog) => self.export_key(dialog, key),
            Mode::Terms { row, .. } if row != self.complaints.selected => {
                self.show_error("Not suppressed: that report is no longer in the list.")
            }
            Mode::Terms {
                input, scopes, chosen, ..
            } => self.type_terms(input, scopes, chosen, key),
            Mode::Actions { runs, chosen } => self.choose_action(runs, chosen, key),
            // Only `y` runs it, so that a second Enter cannot.
            Mode::Confirm(Confirm {
                intent: Intent::Run(run),
                ..
            }) if key.code == KeyCode::Char('y') => {
                self.say(format!("Running {}…", run.name));
                let jobs = run.jobs.clone();
                self.running = Some(run);
                return Some(Effect::Run(jobs));
            }
            Mode::Confirm(confirm) => self.confirm(confirm, key),
        }
        None
    }

    /// Pasted text goes only into a prompt.
    pub(super) fn paste(&mut self, text: &str) {
        for c in text.trim().chars().take(1000) {
            if self.mode.input().is_some() {
                let mode = std::mem::replace(&mut self.mode, Mode::Browse);
                self.answer(mode, &KeyCode::Char(if c.is_whitespace() { ' ' } else { c }).into());
            }
        }
    }

    pub(super) fn motion(&self, key: &KeyEvent) -> Option<Motion> {
        match keys::action(key, self.tab)? {
            Action::Move(motion) => Some(motion),
            _ => None,
        }
    }

    pub(super) fn scroll_dialog(&mut self, motion: Option<Motion>) {
        if let Some((motion, dialog)) = motion.zip(self.dialog()) {
            self.dialog_scroll = motion.from(dialog.top, dialog.last_top(), dialog.page());
        }
    }

    fn type_filter(&mut self, mut input: Input, before: Query, key: &KeyEvent) {
        match key.code {
            KeyCode::Up => self.move_cursor(Motion::Up),
            KeyCode::Down => self.move_cursor(Motion::Down),
            _ => edit(&mut input, key),
        }
        match Filter::parse(input.value(), self.context.clock) {
            Ok(_) if key.code == KeyCode::Enter => return,
            Ok(_) if input.value() == self.active_query().text => {}
            Ok(filter) => self.set_query(Query {
                text: input.value().into(),
                filter,
            }),
            Err(cause) if key.code == KeyCode::Enter => self.show_error(cause),
            Err(cause) => self.say(cause),
        }
        self.mode = Mode::Filter { input, before };
    }

    fn type_search(&mut self, mut input: Input, key: &KeyEvent) {
        if key.code != KeyCode::Enter {
            edit(&mut input, key);
            self.pane.find(input.value());
            self.pane.go_to_match(0);
            self.mode = Mode::Search { input };
        }
    }

    fn type_terms(
        &mut self,
        mut input: Input,
        scopes: Vec<(Option<ScopeBy>, String)>,
        mut chosen: usize,
        key: &KeyEvent,
    ) {
        match (key.code, choice_key(key)) {
            (KeyCode::Enter, _) => {
                return self.ask_to_suppress(&Terms {
                    scope_by: scopes[chosen].0,
                    note: input.value().trim().into(),
                });
            }
            (_, Some(forward)) => chosen = neighbour(&(0..scopes.len()).collect::<Vec<_>>(), chosen, forward),
            _ => edit(&mut input, key),
        }
        self.mode = Mode::Terms {
            input,
            scopes,
            chosen,
            row: self.complaints.selected,
        };
    }

    fn choose_action(&mut self, runs: Vec<(String, Result<Run, String>)>, chosen: usize, key: &KeyEvent) {
        match (key.code, &runs[chosen].1) {
            (KeyCode::Char('q'), _) => return,
            (KeyCode::Enter, Ok(run)) => return self.ask_to_run(run.clone()),
            (KeyCode::Enter, Err(cause)) => self.show_error(format!("It cannot run: {cause}.")),
            _ => {}
        }
        let chosen = self
            .motion(key)
            .map_or(chosen, |motion| motion.from(chosen, runs.len() - 1, 10));
        self.mode = Mode::Actions { runs, chosen };
    }

    fn confirm(&mut self, mut confirm: Confirm, key: &KeyEvent) {
        let motion = self.motion(key);
        match (key.code, &mut confirm.intent) {
            (KeyCode::Char('n' | 'q'), _) | (KeyCode::Enter, Intent::Nothing) => return,
            (KeyCode::Char('y'), Intent::Forget(address, extent)) => return self.forget(address.clone(), *extent),
            (_, Intent::Forget(_, extent)) => match motion {
                Some(Motion::Down) => *extent = Extent::All,
                Some(Motion::Up) => *extent = Extent::AllButTheSuppression,
                _ => {}
            },
            // A second Enter must not cost someone a file.
            (KeyCode::Char('y'), Intent::Replace(order)) => return self.export(order.clone(), IfExists::Replace),
            (KeyCode::Char('y'), Intent::SetUp(proposal)) => return self.set_up(*proposal.clone()),
            (KeyCode::Char('y') | KeyCode::Enter, Intent::SuppressMarked(targets)) => {
                return self.suppress_marked(targets);
            }
            (
                KeyCode::Char('y') | KeyCode::Enter,
                Intent::SuppressOne {
                    row,
                    candidates,
                    chosen: Some(at),
                },
            ) => {
                return self.suppress(row, &candidates[*at]);
            }
            (_, Intent::SuppressOne { candidates, chosen, .. }) => {
                *chosen = motion
                    .map(|motion| chosen.map_or(0, |at| motion.from(at, candidates.len() - 1, 10)))
                    .or(*chosen);
            }
            _ => {}
        }
        self.mode = Mode::Confirm(confirm);
        self.scroll_dialog(motion);
    }
}
