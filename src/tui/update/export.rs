//! The export prompt's work.

use crate::base::text::count;
use crate::detail::{Line, Tone};
use crate::export::file::{self, IfExists};
use crate::export::{self, Format, Selection};
use crate::ledger::Scope;
use crate::tui::state::{App, Confirm, Deed, Mode};
use clap::ValueEnum;
use std::path::{Path, PathBuf};

impl App {
    pub(super) fn ask_to_export(&mut self) {
        self.mode = Mode::Export { input: self.default_file_name(Format::Csv).into(), format: Format::Csv };
    }

    pub(super) fn default_file_name(&self, format: Format) -> String {
        let name =
            format.to_possible_value().filter(|_| !format.has_scopes()).map(|value| format!("-{}", value.get_name()));
        format!("suppressions-{}{}.{}", self.setup.clock.today(), name.unwrap_or_default(), format.extension())
    }

    pub(super) fn export_to(&mut self, name: &str, format: Format) {
        let path = crate::config::expand_home(PathBuf::from(name));
        if !path.is_file() {
            return self.write_export(&path, format, IfExists::Refuse);
        }
        let lines = vec![Line::text(format!("{} exists already.", path.display())).tone(Tone::Warn)];
        self.mode =
            Mode::Confirm(Confirm { title: "Overwrite the file?".into(), lines, deed: Deed::Replace { path, format } });
    }

    pub(super) fn write_export(&mut self, path: &Path, format: Format, if_exists: IfExists) {
        let selection = Selection { scope: Some(Scope::default()), since: None };
        let written =
            self.ledger.suppressions().and_then(|all| export::render(all, &selection, format)).and_then(|export| {
                file::write(path, &export.bytes, if_exists, &self.setup.database)?;
                Ok(export)
            });
        match written {
            Ok(export) => {
                let notes: String = export.notes.iter().map(|note| format!(" It {note}.")).collect();
                let tone = if notes.is_empty() { Tone::Good } else { Tone::Warn };
                self.message = Some((
                    tone,
                    format!("Exported {} to {}.{notes}", count(export.rows, "suppression"), path.display()),
                ));
            }
            Err(error) => self.show_error(format!("{error:#}")),
        }
    }
}
