//! `import`, and the other lists that a user supplies.

use crate::home::Home;
use crate::mail::Mail;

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

#[test]
fn only_those_whom_a_flag_a_consent_column_or_a_date_shows_to_have_left_are_taken() {
    for (header, stays, left) in [
        ("Marketing Consent", "Subscribe", "Unsubscribed"),
        ("Newsletter", "subscribed", "opted out"),
        ("unsubscribed_at", "", "2026-01-02 10:00:00"),
        ("Date Unsubscribed", "0000-00-00 00:00:00", "2026-01-02"),
        ("paid_subscription,mail_disabled", "false,false", "false,true"),
        ("Has Opted Out Of Email", "0", "1"),
        (
            "List status,Global status",
            "subscribed,subscribed",
            "subscribed,unsubscribed",
        ),
        (
            "Email status,SMS status",
            "subscribed,unsubscribed",
            "unsubscribed,subscribed",
        ),
        ("status,unsubscribed_at", "active,2025-01-01", "unsubscribed,2026-01-02"),
    ] {
        let home = Home::new();
        let list = format!("email,{header}\nana@example.org,{stays}\nbo@example.org,{left}\n");
        home.pipe(list, "import -").exits(0, "left out the rows whose");
        assert_eq!(home.suppressed(), ["bo@example.org"], "{header}");
    }
}

#[test]
fn a_column_that_may_tell_who_has_left_is_not_passed_over() {
    let home = Home::new();
    let list = "email,accepts_marketing\nana@example.org,yes\nbo@example.org,no\n";
    home.pipe(list, "import -")
        .exits(2, "choose with --status-column acceptsmarketing");
    home.pipe(list, "import - --status-column acceptsmarketing --status no")
        .ok();
    assert_eq!(home.suppressed(), ["bo@example.org"]);
}

#[test]
fn a_date_may_end_in_a_zones_name_and_anothers_scope_is_none() {
    let home = Home::new();
    let dated =
        "email,created_at\nana@example.org,2026-01-02 11:00:00.5 +0100 CET\nbo@example.org,2026-01-02 10:00:00 UTC\n";
    assert_eq!(home.pipe(dated, "import -").ok().err, "");
    assert_eq!(home.run("export").ok().out.matches("2026-01-02T10:00:00Z").count(), 2);
    home.pipe("email,scope\ncy@example.org,global\n", "import -")
        .exits(0, "Scope column is not fblview's");
    home.run("check cy@example.org").ok();
}

#[test]
fn a_dry_run_changes_nothing_and_undo_lifts_only_what_the_last_import_added() {
    let home = Home::new();
    home.run("import --undo").exits(2, "there is no import to undo");
    home.pipe("ana@example.org\n", "import -").ok();
    let list = "ana@example.org\nbo@example.org\nBO@example.org\ncy@example.org\n";
    assert_eq!(
        home.pipe(list, "import - --dry-run").ok().out,
        "would suppress bo@example.org\nwould suppress cy@example.org\nwould import 2 addresses; 2 already suppressed\n"
    );
    assert_eq!(home.suppressed(), ["ana@example.org"]);

    home.pipe(list, "import -").ok();
    home.run("suppress di@example.org").ok();
    assert_eq!(home.run("import --undo").ok().out, "lifted 2 addresses\n");
    assert_eq!(home.suppressed(), ["ana@example.org", "di@example.org"]);
    home.run("import --undo").exits(2, "there is no import to undo");
}

#[test]
fn undo_loses_no_complaint_that_came_meanwhile() {
    let home = Home::new();
    home.pipe("ana@example.org\nbo@example.org\n", "import -").ok();
    home.deliver("1", &Mail::new(1).to("ana@example.org"))
        .run("suppress --from inbox")
        .ok();
    home.run("import --undo").ok();
    home.run("suppress --from inbox").ok();
    assert_eq!(home.suppressed(), ["ana@example.org"]);
}

#[test]
fn a_compressed_list_under_an_unknown_header_is_imported() {
    let home = Home::new();
    home.write(
        "list",
        "Kunde;Postfach;Status\nAna;ana@example.org;unsubscribed\nBo;bo@example.org;subscribed\n",
    );
    home.shell("gzip list").ok();
    home.run("import list.gz").exits(0, "taken from the column postfach");
    assert_eq!(home.suppressed(), ["ana@example.org"]);
}
