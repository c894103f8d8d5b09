//! `fblview forget`

use super::output::{note, print_lines};
use super::question::{self, Usual};
use super::{Exit, progress};
use crate::context::Context;
use crate::ledger::{Actor, Extent};
use crate::present::pane;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The person to forget
    address: String,
    /// Erase the suppression too, so that they can be mailed again
    #[arg(long)]
    all: bool,
    /// Do it without asking
    #[arg(long, short)]
    yes: bool,
    /// Where their reports are, if not in the configured mailbox
    #[arg(long, value_name = "PATH")]
    from: Vec<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit> {
    let address = super::address(&args.address)?;
    let mut ledger = context.ledger()?;
    let inbox = super::read_if_any(&args.from, context, &mut ledger)?;
    let (extent, what) = if args.all {
        (Extent::All, "all that is stored, the suppression too,")
    } else {
        (Extent::AllButTheSuppression, "all but the bare suppression")
    };
    if !args.yes
        && !question::is_agreed(
            &format!("Erase {what} about {address}? This cannot be undone."),
            Usual::No,
        )?
    {
        note("nothing was erased");
        return Ok(Exit::No);
    }

    progress::show("Erasing");
    let erasure = ledger.forget(
        &address,
        &inbox.reports_by(&address),
        extent,
        Actor::Command,
        context.clock.now(),
    )?;
    let files: Vec<_> = inbox.files_naming(&address).into_iter().collect();
    print_lines(pane::describe_erasure(&address, &erasure, &files))?;
    Ok(Exit::Done)
}
