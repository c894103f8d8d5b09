//! `fblview fetch`

use super::output::{note, print_lines};
use super::progress;
use crate::base::text::{count, thousands};
use crate::context::Context;
use crate::mailbox::imap::{Account, MirrorStatus};
use anyhow::{Context as _, Result};
use std::io::IsTerminal;

/// A log gets a line for so many messages.
const LOGGED_EVERY: usize = 2_000;

pub(super) fn run(context: &Context) -> Result<()> {
    let account = context
        .imap
        .as_ref()
        .context("there is nothing to fetch from: add [imap] to the configuration")?;
    let added = once(account)?;
    print_lines([format!(
        "fetched {} into {}",
        count(added, "new message"),
        account.maildir.display()
    )])
}

pub(super) fn once(account: &Account) -> Result<usize> {
    let tell = |status| match status {
        MirrorStatus::Fetching { done, all } if std::io::stderr().is_terminal() => progress::show(fetching(done, all)),
        status => log_progress(&status),
    };
    account.fetch(&tell)
}

pub(super) fn log_progress(status: &MirrorStatus) {
    if let MirrorStatus::Fetching { done: done @ 1.., all } = *status
        && done % LOGGED_EVERY == 0
    {
        note(fetching(done, all));
    }
}

fn fetching(done: usize, all: usize) -> String {
    format!("fetched {} of {}", thousands(done as u64), count(all, "message"))
}
