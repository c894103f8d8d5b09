//! `import`, and the other lists that a user supplies.

use crate::home::Home;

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
        assert_eq!(
            home.pipe(list, "import -").ok().out,
            "imported 2 addresses; 0 already suppressed\n"
        );
        assert_eq!(home.suppressed(), ["Ana@example.org", "bo@example.org"]);
    }
}

#[test]
fn an_import_is_all_or_nothing_and_names_each_rejected_row() {
    let home = Home::new();
    home.write(
        "list.txt",
        "a@example.org\nexample.org\n\nredacted@aol.example\nb@example.org, c@example.org\n",
    );
    let err = home
        .run("import list.txt")
        .exits(2, "nothing was imported: 3 rows rejected")
        .err;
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
    Home::new()
        .pipe(b"email,note\na@example.org,caf\xe9\n", "import -")
        .exits(0, "line 2: the text is not UTF-8");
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
        (
            "uuid,email,status\n1,a@example.org,enabled\n2,b@example.org,blocklisted\n",
            "",
        ),
        ("Email,Subscribed\na@example.org,TRUE\nb@example.org,FALSE\n", ""),
        (
            "email,status\na@example.org,aktiv\nb@example.org,abgemeldet\n",
            "--status abgemeldet",
        ),
        (
            "email,lage\na@example.org,1\nb@example.org,2\n",
            "--status-column lage --status 2",
        ),
    ] {
        let home = Home::new();
        home.pipe(list, &format!("import - {arguments}"))
            .exits(0, "left out the rows whose");
        assert_eq!(home.suppressed(), ["b@example.org"]);
    }
    let home = Home::new();
    home.pipe("email,status\na@example.org,aktiv\nb@example.org,bounced\n", "import -")
        .exits(2, "its column status holds \"aktiv\" (1), \"bounced\" (1); choose");
    home.pipe("email,status\na@example.org,active\n", "import -")
        .exits(2, "--any-status");
    home.pipe("email,status\na@example.org,5.1.1\n", "import -").ok();
}

#[test]
fn another_services_scope_and_dates_are_not_misread() {
    let home = Home::new();
    home.pipe("Email,Scope,Created\na@example.org,global,01/02/2026\nb@example.org,account,14/02/2026\nc@example.org,global,soon\n", "import -")
        .exits(0, "Scope column is not fblview's")
        .exits(0, "line 4: \"soon\" is not a date; write it as YYYY-MM-DD; 1 such row got today's date");
    assert!(
        home.run("check a@example.org")
            .ok()
            .out
            .contains("is suppressed since 2026-02-01")
    );
    home.pipe("email,scope\nd@example.org,news\n", "import -").ok();
    home.run("check d@example.org").exits(1, "it is for news");
}

#[test]
fn a_real_address_that_looks_like_a_placeholder_can_be_forced_and_then_holds_everywhere() {
    let home = Home::new();
    home.run("suppress xxx@example.org").exits(2, "use --force");
    home.run("suppress xxx@example.org --force").ok();
    home.run("check XXX@example.org").ok();
    assert_eq!(
        home.pipe("xxx@example.org\na@example.org\n", "scrub - --strict")
            .ok()
            .out,
        "a@example.org\n"
    );
    home.shell("\"$0\" export | \"$0\" --db copy.db import - && \"$0\" --db copy.db check xxx@example.org")
        .ok();
    home.run("unsuppress xxx@example.org --note asked").ok();
    assert!(
        home.run("check xxx@example.org")
            .exits(1, "is not suppressed")
            .out
            .ends_with(": asked\n")
    );
}

#[test]
fn each_id_column_resolves_and_a_volumes_file_counts_once() {
    let home = Home::new();
    home.write(
        "people.csv",
        "id,uuid,email\n7,aa-7,a@example.org\n8,aa-8,b@example.org\n",
    )
    .write("v.csv", "date,delivered\n01/12/2026,1000\n14/12/2026,1000\n");
    home.write(
        "c.toml",
        "volumes = ['v.csv', './v.csv']\n[recover]\nsubscribers = 'people.csv'",
    );
    ["7", "aa-8"].iter().for_each(|id| {
        _ = home.deliver(
            id,
            &crate::mail::Mail::new(id).header(&format!("X-Listmonk-Subscriber: {id}")),
        )
    });
    let row = home
        .run("stats inbox --config c.toml --format json --by day")
        .ok()
        .json();
    assert_eq!(
        serde_json::json!([row[0]["key"], row[1]["people"], row[1]["delivered"]]),
        serde_json::json!(["2026-12-01", 2, 1000])
    );
}
