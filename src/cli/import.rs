//! `fblview import`

use super::output::{note, print_lines};
use crate::base::text::count;
use crate::ledger::{Actor, Scope};
use crate::setup::Setup;
use crate::{roster, sheet};
use anyhow::{Context, Result, ensure};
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
}

pub(super) fn run(args: &Args, setup: &Setup) -> Result<()> {
    super::progress::show("Importing");
    let name = args.file.display();
    let read = sheet::open(&args.file).and_then(|file| roster::read_suppressions(file, setup.clock));
    let mut import = read.with_context(|| format!("cannot read {name}; nothing was imported"))?;
    import.rejected.iter().for_each(|error| note(format_args!("{name}, {error}")));
    if let Some(line) = import.legacy_line {
        note(format_args!("{name}, line {line}: the text is not UTF-8, and was read as Windows-1252"));
    }
    let rejected = count(import.rejected.len(), "row");
    ensure!(
        import.rejected.is_empty() || args.skip_rejected,
        "nothing was imported: {rejected} rejected; mend the file, or use --skip-rejected"
    );

    if let Some(scope) = &args.scope {
        import
            .suppressions
            .iter_mut()
            .filter(|entry| entry.scope.is_all_mail())
            .for_each(|entry| entry.scope = scope.clone());
    }
    // SQLite inserts fastest in the order of its key. The sort is stable, so the first spelling wins.
    import.suppressions.sort_by_cached_key(|entry| entry.address.lowercase().into_owned());
    let evidence = format!("imported from {}", args.file.file_name().unwrap_or_default().display());
    let rows = import.suppressions.len();
    let (added, _) = setup.ledger()?.write(Actor::Command, setup.clock.now(), |change| {
        import
            .suppressions
            .into_iter()
            .try_fold(0, |added, entry| Ok(added + usize::from(change.suppress(entry, None, &evidence)?)))
    })?;
    print_lines([format!("imported {}; {} already suppressed", count(added, "address"), rows - added)])
}
