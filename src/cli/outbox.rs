//! A command's round through the outbox.

use super::output::note;
use crate::context::Context;
use crate::suppress::outbox::{OutboxWorker, Sending};

/// Posts the events, then runs the actions.
pub(super) fn send(context: &Context, sending: Sending) {
    if let Some(sender) = context.webhook_sender() {
        sender.finish(sending, &note);
    }
    run_actions(context, sending);
}

pub(super) fn run_actions(context: &Context, sending: Sending) {
    if let Some(runner) = context.action_runner() {
        runner.finish(sending, &note);
    }
}
