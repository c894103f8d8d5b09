//! `fblview suppress`

use super::outbox;
use super::output::{note, print_lines};
use crate::base::address::{Address, NotAnAddress};
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::Inbox;
use crate::ledger::{Actor, Scope};
use crate::suppress::outbox::Sending;
use crate::suppress::{self, Plan, ScopeBy, Terms, by_hand};
use anyhow::{Result, bail};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Addresses to suppress by hand
    #[arg(value_name = "ADDRESS", required_unless_present = "from", conflicts_with_all = ["from", "filter", "scope_by"])]
    addresses: Vec<String>,
    /// Suppress for every open report in PATH whose advice is `suppress`
    #[arg(long, value_name = "PATH", num_args = 1..)]
    pub(super) from: Vec<PathBuf>,
    /// Only the reports that match
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// Limit each suppression to the report's list, customer or origin
    #[arg(long, value_enum, conflicts_with = "scope")]
    scope_by: Option<ScopeBy>,
    /// Limit the suppressions to this list or customer
    #[arg(long, value_name = "NAME")]
    scope: Option<Scope>,
    /// Why; it is kept with each suppression
    #[arg(
        long,
        value_name = "TEXT",
        allow_hyphen_values = true,
        default_value = "",
        hide_default_value = true
    )]
    note: String,
    /// Take an address that looks like a placeholder or hash
    #[arg(long, conflicts_with = "from")]
    force: bool,
    /// Say what would be done, and change nothing
    #[arg(long)]
    pub(super) dry_run: bool,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if args.from.is_empty() {
        from_addresses(args, context)
    } else {
        from_reports(args, context)
    }
}

fn verb(args: &Args) -> &'static str {
    if args.dry_run { "would suppress" } else { "suppressed" }
}

fn from_addresses(args: &Args, context: &Context) -> Result<()> {
    let parse = |text: &String| match Address::parse(text) {
        Err(cause @ NotAnAddress::Placeholder(_)) if !args.force => {
            bail!("{text:?} is {cause}; if it is a real mailbox, use --force")
        }
        _ => super::address(text),
    };
    let addresses = args.addresses.iter().map(parse).collect::<Result<Vec<_>>>()?;
    let scope = args.scope.clone().unwrap_or_default();
    let now = context.clock.now();
    let mut ledger = context.ledger()?;
    let note = args.note.trim();
    let mut are_new = Vec::new();
    if args.dry_run {
        for address in &addresses {
            let existing = ledger.suppressions_of(address)?;
            are_new.push(existing.iter().all(|suppression| suppression.scope != scope));
        }
    } else {
        ledger.write(Actor::Command, now, |change| {
            for address in &addresses {
                are_new.push(by_hand::add(
                    change,
                    address,
                    &scope,
                    note,
                    &context.automation.triggers,
                )?);
            }
            Ok(())
        })?;
    }
    let line = |(address, is_new)| {
        format!(
            "{} {address}{}",
            if is_new { verb(args) } else { "already suppressed" },
            scope.suffix()
        )
    };
    print_lines(addresses.iter().zip(are_new).map(line))?;
    if !args.dry_run {
        outbox::run_actions(context, Sending::Brief);
    }
    Ok(())
}

fn from_reports(args: &Args, context: &Context) -> Result<()> {
    let filter = super::filter(&args.filter, context)?;
    let mut ledger = context.ledger()?;
    let mut inbox = super::load(&args.from, context, &mut ledger)?;
    let terms = Terms {
        scope_by: args.scope_by,
        note: args.note.trim().into(),
    };
    let make_plan = |inbox: &Inbox| {
        let mut plan = Plan::bulk(
            inbox.rows().iter().filter(|row| filter.matches(row, context.clock)),
            &terms,
        );
        for target in &mut plan.targets {
            if let Some(scope) = &args.scope {
                target.scope = scope.clone();
            }
        }
        plan
    };
    let plan = if args.dry_run {
        make_plan(&inbox)
    } else {
        suppress::carry_out(
            &mut inbox,
            &mut ledger,
            &context.automation,
            Actor::Command,
            context.clock.now(),
            make_plan,
        )?
    };
    let grounds = plan.grounds(&inbox);
    let targets = if args.dry_run {
        plan.distinct()
    } else {
        plan.targets.iter().collect()
    };
    note(format_args!(
        "{} {}, from {grounds}",
        verb(args),
        count(targets.len(), "address")
    ));
    print_lines(
        targets
            .iter()
            .map(|target| format!("{} {}{}", verb(args), target.address.value, target.scope.suffix())),
    )?;
    if args.scope_by.is_some()
        && let unscoped @ 1.. = targets.iter().filter(|target| target.scope.is_all_mail()).count()
    {
        note(format_args!(
            "{unscoped} of them for all mail, because the report gives no scope"
        ));
    }
    for (reports, reason) in plan.reasons() {
        note(format_args!("left {} for review: {reason}", count(reports, "report")));
    }
    if !args.dry_run {
        outbox::send(context, Sending::Brief);
    }
    Ok(())
}
