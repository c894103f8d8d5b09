//! `fblview doctor`

use super::output::{print_lines, wrap_width};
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
    print_lines(findings.iter().flat_map(lines_of))?;
    let faults = findings.iter().filter(|finding| finding.remedy.is_some()).count();
    if faults == 0 {
        print_lines(["", "All is well."])?;
        return Ok(Exit::Done);
    }
    print_lines(["", &format!("{} to look at, marked with !.", count(faults, "thing"))])?;
    Ok(Exit::No)
}

/// A finding with its remedy below it. A fault starts with `!`.
fn lines_of(finding: &Finding) -> Vec<String> {
    let mut lines = vec![Line::new(finding.topic, &finding.text)];
    if let Some(remedy) = &finding.remedy {
        lines.push(Line::new("", format!("Remedy: {remedy}")));
    }
    let mut marked = Vec::new();
    for line in pane::plain(&lines, wrap_width() - 2) {
        let sign = if marked.is_empty() && finding.remedy.is_some() {
            '!'
        } else {
            ' '
        };
        marked.push(format!("{sign} {line}"));
    }
    marked
}
