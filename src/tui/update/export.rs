//! The export dialog's keys, and its work.

use super::neighbour;
use super::prompt::{choice_key, edit};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::files::{self, IfExists};
use crate::base::json;
use crate::base::text::count;
use crate::inbox::Row;
use crate::ledger::{Actor, Ledger, ListColumn, ListOrder, Revision, Scope, Suppression};
use crate::present::pane::{Line, Tone};
use crate::present::{record, trend_record};
use crate::suppress::export::{self, Advised, Export, Format, Selection};
use crate::tui::state::{App, Confirm, ExportDialog, Exported, Exporting, Intent, Mode, Tab, Worker};
use anyhow::{Result, anyhow};
use crossterm::event::{KeyCode, KeyEvent};
use serde::Serialize;
use std::path::PathBuf;

/// The inspector's exports have a mark of their own, so that they take nothing from a script's `export --new`.
const MARK: &str = "inspector";

struct Rendered {
    export: Export,
    /// What a row of it is.
    noun: &'static str,
    /// How far it covers the whole list.
    covers: Option<Revision>,
}

/// Makes the file's content, on the writing thread.
type Render = Box<dyn FnOnce(&mut Ledger) -> Result<Rendered> + Send>;

enum Written {
    Done(Rendered, PathBuf),
    Exists(PathBuf),
}

impl App {
    pub(super) fn ask_to_export(&mut self) {
        self.complaints
            .refresh(&self.inbox, &self.query.filter, self.context.clock);
        self.trends
            .refresh(&self.inbox, &self.query, &self.rate_inputs, self.context.clock);
        let mut dialog = ExportDialog {
            input: Default::default(),
            is_named: false,
            format: Format::Csv,
            chosen: Exported::Usual,
            list_size: None,
            advised: Advised::default(),
            on_screen: self.choices_on_screen(),
        };
        self.offer_name(&mut dialog);
        self.mode = Mode::Export(dialog);
        self.count_for_export();
    }

    fn choices_on_screen(&self) -> Vec<(Exported, usize)> {
        let in_force = |what| {
            let states = self
                .addresses_of(what)
                .into_iter()
                .flat_map(|address| self.inbox.decisions().states(&address));
            (what, states.filter(|state| state.lifted_at.is_none()).count())
        };
        let mut choices = Vec::new();
        match self.tab {
            _ if self.active_query().filter.is_empty() => {}
            Tab::Suppressed => choices.push((Exported::Shown, self.suppressed.len())),
            _ => choices.push(in_force(Exported::Shown)),
        }
        if self.tab == Tab::Complaints && !self.complaints.marked.is_empty() {
            choices.push(in_force(Exported::Marked));
        }
        choices.push((Exported::Complaints, self.rows_of(Exported::Complaints).count()));
        choices.push((Exported::Trends, self.trends.data.groups.len()));
        choices
    }

    fn offer_name(&self, dialog: &mut ExportDialog) {
        if !dialog.is_named {
            let path = self.offered_name(dialog.current(), dialog.format).free();
            dialog.input = path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
                .into();
        }
    }

    /// Brings the dialog's numbers up to date, if it is open.
    pub(crate) fn count_for_export(&mut self) {
        let Mode::Export(dialog) = &mut self.mode else { return };
        dialog.advised = Advised::in_inbox(&self.inbox, self.context.clock.now());
        self.later(
            Worker::Read,
            |ledger| ledger.list_size(MARK).ok(),
            |app, list_size| {
                if let Mode::Export(dialog) = &mut app.mode {
                    dialog.list_size = list_size;
                }
            },
        );
    }

    pub(super) fn export_key(&mut self, mut dialog: ExportDialog, key: &KeyEvent) {
        match (key.code, choice_key(key)) {
            (KeyCode::Enter, _) if !dialog.input.value().trim().is_empty() => return self.order_export(&dialog),
            (KeyCode::Up | KeyCode::Down, Some(forward)) => {
                dialog.chosen = neighbour(&dialog.choices(), dialog.current(), forward);
            }
            (_, Some(forward)) => dialog.format = neighbour(dialog.current().formats(), dialog.format, forward),
            _ => {
                let before = dialog.input.value().to_owned();
                edit(&mut dialog.input, key);
                dialog.is_named |= dialog.input.value() != before;
            }
        }
        if !dialog.current().formats().contains(&dialog.format) {
            dialog.format = Format::Csv;
        }
        if choice_key(key).is_some() {
            self.offer_name(&mut dialog);
        }
        self.mode = Mode::Export(dialog);
    }

