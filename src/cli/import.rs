//! `fblview import`

use super::output::{note, print_lines};
use crate::base::clock::Clock;
use crate::base::csv;
use crate::base::text::count;
use crate::context::Context;
use crate::ledger::Suppression;
use crate::ledger::{Actor, Scope};
use crate::suppress::import::{StatusChoice, read_suppressions};
use anyhow::{Context as _, Result, ensure};
use std::collections::HashSet;
use std::path::Path;
use std::path::PathBuf;
use xxhash_rust::xxh3::xxh3_128;

#[derive(clap::Args)]
pub(super) struct Args {
    /// One address a line, fblview's CSV or another service's; - is standard input
    #[arg(required_unless_present = "undo")]
    file: Option<PathBuf>,
    /// The list or customer for rows that name no scope
    #[arg(long, value_name = "NAME")]
    scope: Option<Scope>,
    /// Import the good rows even if others are rejected
    #[arg(long)]
    skip_rejected: bool,
    /// Import only the rows with one of these values in the status column
    #[arg(long, value_name = "VALUE", value_delimiter = ',')]
    status: Vec<String>,
    /// The header of that column, if it is not found by itself
    #[arg(long, value_name = "NAME")]
    status_column: Option<String>,
    /// Import every row, whatever its status
    #[arg(long, conflicts_with_all = ["status", "status_column"])]
    any_status: bool,
    /// Say what would be added, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Lift what the last import added, and nothing else
    #[arg(long, conflicts_with_all = ["file", "scope", "skip_rejected", "status", "status_column", "any_status", "dry_run"])]
    undo: bool,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let Some(file) = &args.file else { return undo(context) };
    super::progress::show("Importing");
    let list = List::checked(file, args, context)?;
    if args.dry_run {
        rehearse(&list, context)
    } else {
        store(file, &list, context)
    }
}

/// A list that has been found sound. It is read a second time to be stored, since its rows may not fit in memory.
struct List<'a> {
    bytes: Vec<u8>,
    choice: StatusChoice,
    scope: Option<&'a Scope>,
    clock: Clock,
}

impl<'a> List<'a> {
    fn checked(file: &Path, args: &'a Args, context: &Context) -> Result<Self> {
        let name = file.display();
        let failure = || format!("cannot read {name}; nothing was imported");
        let list = Self {
            bytes: csv::read_list(file).with_context(failure)?,
            choice: StatusChoice {
                column: args.status_column.clone(),
                values: args.status.clone(),
                is_ignored: args.any_status,
            },
            scope: args.scope.as_ref(),
            clock: context.clock,
        };
        let import = read_suppressions(&list.bytes, &list.choice, list.clock, |_| Ok(())).with_context(failure)?;
        for error in &import.errors {
            note(format_args!("{name}, {error}"));
        }
        for text in &import.notes {
            note(format_args!("{name}, {text}"));
        }
        ensure!(
            import.rejected == 0 || args.skip_rejected,
            "nothing was imported: {} rejected; mend the file, or use --skip-rejected",
            count(import.rejected, "row")
        );
        Ok(list)
    }

    /// Gives `add` each suppression. Returns how many it added, and how many were there already.
    fn add_each(&self, mut add: impl FnMut(Suppression) -> Result<bool>) -> Result<(usize, usize)> {
        let mut added = 0;
        let mut rows = 0;
        read_suppressions(&self.bytes, &self.choice, self.clock, |mut batch| {
            // In the order of the table's key, in which SQLite inserts fastest. The first spelling stays first.
            batch.sort_by_cached_key(|suppression| suppression.address.as_str().to_ascii_lowercase());
            rows += batch.len();
            for mut suppression in batch {
                if let Some(scope) = self.scope
                    && suppression.scope.is_all_mail()
                {
                    suppression.scope = scope.clone();
                }
                if add(suppression)? {
                    added += 1;
                }
            }
            Ok(())
        })?;
        Ok((added, rows - added))
    }
}

fn rehearse(list: &List<'_>, context: &Context) -> Result<()> {
    let mut ledger = context.ledger()?;
    let mut seen = HashSet::new();
    let mut text = String::new();
    let (added, known) = list.add_each(|Suppression { address, scope, .. }| {
        let is_stored = ledger
            .suppressions_of(&address)?
            .iter()
            .any(|stored| stored.scope == scope);
        let is_new = !is_stored && seen.insert(xxh3_128(format!("{} {}", address.key(), scope.as_str()).as_bytes()));
        if is_new {
            text += &format!("would suppress {address}{}\n", scope.suffix());
        }
        Ok(is_new)
    })?;
    text += &format!("would import {}; {known} already suppressed", count(added, "address"));
    print_lines(text.lines())
}

fn undo(context: &Context) -> Result<()> {
    let nothing = "there is no import to undo";
    ensure!(context.database.exists(), nothing);
    let mut undone = None;
    context.ledger()?.write(Actor::Command, context.clock.now(), |change| {
        undone = change.undo_import()?;
        Ok(())
    })?;
    let undone = undone.context(nothing)?;
    if undone.kept > 0 {
        note(format_args!(
            "kept {}, on which a later decision rests",
            count(undone.kept, "address")
        ));
    }
    print_lines([format!("lifted {}", count(undone.lifted, "address"))])
}

fn store(file: &Path, list: &List<'_>, context: &Context) -> Result<()> {
    let evidence = format!("imported from {}", file.file_name().unwrap_or_default().display());
    let ((added, known), _) = context.ledger()?.write(Actor::Command, context.clock.now(), |change| {
        let before = change.revision()?;
        let counts = list.add_each(|suppression| change.suppress(suppression, None, &evidence))?;
        change.record_import(before)?;
        Ok(counts)
    })?;
    print_lines([format!(
        "imported {}; {known} already suppressed",
        count(added, "address")
    )])
}
