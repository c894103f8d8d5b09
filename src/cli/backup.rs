//! `fblview backup` and `fblview restore`

use super::output::print_lines;
use super::progress;
use crate::base::files::IfExists;
use crate::base::text::count;
use crate::context::Context;
use crate::ledger;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The backup
    file: PathBuf,
    /// Replace what exists
    #[arg(long)]
    force: bool,
}

pub(super) fn back_up(args: &Args, context: &Context) -> Result<()> {
    progress::show("Copying");
    let held = ledger::back_up(&context.database, &args.file, IfExists::forced(args.force))?;
    print_lines([format!(
        "backed up {} and the history to {}",
        count(held as usize, "suppression"),
        args.file.display()
    )])
}

pub(super) fn restore(args: &Args, context: &Context) -> Result<()> {
    progress::show("Restoring");
    let restored = ledger::restore(
        &context.database,
        &args.file,
        IfExists::forced(args.force),
        context.clock.now(),
    )?;
    let kept = restored
        .kept
        .map(|path| format!("; what it replaced is kept in {}", path.display()))
        .unwrap_or_default();
    print_lines([format!(
        "restored {}{kept}",
        count(restored.suppressions as usize, "suppression")
    )])
}