    fn order_export(&mut self, dialog: &ExportDialog) {
        let typed = crate::config::expand_home(dialog.input.value().trim().into());
        let order = Exporting {
            what: if dialog.list_size.is_some() {
                dialog.current()
            } else {
                dialog.chosen
            },
            format: dialog.format,
            path: dialog.is_named.then(|| self.export_folder.join(typed)),
        };
        self.export(order, IfExists::Refuse);
    }

    /// Advice rests on all the mail and every decision, so such an export waits until those are in.
    pub(super) fn export(&mut self, order: Exporting, if_exists: IfExists) {
        if matches!(order.what, Exported::Usual | Exported::Advised) && !self.is_up_to_date() {
            self.say("The export follows as soon as everything has been read.");
            self.waiting_exports.push((order, if_exists));
        } else {
            self.start_export(order, if_exists);
        }
    }

    pub(crate) fn start_waiting_exports(&mut self) {
        if self.is_up_to_date() {
            for (order, if_exists) in std::mem::take(&mut self.waiting_exports) {
                self.start_export(order, if_exists);
            }
        }
    }

    /// It takes its turn after the decisions that are still being saved.
    fn start_export(&mut self, order: Exporting, if_exists: IfExists) {
        let render = self.render(order.what, order.format);
        let offered = self.offered_name(order.what, order.format);
        let typed = order.path.clone();
        let clock = self.context.clock;
        let write = move |ledger: &mut Ledger| {
            let path = std::path::absolute(typed.unwrap_or_else(|| offered.free()))?;
            if if_exists == IfExists::Refuse && path.is_file() {
                return Ok(Written::Exists(path));
            }
            let mut rendered = render(ledger)?;
            files::write(&path, &rendered.export.bytes, if_exists, ledger.path())?;
            note_how_far(&mut rendered, ledger, clock.now());
            Ok(Written::Done(rendered, path))
        };
        self.triage.saving += 1;
        self.later(Worker::Write, write, |app, outcome| {
            app.triage.saving -= 1;
            app.exported(order, outcome);
        });
    }

    fn exported(&mut self, order: Exporting, outcome: Result<Written>) {
        match outcome {
            Ok(Written::Done(Rendered { export, noun, .. }, path)) => {
                let notes: String = export.notes.iter().map(|note| format!(" It {note}.")).collect();
                let tone = if notes.is_empty() { Tone::Good } else { Tone::Warn };
                let text = format!("Exported {} to {}.{notes}", count(export.rows, noun), path.display());
                self.message = Some((tone, text));
            }
            Ok(Written::Exists(path)) if matches!(self.mode, Mode::Browse) => {
                self.mode = Mode::Confirm(Confirm {
                    title: "Overwrite the file?".into(),
                    lines: vec![Line::text(format!("{} exists already.", path.display())).tone(Tone::Warn)],
                    intent: Intent::Replace(order),
                });
            }
            Ok(Written::Exists(path)) => self
                .triage
                .unsaved
                .push(format!("Not exported: {} exists already.", path.display())),
            Err(error) => self.triage.unsaved.push(format!("Not exported: {error:#}.")),
        }
    }

    /// The table is of the marked rows, if there are any.
    fn rows_of(&self, what: Exported) -> impl Iterator<Item = &Row> {
        let marked = &self.complaints.marked;
        self.complaints
            .shown(&self.inbox)
            .filter(move |row| what == Exported::Shown || marked.is_empty() || marked.contains(&row.id()))
    }

    fn addresses_of(&self, what: Exported) -> Vec<Address> {
        let mut addresses: Vec<Address> = self.rows_of(what).filter_map(Row::address).cloned().collect();
        addresses.sort_by_cached_key(|address| address.key().into_owned());
        addresses.dedup();
        addresses
    }

