//! The export dialog: what can be written, and under which name.

use super::App;
use crate::base::files;
use crate::base::text::count;
use crate::ledger::ListSize;
use crate::suppress::export::{Advised, Format};
use std::path::PathBuf;
use strum::VariantArray;
use tui_input::Input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exported {
    /// [`Self::Advised`] if the list is empty, and else [`Self::All`]. It stands until the database has counted.
    Usual,
    /// The list, and the complainants whom the reports advise to suppress.
    Advised,
    /// The suppressions for all mail.
    All,
    New,
    EveryScope,
    /// The suppressions of the rows that the filter shows, or that are marked.
    Shown,
    Marked,
    Complaints,
    Trends,
}

pub(crate) struct ExportDialog {
    pub(crate) input: Input,
    /// The user has changed the name that was offered.
    pub(crate) is_named: bool,
    pub(crate) format: Format,
    pub(crate) chosen: Exported,
    pub(crate) list_size: Option<ListSize>,
    pub(crate) advised: Advised,
    /// The choices that depend on the screen, each with its number of rows.
    pub(crate) on_screen: Vec<(Exported, usize)>,
}

#[derive(Clone)]
pub(crate) struct Exporting {
    pub(crate) what: Exported,
    pub(crate) format: Format,
    /// `None` takes a name that no file has.
    pub(crate) path: Option<PathBuf>,
}

/// A name to offer, before a number sets it apart from the files that exist.
pub(crate) struct OfferedName {
    stem: PathBuf,
    ending: String,
}

impl OfferedName {
    pub(crate) fn free(&self) -> PathBuf {
        files::free_name(&self.stem, &self.ending)
    }
}

impl Exported {
    pub(crate) fn is_a_table(self) -> bool {
        matches!(self, Self::Complaints | Self::Trends)
    }

    /// A form without scopes would turn a suppression for one list into one for all mail.
    pub(crate) fn formats(self) -> &'static [Format] {
        if self.is_a_table() || self == Self::EveryScope {
            &[Format::Csv, Format::Json]
        } else {
            Format::VARIANTS
        }
    }
}

impl ExportDialog {
    fn is_list_empty(&self) -> bool {
        self.list_size.is_some_and(|size| size.all == 0)
    }

    /// The choice that is marked.
    pub(crate) fn current(&self) -> Exported {
        match self.chosen {
            Exported::Usual if self.is_list_empty() => Exported::Advised,
            Exported::Usual => Exported::All,
            chosen => chosen,
        }
    }

    pub(crate) fn choices(&self) -> Vec<Exported> {
        let mut choices = if self.is_list_empty() {
            vec![Exported::Advised]
        } else {
            vec![Exported::All, Exported::New]
        };
        if self.list_size.is_some_and(|size| size.scoped > 0) {
            choices.push(Exported::EveryScope);
        }
        choices.extend(self.on_screen.iter().map(|(what, _)| *what));
        if !self.is_list_empty() && !self.advised.people.is_empty() {
            choices.push(Exported::Advised);
        }
        choices
    }

    /// A choice's text, and how much it holds.
    pub(crate) fn describe(&self, what: Exported) -> (&'static str, String) {
        let listed = |size: fn(ListSize) -> usize| match self.list_size {
            Some(list_size) => count(size(list_size), "suppression"),
            None => "counting…".into(),
        };
        let rows = self
            .on_screen
            .iter()
            .find(|(choice, _)| *choice == what)
            .map_or(0, |(_, rows)| *rows);
        let advised = count(self.advised.people.len(), "complainant");
        match what {
            Exported::Advised if self.is_list_empty() => ("Advised by the reports", advised),
            Exported::Advised => ("The list, and advised", format!("{advised} more")),
            Exported::Usual | Exported::All => ("The list", listed(|size| size.all)),
            Exported::New => ("New since last export", listed(|size| size.new)),
            Exported::EveryScope => ("The list, every scope", listed(|size| size.all + size.scoped)),
            Exported::Shown => ("The rows shown", count(rows, "suppression")),
            Exported::Marked => ("The marked rows", count(rows, "suppression")),
            Exported::Complaints => ("The complaints table", count(rows, "row")),
            Exported::Trends => ("The Trends table", count(rows, "row")),
        }
    }

    /// What the marked choice means, and whom it leaves out.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let what = self.current();
        let mut remarks = Vec::new();
        let mut left_out = Vec::new();
        if what == Exported::Advised {
            remarks.push("This decides nothing: nobody is suppressed, and the reports stay open.".into());
        }
        if matches!(what, Exported::Advised | Exported::All | Exported::New) {
            let scoped = self.list_size.map_or(0, |size| size.scoped);
            if scoped > 0 {
                left_out.push(format!("{} for one list or customer", count(scoped, "suppression")));
            }
            if what != Exported::Advised && !self.advised.people.is_empty() {
                left_out.push(format!(
                    "{} not yet suppressed",
                    count(self.advised.people.len(), "complainant")
                ));
            }
            left_out.extend(self.advised.omission());
        }
        if !left_out.is_empty() {
            remarks.push(format!("It leaves out {}.", left_out.join(", and ")));
        }
        remarks
    }
}

impl App {
    pub(crate) fn offered_name(&self, what: Exported, format: Format) -> OfferedName {
        let stem = match what {
            Exported::Usual | Exported::Advised | Exported::All | Exported::EveryScope => "suppressions",
            Exported::New => "new-suppressions",
            Exported::Shown | Exported::Marked => "some-suppressions",
            Exported::Complaints => "complaints",
            Exported::Trends => "trends",
        };
        let kind = if format.has_scopes() {
            String::new()
        } else {
            format!("-{}", format.name())
        };
        OfferedName {
            stem: self
                .export_folder
                .join(format!("{stem}-{}{kind}", self.context.clock.today())),
            ending: format!(".{}", format.extension()),
        }
    }
}
