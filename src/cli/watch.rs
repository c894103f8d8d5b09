//! `fblview watch`

use super::fetch;
use super::output::note;
use super::unattended::{self, Unattended};
use crate::context::Context;
use crate::mailbox::Changes;
use crate::mailbox::imap::{Account, MirrorStatus};
use crate::sendlog::{LOG_POLL, LogMode};
use crate::suppress::webhook::{Sending, WebhookSender};
use anyhow::{Context as _, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

/// A pass also runs this often, to retry a failure and for file systems that tell of no change.
const RETRY: Duration = Duration::from_secs(30);
/// Lets a burst of deliveries become one pass.
const SETTLE: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub(super) struct Args {
    /// With its subfolders; if none is given, the configured mailbox or IMAP account
    maildir: Option<PathBuf>,
    /// End after one pass, trying each waiting event once
    #[arg(long)]
    once: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wake {
    Mail,
    Database,
    /// A line may come after its report: a log is shipped late, or a delivery was deferred.
    Logs,
    Stop,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let account = context.mirrored(args.maildir.as_slice())?;
    let mut pass =
        Unattended::new(args.maildir.as_slice(), context, if args.once { LogMode::Once } else { LogMode::Following })?;
    if args.once {
        let fetched = account.map(fetch::once).transpose();
        super::progress::show("Reading the mail");
        pass.read_mail();
        let acted = pass.act();
        unattended::post(context, Sending::All);
        return acted.and(fetched.map(drop));
    }
    let (wake, woken) = mpsc::channel();
    let watch = |path: &PathBuf, why: Wake| {
        let wake = wake.clone();
        Changes::watch(std::slice::from_ref(path), move || _ = wake.send(why))
            .with_context(|| format!("cannot watch {}", path.display()))
    };
    let _mail = pass.roots().iter().map(|root| watch(root, Wake::Mail)).collect::<Result<Vec<_>>>()?;
    account.into_iter().for_each(follow);
    let mut database = None;
    let (mut signals, stop) = (Signals::new([SIGINT, SIGTERM, SIGHUP])?, wake.clone());
    std::thread::spawn(move || signals.forever().try_for_each(|_| stop.send(Wake::Stop)));
    let poster = WebhookSender::new(context)?.map(|poster| poster.spawn(note));

    let (mut reasons, mut last_read) = (vec![Wake::Mail], Instant::now());
    while !reasons.contains(&Wake::Stop) {
        if reasons.contains(&Wake::Mail) {
            pass.read_mail();
            last_read = Instant::now();
        }
        let has_failed = pass.act().inspect_err(|error| note(format_args!("{error:#}; trying again"))).is_err();
        if database.is_none() && context.database.exists() {
            database = watch(&context.database, Wake::Database).ok();
        }
        if let Some(poster) = &poster {
            let _ = poster.send(());
        }
        let pause = if context.logs().is_empty() || has_failed { RETRY } else { LOG_POLL };
        let timed_out = || if last_read.elapsed() + SETTLE >= RETRY { Wake::Mail } else { Wake::Logs };
        reasons = vec![woken.recv_timeout(pause).unwrap_or_else(|_| timed_out())];
        std::thread::sleep(SETTLE);
        reasons.extend(woken.try_iter());
    }
    Ok(())
}

/// Logs each new failure once, and the recovery.
fn follow(account: &Account) {
    let failures = Arc::new(Mutex::new(vec![None; account.folders.len()]));
    account.follow(move |folder, link| {
        let last = &mut failures.lock().unwrap_or_else(PoisonError::into_inner)[folder];
        match link {
            MirrorStatus::Down(failure) if last.as_ref() != Some(&failure) => {
                note(format_args!("{}; trying again", last.insert(failure)))
            }
            MirrorStatus::Current if last.take().is_some() => note("the IMAP server answers again"),
            link => fetch::log_progress(&link),
        }
    });
}
