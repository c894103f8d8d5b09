//! fblview: triage feedback-loop spam complaints, and suppress the right person.
//!
//! `docs/architecture.md` gives each folder's job. Mail flows one way, and imports never point back up.

mod base;
mod cli;
mod config;
mod context;
mod hooks;
mod inbox;
mod journey;
mod ledger;
mod mailbox;
mod message;
mod present;
mod report;
mod sendlog;
mod setup;
mod suppress;
#[cfg(test)]
mod testing;
mod trends;
mod tui;

use cli::{Cli, Exit};
use std::process::ExitCode;

fn main() -> ExitCode {
    // With a handler, a file size limit is a write error that we can name, not a sudden death.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let exit = match Cli::from_arguments().map(Cli::run) {
        Ok(Ok(exit)) | Err(exit) => exit,
        Ok(Err(error)) => {
            cli::output::note(format_args!("{error:#}"));
            Exit::Error
        }
    };
    ExitCode::from(exit as u8)
}
