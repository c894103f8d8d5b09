//! Finds the actions in which text from a report would be run as a command.
//!
//! fblview starts a program without a shell, but that program may start one. Any word of the command
//! may be a program, since anything can stand in front of it: `sudo`, `timeout`, `docker exec`.

use super::template::has_placeholder;

/// Their first operand is a script, or the name of one. The words after it are only data.
const SHELLS: [&str; 14] = [
    "sh", "ash", "bash", "rbash", "dash", "zsh", "ksh", "mksh", "pdksh", "posh", "yash", "csh", "tcsh", "fish",
];
const INTERPRETERS: [&str; 8] = ["python", "perl", "ruby", "node", "nodejs", "php", "lua", "tclsh"];
const AWKS: [&str; 4] = ["awk", "gawk", "mawk", "nawk"];
/// They join their arguments into one line for a shell, here or on another host.
const REMOTE_SHELLS: [&str; 5] = ["ssh", "autossh", "slogin", "rsh", "dbclient"];
const JOINERS: [&str; 6] = ["su", "sg", "eval", "watch", "parallel", "tmux"];

/// The program through which `command` would run text from a report, if there is one.
/// `has_input` says that such text is also on its standard input.
pub(super) fn runs_report_text(command: &[String], has_input: bool) -> Option<&str> {
    let mut rest = command;
    while let [word, arguments @ ..] = rest {
        let name = program_name(word);
        if runs_an_argument(name, arguments) || (has_input && runs_its_input(name, arguments)) {
            return Some(word);
        }
        let line = CommandLine::of(name, arguments);
        rest = if SHELLS.contains(&name) && line.inline_script().is_some() {
            // The word after the script is its `$0`, which is often `sh` again.
            line.operands.get(2..).unwrap_or_default()
        } else {
            arguments
        };
    }
    None
}

/// `/usr/bin/python3.11` is `python`.
fn program_name(word: &str) -> &str {
    let file_name = word.rsplit('/').next().unwrap_or(word);
    file_name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
}

fn any_placeholder(words: &[String]) -> bool {
    words.iter().any(|word| has_placeholder(word))
}

fn runs_an_argument(name: &str, arguments: &[String]) -> bool {
    if !any_placeholder(arguments) {
        return false;
    }
    let line = CommandLine::of(name, arguments);
    if SHELLS.contains(&name) {
        return any_placeholder(line.options) || line.starts_with_a_placeholder() || line.script_starts_a_shell();
    }
    if INTERPRETERS.contains(&name) {
        return any_placeholder(line.options) || (line.starts_with_a_placeholder() && !line.has_inline_code(name));
    }
    if AWKS.contains(&name) {
        return line.starts_with_a_placeholder() && !line.has_option('f', "--file");
    }
    match name {
        "sudo" => line.has_shell_option() || line.starts_with_a_placeholder(),
        "env" => line.has_option('S', "--split-string") || line.starts_with_a_placeholder(),
        "doas" | "pkexec" | "nice" | "nohup" | "setsid" | "xargs" => line.starts_with_a_placeholder(),
        // The first operand is a duration, a folder or a lock file.
        "timeout" | "chroot" => line.operands.get(1).is_some_and(|program| has_placeholder(program)),
        "flock" | "script" => arguments.iter().any(|word| is_option(word, 'c', "--command")),
        // Only `runuser -u USER` starts the program itself.
        "runuser" => !line.has_option('u', "--user") || line.starts_with_a_placeholder(),
        _ => REMOTE_SHELLS.contains(&name) || JOINERS.contains(&name),
    }
}

fn runs_its_input(name: &str, arguments: &[String]) -> bool {
    let line = CommandLine::of(name, arguments);
    let lacks_a_script = line
        .operands
        .first()
        .is_none_or(|script| script == "-" || script == "/dev/stdin");
    if SHELLS.contains(&name) {
        return lacks_a_script || line.has_option('s', "--stdin") || line.script_reads_commands();
    }
    if INTERPRETERS.contains(&name) {
        return lacks_a_script && !line.has_inline_code(name);
    }
    if REMOTE_SHELLS.contains(&name) {
        let after_host = line.operands.get(1..).unwrap_or_default();
        let remote = CommandLine::of(name, after_host).operands;
        return remote.is_empty() || reads_commands(&remote.join(" "));
    }
    match name {
        "sudo" => line.has_shell_option() && line.operands.is_empty(),
        "su" => !arguments.iter().any(|word| is_option(word, 'c', "--command")),
        "xargs" | "parallel" => true,
        _ => false,
    }
}

