//! Databases that earlier releases wrote.

use crate::home::{DATABASE, Home};
use crate::mail::Mail;
use rusqlite::Connection;
use serde_json::json;

pub fn format_1(home: &Home, further: &str) {
    home.write(DATABASE, include_bytes!("../fixtures/format-1.db"));
    Connection::open(home.path(DATABASE))
        .unwrap()
        .execute_batch(further)
        .unwrap();
}

pub fn format_of(home: &Home, name: &str) -> u32 {
    Connection::open(home.path(name))
        .unwrap()
        .pragma_query_value(None, "user_version", |row| row.get(0))
        .unwrap()
}

/// As format 1 stored one mailbox twice.
const BOTH_SPELLINGS: &str =
    "INSERT INTO suppression SELECT column1, '', column1, 'manual', '', '', '', '', NULL, 1, '', NULL, 1
    FROM (VALUES ('jo@bücher.example'), ('jo@xn--bcher-kva.example'), ('jose' || char(769) || '@example.org'))";

#[test]
fn an_upgrade_keeps_a_copy_and_both_spellings_of_one_mailbox() {
    let home = Home::new();
    format_1(&home, BOTH_SPELLINGS);
    assert_eq!(
        home.suppressed()
            .iter()
            .filter(|address| address.starts_with("jo@"))
            .count(),
        2
    );
    assert_eq!(
        [
            format_of(&home, DATABASE),
            format_of(&home, &format!("{DATABASE}.format-1"))
        ],
        [3, 1]
    );
    assert_eq!(
        home.run("suppress JOSÉ@example.org").ok().out,
        "already suppressed JOSÉ@example.org\n"
    );
    assert_eq!(
        home.pipe("josé@example.org\njo@bu\u{308}cher.example\nx@example.org\n", "scrub -")
            .ok()
            .out,
        "x@example.org\n"
    );
    assert_eq!(
        home.run("export --format postfix")
            .out
            .lines()
            .filter(|line| line.starts_with("jo@"))
            .count(),
        3
    );
    home.run("unsuppress jo@BÜCHER.example").ok();
    home.run("check jo@xn--bcher-kva.example").exits(1, "");
}

#[test]
fn a_user_who_may_only_read_reads_format_1_as_it_is() {
    let home = Home::new();
    format_1(&home, BOTH_SPELLINGS);
    home.deliver("1", &Mail::new(1).to("josé@example.org"))
        .shell(&format!(
            "mkdir ro; cp {DATABASE} ro/x.db; chmod -R a+rX inbox ro; chmod -R a-w ro"
        ))
        .ok();
    home.run_unprivileged("check josé@example.org --db ro/x.db").ok();
    assert_eq!(
        home.run_unprivileged("list inbox --format json --db ro/x.db")
            .ok()
            .json()[0]["status"],
        "suppressed"
    );
    assert_eq!(format_of(home.chmod("ro", 0o700), "ro/x.db"), 1);
}

/// Never make this fixture again: it stands for what users have stored.
#[test]
fn format_3_opens_whole() {
    let home = Home::new();
    home.write(DATABASE, include_bytes!("../fixtures/format-3.db"));
    let mailbox = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1.mbox");
    let rows = home
        .run(&format!("list --format json --filter status:handled {mailbox}"))
        .ok()
        .json();
    assert_eq!(rows.len(), 1);
    assert_eq!(home.run("import --undo").ok().out, "lifted 1 address\n");
    assert_eq!(home.suppressed(), ["forgotten@example.org", "waiting@example.org"]);

    // The log has gone since, and the action failed once.
    let config = "[recover]\nsent = ['mail.log']\nkeep = '36500d'\n\
                  [[action]]\nname = 'Tell'\non = 'suppress'\nrun = ['touch', '{recipient}']\n";
    home.write("c.toml", config)
        .write("mail.log", "")
        .write("hidden.eml", include_bytes!("../fixtures/format-3.eml"));
    let run = |arguments: &str| home.run(&format!("--config c.toml {arguments}")).ok();
    let row = run("list --format json hidden.eml").json().remove(0);
    assert_eq!(row["recipients"][0]["address"], "ana@hotmail.example");
    assert_eq!(run("stats --format json hidden.eml").json()[0]["delivered"], 4);
    run("watch --once inbox");
    assert!(home.path("waiting@example.org").exists());
}

