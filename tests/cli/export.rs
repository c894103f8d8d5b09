//! `export`: its formats, scopes and files.

use crate::home::{DATABASE, Home};

#[test]
fn an_export_says_what_it_left_out_and_never_overwrites_silently() {
    let home = Home::new();
    for arguments in [
        "a@example.org",
        "a@example.org b@example.org --scope news",
        "c@example.org --scope offers",
    ] {
        home.run(&format!("suppress {arguments}")).ok();
    }
    assert_eq!(
        home.run("export --format plain")
            .exits(0, "left out 3 scoped entries")
            .out,
        "a@example.org\n"
    );
    assert_eq!(
        home.run("export --format plain --scope news")
            .exits(0, "left out 1 scoped entry")
            .out,
        "a@example.org\nb@example.org\n"
    );
    assert_eq!(home.run("export --format plain --since 2999-01-01").ok().out, "");
    home.write("out.csv", "precious")
        .run("export -o out.csv")
        .exits(2, "--force");
    assert_eq!(home.read("out.csv"), "precious");
    home.chmod("out.csv", 0o640)
        .run("export --all-scopes -o out.csv --force")
        .ok();
    home.run("export -o out.csv --force --db mistyped.db")
        .exits(2, "was not replaced with an empty list");
    home.run("export -o new.json").exits(0, "as CSV");
    assert_eq!(home.mode("new.json"), 0o600);
    assert_eq!((home.read("out.csv").lines().count(), home.mode("out.csv")), (5, 0o640));
    home.run(&format!("export --force -o {DATABASE}"))
        .exits(2, "it is the database");

    home.run("import out.csv --db copy.db").ok();
    assert_eq!(home.run("export --all-scopes --db copy.db").out, home.read("out.csv"));
}

#[test]
fn export_new_holds_each_suppression_once_for_each_format_and_scope() {
    let home = Home::new();
    home.run("suppress a@example.org").ok();
    home.run("suppress s@example.org --scope news").ok();
    let new = |arguments: &str| home.run(&format!("export --new --format {arguments}")).ok().out;
    assert_eq!([new("plain"), new("plain")], ["a@example.org\n", ""]);
    home.run("suppress b@example.org").ok();
    home.run("export --new --format plain -o missing/out")
        .exits(2, "does not exist");
    assert_eq!(
        [new("plain"), new("ses"), new("plain --scope news")].map(|text| text.lines().count()),
        [1, 2, 3]
    );
}

#[test]
fn postmark_gets_at_most_fifty_in_a_body() {
    let home = Home::new();
    home.pipe(
        (0..101).map(|n| format!("u{n}@example.org\n")).collect::<String>(),
        "import -",
    )
    .ok();
    let bodies = home
        .run("export --format postmark")
        .exits(0, "a request on each line")
        .json();
    assert_eq!(
        bodies
            .iter()
            .map(|body| body["Suppressions"].as_array().unwrap().len())
            .collect::<Vec<_>>(),
        [50, 50, 1]
    );
}

#[test]
fn from_adds_the_advised_complainants_to_the_list_and_stores_nothing() {
    let home = Home::new();
    let report = |id, to| crate::mail::Mail::new(id).to(to);
    home.deliver("1", &report(1, "bo@example.org"))
        .deliver("2", &report(2, "redacted@example.org"));
    let run = home
        .run("export --from inbox --format plain")
        .exits(0, "left out 1 report in need of review");
    assert_eq!(run.out, "bo@example.org\n");
    assert!(!home.path(crate::home::DATABASE).exists());

    home.run("suppress cy@example.org BO@example.org").ok();
    home.deliver("3", &report(3, "ana@example.org"));
    let all = home.run("export --from inbox --format plain").ok().out;
    assert_eq!(all, "ana@example.org\nBO@example.org\ncy@example.org\n");
}

#[test]
fn again_gives_the_last_batch_without_the_lifted_and_moves_no_mark() {
    let home = Home::new();
    let export = |flags: &str| home.run(&format!("export --format plain {flags}")).ok().out;
    home.run("suppress a@example.org").ok();
    home.run("export --new --again")
        .exits(2, "there has been no --new export");
    assert_eq!([export("--new"), export("--new --again")], ["a@example.org\n"; 2]);

    home.run("suppress b@example.org c@example.org").ok();
    assert_eq!(export("--new"), "b@example.org\nc@example.org\n");
    home.run("suppress d@example.org").ok();
    home.run("unsuppress c@example.org").ok();
    assert_eq!(
        [export("--new --again"), export("--new --again")],
        ["b@example.org\n"; 2]
    );
    assert_eq!(export("--new"), "d@example.org\n");
}