/// Whether a line of shell code holds a command that runs its standard input, as `tee log | sh` does.
fn reads_commands(code: &str) -> bool {
    code.split([';', '|', '&', '\n']).any(|command| {
        let words: Vec<String> = command.split_whitespace().map(String::from).collect();
        runs_report_text(&words, true).is_some()
    })
}

/// `-c`, a cluster such as `-ec`, or the long form.
fn is_option(word: &str, letter: char, long: &str) -> bool {
    match word.strip_prefix('-') {
        Some(rest) if rest.starts_with('-') => word.starts_with(long),
        Some(cluster) => cluster.contains(letter),
        None => false,
    }
}

/// A program's arguments, parted where its options end.
struct CommandLine<'a> {
    /// With their values.
    options: &'a [String],
    operands: &'a [String],
}

impl<'a> CommandLine<'a> {
    fn of(name: &str, arguments: &'a [String]) -> Self {
        let mut end = 0;
        while let Some(word) = arguments.get(end) {
            let is_option = word.len() > 1 && word.starts_with(['-', '+']);
            let is_variable = matches!(name, "sudo" | "env") && sets_a_variable(word);
            let ends_options = word == "--" || (word == "-" && SHELLS.contains(&name));
            if ends_options {
                end += 1;
                break;
            }
            if !is_option && !is_variable {
                break;
            }
            end += if is_option && takes_a_value(name, word) { 2 } else { 1 };
        }
        let (options, operands) = arguments.split_at(end.min(arguments.len()));
        Self { options, operands }
    }

    fn has_option(&self, letter: char, long: &str) -> bool {
        self.options.iter().any(|word| is_option(word, letter, long))
    }

    /// `sudo -s` and `sudo -i` hand the command to a shell.
    fn has_shell_option(&self) -> bool {
        self.has_option('s', "--shell") || self.has_option('i', "--login")
    }

    /// Whether the code is the value of an option, as in `perl -e CODE`, so that every operand is data.
    fn has_inline_code(&self, name: &str) -> bool {
        let letters: &[char] = match name {
            "python" => &['c', 'm'],
            "php" => &['r', 'f'],
            _ => &['e', 'E'],
        };
        letters.iter().any(|letter| self.has_option(*letter, "--eval"))
    }

    fn starts_with_a_placeholder(&self) -> bool {
        self.operands.first().is_some_and(|word| has_placeholder(word))
    }

    /// In `sh -c 'ssh host x "$1"' sh {origin}` the value is only data to the first shell, but not to the second.
    fn script_starts_a_shell(&self) -> bool {
        let Some(script) = self.inline_script() else {
            return false;
        };
        let words = script.split(|c: char| c.is_whitespace() || ";|&()`".contains(c));
        let mut names = words.map(program_name);
        names.any(|name| SHELLS.contains(&name) || REMOTE_SHELLS.contains(&name) || JOINERS.contains(&name))
    }

    fn script_reads_commands(&self) -> bool {
        self.inline_script().is_some_and(reads_commands)
    }

    fn inline_script(&self) -> Option<&'a str> {
        if self.has_option('c', "--command") {
            self.operands.first().map(String::as_str)
        } else {
            None
        }
    }
}

/// `NAME=VALUE`, with a name that no report chooses.
fn sets_a_variable(word: &str) -> bool {
    word.split_once('=').is_some_and(|(name, _)| !has_placeholder(name))
}

/// Whether the next word is the value of this option.
fn takes_a_value(name: &str, option: &str) -> bool {
    const LONG: [&str; 8] = [
        "--user",
        "--group",
        "--chdir",
        "--unset",
        "--signal",
        "--rcfile",
        "--init-file",
        "--eval",
    ];
    if option.starts_with("--") {
        return LONG.contains(&option);
    }
    let letters = match name {
        _ if SHELLS.contains(&name) => return option.contains(['o', 'O']),
        _ if REMOTE_SHELLS.contains(&name) => "BbcDEeFIiJLlmOoPpQRSWw",
        _ if AWKS.contains(&name) => "vFf",
        "python" => "cmWX",
        "php" => "rfdc",
        "perl" | "ruby" | "node" | "nodejs" | "lua" => "eEIr",
        "sudo" | "doas" | "runuser" => "ugCDhpRTU",
        "env" => "uC",
        "nice" => "n",
        "timeout" => "sk",
        _ => "",
    };
    // In a cluster such as `-nu`, the first such letter takes the rest of the word, or else the next word.
    option.find(|c| letters.contains(c)) == Some(option.len() - 1)
}