/// Never make this fixture again: it stands for what users have stored.
#[test]
fn format_2_opens_whole() {
    let home = Home::new();
    home.write(DATABASE, include_bytes!("../fixtures/format-2.db"));
    assert!(
        home.run("export --all-scopes")
            .ok()
            .out
            .starts_with(include_str!("../fixtures/format-1.csv"))
    );
    assert_eq!(home.run("export --new --format plain").ok().out, "zoë@bücher.example\n");
    home.run("check zoe\u{308}@xn--bcher-kva.example").ok();
}

/// Never make this fixture again: it stands for what users have stored.
#[test]
fn format_1_opens_whole() {
    let home = Home::new();
    home.write(DATABASE, include_bytes!("../fixtures/format-1.db"));
    assert_eq!(
        home.run("export --all-scopes").ok().out,
        include_str!("../fixtures/format-1.csv")
    );
    let rows = home
        .run(concat!(
            "list --format json --sort subject ",
            env!("CARGO_MANIFEST_DIR"),
            "/tests/fixtures/format-1.mbox"
        ))
        .ok()
        .json();
    let found: Vec<_> = rows
        .iter()
        .map(|row| json!([row["subject"], row["status"], row["recipients"][0]["address"]]))
        .collect();
    let wanted = [
        ["1 suppressed", "suppressed", "Ana@example.org"],
        ["2 dismissed", "dismissed", "bo@example.org"],
        ["3 typed", "open", "cy@example.org"],
        ["4 lifted", "lifted", "di@example.org"],
    ];
    assert_eq!(json!(found), json!(wanted));

    let view = "SELECT email, email_key, scope, reason FROM suppressed WHERE suppressed_at LIKE '2026-__-__T__:__:__Z' ORDER BY 2";
    let first: (String, String, String, String) = Connection::open(home.path(DATABASE))
        .unwrap()
        .query_row(view, [], |row| row.try_into())
        .unwrap();
    assert_eq!(json!(first), json!(["Ana@example.org", "ana@example.org", "", "abuse"]));

    let receiver = crate::receiver::Receiver::start(&[]);
    home.write(crate::home::CONFIG, receiver.config())
        .run("watch --once inbox")
        .ok();
    assert_eq!(receiver.named(), ["Ana@example.org"]);
}

#[test]
fn format_2_is_upgraded_with_a_copy_and_with_what_each_suppression_rested_on() {
    let home = Home::new();
    home.write(DATABASE, include_bytes!("../fixtures/format-2.db"));
    let rows = "INSERT INTO history SELECT 9000 + column1, 1, 'suppressed', 'command', 'x@example.org', NULL, '', 'ab', column2
                FROM (VALUES (1, 'address: send log, by queue id'), (2, 'address: To; after review'), (3, 'address: To'))";
    Connection::open(home.path(DATABASE))
        .unwrap()
        .execute_batch(rows)
        .unwrap();
    home.run("export").ok();

    assert_eq!(
        [
            format_of(&home, DATABASE),
            format_of(&home, &format!("{DATABASE}.format-2"))
        ],
        [3, 2]
    );
    let query = "SELECT group_concat(history_id || code) FROM basis WHERE history_id > 9000";
    let bases: String = Connection::open(home.path(DATABASE))
        .unwrap()
        .query_row(query, [], |row| row.get(0))
        .unwrap();
    assert_eq!(bases, "9001log,9002person");
}

#[test]
fn a_user_who_may_only_read_reads_format_2_as_it_is() {
    let home = Home::new();
    home.write("ro/x.db", include_bytes!("../fixtures/format-2.db"))
        .deliver("1", &Mail::new(1).to("zoë@bücher.example"))
        .shell("chmod -R a+rX inbox ro; chmod -R a-w ro")
        .ok();
    assert_eq!(
        home.run_unprivileged("list inbox --format json --db ro/x.db")
            .ok()
            .json()[0]["status"],
        "suppressed"
    );
    assert_eq!(format_of(home.chmod("ro", 0o700), "ro/x.db"), 2);
}
