//! The command line: one file for each subcommand.

mod backup;
mod check;
mod choices;
mod dismiss;
mod doctor;
mod export;
mod fetch;
mod forget;
mod import;
mod ingest;
mod init;
mod list;
mod manual;
mod outbox;
mod output;
mod progress;
mod question;
mod scrub;
mod show;
mod stats;
mod suggest;
mod summary;
mod suppress;
mod unattended;
mod unsuppress;
mod watch;

use crate::base::address::Address;
use crate::context::{Context, Options, Reads};
use crate::inbox::{Filter, Inbox, Scanner};
use crate::ledger::Ledger;
use anyhow::{Result, anyhow};
use clap::{Arg, ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};
use output::note;
use std::path::PathBuf;

/// Triage feedback-loop (ARF) spam complaints, and suppress the right person
#[derive(Parser)]
#[command(name = "fblview", version, max_term_width = 100)]
pub(crate) struct Cli {
    /// Maildirs, folders of messages, mbox files or messages to open in the inspector
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Mail delivered, for rates: a CSV, an SNDS file or a Google Postmaster Tools reply (repeats)
    #[arg(long, value_name = "FILE")]
    volumes: Vec<PathBuf>,
    #[command(flatten)]
    options: Everywhere,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
struct Everywhere {
    /// The database [env: FBLVIEW_DB] [default: fblview/fblview.db in the XDG data folder]
    #[arg(long, global = true, value_name = "FILE")]
    db: Option<PathBuf>,
    /// The configuration [env: FBLVIEW_CONFIG] [default: fblview/config.toml in the XDG config folder]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Use the built-in samples, with a throwaway database
    #[arg(long, global = true)]
    demo: bool,
    #[arg(skip)]
    sent: Vec<PathBuf>,
}

// In the order of `--help`: the everyday commands, then setting up, then the rest.
#[derive(Subcommand)]
enum Command {
    /// Print the reports as a table, CSV or JSON
    List(list::Args),
    /// Print one report as the detail pane shows it, or one person's page
    Show(show::Args),
    /// Suppress addresses by hand, or the complainants of a mailbox
    Suppress(suppress::Args),
    /// Lift a suppression; its history stays
    Unsuppress(unsuppress::Args),
    /// Exit 0 and say why if an address is suppressed, 1 if not
    Check(check::Args),
    /// Print the suppression list
    Export(export::Args),
    /// Print counts and rates
    Stats(stats::Args),
    /// Dismiss reports, or close them as handled
    Dismiss(dismiss::Args),
    /// Work out a configuration from the mail, and write it
    Init(init::Args),
    /// Check the set-up, the database and past decisions; exit 1 if something needs attention
    Doctor(doctor::Args),
    /// Act on what is in the mailbox, then on each new arrival
    Watch(watch::Args),
    /// Deliver the message on standard input into a maildir, then act on it
    Ingest(ingest::Args),
    /// Copy new mail from the IMAP mailbox into its maildir
    Fetch,
    /// Add an existing suppression list, all of it or none
    Import(import::Args),
    /// Print a recipient list without its suppressed rows
    Scrub(scrub::Args),
    /// Print a period against the one before, as text or as a web page
    Summary(summary::Args),
    /// Erase what is stored about a person
    Forget(forget::Args),
    /// Copy the database to a file, while other programs use it
    Backup(backup::Args),
    /// Replace the database with a backup, while other programs use it
    Restore(backup::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    No = 1,
    Error = 2,
    /// `EX_TEMPFAIL`: the mail server keeps the message and tries again.
    TryAgain = 75,
}

/// `--sent` is declared at each level, since a global option would lose the files that are given
/// before the subcommand when more follow it.
fn command() -> clap::Command {
    let sent = Arg::new("sent")
        .long("sent")
        .value_name("FILE")
        .action(ArgAction::Append)
        .value_parser(clap::value_parser!(PathBuf));
    let sent = sent
        .help("A send log: Postfix, Exim, Sendmail or CSV, plain or compressed (repeats)")
        .help_heading("Options of every command");
    let finish = |command: clap::Command| {
        let examples = manual::examples(command.get_name());
        command.arg(&sent).after_help(examples)
    };
    finish(Cli::command())
        .mut_subcommands(finish)
        .subcommand_precedence_over_arg(false)
}

impl Cli {
    /// Prints help or a usage error itself, and then gives the exit status instead.
    pub(crate) fn from_arguments() -> Result<Self, Exit> {
        let arguments: Vec<_> = std::env::args_os().collect();
        let command = command();
        if let Some(suggestion) = suggest::suggestion(&command, &arguments) {
            note(suggestion);
            return Err(Exit::Error);
        }
        let parsed = command.try_get_matches().and_then(|matches| {
            let mut cli = Self::from_arg_matches(&matches)?;
            let levels = [Some(&matches), matches.subcommand().map(|(_, below)| below)];
            cli.options.sent = levels
                .into_iter()
                .flatten()
                .filter_map(|level| level.get_many::<PathBuf>("sent"))
                .flatten()
                .cloned()
                .collect();
            Ok(cli)
        });
        parsed.map_err(|error| {
            let _ = error.print();
            if !error.use_stderr() {
                Exit::Done
            } else if arguments.iter().any(|argument| argument == "ingest") {
                // A mistake in an alias must not bounce the report.
                Exit::TryAgain
            } else {
                Exit::Error
            }
        })
    }

