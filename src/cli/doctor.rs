//! `fblview doctor`

use super::output::{columns, print_lines};
use super::{Exit, progress};
use crate::base::text::count;
use crate::context::Context;
use crate::present::pane::{self, Line};
use crate::setup::doctor::{self, Finding};
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The mailbox, if not the configured one
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit> {
    progress::show("Checking");
    let findings = doctor::examine(&args.paths, context);
    let width = columns().unwrap_or(u16::MAX.into()) - 2;
    let rows = |finding: &Finding| {
        let lines = [Line::new(finding.topic, &finding.text)]
            .into_iter()
            .chain(finding.remedy.iter().map(|remedy| Line::new("", format!("Remedy: {remedy}"))));
        let signs = [if finding.remedy.is_some() { "! " } else { "  " }].into_iter().chain(std::iter::repeat("  "));
        Vec::from_iter(signs.zip(pane::plain(&Vec::from_iter(lines), width)).map(|(sign, row)| [sign, &row].concat()))
    };
    let faults = findings.iter().filter(|finding| finding.remedy.is_some()).count();
    let verdict = if faults == 0 {
        "All is well.".into()
    } else {
        format!("{} to look at, marked with !.", count(faults, "thing"))
    };
    print_lines(findings.iter().flat_map(rows).chain([String::new(), verdict]))?;
    Ok(if faults == 0 { Exit::Done } else { Exit::No })
}
