//! Typing an address: a report's complainant, or someone to suppress by hand.
//!
//! `a` always opens a prompt. If it were refused, the address that follows it would run as keys.

use super::neighbour;
use super::prompt::{choice_key, edit};
use crate::base::address::{Address, NotAnAddress};
use crate::inbox::{Person, RowId};
use crate::ledger::{HiddenRecipient, Scope};
use crate::report::Source;
use crate::report::trust::Trust;
use crate::suppress::by_hand;
use crate::tui::state::{App, Decided, Mode, Tab};
use crossterm::event::{KeyCode, KeyEvent};
use tui_input::Input;

impl App {
    pub(super) fn ask_for_address(&mut self) {
        let input = Input::default();
        let rows = if self.tab == Tab::Complaints {
            self.complaints.at_cursor(&self.inbox)
        } else {
            Vec::new()
        };
        self.mode = match rows[..] {
            [row] => Mode::Identify { id: row.id(), input },
            // An address that is typed for a hash holds for every report with that hash.
            [row, ..] if matches!(Person::of(row), Person::Hashed(..)) && Person::count(&rows) == 1 => {
                Mode::Identify { id: row.id(), input }
            }
            _ => Mode::Add { input },
        };
    }

    pub(super) fn type_complainant(&mut self, id: RowId, mut input: Input, key: &KeyEvent) {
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
                Ok(address) => return self.identify(id, Some(address)),
                Err(cause) => self.show_error(format!("That is {cause}.")),
            },
            (_, Some(forward)) => {
                let mut choices = vec![""];
                choices.extend(known.iter().map(|found| found.value.as_str()));
                input = neighbour(&choices, input.value(), forward).into();
            }
            _ => edit(&mut input, key),
        }
        self.mode = Mode::Identify { id, input };
    }

    /// `None` forgets an address that was typed in before.
    fn identify(&mut self, id: RowId, address: Option<Address>) {
        let Some(row) = self.inbox.find(id) else {
            return self.show_error("That report is no longer in the mailbox.");
        };
        let mut subjects = vec![HiddenRecipient::report(&row.report)];
        // A forged report must not teach us who a token is.
        if row.trust() != Trust::Suspect {
            subjects.extend(HiddenRecipient::token(&row.report));
        }
        let text = match &address {
            Some(address) => format!("The complainant is {address}."),
            None => "Forgot the typed address.".into(),
        };
        self.save("the typed address".into(), Vec::new(), move |change| {
            for subject in subjects {
                change.identify(subject, address.as_ref())?;
            }
            Ok((text, Decided::default()))
        });
    }

    pub(super) fn type_new_entry(&mut self, mut input: Input, key: &KeyEvent) {
        match (key.code, Address::parse(input.value())) {
            (KeyCode::Enter, Ok(address)) => return self.add(address),
            (KeyCode::Enter, Err(cause @ NotAnAddress::Placeholder(_))) => {
                self.show_error(format!(
                    "That is {cause}. If it is real, use `fblview suppress --force`."
                ));
            }
            (KeyCode::Enter, Err(cause)) => self.show_error(format!("That is {cause}.")),
            _ => edit(&mut input, key),
        }
        self.mode = Mode::Add { input };
    }

    fn add(&mut self, address: Address) {
        let triggers = self.context.automation.triggers.clone();
        self.save(format!("the suppression of {address}"), Vec::new(), move |change| {
            if by_hand::add(change, &address, &Scope::default(), "", &triggers)? {
                Ok((format!("Suppressed {address}."), Decided::suppressed(1)))
            } else {
                Ok((format!("{address} was suppressed already."), Decided::default()))
            }
        });
    }
}
