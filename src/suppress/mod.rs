//! Turns reports into suppressions, for the inspector, `suppress --from`, `ingest` and `watch`.

mod columns;
pub(crate) mod export;
pub(crate) mod import;
mod new_suppression;
mod plan;
pub(crate) mod scrub;
#[cfg(test)]
mod tests;
pub(crate) mod webhook;

pub(crate) use new_suppression::NewSuppression;
pub(crate) use plan::{Hold, Plan, ScopeBy, Target, Terms};

use crate::context::Context;
use crate::inbox::Inbox;
use crate::ledger::{Actor, Ledger};
use anyhow::Result;

/// Carries out a plan in one transaction, events included. If another program has decided
/// something since the inbox last looked, the plan is made again under the write lock.
/// The picks of the result are only those that made a new suppression.
pub(crate) fn carry_out(
    inbox: &mut Inbox,
    ledger: &mut Ledger,
    context: &Context,
    actor: Actor,
    make_plan: impl Fn(&Inbox) -> Plan,
) -> Result<Plan> {
    let mut plan = make_plan(inbox);
    if plan.targets.is_empty() {
        return Ok(plan);
    }
    ledger.write(actor, context.clock.now(), |change| {
        if let Some(decisions) = change.answer(&inbox.question())? {
            inbox.set_decisions(decisions);
            plan = make_plan(inbox);
        }
        for target in std::mem::take(&mut plan.targets) {
            if let Some(row) = inbox.find(target.id)
                && NewSuppression::new(row, &target, context).write(change)?
            {
                plan.targets.push(target);
            }
        }
        Ok(())
    })?;
    Ok(plan)
}
