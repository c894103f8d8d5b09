//! fblview: triage feedback-loop spam complaints, and suppress the right person.
//!
//! The modules stand in the order in which mail flows through them. Each imports only from those before it.
//! `docs/internals/architecture.md` says more.

// Addresses, time, text, CSV and files.
mod base;
// Paths and IMAP to bytes.
mod mailbox;
// Mail syntax: headers, MIME and dates.
mod message;
// A message to what it reports.
mod report;
// Decisions, in SQLite.
mod ledger;
// A mail server's log to queue entries and deliveries.
mod sendlog;
// A report and the log to its complainant and origin.
mod journey;
// Rows: reports with their decisions.
mod inbox;
// Counts, rates, the alarm and the weekly summary.
mod trends;
// A row as a pane, a record, a notice or a bounce.
mod present;
// The user's own programs.
mod hooks;
// The suppression list: plan, import, scrub, export, and the outbox that tells other programs.
mod suppress;
// The configuration file.
mod config;
// What every command starts from.
mod context;
// `init` and `doctor`.
mod setup;
// The inspector.
mod tui;
// The command line.
mod cli;

#[cfg(test)]
mod testing;

use cli::Cli;
use std::process::ExitCode;

fn main() -> ExitCode {
    // With a handler, a file size limit is a write error that we can name, not a sudden death.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let exit = match Cli::from_arguments() {
        Ok(cli) => cli.run(),
        Err(exit) => exit,
    };
    ExitCode::from(exit as u8)
}
