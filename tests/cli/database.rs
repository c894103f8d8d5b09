//! The database file: its privacy, its versions, and its faults.

use crate::home::{DATABASE, Home};
use crate::mail::Mail;
use rusqlite::Connection;

#[test]
fn it_is_private_and_its_main_file_is_whole_after_each_write() {
    let home = Home::new();
    home.shell("umask 0; \"$0\" suppress ana@example.org").ok();
    assert_eq!(
        ["", "-wal", "-shm"].map(|ending| home.mode(&format!("{DATABASE}{ending}"))),
        [0o600; 3]
    );
    std::fs::copy(home.path(DATABASE), home.path("copy.db")).unwrap();
    home.run("check ana@example.org --db copy.db").ok();
}

#[test]
fn each_kind_of_decision_holds_without_a_history() {
    let list = concat!(
        "list --format json --sort subject ",
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/format-1.mbox"
    );
    for (others, row, status, address) in [
        (["dismissal", "identity"], 0, "suppressed", "Ana@example.org"),
        (["suppression", "identity"], 1, "dismissed", "bo@example.org"),
        (["suppression", "dismissal"], 2, "open", "cy@example.org"),
    ] {
        let home = Home::new();
        let emptied = others
            .into_iter()
            .chain(["history", "outbox"])
            .map(|table| format!("DELETE FROM {table};"));
        crate::upgrade::format_1(&home, &emptied.collect::<String>());
        let row = &home.run(list).ok().json()[row];
        assert_eq!([&row["status"], &row["recipients"][0]["address"]], [status, address]);
        home.write("old.db", include_bytes!("../fixtures/format-1.db"))
            .run("restore old.db")
            .exits(2, "--force");
    }
}

#[test]
fn a_newer_or_foreign_database_is_refused_untouched() {
    for (script, saying) in [
        ("PRAGMA user_version = 99", "from a newer fblview"),
        ("CREATE TABLE t (a)", "belongs to another program"),
    ] {
        let home = Home::new();
        Connection::open(home.path("x.db"))
            .unwrap()
            .execute_batch(script)
            .unwrap();
        let before = std::fs::read(home.path("x.db")).unwrap();
        for arguments in ["suppress a@example.org", "export", "list inbox"] {
            home.run(&format!("{arguments} --db x.db")).exits(2, saying);
        }
        assert_eq!(std::fs::read(home.path("x.db")).unwrap(), before);
    }
}

#[test]
fn a_corrupt_database_is_an_error_and_never_an_empty_list() {
    let home = Home::new();
    home.run("suppress a@example.org").ok();
    let good = std::fs::read(home.path(DATABASE)).unwrap();
    let page = 16_384;
    for bad in [
        b"not a database at all, though long enough".to_vec(),
        [&good[..page], &vec![0xff; good.len() - page]].concat(),
    ] {
        home.write(DATABASE, &bad);
        for arguments in ["check a@example.org", "export", "suppress b@example.org"] {
            assert_eq!(home.run(arguments).exits(2, "restore a backup").out, "");
        }
        assert_eq!(std::fs::read(home.path(DATABASE)).unwrap(), bad);
    }
}

#[test]
fn a_read_only_database_reads_and_says_why_it_cannot_write() {
    let home = Home::new();
    home.run("suppress a@example.org --db live/x.db").ok();
    home.shell("mkdir copy; cp live/x.db copy; chmod -R a+rX,a-w live copy")
        .ok();
    for folder in ["live", "copy"] {
        home.run_unprivileged(&format!("check a@example.org --db {folder}/x.db"))
            .ok();
        home.run_unprivileged(&format!("suppress b@example.org --db {folder}/x.db"))
            .exits(2, "is read-only; nothing was changed; give this user write access");
        home.chmod(folder, 0o700);
    }
}

#[test]
fn a_shared_database_can_be_restored_over_its_old_side_files() {
    let home = Home::new();
    let many: String = (0..2000).map(|n| format!("u{n}@example.org\n")).collect();
    home.pipe(many, "import - --db backup.db").ok();
    home.shell("install -m 644 /dev/null x.db; \"$0\" suppress a@example.org --db x.db; cat backup.db >x.db")
        .ok();
    home.run("suppress b@example.org --db x.db").ok();
    assert_eq!(
        home.run("export --format plain --db x.db").ok().out.lines().count(),
        2001
    );
}

#[test]
fn a_database_inside_the_mailbox_is_not_taken_for_mail() {
    let home = Home::new();
    home.write("mail/1.eml", Mail::new(1).to("a@example.org").text())
        .run("suppress --from mail --db mail/x.db")
        .ok();
    assert_eq!(
        home.run("list --all --format json mail --db mail/x.db")
            .ok()
            .json()
            .len(),
        1
    );
}
