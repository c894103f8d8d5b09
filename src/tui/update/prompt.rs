//! Keys while a prompt or dialog is open. Each handler puts the mode back if it stays open.

use super::{Effect, neighbour};
use crate::base::address::Address;
use crate::base::files::IfExists;
use crate::base::text::is_unsafe;
use crate::hooks::Job;
use crate::inbox::{Filter, RowId};
use crate::report::Source;
use crate::suppress::export::Format;
use crate::suppress::{ScopeBy, Terms};
use crate::tui::keys::{self, Action, Motion};
use crate::tui::state::{App, Confirm, Exported, Exporting, Intent, Mode, Query};
use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

fn edit(input: &mut Input, key: &KeyEvent) {
    if !matches!(key.code, KeyCode::Char(c) if is_unsafe(c)) {
        input.handle_event(&Event::Key(*key));
    }
}

/// Whether the key goes to the next choice or to the one before.
fn choice_key(key: &KeyEvent) -> Option<bool> {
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
            Mode::Identify { id, input } => self.type_address(id, input, key),
            Mode::Search { input } => self.type_search(input, key),
            Mode::Export {
                input,
                format,
                choices,
                chosen,
            } => self.type_file_name(input, format, choices, chosen, key),
            Mode::Terms { row, .. } if row != self.complaints.selected => {
                self.show_error("Not suppressed: that report is no longer in the list.")
            }
            Mode::Terms {
                input, scopes, chosen, ..
            } => self.type_terms(input, scopes, chosen, key),
            Mode::Actions { jobs, chosen } => self.choose_action(jobs, chosen, key),
            // Only `y` runs it, so that a second Enter cannot.
            Mode::Confirm(Confirm {
                intent: Intent::Run(job),
                ..
            }) if key.code == KeyCode::Char('y') => {
                self.say(format!("Running {}…", job.name));
                self.running = Some(job.name.clone());
                return Some(Effect::Run(job));
            }
            Mode::Confirm(confirm) => self.confirm(confirm, key),
        }
        None
    }

    /// Pasted text goes only into a prompt.
    pub(super) fn paste(&mut self, text: &str) {
        for c in text.trim().chars().take(1000) {
            if matches!(
                self.mode,
                Mode::Filter { .. }
                    | Mode::Search { .. }
                    | Mode::Identify { .. }
                    | Mode::Export { .. }
                    | Mode::Terms { .. }
            ) {
                let mode = std::mem::replace(&mut self.mode, Mode::Browse);
                self.answer(mode, &KeyCode::Char(if c.is_whitespace() { ' ' } else { c }).into());
            }
        }
    }

    fn motion(&self, key: &KeyEvent) -> Option<Motion> {
        match keys::action(key, self.tab)? {
            Action::Move(motion) => Some(motion),
            _ => None,
        }
    }

    fn scroll_dialog(&mut self, motion: Option<Motion>) {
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

    fn type_address(&mut self, id: RowId, mut input: Input, key: &KeyEvent) {
        let known = self
            .inbox
            .find(id)
            .map(|row| &row.complainant.addresses[..])
            .unwrap_or_default();
        match (key.code, choice_key(key)) {
            (KeyCode::Enter, _) if input.value().trim().is_empty() => {
                if known
                    .iter()
                    .any(|found| matches!(found.source, Source::Typed | Source::TypedForToken))
                {
                    return self.identify(id, None);
                }
            }
            (KeyCode::Enter, _) => match Address::parse(input.value()) {
                Ok(address) => return self.identify(id, Some(&address)),
                Err(cause) => self.show_error(format!("That is {cause}.")),
            },
            (_, Some(forward)) => {
                let choices: Vec<&str> = [""]
                    .into_iter()
                    .chain(known.iter().map(|found| found.value.as_str()))
                    .collect();
                input = neighbour(&choices, input.value(), forward).into();
            }
            _ => edit(&mut input, key),
        }
        self.mode = Mode::Identify { id, input };
    }

    fn type_search(&mut self, mut input: Input, key: &KeyEvent) {
        if key.code != KeyCode::Enter {
            edit(&mut input, key);
            self.pane.find(input.value());
            self.pane.go_to_match(0);
            self.mode = Mode::Search { input };
        }
    }

    fn type_file_name(
        &mut self,
        mut input: Input,
        mut format: Format,
        choices: Vec<(Exported, usize)>,
        mut chosen: usize,
        key: &KeyEvent,
    ) {
        let what = choices[chosen].0;
        let is_default = input.value() == self.default_file_name(what, format);
        match (key.code, choice_key(key)) {
            (KeyCode::Enter, _) if !input.value().trim().is_empty() => {
                return self.export(
                    Exporting {
                        what,
                        format,
                        path: crate::config::expand_home(input.value().trim().into()),
                    },
                    IfExists::Refuse,
                );
            }
            (KeyCode::Up | KeyCode::Down, Some(forward)) => {
                chosen = neighbour(&Vec::from_iter(0..choices.len()), chosen, forward)
            }
            (_, Some(forward)) => format = neighbour(what.formats(), format, forward),
            _ => edit(&mut input, key),
        }
        let what = choices[chosen].0;
        let format = if what.formats().contains(&format) {
            format
        } else {
            Format::Csv
        };
        if is_default && choice_key(key).is_some() {
            input = self.default_file_name(what, format).into();
        }
        self.mode = Mode::Export {
            input,
            format,
            choices,
            chosen,
        };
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
            (_, Some(forward)) => chosen = neighbour(&Vec::from_iter(0..scopes.len()), chosen, forward),
            _ => edit(&mut input, key),
        }
        self.mode = Mode::Terms {
            input,
            scopes,
            chosen,
            row: self.complaints.selected,
        };
    }

    fn choose_action(&mut self, jobs: Vec<(String, Result<Job, String>)>, chosen: usize, key: &KeyEvent) {
        match (key.code, &jobs[chosen].1) {
            (KeyCode::Char('q'), _) => return,
            (KeyCode::Enter, Ok(job)) => return self.ask_to_run(job.clone()),
            (KeyCode::Enter, Err(cause)) => self.show_error(format!("It cannot run: {cause}.")),
            _ => {}
        }
        let chosen = self
            .motion(key)
            .map_or(chosen, |motion| motion.from(chosen, jobs.len() - 1, 10));
        self.mode = Mode::Actions { jobs, chosen };
    }

    fn confirm(&mut self, mut confirm: Confirm, key: &KeyEvent) {
        let motion = self.motion(key);
        match (key.code, &mut confirm.intent) {
            (KeyCode::Char('n' | 'q'), _) => return,
            // A second Enter must not cost someone a file.
            (KeyCode::Char('y'), Intent::Replace(order)) => return self.export(order.clone(), IfExists::Replace),
            (KeyCode::Char('y') | KeyCode::Enter, Intent::SetUp(proposal)) => return self.set_up(proposal.clone()),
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
