//! `fblview show`

use super::output::{note, print_lines};
use crate::detail::{self, Section};
use crate::inbox::{Batch, Sort, entries_of};
use crate::mailbox::{Location, read_capped};
use crate::report::Kind;
use crate::sendlog::{LogReader, Memory, Wanted};
use crate::setup::Setup;
use anyhow::{Context, Result, ensure};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A message; - is standard input
    file: PathBuf,
    /// The sections to print
    #[arg(long, value_enum, value_delimiter = ',', default_value = "summary,fields,headers,message")]
    section: Vec<Section>,
}

pub(super) fn run(args: &Args, setup: &Setup) -> Result<()> {
    let name = args.file.display();
    ensure!(!args.file.is_dir(), "{name} is a folder; use `fblview list` for those");
    let mut inbox = setup.inbox(&mut setup.ledger()?)?;
    let piped = (args.file == Path::new("-"))
        .then(|| read_capped(std::io::stdin()))
        .transpose()
        .context("cannot read standard input")?;
    match &piped {
        Some(bytes) => {
            let added = entries_of(bytes, Location { path: args.file.as_path().into(), span: None }, &setup.site);
            inbox.apply([Batch { added, ..Batch::default() }]);
        }
        None => drop(inbox.catch_up(&mut setup.scanner(std::slice::from_ref(&args.file), Memory::Once)?)),
    }
    if let [only] = inbox.entries() {
        ensure!(only.report.kind != Kind::Unreadable, "{name}: {}", only.report.warnings.join(" "));
    }
    let mut wanted = Wanted::default();
    inbox.entries().iter().for_each(|entry| wanted.add(&entry.report));
    inbox.set_log(LogReader::new(setup.logs().clone(), Memory::Once).read(&wanted, setup.clock)?.unwrap_or_default());
    inbox.log().warnings.iter().for_each(note);

    // For a pipe, nothing is wrapped, so that each fact is one line to search for.
    let columns = crossterm::terminal::size().ok().filter(|_| std::io::stdout().is_terminal());
    let width = columns.map_or(usize::from(u16::MAX), |(columns, _)| columns.max(40).into());
    for entry in Sort::default().order(inbox.entries()).into_iter().map(|row| &inbox.entries()[row as usize]) {
        let bytes = piped.clone().map_or_else(|| entry.location.read(), Ok);
        for section in &args.section {
            let rows = detail::lay_out(&detail::describe(*section, entry, bytes.as_deref(), &inbox, setup), width);
            let text = rows.into_iter().map(|row| row.into_iter().map(|(_, text)| text).collect::<String>());
            print_lines([format!("── {} ──", section.title())].into_iter().chain(text).chain([String::new()]))?;
        }
    }
    Ok(())
}
