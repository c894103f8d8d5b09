//! `fblview stats`

use super::Exit;
use super::output::{columns, note, print, print_lines};
use crate::base::json;
use crate::base::table::Table;
use crate::context::Context;
use crate::present::pane::{self, Line};
use crate::present::record;
use crate::present::trend_record::Record;
use crate::trends::{self, By, Figure, Group, Level, Trends};
use anyhow::Result;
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

/// `earlier_volumes` were given before the subcommand.
pub(super) fn run(args: &Args, earlier_volumes: &[PathBuf], context: &Context) -> Result<Exit> {
    let filter = super::filter(&args.filter, context)?;
    let rate_inputs = context.rate_inputs(&[earlier_volumes, &args.volumes].concat())?;
    rate_inputs.volumes.warnings.iter().for_each(note);
    let inbox = super::load(&args.paths, context, &mut context.ledger()?)?;
    let trends = Trends::of(&inbox, args.by, &filter, &rate_inputs, context.clock);
    let notices = trends::notices(&inbox, &filter, context.clock).into_iter().map(|notice| format!("Notice: {notice}"));
    let records = trends.groups.iter().map(Record::of);
    match args.format {
        Format::Table => {
            let line = |name: &str, cells: [String; 8]| [name.into()].into_iter().chain(cells).collect();
            let mut rows = vec![line(args.by.title(), Figure::ALL.map(|figure| figure.title().into()))];
            rows.extend(trends.groups.iter().map(|row| line(row.name(), Figure::ALL.map(|figure| row.cell(figure)))));
            rows.push(line("Total", Figure::ALL.map(|figure| trends.total.cell(figure))));
            let spare = [Figure::Unresolved, Figure::People, Figure::Delivered, Figure::Snds, Figure::Gmail]
                .map(|figure| figure as usize + 1);
            let table = Table { rows, numbers: 1..Figure::ALL.len(), spare: spare.into() };
            let remarks = Vec::from_iter(trends.legend().into_iter().chain(notices.clone()).map(Line::text));
            print_lines(
                [table.lines(columns()), pane::plain(&remarks, columns().unwrap_or(u16::MAX.into()))].concat(),
            )?;
        }
        Format::Csv => print(&record::csv(records)?)?,
        Format::Json => print(&json::lines(records)?)?,
    }
    if args.format != Format::Table {
        trends.caveat.iter().map(ToString::to_string).chain(notices).for_each(note);
    }
    let Some(limit) = args.fail_on else { return Ok(Exit::Done) };
    if trends.groups.iter().all(|row| row.level().is_none()) {
        note("--fail-on has no rate to judge");
    }
    let failing: Vec<&str> = trends.groups.iter().filter(|row| row.level() >= Some(limit)).map(Group::name).collect();
    if failing.is_empty() {
        anyhow::ensure!(
            !rate_inputs.volumes.lacks_a_page,
            "--fail-on cannot pass while a page of the Postmaster Tools reply is missing"
        );
        return Ok(Exit::Done);
    }
    note(format_args!("at {} or above: {}", limit.name(), failing.join(", ")));
    Ok(Exit::No)
}
