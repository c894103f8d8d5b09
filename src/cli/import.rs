//! `fblview import`

use super::output::{note, print_lines};
use crate::base::csv;
use crate::base::text::count;
use crate::context::Context;
use crate::ledger::{Actor, Scope};
use crate::suppress::import::{StatusChoice, read_suppressions};
use anyhow::{Context as _, Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// One address a line, fblview's CSV or another service's; - is standard input
    file: PathBuf,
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
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    super::progress::show("Importing");
    let name = args.file.display();
    let choice = StatusChoice {
        column: args.status_column.clone(),
        values: args.status.clone(),
        is_ignored: args.any_status,
    };
    let read = csv::read_list(&args.file).and_then(|bytes| read_suppressions(&bytes, &choice, context.clock));
    let import = read.with_context(|| format!("cannot read {name}; nothing was imported"))?;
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
    let evidence = format!("imported from {}", args.file.file_name().unwrap_or_default().display());
    let rows = import.suppressions.len();
    let mut added = 0;
    context.ledger()?.write(Actor::Command, context.clock.now(), |change| {
        for mut suppression in import.suppressions {
            if let Some(scope) = &args.scope
                && suppression.scope.is_all_mail()
            {
                suppression.scope = scope.clone();
            }
            if change.suppress(suppression, None, &evidence)? {
                added += 1;
            }
        }
        Ok(())
    })?;
    print_lines([format!(
        "imported {}; {} already suppressed",
        count(added, "address"),
        rows - added
    )])
}
