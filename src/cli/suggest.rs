//! A first word that is no file but nearly a command was meant as that command.

use std::ffi::OsString;

pub(super) fn suggestion(command: &clap::Command, arguments: &[OsString]) -> Option<String> {
    let takes_a_value = |flag: &OsString| {
        ["--db", "--config", "--sent", "--volumes"]
            .iter()
            .any(|known| flag == known)
    };
    let (_, word) = arguments
        .iter()
        .zip(arguments.iter().skip(1))
        .find(|(before, word)| !takes_a_value(before) && !word.as_encoded_bytes().starts_with(b"-"))?;
    let word = word.to_str().filter(|word| {
        !std::path::Path::new(word).exists() && command.find_subcommand(word).is_none() && *word != "help"
    })?;
    let distance = |name: &str| {
        if word.len() > 2 && name.starts_with(word) {
            1
        } else {
            strsim::osa_distance(&word.to_lowercase(), name)
        }
    };
    let nearest = command
        .get_subcommands()
        .map(clap::Command::get_name)
        .min_by_key(|name| distance(name))?;
    (distance(nearest) <= 1 + usize::from(nearest.len() > 4))
        .then(|| format!("{word} is no command and no file; did you mean `fblview {nearest}`?"))
}