    fn render(&self, what: Exported, format: Format) -> Render {
        match what {
            Exported::Usual | Exported::Advised => {
                let advised = match self.logs_obstacle() {
                    Some(obstacle) => Err(anyhow!(obstacle.trim_end_matches('.').to_owned())),
                    None => Ok(Advised::in_inbox(&self.inbox, self.context.clock.now())),
                };
                Box::new(move |ledger| {
                    if what == Exported::Usual && ledger.list_size(MARK)?.all > 0 {
                        return the_list(ledger, Exported::All, format);
                    }
                    with_advised(ledger, advised?, format)
                })
            }
            Exported::All | Exported::New | Exported::EveryScope => {
                Box::new(move |ledger| the_list(ledger, what, format))
            }
            Exported::Shown if self.tab == Tab::Suppressed => {
                let filter = self.suppressed.query.filter.clone();
                Box::new(move |ledger| {
                    let is_shown = |row: &Suppression| Some(row.lifted_at.is_none() && filter.matches_suppression(row));
                    let by_address = ListOrder {
                        column: ListColumn::Address,
                        descending: false,
                    };
                    some_suppressions(ledger.search(by_address, 0..usize::MAX, is_shown)?.rows, format)
                })
            }
            Exported::Shown | Exported::Marked => {
                let addresses = self.addresses_of(what);
                Box::new(move |ledger| some_suppressions(ledger.suppressions_of_each(&addresses)?, format))
            }
            Exported::Complaints => {
                let rows: Vec<Row> = self.rows_of(what).cloned().collect();
                let site = self.context.site.clone();
                Box::new(move |_| table(rows.iter().map(|row| record::Record::of(row, &site.trust)), format))
            }
            Exported::Trends => {
                let groups = self.trends.data.groups.clone();
                Box::new(move |_| table(groups.iter().map(trend_record::Record::of), format))
            }
        }
    }
}

fn note_how_far(rendered: &mut Rendered, ledger: &mut Ledger, now: Time) {
    let Some(revision) = rendered.covers else { return };
    if ledger
        .write(Actor::Inspector, now, |change| change.record_export(MARK, revision))
        .is_err()
    {
        rendered
            .export
            .notes
            .push("could not be noted in the database, so it stays new".into());
    }
}

fn selection(has_every_scope: bool) -> Selection {
    Selection {
        scope: (!has_every_scope).then(Scope::default),
        since: None,
    }
}

fn the_list(ledger: &mut Ledger, what: Exported, format: Format) -> Result<Rendered> {
    let (list, revision) = ledger.suppressions((what == Exported::New).then_some(MARK))?;
    Ok(Rendered {
        export: export::render(list, &selection(what == Exported::EveryScope), format)?,
        noun: "suppression",
        covers: ledger.exists().then_some(revision),
    })
}

fn with_advised(ledger: &mut Ledger, advised: Advised, format: Format) -> Result<Rendered> {
    let omission = advised.omission();
    let (list, _) = ledger.suppressions(None)?;
    let mut export = export::render(advised.added_to(list), &selection(false), format)?;
    export
        .notes
        .extend(omission.map(|omission| format!("left out {omission}")));
    Ok(Rendered {
        export,
        noun: "address",
        covers: None,
    })
}

fn some_suppressions(suppressions: Vec<Suppression>, format: Format) -> Result<Rendered> {
    let export = export::render(suppressions, &selection(format.has_scopes()), format)?;
    Ok(Rendered {
        export,
        noun: "suppression",
        covers: None,
    })
}

fn table<T: Serialize + Default>(records: impl ExactSizeIterator<Item = T>, format: Format) -> Result<Rendered> {
    let rows = records.len();
    let bytes = if format == Format::Json {
        json::lines(records)?
    } else {
        record::csv(records)?
    };
    Ok(Rendered {
        export: Export {
            bytes,
            rows,
            notes: Vec::new(),
        },
        noun: "row",
        covers: None,
    })
}
