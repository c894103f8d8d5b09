//! The export dialog's work.

use crate::base::address::Address;
use crate::base::files::{self, IfExists};
use crate::base::json;
use crate::base::text::count;
use crate::inbox::Row;
use crate::ledger::{Actor, Ledger, Revision, Scope};
use crate::present::pane::{Line, Tone};
use crate::present::{record, trend_record};
use crate::suppress::export::{self, Export, Format, Selection};
use crate::tui::state::{App, Confirm, Exported, Exporting, Intent, Mode, Tab, Worker};
use anyhow::Result;
use strum::VariantArray;

/// The inspector's exports have a mark of their own, so that they take nothing from a script's `export --new`.
const MARK: &str = "inspector";

/// Makes the file's content. A revision is how far the export covers the whole list.
type Render = Box<dyn FnOnce(&mut Ledger) -> Result<(Export, Option<Revision>)> + Send>;

impl Exported {
    pub(super) fn formats(self) -> &'static [Format] {
        if matches!(self, Self::Complaints | Self::Trends) {
            &[Format::Csv, Format::Json]
        } else {
            Format::VARIANTS
        }
    }
}

impl App {
    pub(super) fn ask_to_export(&mut self) {
        self.complaints
            .refresh(&self.inbox, &self.query.filter, self.context.clock);
        self.trends
            .refresh(&self.inbox, &self.query, &self.rate_inputs, self.context.clock);
        let in_force = |what| {
            let states = self
                .addresses_of(what)
                .into_iter()
                .flat_map(|address| self.inbox.decisions().states(&address));
            (what, states.filter(|state| state.lifted_at.is_none()).count())
        };
        let shown = match self.tab {
            _ if self.active_query().filter.is_empty() => None,
            Tab::Suppressed => Some((Exported::Shown, self.suppressed.len())),
            _ => Some(in_force(Exported::Shown)),
        };
        let marked =
            (self.tab == Tab::Complaints && !self.complaints.marked.is_empty()).then(|| in_force(Exported::Marked));
        let tables = [
            (Exported::Complaints, self.rows_of(Exported::Complaints).count()),
            (Exported::Trends, self.trends.data.groups.len()),
        ];
        let choices = [(Exported::All, 0), (Exported::New, 0)]
            .into_iter()
            .chain(shown)
            .chain(marked)
            .chain(tables)
            .collect();
        self.mode = Mode::Export {
            input: self.default_file_name(Exported::All, Format::Csv).into(),
            format: Format::Csv,
            choices,
            chosen: 0,
        };
        self.list_size = None;
        self.count_for_export();
    }

