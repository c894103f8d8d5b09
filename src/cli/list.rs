//! `fblview list`

use super::output::{self, note, print, print_lines};
use crate::base::clock::Clock;
use crate::base::json;
use crate::base::table::Table;
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::{Column, Counts, Row, Sort};
use crate::present::record::{self, Record};
use crate::suppress::outbox::event;
use anyhow::Result;
use std::path::PathBuf;

/// What a narrow terminal leaves out, first to last.
const SPARE: [Column; 8] = [
    Column::Campaign,
    Column::Trust,
    Column::Type,
    Column::Subject,
    Column::Origin,
    Column::Ip,
    Column::Provider,
    Column::Reported,
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// Maildirs, folders of messages, mbox files or messages
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// JSON and events are one object a line
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// Words, and terms such as provider:yahoo ip:203.0.113.0/24 status:open since:7d
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// reported, provider, ip, recipient, type, subject, campaign, trust, status, advice, list, customer, sender, origin or arrived
    #[arg(long, value_name = "COLUMN[:desc]", default_value = "reported:desc")]
    sort: Sort,
    /// Add other mail, unreadable files and duplicates
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
    Events,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let filter = super::filter(&args.filter, context)?;
    let inbox = super::load(&args.paths, context, &mut context.ledger()?)?;
    let ordered = args.sort.sorted(inbox.rows());
    let rows: Vec<&Row> = ordered
        .filter(|row| (args.all || row.is_listed()) && filter.matches(row, context.clock))
        .collect();
    match args.format {
        Format::Table => print_lines(table(&rows, args.sort.column, context.clock).lines(output::columns()))?,
        Format::Csv => print(&record::csv(
            rows.iter().map(|row| Record::of(row, &context.site.trust)),
        )?)?,
        Format::Json => print_each(&rows, |row, out| {
            json::write_line(out, &Record::of(row, &context.site.trust))
        })?,
        Format::Events => print_each(&rows, |row, out| {
            if row.is_listed() {
                let event = event::build(
                    row,
                    &event::named(row),
                    &context.automation.account,
                    context.clock.now(),
                )?;
                out.extend(event.body.bytes());
                out.push(b'\n');
            }
            Ok(())
        })?,
    }
    if !args.all {
        note_what_is_left_out(inbox.counts());
    }
    // The program ends here, and freeing each row first would be 3% more work.
    std::mem::forget(inbox);
    Ok(())
}

/// The origin is shown only where it tells rows apart, and the column that is sorted by is never left out.
fn table(rows: &[&Row], sorted_by: Column, clock: Clock) -> Table {
    let mut columns = Column::SHOWN.to_vec();
    if sorted_by != Column::Origin && !Column::Origin.tells_apart(rows.iter().copied()) {
        columns.retain(|column| *column != Column::Origin);
    }
    let mut cells = vec![columns.iter().map(|column| column.title().into()).collect()];
    for row in rows {
        cells.push(columns.iter().map(|column| column.cell(row, clock).into()).collect());
    }
    let spare = SPARE.iter().filter(|spare| **spare != sorted_by);
    let spare = spare
        .filter_map(|spare| columns.iter().position(|column| column == spare))
        .collect();
    Table {
        rows: cells,
        spare,
        ..Table::default()
    }
}

fn note_what_is_left_out(
    Counts {
        other,
        unreadable,
        duplicates,
        ..
    }: Counts,
) {
    let kinds = [
        (other, "other message"),
        (unreadable, "unreadable file"),
        (duplicates, "duplicate"),
    ];
    let left_out: Vec<String> = kinds
        .into_iter()
        .filter(|(n, _)| *n > 0)
        .map(|(n, noun)| count(n, noun))
        .collect();
    if !left_out.is_empty() {
        note(format_args!("not listed: {}; --all adds them", left_out.join(", ")));
    }
}

/// Prints what `format` makes of each row. It goes in blocks, so that a long list is never held whole as text.
fn print_each(rows: &[&Row], format: impl Fn(&Row, &mut Vec<u8>) -> Result<()>) -> Result<()> {
    const ROWS_A_BLOCK: usize = 128;
    let mut text = Vec::new();
    for block in rows.chunks(ROWS_A_BLOCK) {
        text.clear();
        for row in block {
            format(row, &mut text)?;
        }
        print(&text)?;
    }
    Ok(())
}
