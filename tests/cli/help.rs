//! Help, suggestions, completions and the manual page.

use crate::home::Home;

#[test]
fn a_mistyped_command_gets_a_suggestion_and_a_file_does_not() {
    let home = Home::new();
    for (typed, meant) in [
        ("lsit", "list"),
        ("--db x supress a@example.org --note x", "suppress"),
        ("stat", "stats"),
    ] {
        home.run(typed).exits(2, &format!("did you mean `fblview {meant}`?"));
    }
    home.write("lsit", "").run("lsit").exits(2, "needs a terminal");
}

#[test]
fn every_command_has_examples_and_the_manual_has_the_keys_and_the_filter() {
    let home = Home::new();
    let help = home.run("--help").ok().out;
    let commands = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = commands
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() > 15);
    for command in commands {
        assert!(
            home.run(&format!("{command} --help"))
                .ok()
                .out
                .contains(&format!("\n  fblview {command}")),
            "{command}"
        );
    }
    let page = home.run("man").ok().out;
    assert!(
        [".SH KEYS", "needs a decision", ".SH FILTER", "is:new", ".SH EXAMPLES"]
            .iter()
            .all(|text| page.contains(text))
    );
}

#[test]
fn completions_and_the_manual_cover_the_commands() {
    let home = Home::new();
    for arguments in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = home.run(arguments).ok().out.replace('\\', "");
        assert!(
            ["unsuppress", "scope-by", "fail-on", "sent"]
                .iter()
                .all(|word| text.contains(word)),
            "{arguments}"
        );
    }
}
