//! `fblview completions` and `fblview man`, made from the same definitions as `--help`.

use super::output::print;
use crate::inbox::Filter;
use anyhow::Result;
use clap_mangen::Man;

/// Each line is a command and what it does.
const EXAMPLES: &str = include_str!("../../assets/examples.txt");
const EXITS: &str = "Exit status: 0 done, 1 the answer is no (check, doctor, --fail-on), 2 an error, \
                     75 ingest could not store the message.";

fn all_examples() -> impl Iterator<Item = (&'static str, &'static str)> {
    EXAMPLES.lines().filter_map(|line| line.split_once(" | "))
}

/// The end of a command's help. The program's own has the first steps.
pub(super) fn examples(command: &str) -> String {
    let is_main = command == "fblview";
    let mut text = String::from("Examples:");
    for (at, (line, what)) in all_examples().enumerate() {
        let belongs = if is_main {
            at < 3
        } else {
            line.split(' ').nth(1) == Some(command)
        };
        if belongs {
            text += &format!("\n  {line}\n      {what}");
        }
    }
    if is_main {
        text += &format!("\n\n{EXITS}");
    }
    text
}

/// A section of terms and what each means.
fn section<'a>(title: &str, terms: impl Iterator<Item = (&'a str, String)>) -> String {
    let escaped = |text: &str| text.replace('-', "\\-").replace('\'', "\\(aq");
    let mut text = format!(".SH {title}\n");
    for (term, meaning) in terms {
        text += &format!(".TP\n\\fB{}\\fR\n\\&{}\n", escaped(term), escaped(&meaning));
    }
    text
}

pub(super) fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut super::command(), "fblview", &mut script);
    print(&script)
}

/// One page, with a section for each subcommand.
pub(super) fn manual() -> Result<()> {
    let command = super::command().disable_help_subcommand(true);
    let main = Man::new(command.clone());
    let mut page = Vec::new();
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        section(&main, &mut page)?;
    }
    for subcommand in command.get_subcommands() {
        page.extend(subcommand_section(subcommand)?.bytes());
    }
    page.extend(section("KEYS", crate::tui::keys_in_words()).bytes());
    page.extend(
        section(
            "FILTER",
            Filter::TERMS.into_iter().map(|(term, meaning)| (term, meaning.into())),
        )
        .bytes(),
    );
    page.extend(section("EXAMPLES", all_examples().map(|(line, what)| (line, what.into()))).bytes());
    page.extend(include_bytes!("../../assets/manual-end.roff"));
    print(&page)
}

/// A subcommand's own page, made into one section: its headings become paragraphs.
fn subcommand_section(subcommand: &clap::Command) -> Result<String> {
    let name = format!("fblview {}", subcommand.get_name());
    let own = subcommand.clone().bin_name(&name).disable_help_flag(true);
    let man = Man::new(own.mut_arg("sent", |sent| sent.hide(true).help_heading(None)));
    let mut page = Vec::new();
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;

    let mut text = format!(".SH \"{}\"\n", name.to_uppercase());
    // Each part repeats the definition of the apostrophe, and the first heading is replaced by ours.
    for line in String::from_utf8(page)?
        .lines()
        .filter(|line| !line.contains(".ds Aq"))
        .skip(1)
    {
        text += if line.starts_with(".SH") { ".PP" } else { line };
        text.push('\n');
    }
    Ok(text)
}
