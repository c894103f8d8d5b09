//! `fblview completions` and `fblview man`, made from the same definitions as `--help`.

use super::output::print;
use crate::inbox::Filter;
use anyhow::Result;
use clap_mangen::Man;

/// Each line is a command and what it does.
const EXAMPLES: &str = include_str!("../../assets/examples.txt");
const EXITS: &str = "Exit status: 0 done, 1 the answer is no (check, doctor, --fail-on), 2 an error, 75 ingest could not store the message.";

fn all_examples() -> impl Iterator<Item = (&'static str, &'static str)> {
    EXAMPLES.lines().filter_map(|line| line.split_once(" | "))
}

/// The end of a command's help. The program's own has the first steps.
pub(super) fn examples(command: &str) -> String {
    let is_main = command == "fblview";
    let chosen = all_examples()
        .enumerate()
        .filter(|(at, (line, _))| if is_main { *at < 3 } else { line.split(' ').nth(1) == Some(command) });
    let examples: String = chosen.map(|(_, (line, what))| format!("\n  {line}\n      {what}")).collect();
    if is_main { format!("Examples:{examples}\n\n{EXITS}") } else { format!("Examples:{examples}") }
}

/// A section of terms and what each means.
fn section<'a>(title: &str, terms: impl Iterator<Item = (&'a str, String)>) -> String {
    let escaped = |text: &str| text.replace('-', "\\-").replace('\'', "\\(aq");
    terms.fold(format!(".SH {title}\n"), |text, (term, meaning)| {
        text + &format!(".TP\n\\fB{}\\fR\n\\&{}\n", escaped(term), escaped(&meaning))
    })
}

pub(super) fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut super::command(), "fblview", &mut script);
    print(&script)
}

/// One page, with a section for each subcommand.
pub(super) fn manual() -> Result<()> {
    let command = super::command().disable_help_subcommand(true);
    let (main, mut page) = (Man::new(command.clone()), Vec::new());
    for section in
        [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_options_section]
    {
        section(&main, &mut page)?;
    }
    for subcommand in command.get_subcommands() {
        let name = format!("fblview {}", subcommand.get_name());
        let own = subcommand
            .clone()
            .bin_name(&name)
            .disable_help_flag(true)
            .mut_arg("sent", |sent| sent.hide(true).help_heading(None));
        let (man, mut text) = (Man::new(own), Vec::new());
        for section in [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section] {
            section(&man, &mut text)?;
        }
        let text = String::from_utf8(text)?;
        let body = text
            .lines()
            .filter(|line| !line.contains(".ds Aq"))
            .map(|line| if line.starts_with(".SH") { ".PP" } else { line });
        page.extend(
            format!(".SH \"{}\"\n{}\n", name.to_uppercase(), body.skip(1).collect::<Vec<_>>().join("\n")).bytes(),
        );
    }
    page.extend(section("KEYS", crate::tui::keys_in_words()).bytes());
    page.extend(section("FILTER", Filter::TERMS.into_iter().map(|(term, meaning)| (term, meaning.into()))).bytes());
    page.extend(section("EXAMPLES", all_examples().map(|(line, what)| (line, what.into()))).bytes());
    page.extend(include_bytes!("../../assets/manual-end.roff"));
    print(&page)
}