    /// Runs the command, and prints its error if it fails.
    pub(crate) fn run(self) -> Exit {
        let outcome = self.dispatch();
        progress::clear();
        outcome.unwrap_or_else(|error| {
            note(format_args!("{error:#}"));
            Exit::Error
        })
    }

    fn dispatch(self) -> Result<Exit> {
        let Everywhere { db, config, demo, sent } = self.options;
        let options = Options { db, config, demo, sent };
        let context = |reads| Context::new(&options, reads).inspect(|context| context.warnings.iter().for_each(note));
        let with_origins = || context(Reads::Reports);
        let reports = || with_origins().map(Context::without_origins);
        let database = || context(Reads::OnlyTheDatabase);
        match self.command {
            None => crate::tui::run(Context::new(&options, Reads::Reports)?, &self.paths, &self.volumes)?,
            Some(Command::Init(args)) => return init::run(&args, &options),
            Some(Command::Doctor(args)) => return doctor::run(&args, &reports()?),
            Some(Command::Summary(args)) => summary::run(&args, &self.volumes, &with_origins()?)?,
            Some(Command::List(args)) => list::run(&args, &reports()?)?,
            Some(Command::Show(args)) => show::run(&args, &with_origins()?)?,
            Some(Command::Suppress(args)) => {
                let context = if args.from.is_empty() { database()? } else { reports()? };
                let context = if args.dry_run {
                    context.without_storing()
                } else {
                    context
                };
                suppress::run(&args, &context)?;
            }
            Some(Command::Unsuppress(args)) => unsuppress::run(&args, &database()?)?,
            Some(Command::Dismiss(args)) => dismiss::run(&args, &reports()?)?,
            Some(Command::Forget(args)) => return forget::run(&args, &reports()?),
            Some(Command::Export(args)) => {
                let context = if args.from.is_empty() { database()? } else { reports()? };
                export::run(&args, &context.without_storing())?;
            }
            Some(Command::Import(args)) => import::run(&args, &database()?)?,
            Some(Command::Check(args)) => return check::run(&args, &database()?),
            Some(Command::Scrub(args)) => scrub::run(&args, &database()?)?,
            Some(Command::Stats(args)) => {
                let context = if args.may_need_origins() {
                    with_origins()?
                } else {
                    reports()?
                };
                return stats::run(&args, &self.volumes, &context);
            }
            Some(Command::Backup(args)) => backup::back_up(&args, &database()?)?,
            Some(Command::Restore(args)) => backup::restore(&args, &database()?)?,
            Some(Command::Fetch) => fetch::run(&database()?)?,
            Some(Command::Ingest(args)) => return Ok(ingest::run(&args, reports)),
            Some(Command::Watch(args)) => watch::run(&args, &reports()?)?,
            Some(Command::Completions { shell }) => manual::completions(shell)?,
            Some(Command::Man) => manual::manual()?,
        }
        Ok(Exit::Done)
    }
}

/// [`read`], and names what may hold a complaint but is no report.
fn load(paths: &[PathBuf], context: &Context, ledger: &mut Ledger) -> Result<Inbox> {
    read(paths, context, ledger).inspect(output::name_what_needs_a_look)
}

/// Reads a mailbox whole, with its send logs and the decisions so far.
fn read(paths: &[PathBuf], context: &Context, ledger: &mut Ledger) -> Result<Inbox> {
    read_with(&mut context.scanner(paths)?, context, ledger)
}

fn read_with(scanner: &mut Scanner, context: &Context, ledger: &mut Ledger) -> Result<Inbox> {
    let mut inbox = Inbox::new(&context.site.ours);
    progress::show("Reading the mail");
    if !inbox.catch_up(scanner) {
        note("files kept moving while the mailbox was read, so some may be missing; run this again");
    }
    progress::show("Reading the send logs");
    if let Some(log) = scanner.read_logs(context.clock)? {
        log.warnings.iter().for_each(note);
        inbox.set_log(log);
    }
    inbox.follow(ledger)?;
    progress::show("Working");
    Ok(inbox)
}

/// For a command about a person, which has something to say even where the usual mailbox cannot be read.
fn read_if_any(paths: &[PathBuf], context: &Context, ledger: &mut Ledger) -> Result<Inbox> {
    match read(paths, context, ledger) {
        Err(error) if paths.is_empty() => {
            if context.has_mailbox() {
                note(format_args!("their reports were not looked for: {error:#}"));
            } else {
                note("no mailbox is configured; name one with --from to include their reports");
            }
            Ok(Inbox::new(&context.site.ours))
        }
        outcome => outcome,
    }
}

fn filter(query: &[String], context: &Context) -> Result<Filter> {
    Filter::parse(&query.join(" "), context.clock).map_err(|cause| anyhow!("--filter: {cause}"))
}

/// However much it looks like a placeholder, since `--force` may have suppressed it.
fn address(text: &str) -> Result<Address> {
    Address::parse_real(text).map_err(|cause| anyhow!("{text:?} is {cause}"))
}

/// For a command that only reads: a mistyped `--db` must not pass for an empty list.
fn existing_ledger(context: &Context) -> Result<Ledger> {
    let ledger = context.ledger()?;
    if !ledger.exists() {
        note(format_args!(
            "there is no database at {} yet, so nobody is suppressed",
            ledger.path().display()
        ));
    }
    Ok(ledger)
}