    pub(crate) fn count_for_export(&mut self) {
        if matches!(self.mode, Mode::Export { .. }) {
            self.later(
                Worker::Read,
                |ledger| ledger.list_size(MARK).ok(),
                |app, list_size| app.list_size = list_size,
            );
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

    pub(super) fn default_file_name(&self, what: Exported, format: Format) -> String {
        let stem = match what {
            Exported::All => "suppressions",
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
        format!("{stem}-{}{kind}.{}", self.context.clock.today(), format.extension())
    }

    fn render(&self, what: Exported, format: Format) -> Render {
        let for_all_mail = Selection {
            scope: Some(Scope::default()),
            since: None,
        };
        // A form without scopes would turn a suppression for one list into one for all mail.
        let chosen = Selection {
            scope: (!format.has_scopes()).then(Scope::default),
            since: None,
        };
        let table = |rows: usize, bytes: Result<Vec<u8>>| {
            Ok((
                Export {
                    bytes: bytes?,
                    rows,
                    notes: Vec::new(),
                },
                None,
            ))
        };
        match what {
            Exported::All | Exported::New => Box::new(move |ledger| {
                let (all, revision) = ledger.suppressions((what == Exported::New).then_some(MARK))?;
                Ok((
                    export::render(all, &for_all_mail, format)?,
                    ledger.exists().then_some(revision),
                ))
            }),
            Exported::Shown if self.tab == Tab::Suppressed => {
                let filter = self.suppressed.query.filter.clone();
                Box::new(move |ledger| {
                    let mut rows = ledger
                        .search(0..usize::MAX, |row| {
                            Some(row.lifted_at.is_none() && filter.matches_suppression(row))
                        })?
                        .rows;
                    rows.sort_by_cached_key(|row| row.address.lowercase().into_owned());
                    Ok((export::render(rows, &chosen, format)?, None))
                })
            }
            Exported::Shown | Exported::Marked => {
                let addresses = self.addresses_of(what);
                Box::new(move |ledger| {
                    Ok((
                        export::render(ledger.suppressions_of_each(&addresses)?, &chosen, format)?,
                        None,
                    ))
                })
            }
            Exported::Complaints => {
                let (rows, site): (Vec<Row>, _) = (self.rows_of(what).cloned().collect(), self.context.site.clone());
                Box::new(move |_| {
                    let records = rows.iter().map(|row| record::Record::of(row, &site.trust));
                    table(
                        rows.len(),
                        if format == Format::Json {
                            json::lines(records)
                        } else {
                            record::csv(records)
                        },
                    )
                })
            }
            Exported::Trends => {
                let rows = self.trends.data.groups.clone();
                Box::new(move |_| {
                    let records = rows.iter().map(trend_record::Record::of);
                    table(
                        rows.len(),
                        if format == Format::Json {
                            json::lines(records)
                        } else {
                            record::csv(records)
                        },
                    )
                })
            }
        }
    }

    /// It takes its turn after the decisions that are still being saved.
    pub(super) fn export(&mut self, order: Exporting, if_exists: IfExists) {
        let render = self.render(order.what, order.format);
        let path = order.path.clone();
        let clock = self.context.clock;
        let write = move |ledger: &mut Ledger| {
            if if_exists == IfExists::Refuse && path.is_file() {
                return Ok(None);
            }
            let (mut export, revision) = render(ledger)?;
            files::write(&path, &export.bytes, if_exists, ledger.path())?;
            let marked = revision.map(|revision| {
                ledger.write(Actor::Inspector, clock.now(), |change| {
                    change.record_export(MARK, revision)
                })
            });
            export.notes.extend(
                marked
                    .and_then(Result::err)
                    .map(|_| "could not be noted in the database, so it stays new".into()),
            );
            anyhow::Ok(Some((export.rows, export.notes)))
        };
        self.triage.saving += 1;
        self.later(Worker::Write, write, |app, outcome| {
            app.triage.saving -= 1;
            app.exported(order, outcome);
        });
    }

    fn exported(&mut self, order: Exporting, outcome: Result<Option<(usize, Vec<String>)>>) {
        let path = order.path.display().to_string();
        match outcome {
            Ok(Some((rows, notes))) => {
                let notes: String = notes.iter().map(|note| format!(" It {note}.")).collect();
                let noun = if matches!(order.what, Exported::Complaints | Exported::Trends) {
                    "row"
                } else {
                    "suppression"
                };
                self.message = Some((
                    if notes.is_empty() { Tone::Good } else { Tone::Warn },
                    format!("Exported {} to {path}.{notes}", count(rows, noun)),
                ));
            }
            Ok(None) if matches!(self.mode, Mode::Browse) => {
                let lines = vec![Line::text(format!("{path} exists already.")).tone(Tone::Warn)];
                self.mode = Mode::Confirm(Confirm {
                    title: "Overwrite the file?".into(),
                    lines,
                    intent: Intent::Replace(order),
                });
            }
            Ok(None) => self
                .triage
                .unsaved
                .push(format!("Not exported: {path} exists already.")),
            Err(error) => self.triage.unsaved.push(format!("Not exported: {error:#}.")),
        }
    }
}
