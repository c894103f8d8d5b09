//! `fblview stats`

use super::Exit;
use super::output::{columns, note, print, print_lines, wrap_width};
use crate::base::json;
use crate::base::table::Table;
use crate::context::Context;
use crate::present::pane::{self, Line};
use crate::present::record;
use crate::present::trend_record::Record;
use crate::trends::{self, By, Figure, Group, Level, RateInputs, Trends};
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

impl Args {
    pub(super) fn may_need_origins(&self) -> bool {
        self.by == By::Origin || !self.filter.is_empty()
    }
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
    let mut notices = trends::notices(&inbox, &filter, context.clock);
    for notice in &mut notices {
        notice.insert_str(0, "Notice: ");
    }

    let records = trends.groups.iter().map(Record::of);
    match args.format {
        Format::Table => {
            print_lines(table(&trends, args.by).lines(columns()))?;
            let remarks: Vec<Line> = trends.legend().iter().chain(&notices).map(Line::text).collect();
            print_lines(pane::plain(&remarks, wrap_width()))?;
        }
        Format::Csv => print(&record::csv(records)?)?,
        Format::Json => print(&json::lines(records)?)?,
    }
    if args.format != Format::Table {
        trends.caveat.iter().for_each(note);
        notices.iter().for_each(note);
    }
    match args.fail_on {
        Some(limit) => judge(&trends, limit, &rate_inputs),
        None => Ok(Exit::Done),
    }
}

fn table(trends: &Trends, by: By) -> Table {
    let line = |name: &str, cells: [String; 8]| [name.into()].into_iter().chain(cells).collect();
    let mut rows = vec![line(by.title(), Figure::ALL.map(|figure| figure.title().into()))];
    for group in &trends.groups {
        rows.push(line(group.name(), Figure::ALL.map(|figure| group.cell(figure))));
    }
    rows.push(line("Total", Figure::ALL.map(|figure| trends.total.cell(figure))));
    let spare = [
        Figure::Unresolved,
        Figure::People,
        Figure::Delivered,
        Figure::Snds,
        Figure::Gmail,
    ];
    // The name stands before the figures.
    let spare = spare.map(|figure| figure as usize + 1).into();
    Table {
        rows,
        numbers: 1..Figure::ALL.len(),
        spare,
    }
}

/// The answer of `--fail-on`.
fn judge(trends: &Trends, limit: Level, rate_inputs: &RateInputs) -> Result<Exit> {
    if trends.groups.iter().all(|group| group.level().is_none()) {
        note("--fail-on has no rate to judge");
    }
    let failing: Vec<&str> = trends
        .groups
        .iter()
        .filter(|group| group.level() >= Some(limit))
        .map(Group::name)
        .collect();
    if !failing.is_empty() {
        note(format_args!("at {} or above: {}", limit.name(), failing.join(", ")));
        return Ok(Exit::No);
    }
    anyhow::ensure!(
        !rate_inputs.volumes.lacks_a_page,
        "--fail-on cannot pass while a page of the Postmaster Tools reply is missing"
    );
    Ok(Exit::Done)
}
