//! Each sample against its line in `samples/expected.jsonl`.

use crate::home::{Home, SAMPLES};
use serde_json::{Value, json};

fn expected() -> Vec<Value> {
    std::fs::read_to_string(format!("{SAMPLES}/expected.jsonl"))
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn check(home: &Home, inbox: &str) {
    let mut command = home.command("list --all --format json --config");
    let rows = crate::home::Run::of(command.args([&format!("{SAMPLES}/config.toml"), inbox]), "")
        .ok()
        .json();
    assert_eq!(rows.len(), expected().len());
    for wanted in expected() {
        let file = wanted["file"].as_str().unwrap();
        let mut row = rows
            .iter()
            .find(|row| row["path"] == format!("{inbox}/{file}"))
            .unwrap()
            .clone();
        row["file"] = file.into();
        row["recipients"] = row["recipients"]
            .as_array()
            .unwrap()
            .iter()
            .map(|recipient| recipient["address"].clone())
            .collect();
        assert_eq!(
            row["duplicate_of"].is_string(),
            wanted["duplicate"] == json!(true),
            "{file}"
        );
        for (key, value) in wanted
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, _)| *key != "duplicate")
        {
            assert_eq!(&row[key], value, "{key} of {file}");
        }
    }
}

#[test]
fn each_sample_has_its_expected_result() {
    check(&Home::new(), &format!("{SAMPLES}/inbox"));
}

#[test]
fn and_the_same_with_other_line_ends() {
    for line_end in ["\r\n", "\r"] {
        let home = Home::new();
        for file in expected().iter().map(|wanted| wanted["file"].as_str().unwrap()) {
            let text = std::fs::read_to_string(format!("{SAMPLES}/inbox/{file}")).unwrap();
            home.write(&format!("inbox/{file}"), text.replace('\n', line_end));
        }
        check(&home, "inbox");
    }
}

#[test]
fn the_demo_needs_no_files_and_leaves_none() {
    let home = Home::new();
    let run = home.shell("TMPDIR=inbox/tmp \"$0\" --demo list --format json").ok();
    let is_listed = |wanted: &&Value| wanted["kind"] == "report" && wanted["duplicate"] != true;
    assert_eq!(run.json().len(), expected().iter().filter(is_listed).count());
    home.run("--demo suppress ana@example.org").ok();
    assert_eq!(
        (
            home.path("inbox/tmp").read_dir().unwrap().count(),
            home.path(".local").exists()
        ),
        (0, false)
    );
}
