//! `backup`, `restore` and the upgrade from format 1.

use crate::home::{CONFIG, DATABASE, Home, TRUSTING, eventually};
use crate::mail::Mail;
use rusqlite::Connection;

pub fn format_1(home: &Home, further: &str) {
    home.write(DATABASE, include_bytes!("../fixtures/format-1.db"));
    Connection::open(home.path(DATABASE)).unwrap().execute_batch(further).unwrap();
}

pub fn format_of(home: &Home, name: &str) -> u32 {
    Connection::open(home.path(name)).unwrap().pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
}

/// As format 1 stored one mailbox twice.
const BOTH_SPELLINGS: &str =
    "INSERT INTO suppression SELECT column1, '', column1, 'manual', '', '', '', '', NULL, 1, '', NULL, 1
    FROM (VALUES ('jo@bücher.example'), ('jo@xn--bcher-kva.example'), ('jose' || char(769) || '@example.org'))";

#[test]
fn an_upgrade_keeps_a_copy_and_both_spellings_of_one_mailbox() {
    let home = Home::new();
    format_1(&home, BOTH_SPELLINGS);
    assert_eq!(home.suppressed().iter().filter(|address| address.starts_with("jo@")).count(), 2);
    assert_eq!([format_of(&home, DATABASE), format_of(&home, &format!("{DATABASE}.format-1"))], [2, 1]);
    assert_eq!(home.run("suppress JOSÉ@example.org").ok().out, "already suppressed JOSÉ@example.org\n");
    assert_eq!(
        home.pipe("josé@example.org\njo@bu\u{308}cher.example\nx@example.org\n", "scrub -").ok().out,
        "x@example.org\n"
    );
    assert_eq!(home.run("export --format postfix").out.lines().filter(|line| line.starts_with("jo@")).count(), 3);
    home.run("unsuppress jo@BÜCHER.example").ok();
    home.run("check jo@xn--bcher-kva.example").exits(1, "");
}

#[test]
fn a_user_who_may_only_read_reads_format_1_as_it_is() {
    let home = Home::new();
    format_1(&home, BOTH_SPELLINGS);
    home.deliver("1", &Mail::new(1).to("josé@example.org"))
        .shell(&format!("mkdir ro; cp {DATABASE} ro/x.db; chmod -R a+rX inbox ro; chmod -R a-w ro"))
        .ok();
    home.run_unprivileged("check josé@example.org --db ro/x.db").ok();
    assert_eq!(home.run_unprivileged("list inbox --format json --db ro/x.db").ok().json()[0]["status"], "suppressed");
    assert_eq!(format_of(home.chmod("ro", 0o700), "ro/x.db"), 1);
}

/// Never make this fixture again: it stands for what users have stored.
#[test]
fn format_2_opens_whole() {
    let home = Home::new();
    home.write(DATABASE, include_bytes!("../fixtures/format-2.db"));
    assert!(home.run("export --all-scopes").ok().out.starts_with(include_str!("../fixtures/format-1.csv")));
    assert_eq!(home.run("export --new --format plain").ok().out, "zoë@bücher.example\n");
    home.run("check zoe\u{308}@xn--bcher-kva.example").ok();
}

#[test]
fn a_backup_comes_back_beside_a_running_watch() {
    let home = Home::new();
    let signed = |name: &str| Mail::new(name).to(&format!("{name}@example.org")).signed();
    home.write(CONFIG, TRUSTING).run("backup copy.db").exits(2, "there is no database");
    let _watch = home.deliver("1", &signed("ana")).start("watch inbox");
    eventually("the first suppression", || home.suppressed().len() == 1);
    home.run("backup copy.db").ok();
    home.run("backup copy.db").exits(2, "--force");
    home.run(&format!("backup {DATABASE} --force")).exits(2, "it is the database");
    home.run("suppress late@example.org").ok();
    home.write("junk", "no database, though long enough for one")
        .run("restore junk --force")
        .exits(2, "nothing was restored");
    home.run("restore copy.db").exits(2, "--force");
    let said = home.run("restore copy.db --force").ok().out;
    home.deliver("2", &signed("bo"));
    eventually("a suppression after the restore", || home.suppressed() == ["ana@example.org", "bo@example.org"]);
    home.run(&format!("check late@example.org --db {}", said.rsplit(' ').next().unwrap())).ok();
    assert_eq!(home.shell("ls -A | grep -c -e copy.db -e .fblview").out, "1\n");
}

