//! `fblview init`

use super::output::{note, print, print_lines};
use super::question::{Usual, is_agreed};
use super::{Exit, progress};
use crate::context::{Context, Options, Reads};
use crate::setup::init::{self, Proposal, Start};
use anyhow::{Context as _, Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The mailbox that the reports come to
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write it without asking
    #[arg(long, short)]
    yes: bool,
    /// Print it, and write nothing
    #[arg(long, conflicts_with = "yes")]
    print: bool,
    /// Add what is missing to the configuration; your values and comments stay, and a copy is kept
    #[arg(long)]
    update: bool,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Exit> {
    ensure!(args.print || !options.demo, "the demo saves nothing; add --print");
    let path = options
        .config_path()
        .0
        .context("there is no home folder for the configuration; name a file with --config")?;
    let exists = path.symlink_metadata().is_ok();
    ensure!(
        !exists || !args.yes || args.update,
        "{} exists already, and init replaces no file; add --update to fill in what it lacks",
        path.display()
    );
    let context = if options.demo || (exists && args.paths.is_empty()) {
        Context::new(options, Reads::Reports)
    } else {
        Context::unconfigured(options)
    }?;
    let roots = context.scanner(&args.paths)?.roots().to_vec();
    progress::show("Reading the mail for evidence");
    let start = if args.print && !args.update {
        Start::Afresh
    } else {
        Start::FromExisting
    };
    let proposal = init::propose(&roots, &context.bare()?, &path, start)?;
    if args.print {
        print(proposal.text()?.as_bytes())?;
        note(format_args!("with it: {}", proposal.outcome));
        return Ok(Exit::Done);
    }
    if proposal.is_an_update() {
        update(&proposal, args, &context)
    } else {
        create(&proposal, args, &context)
    }
}

fn create(proposal: &Proposal, args: &Args, context: &Context) -> Result<Exit> {
    let path = proposal.path.display();
    print(proposal.text()?.as_bytes())?;
    print_lines(["", &format!("With it: {}.", proposal.outcome)])?;
    if !args.yes && !is_agreed(&format!("Write it to {path}?"), Usual::Yes)? {
        note("nothing was written");
        return Ok(Exit::No);
    }
    proposal.write(context)?;
    print_lines([format!("Wrote {path}. Now run `fblview`.")])?;
    Ok(Exit::Done)
}

fn update(proposal: &Proposal, args: &Args, context: &Context) -> Result<Exit> {
    let path = proposal.path.display();
    print(proposal.additions().as_bytes())?;
    if !proposal.adds_anything() {
        print_lines(["", &format!("The mail gives nothing to add to {path}.")])?;
        return Ok(Exit::Done);
    }
    print_lines(["", &format!("With it: {}.", proposal.outcome)])?;
    if !args.yes && !is_agreed(&format!("Add this to {path}?"), Usual::No)? {
        note("nothing was written");
        return Ok(Exit::No);
    }
    if let Some(copy) = proposal.write(context)? {
        print_lines([format!("Updated {path}. The old one is kept as {}.", copy.display())])?;
    }
    Ok(Exit::Done)
}
