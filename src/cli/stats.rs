//! `fblview stats`

use super::output::{note, print, print_lines};
use super::{Exit, table};
use crate::export::{json, record};
use crate::setup::Setup;
use crate::trends::{self, By, Colour, Figure, Level, Row, Trends};
use anyhow::Result;
use serde::Serialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Maildirs, folders of messages, mbox files or messages
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// What each row is
    #[arg(long, value_enum, default_value = "provider")]
    by: By,
    /// Mail delivered, for rates: a CSV, an SNDS file or a Google Postmaster Tools reply (repeats)
    #[arg(long, value_name = "FILE")]
    volumes: Vec<PathBuf>,
    /// As for list, but since: and until: go by the day that the original was sent
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// JSON is one object a line
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// Exit 1 if a row reaches this level
    #[arg(long, value_enum, value_name = "LEVEL")]
    fail_on: Option<Level>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
}

/// The keys are public: add to them, and rename none.
#[derive(Default, Serialize)]
struct Record<'a> {
    key: Option<&'a str>,
    complaints: usize,
    people: usize,
    unresolved: usize,
    delivered: Option<u64>,
    rate: Option<f64>,
    level: Option<&'a str>,
    rate_source: Option<&'a str>,
    rated_complaints: Option<usize>,
    little_mail: Option<bool>,
    provider_rate: Option<f64>,
    provider_level: Option<&'a str>,
    provider_rate_day: Option<String>,
    snds_colour: Option<&'a str>,
}

impl<'a> Record<'a> {
    fn of(row: &'a Row) -> Self {
        // A row that only Gmail knows has Gmail's figure for its rate, and says so.
        let ours = row.rate.map(|rate| (rate.fraction, rate.level, "computed"));
        let rate =
            ours.or(row.own_figure.filter(|_| row.complaints == 0).map(|own| (own.fraction, own.level, "provider")));
        Self {
            key: row.key.as_deref(),
            complaints: row.complaints,
            people: row.people,
            unresolved: row.unresolved,
            delivered: row.rate.map(|rate| rate.delivered),
            rate: rate.map(|(fraction, ..)| fraction),
            level: rate.map(|(_, level, _)| level.name()),
            rate_source: rate.map(|(.., source)| source),
            rated_complaints: row.rate.map(|rate| rate.complaints),
            little_mail: row.rate.map(|rate| rate.rests_on_little_mail()),
            provider_rate: row.own_figure.map(|own| own.fraction),
            provider_level: row.own_figure.map(|own| own.level.name()),
            provider_rate_day: row.own_figure.map(|own| own.day.to_string()),
            snds_colour: row.colour.map(Colour::name),
        }
    }
}

/// `earlier_volumes` were given before the subcommand.
pub(super) fn run(args: &Args, earlier_volumes: &[PathBuf], setup: &Setup) -> Result<Exit> {
    let filter = super::filter(&args.filter, setup)?;
    let yardstick = setup.yardstick(&[earlier_volumes, &args.volumes].concat())?;
    yardstick.volumes.warnings.iter().for_each(note);
    let inbox = super::load(&args.paths, setup, &mut setup.ledger()?)?;
    let trends = Trends::of(&inbox, args.by, &filter, &yardstick, setup.clock);
    let notices = trends::notices(&inbox, setup.clock).into_iter().map(|notice| format!("Notice: {notice}"));
    let mut records = trends.rows.iter().map(Record::of);
    match args.format {
        Format::Table => {
            let line = |name: &str, cells: [String; 8]| [name.into()].into_iter().chain(cells).collect();
            let mut rows = vec![line(args.by.title(), Figure::ALL.map(|figure| figure.title().into()))];
            rows.extend(trends.rows.iter().map(|row| line(row.name(), Figure::ALL.map(|figure| row.cell(figure)))));
            rows.push(line("Total", Figure::ALL.map(|figure| trends.total.cell(figure))));
            print_lines(
                table::lines(rows, |at| (1..Figure::ALL.len()).contains(&at))
                    .into_iter()
                    .chain(trends.legend())
                    .chain(notices.clone()),
            )?;
        }
        Format::Csv => print(&record::csv(records)?)?,
        Format::Json => {
            let mut out = Vec::new();
            records.try_for_each(|record| json::write_line(&mut out, &record))?;
            print(&out)?;
        }
    }
    if args.format != Format::Table {
        trends.caveat.iter().cloned().chain(notices).for_each(note);
    }
    let Some(limit) = args.fail_on else { return Ok(Exit::Done) };
    if trends.rows.iter().all(|row| row.level().is_none()) {
        note("--fail-on has no rate to judge");
    }
    let failing: Vec<&str> = trends.rows.iter().filter(|row| row.level() >= Some(limit)).map(Row::name).collect();
    if failing.is_empty() {
        anyhow::ensure!(
            !yardstick.volumes.lacks_a_page,
            "--fail-on cannot pass while a page of the Postmaster Tools reply is missing"
        );
        return Ok(Exit::Done);
    }
    note(format_args!("at {} or above: {}", limit.name(), failing.join(", ")));
    Ok(Exit::No)
}
