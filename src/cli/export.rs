//! `fblview export`

use super::output::{note, print};
use crate::base::text::count;
use crate::export::file::{self, IfExists};
use crate::export::{self, Format, Selection};
use crate::inbox::parse_start;
use crate::ledger::Scope;
use crate::setup::Setup;
use anyhow::{Result, anyhow};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// What the list is for
    #[arg(long, value_enum, default_value = "csv")]
    format: Format,
    /// Write this file, whole or not at all, instead of printing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "output")]
    force: bool,
    /// Only what was suppressed on or after a date (2026-12-01), or within an age (7d)
    #[arg(long, value_name = "DATE")]
    since: Option<String>,
    /// Add the suppressions for this list or customer to those for all mail
    #[arg(long, value_name = "NAME")]
    scope: Option<Scope>,
    /// Add those of every scope
    #[arg(long, conflicts_with = "scope")]
    all_scopes: bool,
}

pub(super) fn run(args: &Args, setup: &Setup) -> Result<()> {
    let since = args
        .since
        .as_deref()
        .map(|text| parse_start(text, setup.clock))
        .transpose()
        .map_err(|cause| anyhow!("--since: {cause}"))?;
    let selection = Selection { scope: (!args.all_scopes).then(|| args.scope.clone().unwrap_or_default()), since };
    let export = export::render(super::existing_ledger(setup)?.suppressions()?, &selection, args.format)?;
    export.notes.iter().for_each(|text| note(format_args!("the export {text}")));
    let Some(path) = args.output.as_deref().filter(|path| *path != Path::new("-")) else { return print(&export.bytes) };
    file::write(path, &export.bytes, if args.force { IfExists::Replace } else { IfExists::Refuse }, &setup.database)?;
    note(format_args!("wrote {} to {}", count(export.rows, "suppression"), path.display()));
    Ok(())
}
