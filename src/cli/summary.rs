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
    let (clock, moment) = (context.clock, |flag: &str, text: &str| {
        parse_start(text, context.clock).map_err(|cause| anyhow!("{flag}: {cause}"))
    });
    let last =
        args.until.as_ref().map_or(Ok(clock.now()), |text| moment("--until", text)).map(|time| clock.day(time))?;
    let (start, is_a_length) = (moment("--since", &args.since)?, args.since.ends_with(['h', 'd', 'w']));
    let first = if is_a_length {
        last - TimeDelta::days(((clock.now() - start).num_hours() - 1) / 24)
    } else {
        clock.day(start)
    };
    ensure!(first <= last, "--since ({first}) is after --until ({last})");
    ensure!(chrono::Datelike::year(&first) >= 1970, "--since ({first}) is before there was mail");
    Ok(Period { first, last })
}

/// `earlier_volumes` were given before the subcommand.
pub(super) fn run(args: &Args, earlier_volumes: &[PathBuf], context: &Context) -> Result<()> {
    let (period, mut ledger) = (period(args, context)?, context.ledger()?);
    let rate_inputs = context.rate_inputs(&[earlier_volumes, &args.volumes].concat())?;
    rate_inputs.volumes.warnings.iter().for_each(note);
    // What could not be read is counted in the summary; naming each file would only fill cron's mail.
    let inbox = super::read(&args.paths, context, &mut ledger)?;
    let summary = Summary::of(
        period,
        &Sources { inbox: &inbox, rate_inputs: &rate_inputs, query: &args.filter.join(" "), clock: context.clock },
        &mut ledger,
    )?;
    let path = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let is_html = args
        .format
        .map_or(path.and_then(Path::extension).is_some_and(|ending| ending == "html"), |format| format == Format::Html);
    let page = if is_html { html::render(&summary) } else { text::render(&summary) };
    path.map_or_else(
        || print(page.as_bytes()),
        |path| files::write(path, page.as_bytes(), IfExists::forced(args.force), &context.database),
    )
}
