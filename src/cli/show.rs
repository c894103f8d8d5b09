//! `fblview show`

use super::output::{note, print, print_lines, wrap_width};
use crate::base::compression::expand;
use crate::base::text::printable;
use crate::context::Context;
use crate::inbox::{Batch, Inbox, Row, Scanner, Sort, rows_of};
use crate::mailbox::{Location, read_capped};
use crate::present::pane::{self, Line, Section};
use crate::present::{bounce, notice};
use crate::report::Kind;

use anyhow::{Context as _, Result, bail, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A message, a report's id or its start, or a person's address; - is standard input
    #[arg(value_name = "FILE|ID|ADDRESS")]
    file: PathBuf,
    /// Where to look for the reports, if not in the configured mailbox
    #[arg(long, value_name = "PATH")]
    from: Vec<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// The sections to print
    #[arg(
        long,
        value_enum,
        value_delimiter = ',',
        default_value = "summary,fields,headers,message"
    )]
    section: Vec<Section>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The detail pane
    Text,
    /// A mail that tells the responsible user, without naming the complainant
    Notice,
    /// A hard bounce to the original's return path
    Bounce,
    /// The lines of the send logs behind it
    Log,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let name = args.file.display().to_string();
    ensure!(!args.file.is_dir(), "{name} is a folder; use `fblview list` for those");
    if name.contains('@') && !name.contains('/') && !args.file.exists() {
        return show_person(&name, args, context);
    }
    let is_id = !args.file.exists() && looks_like_an_id(&name);
    let piped = (args.file == Path::new("-"))
        .then(|| expand(std::io::stdin()).and_then(read_capped))
        .transpose()
        .context("cannot read standard input")?;
    let mut scanner = match piped {
        Some(_) => context.scanner_of(Vec::new()),
        None if is_id => context.scanner(&args.from)?,
        None => context.scanner(std::slice::from_ref(&args.file))?,
    };
    let inbox = if is_id {
        super::read_with(&mut scanner, context, &mut context.ledger()?)?
    } else {
        of_file(args, piped.as_deref(), &mut scanner, context)?
    };
    let rows: Vec<&Row> = if is_id {
        vec![inbox.find_by_id(&name)?]
    } else {
        Sort::default().sorted(inbox.rows()).collect()
    };
    let bytes = |row: &Row| piped.clone().map_or_else(|| row.location.read(), Ok);
    match (args.format, &rows[..]) {
        (Format::Text, _) => rows
            .iter()
            .try_for_each(|row| describe(args, row, bytes(row), &inbox, context)),
        (Format::Notice, [row]) => {
            let notice = notice::build(row, &row.parse(&bytes(row)?)?, &inbox, context.clock.now())?;
            if !notice.has_addressee {
                note("the notice has no To, since the origin gives no address; add one before you send it");
            }
            print(notice.text.as_bytes())
        }
        (Format::Bounce, [row]) => {
            print(bounce::build(row, &row.parse(&bytes(row)?)?, &inbox, context.clock.now())?.as_bytes())
        }
        (Format::Log, [row]) => show_log(row, &scanner, context),
        _ => bail!(
            "{name} holds {} messages; give the id of one, with --from {name}",
            rows.len()
        ),
    }
}

fn show_log(row: &Row, scanner: &Scanner, context: &Context) -> Result<()> {
    ensure!(
        scanner.has_logs(),
        "no send log was given; set recover.sent, or name one with --sent"
    );
    let lines = scanner.log_lines(&row.report, context.clock);
    ensure!(
        !lines.is_empty(),
        "the send logs hold no line about the mail behind {}",
        row.id()
    );
    print_lines(lines.iter().map(|line| printable(line)))
}

fn show_person(text: &str, args: &Args, context: &Context) -> Result<()> {
    ensure!(
        args.format == Format::Text,
        "a person's page is only text; give a report's id for that format"
    );
    let address = super::address(text)?;
    let mut ledger = super::existing_ledger(context)?;
    let inbox = super::read_if_any(&args.from, context, &mut ledger)?;
    let record = ledger.person(&address, &inbox.reports_by(&address))?;

    let mut lines = pane::describe_person(&address, &record, context.clock);
    for (at, row) in inbox.rows_about(&address).into_iter().enumerate() {
        let (text, standing) = pane::person_report(row, context.clock);
        let label = if at == 0 { "Reports" } else { "" };
        lines.push(Line::new(label, text).note(format!("{standing}; id {}", row.id())));
    }
    print_lines(pane::plain(&lines, wrap_width()))
}

/// `7e37ca8e`, or `7e37ca8e95d0810c-2` for a further copy.
fn looks_like_an_id(text: &str) -> bool {
    let (report, _) = text.split_once('-').unwrap_or((text, ""));
    (1..=16).contains(&report.len()) && report.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// An inbox of the one file, or of what was piped in.
fn of_file(args: &Args, piped: Option<&[u8]>, scanner: &mut Scanner, context: &Context) -> Result<Inbox> {
    let mut inbox = Inbox::new(&context.site.ours);
    match piped {
        Some(bytes) => {
            let added = rows_of(bytes, Location::of(&args.file), &context.site);
            for row in &added {
                scanner.ask(&row.report);
            }
            inbox.apply([Batch {
                added,
                ..Batch::default()
            }]);
        }
        None => _ = inbox.catch_up(scanner),
    }
    if let [only] = inbox.rows() {
        ensure!(
            only.report.kind != Kind::Unreadable,
            "{}: {}",
            args.file.display(),
            only.report.warnings.join(" ")
        );
    }
    inbox.set_log(scanner.read_logs(context.clock)?.unwrap_or_default());
    inbox.log().warnings.iter().for_each(note);
    inbox.follow(&mut context.ledger()?)?;
    Ok(inbox)
}

fn describe(args: &Args, row: &Row, bytes: std::io::Result<Vec<u8>>, inbox: &Inbox, context: &Context) -> Result<()> {
    let width = wrap_width();
    for section in &args.section {
        let text = pane::plain(
            &pane::describe(*section, row, bytes.as_deref(), inbox, &context.site, context.clock),
            width,
        );

        print_lines(
            [format!("── {} ──", section.title())]
                .into_iter()
                .chain(text)
                .chain([String::new()]),
        )?;
    }
    Ok(())
}
