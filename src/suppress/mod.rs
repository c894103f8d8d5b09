//! Turns reports into suppressions, for the inspector, `suppress --from`, `ingest` and `watch`.

pub(crate) mod by_hand;
mod columns;
pub(crate) mod export;
pub(crate) mod import;
mod new_suppression;
pub(crate) mod outbox;
mod plan;
pub(crate) mod scrub;
#[cfg(test)]
mod tests;

pub(crate) use new_suppression::NewSuppression;
pub(crate) use plan::{Hold, Plan, ScopeBy, Target, Terms};

use crate::base::clock::Time;
use crate::hooks::Triggers;
use crate::inbox::Inbox;
use crate::ledger::{Actor, Ledger};
use crate::report::trust::Trust;
use anyhow::Result;

/// What the configuration says about acting without a person, and about telling other programs.
#[derive(Debug)]
pub(crate) struct Automation {
    /// The least trust on which `ingest` and `watch` act.
    pub(crate) unattended: Trust,
    /// The `account` of each event.
    pub(crate) account: String,
    pub(crate) webhook: Option<outbox::webhook::Webhook>,
    pub(crate) triggers: Triggers,
}

/// Carries out a plan in one transaction, events included. If another program has decided
/// something since the inbox last looked, the plan is made again under the write lock.
/// The targets of the result are only those that made a new suppression.
pub(crate) fn carry_out(
    inbox: &mut Inbox,
    ledger: &mut Ledger,
    automation: &Automation,
    actor: Actor,
    now: Time,
    make_plan: impl Fn(&Inbox) -> Plan,
) -> Result<Plan> {
    let mut plan = make_plan(inbox);
    if plan.targets.is_empty() {
        return Ok(plan);
    }
    ledger.write(actor, now, |change| {
        if let Some(decisions) = change.answer(&inbox.question())? {
            inbox.set_decisions(decisions);
            plan = make_plan(inbox);
        }
        for target in std::mem::take(&mut plan.targets) {
            if let Some(row) = inbox.find(target.id)
                && NewSuppression::new(row, &target, inbox, automation).write(change)?
            {
                plan.targets.push(target);
            }
        }
        Ok(())
    })?;
    Ok(plan)
}
