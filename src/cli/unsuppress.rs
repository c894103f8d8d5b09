//! `fblview unsuppress`

use super::outbox;
use super::output::{note, print_lines};
use crate::base::address::Address;
use crate::context::Context;
use crate::ledger::{Actor, Scope};
use crate::suppress::by_hand;
use crate::suppress::outbox::Sending;
use anyhow::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Addresses to lift
    #[arg(value_name = "ADDRESS", required = true)]
    addresses: Vec<String>,
    /// Lift the suppression for this list or customer, not the one for all mail
    #[arg(long, value_name = "NAME")]
    scope: Option<Scope>,
    /// Lift it in every scope
    #[arg(long, conflicts_with = "scope")]
    all_scopes: bool,
    /// Why; it is kept in the history, and `check` prints it
    #[arg(
        long,
        value_name = "TEXT",
        allow_hyphen_values = true,
        default_value = "",
        hide_default_value = true
    )]
    note: String,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let mut ledger = context.ledger()?;
    let scope = args.scope.clone().unwrap_or_default();
    let mut lifting = Vec::new();
    let mut notes = Vec::new();
    for text in &args.addresses {
        // What was stored can be lifted even if today's rules would refuse it.
        let mut found = ledger.suppressions_of(&Address::stored(text))?;
        if found.is_empty() {
            found = ledger.suppressions_of(&super::address(text)?)?;
        }
        if found.is_empty() {
            notes.push(format!("{text} is not suppressed"));
        }
        for suppression in found {
            match suppression.scope.as_str() {
                _ if args.all_scopes || suppression.scope == scope => lifting.push(suppression),
                "" => notes.push(format!(
                    "{text} stays suppressed for all mail; lift that without --scope"
                )),
                name => notes.push(format!(
                    "{text} stays suppressed for {name}; lift that with --scope or --all-scopes"
                )),
            }
        }
    }
    if !lifting.is_empty() {
        ledger.write(Actor::Command, context.clock.now(), |change| {
            for suppression in &lifting {
                by_hand::lift(
                    change,
                    &suppression.address,
                    &suppression.scope,
                    args.note.trim(),
                    &context.automation.triggers,
                )?;
            }
            Ok(())
        })?;
    }
    notes.iter().for_each(note);
    print_lines(
        lifting
            .iter()
            .map(|suppression| format!("lifted {}{}", suppression.address, suppression.scope.suffix())),
    )?;
    outbox::run_actions(context, Sending::Brief);
    Ok(())
}
