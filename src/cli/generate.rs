//! `fblview completions` and `fblview man`, made from the same definitions as `--help`.

use super::output::print;
use anyhow::Result;
use clap_mangen::Man;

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
    page.extend(include_bytes!("../../assets/manual-end.roff"));
    print(&page)
}
