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

#[test]
fn a_strict_scrub_prints_nothing_when_in_doubt() {
    let home = Home::new();
    let refused = |list: &str, arguments: &str, saying: &str| {
        assert_eq!(home.pipe(list, &format!("scrub - --strict {arguments}")).exits(2, saying).out, "")
    };
    refused("a@example.org\n", "", "no list to check against");
    home.run("suppress b@example.org --scope news").ok();
    refused("a@example.org\n", "--scope nwes", "the scope nwes is unknown");
    refused("a@example.org\nb at example.org\n", "", "the first on line 2");
    home.pipe("a@example.org\n", "scrub - --scope nwes").exits(0, "the scope nwes is unknown");
    assert_eq!(
        home.pipe("a@example.org\nb@example.org\n", "scrub - --strict --scope news").ok().out,
        "a@example.org\n"
    );
}

#[test]
fn import_takes_every_recipient_or_names_the_row() {
    let home = Home::new();
    home.pipe(
        "Email,Second email,Sender email\n'a@example.org,SMTP:b@example.org,shop@example.com\n“c@example.org”,,\n",
        "import -",
    )
    .ok();
    for list in [
        "email\nd@example.org <e@example.org>\n",
        "email\nd@example.org,e@example.org\n",
        "name,email\n\"D,d@example.org\n\"E,e@example.org\n",
    ] {
        home.pipe(list, "import -").exits(2, "line 2: ");
    }
    assert_eq!(home.suppressed(), ["a@example.org", "b@example.org", "c@example.org"]);
}

#[test]
fn import_leaves_active_subscribers_alone() {
    for (list, arguments) in [
        ("uuid,email,status\n1,a@example.org,enabled\n2,b@example.org,blocklisted\n", ""),
        ("Email,Subscribed\na@example.org,TRUE\nb@example.org,FALSE\n", ""),
        ("email,status\na@example.org,aktiv\nb@example.org,abgemeldet\n", "--status abgemeldet"),
        ("email,lage\na@example.org,1\nb@example.org,2\n", "--status-column lage --status 2"),
    ] {
        let home = Home::new();
        home.pipe(list, &format!("import - {arguments}")).exits(0, "left out the rows whose");
        assert_eq!(home.suppressed(), ["b@example.org"]);
    }
    let home = Home::new();
    home.pipe("email,status\na@example.org,aktiv\nb@example.org,bounced\n", "import -")
        .exits(2, "its column status holds \"aktiv\" (1), \"bounced\" (1); choose");
    home.pipe("email,status\na@example.org,active\n", "import -").exits(2, "--any-status");
    home.pipe("email,status\na@example.org,5.1.1\n", "import -").ok();
}

#[test]
fn another_services_scope_and_dates_are_not_misread() {
    let home = Home::new();
    home.pipe("Email,Scope,Created\na@example.org,global,01/02/2026\nb@example.org,account,14/02/2026\nc@example.org,global,soon\n", "import -")
        .exits(0, "Scope column is not fblview's")
        .exits(0, "line 4: \"soon\" is not a date; write it as YYYY-MM-DD; 1 such row got today's date");
    assert!(home.run("check a@example.org").ok().out.contains("is suppressed since 2026-02-01"));
    home.pipe("email,scope\nd@example.org,news\n", "import -").ok();
    home.run("check d@example.org").exits(1, "it is for news");
}

#[test]
fn a_real_address_that_looks_like_a_placeholder_can_be_forced_and_then_holds_everywhere() {
    let home = Home::new();
    home.run("suppress xxx@example.org").exits(2, "use --force");
    home.run("suppress xxx@example.org --force").ok();
    home.run("check XXX@example.org").ok();
    assert_eq!(home.pipe("xxx@example.org\na@example.org\n", "scrub - --strict").ok().out, "a@example.org\n");
    home.shell("\"$0\" export | \"$0\" --db copy.db import - && \"$0\" --db copy.db check xxx@example.org").ok();
    home.run("unsuppress xxx@example.org --note asked").ok();
    assert!(home.run("check xxx@example.org").exits(1, "is not suppressed").out.ends_with(": asked\n"));
}

#[test]
fn export_new_holds_each_suppression_once_for_each_format_and_scope() {
    let home = Home::new();
    home.run("suppress a@example.org").ok();
    home.run("suppress s@example.org --scope news").ok();
    let new = |arguments: &str| home.run(&format!("export --new --format {arguments}")).ok().out;
    assert_eq!([new("plain"), new("plain")], ["a@example.org\n", ""]);
    home.run("suppress b@example.org").ok();
    home.run("export --new --format plain -o missing/out").exits(2, "does not exist");
    assert_eq!([new("plain"), new("ses"), new("plain --scope news")].map(|text| text.lines().count()), [1, 2, 3]);
}

#[test]
fn postmark_gets_at_most_fifty_in_a_body() {
    let home = Home::new();
    home.pipe((0..101).map(|n| format!("u{n}@example.org\n")).collect::<String>(), "import -").ok();
    let bodies = home.run("export --format postmark").exits(0, "a request on each line").json();
    assert_eq!(Vec::from_iter(bodies.iter().map(|body| body["Suppressions"].as_array().unwrap().len())), [50, 50, 1]);
}

#[test]
fn each_id_column_resolves_and_a_volumes_file_counts_once() {
    let home = Home::new();
    home.write("people.csv", "id,uuid,email\n7,aa-7,a@example.org\n8,aa-8,b@example.org\n")
        .write("v.csv", "date,delivered\n01/12/2026,1000\n14/12/2026,1000\n");
    home.write("c.toml", "volumes = ['v.csv', './v.csv']\n[recover]\nsubscribers = 'people.csv'");
    ["7", "aa-8"].iter().for_each(|id| {
        _ = home.deliver(id, &crate::mail::Mail::new(id).header(&format!("X-Listmonk-Subscriber: {id}")))
    });
    let row = home.run("stats inbox --config c.toml --format json --by day").ok().json();
    assert_eq!(
        serde_json::json!([row[0]["key"], row[1]["people"], row[1]["delivered"]]),
        serde_json::json!(["2026-12-01", 2, 1000])
    );
}
