//! Applies a key to the state.

mod address;
mod browse;
mod close;
mod decide;
mod export;
mod hooks;
mod init;
mod person;
mod prompt;
mod save;
mod sort;

use super::keys::{self, Action};
use super::state::{App, Mode};
use crate::hooks::Job;
use crate::inbox::Status;
use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};

/// What only the outer loop can do.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Quit,
    Suspend,
    Redraw,
    Reload,
    Copy(String),
    Run(Vec<Job>),
}

impl App {
    pub(super) fn handle(&mut self, event: &Event) -> Option<Effect> {
        let key = match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => key,
            Event::Paste(text) => {
                self.paste(text);
                return None;
            }
            _ => return None,
        };
        // Over SSH, Esc and the next key often arrive together, which reads as Alt and that key.
        if let KeyCode::Char(c) = key.code
            && key.modifiers.contains(KeyModifiers::ALT)
        {
            self.handle(&Event::Key(KeyCode::Esc.into()));
            let plain = KeyCode::Char(c).into();
            let decides = matches!(
                keys::action(&plain, self.tab),
                Some(Action::Suppress | Action::Done | Action::Dismiss | Action::Lift | Action::Undo)
            );
            return if decides { None } else { self.handle(&Event::Key(plain)) };
        }
        match key.code {
            _ if !key.modifiers.contains(KeyModifiers::CONTROL) => {}
            KeyCode::Char('c') => return Some(Effect::Quit),
            KeyCode::Char('z') => return Some(Effect::Suspend),
            KeyCode::Char('l') => return Some(Effect::Redraw),
            _ => {}
        }
        self.message = None;
        self.refresh_rows();
        match std::mem::replace(&mut self.mode, Mode::Browse) {
            Mode::Browse => {
                self.dialog_scroll = 0;
                self.act(keys::action(key, self.tab)?)
            }
            mode => self.answer(mode, key),
        }
    }
}

impl App {
    /// Whether the key would do something here. The footer greys out one that would not.
    pub(super) fn would_act(&self, action: Action) -> bool {
        let targets = || self.targets();
        match action {
            Action::Suppress => match targets()[..] {
                [row] if self.complaints.marked.is_empty() => decide::refusal(row).is_none(),
                ref rows => rows.iter().any(|row| row.awaits_suppression()),
            },
            Action::Done | Action::Dismiss => targets()
                .iter()
                .any(|row| !matches!(row.status, Status::Suppressed | Status::Lifted)),
            Action::Lift => self
                .suppressed
                .selected()
                .is_some_and(|entry| entry.lifted_at.is_none()),
            Action::ShowPerson => !self.addresses_at_cursor().is_empty(),
            _ => true,
        }
    }
}

/// The item after `current`, or before it, going round.
fn neighbour<T: Copy + PartialEq>(items: &[T], current: T, forward: bool) -> T {
    let at = items.iter().position(|item| *item == current).unwrap_or(0);
    items[(at + if forward { 1 } else { items.len() - 1 }) % items.len()]
}
