//! `fblview watch`

use super::output::note;
use super::unattended::Unattended;
use super::{fetch, outbox};
use crate::base::program;
use crate::base::threads::lock;
use crate::context::Context;
use crate::mailbox::imap::{Account, MirrorStatus};
use crate::mailbox::{Changes, Follower, Wake, Waker};
use crate::sendlog::LOG_POLL;
use crate::suppress::outbox::Sending;
use crate::suppress::outbox::thread::OutboxThread;
use anyhow::{Context as _, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// A pass also runs this often, to retry a failure and for file systems that tell of no change.
const RETRY: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub(super) struct Args {
    /// With its subfolders; if none is given, the configured mailbox or IMAP account
    maildir: Option<PathBuf>,
    /// End after one pass, trying each waiting event and action once
    #[arg(long)]
    once: bool,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let paths = args.maildir.as_slice();
    let account = context.mirrored(paths)?;
    context.imap_passed_over(paths).iter().for_each(note);
    let pass = Unattended::new(paths, context)?;
    if args.once {
        once(pass, account, context)
    } else {
        until_stopped(pass, account, context)
    }
}

/// A failed fetch is reported last, since the mail that is here can still be acted on.
fn once(mut pass: Unattended<'_>, account: Option<&Account>, context: &Context) -> Result<()> {
    let fetched = account.map(fetch::once).transpose();
    super::progress::show("Reading the mail");
    pass.read_mail();
    let acted = pass.act();
    outbox::send(context, Sending::All);
    acted?;
    fetched?;
    Ok(())
}

fn until_stopped(mut pass: Unattended<'_>, account: Option<&Account>, context: &Context) -> Result<()> {
    let follower = Follower::new();
    let waker = follower.waker();
    let mut mail_watches = Vec::new();
    for root in pass.roots() {
        let watch = waker.on_change(std::slice::from_ref(root), Wake::Mail);
        mail_watches.push(watch.with_context(|| format!("cannot watch {}", root.display()))?);
    }
    let database_waker = waker.clone();
    let _database_watch = Changes::watch_database(&context.database, move || database_waker.wake(Wake::Database))
        .with_context(|| format!("cannot watch {}", context.database.display()))?;
    if let Some(account) = account {
        follow(account);
    }
    stop_on_signal(waker.clone())?;
    let outbox_threads = context.start_outbox_threads(note);

    let mut last_read = Instant::now();
    follower.run(|why| {
        if why >= Wake::Mail || last_read.elapsed() >= RETRY {
            pass.read_mail();
            last_read = Instant::now();
        }
        let acted = pass.act();
        if let Err(error) = &acted {
            note(format_args!("{error:#}; trying again"));
        }

        outbox_threads.iter().for_each(OutboxThread::wake);
        // A log line may come after its report: a log is shipped late, or a delivery was deferred.
        if context.logs().is_empty() || acted.is_err() {
            RETRY
        } else {
            LOG_POLL
        }
    });
    outbox_threads.into_iter().for_each(OutboxThread::stop);
    Ok(())
}

fn stop_on_signal(waker: Waker) -> Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    // `nohup` starts us with hang-ups ignored, and a handler would undo that.
    if !program::is_ignored(SIGHUP) {
        signals.add_signal(SIGHUP)?;
    }
    std::thread::spawn(move || {
        for _ in signals.forever() {
            waker.wake(Wake::Stop);
        }
    });
    Ok(())
}

/// Keeps the mirror current. Logs each new failure once, and the recovery.
fn follow(account: &Account) {
    let failures = Arc::new(Mutex::new(vec![None; account.folders.len()]));
    account.follow(move |folder, status| {
        let last_failure = &mut lock(&failures)[folder];
        match status {
            MirrorStatus::Down(failure) => {
                if last_failure.as_ref() != Some(&failure) {
                    note(format_args!("{failure}; trying again"));
                }
                *last_failure = Some(failure);
            }
            MirrorStatus::Current => {
                if last_failure.take().is_some() {
                    note("the IMAP server answers again");
                }
            }
            MirrorStatus::Fetching { .. } => fetch::log_progress(&status),
        }
    });
}
