//! `fblview scrub`

use super::output::{note, print};
use crate::base::csv;
use crate::base::text::count;
use crate::context::Context;
use crate::ledger::Scope;
use crate::suppress::scrub::scrub;
use anyhow::{Context as _, Result, ensure};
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
    /// Exit 2 and print nothing if there is no database, the scope is unknown or a row could not be checked
    #[arg(long)]
    strict: bool,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let mut ledger = super::existing_ledger(context)?;
    let scope = args.scope.clone().unwrap_or_default();
    let doubt = |text: String| {
        ensure!(!args.strict, "nothing was printed: {text}");
        note(text);
        Ok(())
    };
    ensure!(
        ledger.exists() || !args.strict,
        "nothing was printed, since there is no list to check against; check --db"
    );
    if !scope.is_all_mail() && !ledger.knows_scope(&scope)? {
        doubt(format!(
            "the scope {} is unknown: nobody was ever suppressed for it; check its spelling",
            scope.as_str()
        ))?;
    }
    super::progress::show("Scrubbing");
    let mut attempt = || {
        let input = csv::read_list(&args.file)?;
        ledger.with_test(&scope, |is_suppressed| {
            scrub(&input, args.column.as_deref(), is_suppressed)
        })?
    };
    let scrubbed = attempt().with_context(|| format!("cannot scrub {}", args.file.display()))?;
    if let Some(first) = scrubbed.first_unchecked {
        doubt(format!(
            "{} with no address to check, the first on line {first}",
            count(scrubbed.unchecked, "row")
        ))?;
    }
    print(&scrubbed.bytes)?;
    note(format_args!(
        "removed {}, kept {}",
        count(scrubbed.removed, "row"),
        scrubbed.kept
    ));
    Ok(())
}
