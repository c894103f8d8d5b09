//! `fblview scrub`

use super::output::{note, print};
use crate::base::text::count;
use crate::ledger::Scope;
use crate::setup::Setup;
use crate::{roster, sheet};
use anyhow::{Context, Result};
use std::io::Read;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A CSV, or one address a line; - is standard input
    file: PathBuf,
    /// Also remove those who are suppressed for this list or customer
    #[arg(long, value_name = "NAME")]
    scope: Option<Scope>,
    /// The header of the address column, if it is not found by itself
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
}

pub(super) fn run(args: &Args, setup: &Setup) -> Result<()> {
    let (mut ledger, scope) = (super::existing_ledger(setup)?, args.scope.clone().unwrap_or_default());
    super::progress::show("Scrubbing");
    let mut scrub = || {
        let mut input = Vec::new();
        sheet::open(&args.file)?.read_to_end(&mut input)?;
        ledger.with_test(&scope, |is_suppressed| roster::scrub(&input, args.column.as_deref(), is_suppressed))?
    };
    let scrubbed = scrub().with_context(|| format!("cannot scrub {}", args.file.display()))?;
    print(&scrubbed.bytes)?;
    if let Some(first) = scrubbed.unchecked_lines.first() {
        note(format_args!(
            "kept {} with no address to check, the first on line {first}",
            count(scrubbed.unchecked_lines.len(), "row")
        ));
    }
    note(format_args!("removed {}, kept {}", count(scrubbed.removed, "row"), scrubbed.kept));
    Ok(())
}
