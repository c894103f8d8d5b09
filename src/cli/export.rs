//! `fblview export`

use super::output::{note, print, print_whole};
use crate::base::files::{self, IfExists};
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::parse_start;
use crate::ledger::{Actor, Ledger, Scope};
use crate::suppress::export::{self, Advised, Format, Selection};
use anyhow::{Context as _, Result, anyhow, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// What the list is for [default: csv]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write this file, whole or not at all, instead of printing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "output")]
    force: bool,
    /// Only what was suppressed on or after a date (2026-12-01), or within an age (7d)
    #[arg(long, value_name = "DATE")]
    since: Option<String>,
    /// Only what no earlier --new export in this format and scope has held
    #[arg(long, conflicts_with = "since")]
    new: bool,
    /// With --new: the last such export once more, as after a failed upload
    #[arg(long, requires = "new")]
    again: bool,
    /// Add the suppressions for this list or customer to those for all mail
    #[arg(long, value_name = "NAME")]
    scope: Option<Scope>,
    /// Add those of every scope
    #[arg(long, conflicts_with = "scope")]
    all_scopes: bool,
    /// Add the complainants whom these reports advise to suppress; this decides and stores nothing
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "new")]
    pub(super) from: Vec<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let since = args
        .since
        .as_deref()
        .map(|text| parse_start(text, context.clock))
        .transpose()
        .map_err(|cause| anyhow!("--since: {cause}"))?;
    let selection = Selection {
        scope: (!args.all_scopes).then(|| args.scope.clone().unwrap_or_default()),
        since,
    };
    let format = args.format.unwrap_or_default();
    let mut ledger = if args.from.is_empty() {
        super::existing_ledger(context)?
    } else {
        context.ledger()?
    };
    let advised = advised(&args.from, context, &mut ledger)?;
    let path = args.output.as_deref().filter(|path| *path != Path::new("-"));
    if let Some(path) = path.filter(|path| args.force && path.metadata().is_ok_and(|file| file.len() > 0)) {
        ensure!(
            ledger.exists() || !advised.people.is_empty(),
            "{} was not replaced with an empty list; check --db",
            path.display()
        );
    }
    super::progress::show("Exporting");
    let mark = args.new.then(|| selection.mark(format));
    let (suppressions, new_place) = match mark.as_deref() {
        Some(mark) if args.again => {
            let never = "there has been no --new export in this format and scope, so none can be given again";
            (ledger.last_batch(mark)?.context(never)?, None)
        }
        mark => {
            let (suppressions, revision) = ledger.suppressions(mark)?;
            (suppressions, Some(revision))
        }
    };
    let export = export::render(advised.added_to(suppressions), &selection, format)?;
    for text in export.notes.iter() {
        note(format_args!("the export {text}"));
    }
    match path {
        None if args.new => print_whole(&export.bytes)?,
        None => print(&export.bytes)?,
        Some(path) => {
            files::write(path, &export.bytes, IfExists::forced(args.force), &context.database)?;
            let is_misnamed = args.format.is_none()
                && path
                    .extension()
                    .is_some_and(|ending| !ending.eq_ignore_ascii_case("csv"));
            let form = if is_misnamed {
                " as CSV, whatever its name; --format chooses another form"
            } else {
                ""
            };
            note(format_args!(
                "wrote {} to {}{form}",
                count(export.rows, "suppression"),
                path.display()
            ));
        }
    }
    if let Some(mark) = mark
        && let Some(revision) = new_place
        && ledger.exists()
    {
        let recorded = ledger.write(Actor::Command, context.clock.now(), |change| {
            change.record_export(&mark, revision)
        });
        recorded.context("the export is whole, but the next --new will hold it again")?;
    }
    Ok(())
}

fn advised(paths: &[PathBuf], context: &Context, ledger: &mut Ledger) -> Result<Advised> {
    if paths.is_empty() {
        return Ok(Advised::default());
    }
    let advised = Advised::in_inbox(&super::load(paths, context, ledger)?, context.clock.now());
    let people = count(advised.people.len(), "complainant");
    note(format_args!(
        "the export adds {people}, from {}; nobody was suppressed",
        advised.grounds
    ));
    if let Some(omission) = advised.omission() {
        note(format_args!("the export left out {omission}"));
    }
    Ok(advised)
}
