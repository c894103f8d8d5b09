//! `fblview init`

use super::output::{note, print, print_lines};
use super::{Exit, progress};
use crate::context::{Context, Options, Reads};
use crate::sendlog::LogMode;
use crate::setup::init;
use anyhow::{Context as _, Result, bail, ensure};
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
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Exit> {
    ensure!(args.print || !options.demo, "the demo saves nothing; add --print");
    let path = options
        .config_path()
        .0
        .context("there is no home folder for the configuration; name a file with --config")?;
    let exists = path.symlink_metadata().is_ok();
    ensure!(
        args.print || !exists,
        "{} exists already, and init replaces no file; use --print to compare",
        path.display()
    );
    let context = if options.demo || (exists && args.paths.is_empty()) {
        Context::new(options, Reads::Reports)
    } else {
        Context::unconfigured(options)
    }?;
    let roots = context.scanner(&args.paths, LogMode::Once)?.roots().to_vec();
    progress::show("Reading the mail for evidence");
    let proposal = init::propose(&roots, &context.bare()?, &path)?;
    print(proposal.text().as_bytes())?;
    if args.print {
        note(format_args!("with it: {}", proposal.outcome));
        return Ok(Exit::Done);
    }
    print_lines(["", &format!("With it: {}.", proposal.outcome)])?;
    if !args.yes && !is_agreed(&format!("Write it to {}? [Y/n] ", path.display()))? {
        note("nothing was written");
        return Ok(Exit::No);
    }
    proposal.write(&context.database)?;
    print_lines([format!("Wrote {}. Now run `fblview`.", path.display())]).map(|()| Exit::Done)
}

fn is_agreed(question: &str) -> Result<bool> {
    print(crate::base::text::printable(question).as_bytes())?;
    let Some(answer) = std::io::stdin().lines().next().transpose()? else {
        print(b"\n")?;
        bail!("there was no answer, so nothing was written; use --yes");
    };
    Ok(["", "y", "yes"].contains(&answer.trim().to_lowercase().as_str()))
}
