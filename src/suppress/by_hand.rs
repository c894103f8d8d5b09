//! The decisions that have no report behind them, each with the actions that it sets off.

use crate::base::address::Address;
use crate::hooks::{Trigger, Triggers};
use crate::ledger::{BY_HAND, Change, Scope, Suppression};
use anyhow::Result;

/// Returns false if the address was suppressed in that scope already.
pub(crate) fn add(
    change: &mut Change<'_>,
    address: &Address,
    scope: &Scope,
    note: &str,
    triggers: &Triggers,
) -> Result<bool> {
    let suppression = Suppression {
        note: note.into(),
        ..Suppression::new(address.clone(), scope.clone(), BY_HAND, change.now())
    };
    let is_new = change.suppress(suppression, None, note)?;
    if is_new {
        change.enqueue_calls(triggers.calls(Trigger::Suppress, address, scope), address, scope)?;
    }
    Ok(is_new)
}

/// Returns false if there was nothing to lift.
pub(crate) fn lift(
    change: &mut Change<'_>,
    address: &Address,
    scope: &Scope,
    note: &str,
    triggers: &Triggers,
) -> Result<bool> {
    if !change.lift(address, scope, note)? {
        return Ok(false);
    }
    let calls = triggers.calls(Trigger::Lift, address, scope);
    // With nothing to reverse it afterwards, a late call would remove someone who may be mailed again.
    if calls.now.is_empty() {
        change.withdraw_calls(address, scope)?;
    }
    change.enqueue_calls(calls, address, scope)?;
    Ok(true)
}
