//! `fblview dismiss`

use super::output::{note, print_lines};
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::{Closing, Inbox, Row, RowId, Status};
use crate::ledger::{Actor, Change};
use anyhow::{Result, ensure};
use std::collections::HashSet;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The reports' ids; the start of one is enough
    #[arg(value_name = "ID", required_unless_present = "origin", conflicts_with = "origin")]
    ids: Vec<String>,
    /// Close them as dealt with, not as needing nothing
    #[arg(long)]
    handled: bool,
    /// Close this origin: its open reports, and later ones about mail that it has already sent
    #[arg(long, value_name = "NAME", requires = "handled")]
    origin: Option<String>,
    /// Why, or what was done
    #[arg(
        long,
        value_name = "TEXT",
        allow_hyphen_values = true,
        default_value = "",
        hide_default_value = true
    )]
    note: String,
    /// Where the reports are, if not in the configured mailbox
    #[arg(long, value_name = "PATH")]
    from: Vec<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let mut ledger = context.ledger()?;
    let inbox = super::read(&args.from, context, &mut ledger)?;
    let now = context.clock.now();
    if let Some(name) = &args.origin {
        let closing = of_origin(name, &inbox)?;
        ledger.write(Actor::Command, now, |change| closing.close(change, args.note.trim()))?;
        return print_lines([format!(
            "handled the origin {name}, with {}",
            count(closing.reports.len(), "open report")
        )]);
    }

    let wanted = if args.handled {
        Status::Handled
    } else {
        Status::Dismissed
    };
    let mut rows = named_rows(&args.ids, &inbox)?;
    rows.retain(|row| {
        let stays = row.status == wanted || row.status == Status::Suppressed;
        if stays {
            note(format_args!("{} is {} already", row.id(), row.status.name()));
        }
        !stays
    });
    if !rows.is_empty() {
        ledger.write(Actor::Command, now, |change| {
            rows.iter().try_for_each(|row| settle(row, args, change))
        })?;
    }
    print_lines(rows.iter().map(|row| format!("{} {}", wanted.name(), row.id())))
}

fn of_origin(name: &str, inbox: &Inbox) -> Result<Closing> {
    let wanted = name.to_lowercase();
    let is_its = |row: &&Row| row.origin().is_some_and(|origin| origin.to_lowercase() == wanted);
    let rows: Vec<&Row> = inbox.reports().filter(is_its).collect();
    ensure!(
        !rows.is_empty(),
        "no report has the origin {name}; `fblview stats --by origin` lists them"
    );
    Ok(Closing::of_origins(&rows, inbox))
}

/// Each report once. One id that names none fails them all.
fn named_rows<'a>(ids: &[String], inbox: &'a Inbox) -> Result<Vec<&'a Row>> {
    let mut seen: HashSet<RowId> = HashSet::new();
    let mut rows = Vec::new();
    for id in ids {
        let named = inbox.find_by_id(id)?;
        let row = inbox.original_of(named.id()).unwrap_or(named);
        if seen.insert(row.id()) {
            rows.push(row);
        }
    }
    Ok(rows)
}

fn settle(row: &Row, args: &Args, change: &mut Change<'_>) -> Result<()> {
    let note = args.note.trim();
    change.set_dismissed(row.report.id, !args.handled, row.address())?;
    if args.handled {
        Closing::of(&[row], row.status).close(change, note)?;
    } else if !note.is_empty() {
        change.record_note(row.report.id, note)?;
    }
    Ok(())
}
