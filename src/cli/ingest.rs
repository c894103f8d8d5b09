//! `fblview ingest`

use super::output::note;
use super::unattended::Unattended;
use super::{Exit, outbox};
use crate::context::Context;
use crate::mailbox;

use crate::suppress::outbox::Sending;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// It is made if it does not exist
    maildir: PathBuf,
}

/// The message is stored before anything else is read, the configuration included. After that
/// the mail server must see success, or it would deliver the message again or bounce it.
pub(super) fn run(args: &Args, context: impl FnOnce() -> Result<Context>) -> Exit {
    let stored = match mailbox::deliver(&args.maildir, &mut std::io::stdin().lock()) {
        Ok(path) => path,
        Err(error) => {
            note(format_args!(
                "cannot store the message in {}: {error:#}; check its permissions and free space",
                args.maildir.display()
            ));
            return Exit::TryAgain;
        }
    };
    let act = || {
        let context = context()?;
        let mut pass = Unattended::new(std::slice::from_ref(&stored), &context)?;
        pass.read_mail();
        pass.act()?;
        outbox::send(&context, Sending::Brief);
        anyhow::Ok(())
    };
    if let Err(error) = act() {
        note(format_args!(
            "stored {}, but could not act on it: {error:#}; `fblview watch --once` completes the work",
            stored.display()
        ));
    }
    Exit::Done
}
