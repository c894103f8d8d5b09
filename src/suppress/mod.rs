//! Turns reports into suppressions, for the inspector, `suppress --from`, `ingest` and `watch`.

mod plan;
pub(crate) mod webhook;

pub(crate) use plan::{Hold, Pick, Plan, ScopeBy, Terms};

use crate::base::text::printable;
use crate::export::event;
use crate::inbox::{Entry, Inbox, Status};
use crate::ledger::{Actor, Change, Ledger, Suppression, Undo};
use crate::report::{FeedbackType, TagKind};
use crate::setup::Setup;
use anyhow::Result;
use compact_str::{CompactString, ToCompactString};

pub(crate) struct Done {
    /// Its picks are only those that made a new suppression.
    pub(crate) plan: Plan,
    /// `None` if there was nothing to write.
    pub(crate) undo: Option<Undo>,
}

/// Carries out a plan in one transaction, events included. If another program has decided
/// something since the inbox last looked, the plan is made again under the write lock.
pub(crate) fn carry_out(
    inbox: &mut Inbox,
    ledger: &mut Ledger,
    setup: &Setup,
    actor: Actor,
    make_plan: impl Fn(&Inbox) -> Plan,
) -> Result<Done> {
    let mut plan = make_plan(inbox);
    if plan.picks.is_empty() {
        return Ok(Done { plan, undo: None });
    }
    let ((), undo) = ledger.write(actor, setup.clock.now(), |change| {
        if let Some(decisions) = change.decisions_since(inbox.decisions())? {
            inbox.set_decisions(decisions);
            plan = make_plan(inbox);
        }
        for pick in std::mem::take(&mut plan.picks) {
            if let Some(entry) = inbox.find(pick.id)
                && suppress(change, entry, &pick, setup)?
            {
                plan.picks.push(pick);
            }
        }
        Ok(())
    })?;
    Ok(Done { plan, undo: Some(undo) })
}

fn suppress(change: &mut Change<'_>, entry: &Entry, pick: &Pick, setup: &Setup) -> Result<bool> {
    let (report, address) = (&entry.report, &pick.address.value);
    let text = |value: Option<&str>| CompactString::from(printable(value.unwrap_or_default()));
    let reason = text(report.feedback_type.as_ref().map(FeedbackType::name).or(Some("report")));
    let suppression = Suppression {
        provider: text(report.provider_name()),
        source_ip: report.ip().map(|ip| ip.to_compact_string()).unwrap_or_default(),
        campaign: text(report.tag(TagKind::Campaign)),
        message_id: text(report.message_id()),
        reported_at: report.reported_at,
        note: pick.note.clone(),
        ..Suppression::new(address.clone(), pick.scope.clone(), &reason, change.now())
    };
    if entry.status == Status::Dismissed {
        change.set_dismissed(report.id, false)?;
    }
    let evidence = [entry.trust().name(), " report; address: ", pick.address.source.name()].concat();
    let is_new = change.suppress(suppression, Some(report.id), &evidence)?;
    if setup.webhook.is_some() {
        change.enqueue(&event::build(entry, &[address], &setup.account, change.now())?, address, &pick.scope)?;
    }
    Ok(is_new)
}