#[test]
fn an_old_backup_replaces_a_corrupt_database_or_makes_a_new_one() {
    let home = Home::new();
    home.write("old.db", include_bytes!("../fixtures/format-1.db")).run("restore old.db").ok();
    home.write(DATABASE, "not a database, though long enough for one")
        .chmod(DATABASE, 0o640)
        .run("restore old.db --force")
        .ok();
    assert_eq!(
        (home.run("export --all-scopes").ok().out.as_str(), home.mode(DATABASE)),
        (include_str!("../fixtures/format-1.csv"), 0o640)
    );
    assert_eq!(format_of(&home, "old.db"), 1);
}

/// A name, and what it does to the bytes of a database.
type Damage = (&'static str, fn(&mut Vec<u8>));

#[test]
fn a_restore_over_a_damaged_database_beside_a_running_watch_is_whole() {
    let damages: [Damage; 4] = [
        ("the header", |bytes| bytes[..100].fill(b'x')),
        ("the tables", |bytes| bytes[16_384..].fill(b'x')),
        ("the second half cut off", |bytes| bytes.truncate(bytes.len() / 2)),
        ("other text", |bytes| *bytes = b"not a database, though long enough for one".into()),
    ];
    for (name, damage) in damages {
        let home = Home::new();
        let signed = |name: &str| Mail::new(name).to(&format!("{name}@example.org")).signed();
        let _watch = home.write(CONFIG, TRUSTING).deliver("1", &signed("ana")).start("watch inbox");
        eventually("the first suppression", || home.suppressed().len() == 1);
        home.run("suppress cy@example.org").ok();
        home.run("backup copy.db").ok();
        let mut bytes = std::fs::read(home.path(DATABASE)).unwrap();
        damage(&mut bytes);
        home.write(DATABASE, &bytes);

        let said = home.run("restore copy.db --force").ok().out;

        assert_eq!(std::fs::read(said.trim_end().rsplit(' ').next().unwrap()).unwrap(), bytes, "{name}");
        assert_eq!(home.pipe("cy@example.org\ndi@example.org\n", "scrub -").ok().out, "di@example.org\n", "{name}");
        home.deliver("2", &signed("bo"));
        eventually(name, || home.suppressed() == ["ana@example.org", "bo@example.org", "cy@example.org"]);
        assert!(home.run("doctor inbox").out.contains("is sound"), "{name}");
    }
}

#[test]
fn a_restore_that_fails_leaves_every_byte_and_no_new_file() {
    let home = Home::new();
    home.write("old.db", include_bytes!("../fixtures/format-1.db"));
    let damaged = "not a database, though long enough for one";
    let without_room = "ulimit -f 8; \"$0\" restore old.db --force --db data/x.db";
    home.write("data/x.db", damaged).shell(without_room).exits(2, "nothing was changed");
    assert_eq!((home.read("data/x.db").as_str(), home.shell("ls -A data").out.as_str()), (damaged, "x.db\n"));
    home.shell(&format!("rm data/x.db; {without_room}")).exits(2, "nothing was changed");
    assert!(!home.path("data/x.db").exists());
}

#[test]
fn each_restore_keeps_a_copy_of_its_own() {
    let home = Home::new();
    home.write("old.db", include_bytes!("../fixtures/format-1.db"));
    let names = ["ana", "bo", "cy", "di"].map(|name| format!("{name}@late.example"));
    let copies = names.clone().map(|name| {
        home.run(&format!("suppress {name}")).ok();
        home.run("restore old.db --force").ok().out.trim_end().rsplit(' ').next().unwrap().to_owned()
    });
    for (name, copy) in names.iter().zip(copies) {
        home.run(&format!("check {name} --db {copy}")).ok();
    }
}
