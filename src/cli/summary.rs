//! `fblview summary`

use super::output::{note, print};
use crate::base::files::{self, IfExists};
use crate::context::Context;
use crate::inbox::parse_start;
use crate::trends::summary::{Period, Sources, Summary, html, text};
use anyhow::{Result, anyhow, ensure};
use chrono::TimeDelta;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Maildirs, folders of messages, mbox files or messages
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The first day (2026-12-01), or the period's length (7d, 4w)
    #[arg(long, value_name = "DATE", default_value = "7d")]
    since: String,
    /// The last day, or how long ago that was [default: today]
    #[arg(long, value_name = "DATE")]
    until: Option<String>,
    /// As for stats
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// Mail delivered, for rates (repeats)
    #[arg(long, value_name = "FILE")]
    volumes: Vec<PathBuf>,
    /// Text, unless the name given to -o ends in .html
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write this file instead of printing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "output")]
    force: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Html,
}

fn period(args: &Args, context: &Context) -> Result<Period> {
    let clock = context.clock;
    let moment = |flag: &str, text: &str| parse_start(text, clock).map_err(|cause| anyhow!("{flag}: {cause}"));
    let last = match &args.until {
        Some(text) => clock.day(moment("--until", text)?),
        None => clock.today(),
    };
    let start = moment("--since", &args.since)?;
    let is_a_length = args.since.ends_with(['h', 'd', 'w']);
    let first = if is_a_length {
        // 7d is the last day and the six before it.
        let hours = (clock.now() - start).num_hours();
        last - TimeDelta::days((hours - 1) / 24)
    } else {
        clock.day(start)
    };
    ensure!(first <= last, "--since ({first}) is after --until ({last})");
    ensure!(
        chrono::Datelike::year(&first) >= 1970,
        "--since ({first}) is before there was mail"
    );
    Ok(Period { first, last })
}

/// `earlier_volumes` were given before the subcommand.
pub(super) fn run(args: &Args, earlier_volumes: &[PathBuf], context: &Context) -> Result<()> {
    let period = period(args, context)?;
    let mut ledger = context.ledger()?;
    let rate_inputs = context.rate_inputs(&[earlier_volumes, &args.volumes].concat())?;
    rate_inputs.volumes.warnings.iter().for_each(note);
    // What could not be read is counted in the summary; naming each file would only fill cron's mail.
    let inbox = super::read(&args.paths, context, &mut ledger)?;
    let summary = Summary::of(
        period,
        &Sources {
            inbox: &inbox,
            rate_inputs: &rate_inputs,
            query: &args.filter.join(" "),
            clock: context.clock,
        },
        &mut ledger,
    )?;
    let path = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let is_named_html = path.and_then(Path::extension).is_some_and(|ending| ending == "html");
    let page = match args.format {
        Some(Format::Html) => html::render(&summary),
        None if is_named_html => html::render(&summary),
        Some(Format::Text) | None => text::render(&summary),
    };
    match path {
        Some(path) => files::write(path, page.as_bytes(), IfExists::forced(args.force), &context.database),
        None => print(page.as_bytes()),
    }
}
