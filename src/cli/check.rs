//! `fblview check`

use super::Exit;
use super::output::{note, print_lines};
use crate::base::address::Address;
use crate::base::clock::rfc3339;
use crate::context::Context;
use crate::ledger::{Scope, Suppression};
use anyhow::{Result, bail};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The address to look up
    address: String,
    /// Also count a suppression for this list or customer
    #[arg(long, value_name = "NAME")]
    scope: Option<Scope>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit> {
    let address = super::address(&args.address)?;
    let scope = args.scope.clone().unwrap_or_default();
    let mut ledger = super::existing_ledger(context)?;
    let found = ledger.suppressions_of(&address)?;
    let history = ledger.history(&address)?;

    let covering: Vec<_> = found
        .iter()
        .filter(|suppression| suppression.scope.covers(&scope))
        .collect();
    if covering.is_empty() {
        // A placeholder that nobody forced onto the list is a mistake, not a clean address.
        if let Err(cause) = Address::parse(&args.address)
            && history.is_empty()
        {
            bail!("{:?} is {cause}", args.address);
        }
        let elsewhere: String = found
            .iter()
            .map(|suppression| format!("; it is{}", suppression.scope.suffix()))
            .collect();
        note(format_args!("{address} is not suppressed{}{elsewhere}", scope.suffix()));
    }
    for suppression in &covering {
        print_lines([why(suppression, &ledger.evidence(suppression)?)])?;
    }
    for item in &history {
        if item.is_lift() && item.scope.covers(&scope) && !item.detail.is_empty() {
            print_lines([format!(
                "{address} was lifted{} at {}: {}",
                item.scope.suffix(),
                rfc3339(item.at),
                item.detail
            )])?;
        }
    }
    Ok(if covering.is_empty() { Exit::No } else { Exit::Done })
}

fn why(suppression: &Suppression, evidence: &str) -> String {
    let mut facts: Vec<&str> = vec![
        &suppression.reason,
        &suppression.provider,
        &suppression.campaign,
        evidence,
        &suppression.note,
    ];
    facts.retain(|fact| !fact.is_empty());
    facts.dedup();
    format!(
        "{} is suppressed{} since {}: {}",
        suppression.address,
        suppression.scope.suffix(),
        rfc3339(suppression.suppressed_at),
        facts.join("; ")
    )
}
