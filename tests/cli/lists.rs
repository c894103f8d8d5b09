//! `export`, `import` and `scrub`.

use crate::home::{DATABASE, Home};

#[test]
fn an_export_says_what_it_left_out_and_never_overwrites_silently() {
    let home = Home::new();
    for arguments in ["a@example.org", "a@example.org b@example.org --scope news", "c@example.org --scope offers"] {
        home.run(&format!("suppress {arguments}")).ok();
    }
    assert_eq!(home.run("export --format plain").exits(0, "left out 3 scoped entries").out, "a@example.org\n");
    assert_eq!(
        home.run("export --format plain --scope news").exits(0, "left out 1 scoped entry").out,
        "a@example.org\nb@example.org\n"
    );
    assert_eq!(home.run("export --format plain --since 2999-01-01").ok().out, "");
    home.write("out.csv", "precious").run("export -o out.csv").exits(2, "--force");
    assert_eq!(home.read("out.csv"), "precious");
    home.chmod("out.csv", 0o640).run("export --all-scopes -o out.csv --force").ok();
    home.run("export -o out.csv --force --db mistyped.db").exits(2, "was not replaced with an empty list");
    home.run("export -o new.json").exits(0, "as CSV");
    assert_eq!(home.mode("new.json"), 0o600);
    assert_eq!((home.read("out.csv").lines().count(), home.mode("out.csv")), (5, 0o640));
    home.run(&format!("export --force -o {DATABASE}")).exits(2, "it is the database");

    home.run("import out.csv --db copy.db").ok();
    assert_eq!(home.run("export --all-scopes --db copy.db").out, home.read("out.csv"));
}

#[test]
fn each_services_list_imports() {
    for list in [
        "# old list\nAna@example.org\n\nBo <bo@example.org>",
        "Ana@example.org,post\nbo@example.org,email\n",
        "email,suppressed_at\nAna@example.org,2026-12-01T10:00:00+0100\nbo@example.org,14.12.2026 10:00\n",
        "Ana@example.org,COMPLAINT\nbo@example.org,COMPLAINT\n",
        "address,created_at\nAna@example.org,\"Sun, 20 Dec 2026 09:00:00 +0000\"\nbo@example.org,1766221200\n",
        "\u{feff}sep=;\r\nUnsubscribed, 2026\r\n\r\nName;Email Address;Address\r\nAna;Ana@example.org;1 Main St\r\n;;\r\nBo; bo@example.org ;\r\n",
    ] {
        let home = Home::new();
        assert_eq!(home.pipe(list, "import -").ok().out, "imported 2 addresses; 0 already suppressed\n");
        assert_eq!(home.suppressed(), ["Ana@example.org", "bo@example.org"]);
    }
}

#[test]
fn an_import_is_all_or_nothing_and_names_each_rejected_row() {
    let home = Home::new();
    home.write("list.txt", "a@example.org\nexample.org\n\nredacted@aol.example\nb@example.org, c@example.org\n");
    let err = home.run("import list.txt").exits(2, "nothing was imported: 3 rows rejected").err;
    assert!(
        [
            "line 2: \"example.org\" is not",
            "line 4: \"redacted@aol.example\" is a placeholder",
            "line 5: it holds several"
        ]
        .iter()
        .all(|text| err.contains(text)),
        "{err}"
    );
    assert_eq!(home.suppressed(), [""; 0]);
    home.run("import list.txt --skip-rejected").ok();
    assert_eq!(home.suppressed(), ["a@example.org"]);
}

#[test]
fn a_guessed_code_page_is_said_aloud() {
    Home::new().pipe(b"email,note\na@example.org,caf\xe9\n", "import -").exits(0, "line 2: the text is not UTF-8");
}

#[test]
fn scrub_removes_only_the_suppressed_and_says_how_many() {
    let home = Home::new();
    home.run("suppress a@example.org").ok();
    home.run("suppress b@example.org --scope news").ok();
    let list = "id,email,note\n1,A@example.org,x\n2,b@example.org,\"=1, a@example.org\"\n3,,\n";
    let run = home
        .pipe(list, "scrub -")
        .exits(0, "removed 1 row, kept 2")
        .exits(0, "no address to check, the first on line 4");
    assert_eq!(run.out, list.replace("1,A@example.org,x\n", ""));
    assert_eq!(home.pipe(list, "scrub - --scope news").ok().out, "id,email,note\n3,,\n");
}
