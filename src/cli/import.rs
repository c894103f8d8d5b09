//! `fblview import`

use super::output::{note, print_lines};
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
    let suppressions = read(file, args, context)?;
    if args.dry_run {
        rehearse(&suppressions, context)
    } else {
        store(file, suppressions, context)
    }
}

fn read(file: &Path, args: &Args, context: &Context) -> Result<Vec<Suppression>> {
    let name = file.display();
    let choice = StatusChoice {
        column: args.status_column.clone(),
        values: args.status.clone(),
        is_ignored: args.any_status,
    };
    let read = csv::read_list(file).and_then(|bytes| read_suppressions(&bytes, &choice, context.clock));
    let mut import = read.with_context(|| format!("cannot read {name}; nothing was imported"))?;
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
    if let Some(scope) = &args.scope {
        for suppression in import.suppressions.iter_mut().filter(|it| it.scope.is_all_mail()) {
            suppression.scope = scope.clone();
        }
    }
    Ok(import.suppressions)
}

fn rehearse(suppressions: &[Suppression], context: &Context) -> Result<()> {
    let mut ledger = context.ledger()?;
    let mut seen = HashSet::new();
    let mut lines = Vec::new();
    for Suppression { address, scope, .. } in suppressions {
        let is_stored = ledger
            .suppressions_of(address)?
            .iter()
            .any(|stored| stored.scope == *scope);
        if !is_stored && seen.insert((address.key(), scope.as_str())) {
            lines.push(format!("would suppress {address}{}", scope.suffix()));
        }
    }
    let added = lines.len();
    lines.push(format!(
        "would import {}; {} already suppressed",
        count(added, "address"),
        suppressions.len() - added
    ));
    print_lines(lines)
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

fn store(file: &Path, suppressions: Vec<Suppression>, context: &Context) -> Result<()> {
    let evidence = format!("imported from {}", file.file_name().unwrap_or_default().display());
    let rows = suppressions.len();
    let mut added = 0;
    context.ledger()?.write(Actor::Command, context.clock.now(), |change| {
        let before = change.revision()?;
        for suppression in suppressions {
            if change.suppress(suppression, None, &evidence)? {
                added += 1;
            }
        }
        change.record_import(before)
    })?;
    print_lines([format!(
        "imported {}; {} already suppressed",
        count(added, "address"),
        rows - added
    )])
}
