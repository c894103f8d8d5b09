//! The manual's examples are run, and its links are followed.
//!
//! In a `console` block, each line that starts with `$ ` is a command, and the lines below it are what it prints.
//! The commands of one page share a home folder, which holds the samples. `FBLVIEW_UPDATE=1` writes the output anew.

use crate::home::{BINARY, Home, SAMPLES};
use regex::Regex;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pattern = root.join("docs/**/*.md");
    let mut pages: Vec<PathBuf> = glob::glob(pattern.to_str().unwrap())
        .unwrap()
        .map(Result::unwrap)
        .collect();
    pages.push(root.join("README.md"));
    pages
}

/// The page, with what each command prints today below it.
fn with_todays_output(page: &str) -> String {
    let home = Home::new();
    home.shell(&format!(
        "mkdir bin && ln -s '{BINARY}' bin/fblview && cp -r '{SAMPLES}' samples"
    ))
    .ok();
    let mut text = String::new();
    let mut is_in_example = false;
    for line in page.lines() {
        if line.starts_with("```") {
            is_in_example = line == "```console";
            text += &format!("{line}\n");
        } else if !is_in_example {
            text += &format!("{line}\n");
        } else if let Some(command) = line.strip_prefix("$ ") {
            let printed = home.shell(&format!("exec 2>&1; PATH=$HOME/bin:$PATH; {command}")).out;
            let home_folder = home.path("").display().to_string();
            text += &format!(
                "{line}\n{}",
                printed.replace(&home_folder, "/home/you/").replace('\r', "")
            );
        }
    }
    text
}

#[test]
fn every_example_prints_what_the_manual_says() {
    // The time of a decision is the time of the run.
    let time = Regex::new(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ").unwrap();
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        let today = with_todays_output(&page);
        if time.replace_all(&today, "") == time.replace_all(&page, "") {
            continue;
        }
        let is_update = std::env::var_os("FBLVIEW_UPDATE").is_some();
        assert!(is_update, "{} is out of date; it should read:\n{today}", path.display());
        std::fs::write(&path, today).unwrap();
    }
}

/// The anchor that a heading gets.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words
        .chars()
        .filter(|c| c.is_alphanumeric() || "-_".contains(*c))
        .collect()
}

#[test]
fn every_link_leads_somewhere() {
    let link = Regex::new(r"\]\(([^)#:]*)(?:#([^)]+))?\)").unwrap();
    let mut broken = Vec::new();
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        for found in link.captures_iter(&page) {
            let target = if found[1].is_empty() {
                path.clone()
            } else {
                path.with_file_name(&found[1])
            };
            let text = std::fs::read_to_string(&target).unwrap_or_default();
            let has_heading = |name: &str| text.lines().any(|line| line.starts_with('#') && anchor(line) == name);
            if !target.exists() || found.get(2).is_some_and(|name| !has_heading(name.as_str())) {
                broken.push(format!("{}: {}", path.display(), &found[0]));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
