//! The real Postfix tools on our tables. These need root and Debian's `postfix` and
//! `postfix-sqlite`; `.ci/run` installs them and runs the tests with `--include-ignored`.

use crate::home::{Home, NOBODY, Run};
use std::os::unix::process::CommandExt;
use std::process::Command;

const BOUNCE: &str = "error:5.7.1 Recipient is on the suppression list";

/// The steps of `docs/reference/postfix-lookup.md`, with `nobody` in the place of `postfix`.
fn shared_database() -> Home {
    let home = Home::new();
    assert!(home.is_roots(), "only root can run postmap as another user");
    let table = include_str!("../../assets/postfix-suppressed.cf")
        .replace("/var/lib/fblview", home.path("db").to_str().unwrap());
    home.chmod("", 0o755)
        .write("table.cf", table)
        .write("main.cf", "compatibility_level = 3.6\n");
    home.shell(&format!(
        "touch -d yesterday main.cf; install -d -m 2750 -g {NOBODY} db && install -m 640 /dev/null db/fblview.db"
    ))
    .ok();
    suppress(&home, "Ana@example.org o'neil@example.org");
    home
}

fn suppress(home: &Home, arguments: &str) {
    home.run(&format!("--db db/fblview.db suppress {arguments}")).ok();
}

fn postmap(home: &Home, key: &str, table: &str) -> Command {
    let mut command = home.program("postmap");
    command
        .arg("-c")
        .arg(home.path(""))
        .args(["-q", key, &table.replace(':', &format!(":{}", home.path("").display()))])
        .uid(NOBODY)
        .gid(NOBODY);
    command
}

fn look_up(home: &Home, key: &str, table: &str) -> String {
    let run = Run::of(&mut postmap(home, key, table), "");
    assert_eq!(run.err, "");
    run.out.trim().into()
}

#[test]
#[ignore = "needs root and Postfix"]
fn the_live_table_answers_for_exactly_the_suppressed() {
    let home = shared_database();
    suppress(&home, "scoped@example.org --scope news");
    for (key, wanted) in [
        ("ANA@example.org", BOUNCE),
        ("o'neil@example.org", BOUNCE),
        ("scoped@example.org", ""),
        ("example.org", ""),
        ("*", ""),
        ("' OR ''='", ""),
    ] {
        assert_eq!(look_up(&home, key, "sqlite:table.cf"), wanted, "{key}");
    }
    home.run("--db db/fblview.db unsuppress ana@example.org").ok();
    assert_eq!(look_up(&home, "ana@example.org", "sqlite:table.cf"), "");
}

#[test]
#[ignore = "needs root and Postfix"]
fn lookups_never_fail_while_fblview_writes() {
    let home = shared_database();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| (0..150).for_each(|n| suppress(&home, &format!("u{n}@example.org"))));
        while !writer.is_finished() {
            // One process for many keys, as a Postfix daemon keeps its connection open.
            let run = Run::of(
                &mut postmap(&home, "-", "sqlite:table.cf"),
                "ana@example.org\n".repeat(200),
            );
            assert_eq!((run.out.lines().count(), run.err.as_str()), (200, ""));
        }
    });
    assert_eq!(look_up(&home, "u149@example.org", "sqlite:table.cf"), BOUNCE);
}

#[test]
#[ignore = "needs root and Postfix"]
fn exported_tables_match_one_address_and_no_domain() {
    let home = shared_database();
    suppress(&home, ".a@x.example.org");
    for (format, wanted) in [
        ("postfix-transport", BOUNCE),
        ("postfix", "REJECT 5.7.1 Recipient is on the suppression list"),
    ] {
        home.write(
            "exported",
            home.run(&format!("--db db/fblview.db export --format {format}")).out,
        );
        let found = ["ana@example.org", ".a@x.example.org", "example.org", ".example.org"]
            .map(|key| look_up(&home, key, "texthash:exported"));
        assert_eq!(found, [wanted, wanted, "", ""]);
    }
}

#[test]
#[ignore = "needs root and Postfix"]
fn every_spelling_is_found_and_doctor_sees_what_postfix_sees() {
    let home = shared_database();
    suppress(&home, "José@Bücher.example");
    for key in [
        "josé@bücher.example",
        "josé@xn--bcher-kva.example",
        "jose\u{301}@XN--bcher-kva.example",
        "JOSÉ@BÜCHER.example",
    ] {
        assert_eq!(look_up(&home, key, "sqlite:table.cf"), BOUNCE, "{key}");
    }
    let doctor = || {
        Run::of(
            home.command("--db db/fblview.db doctor inbox")
                .env("MAIL_CONFIG", home.path("")),
            "",
        )
    };
    doctor()
        .exits(1, "")
        .out
        .split_once("The user postfix cannot read")
        .unwrap();
    home.shell("chgrp -R postfix db").ok();
    assert!(doctor().ok().out.contains("It can read the database."));
}

#[test]
#[ignore = "needs root and Postfix"]
fn lookups_never_fail_during_a_backup_or_a_restore() {
    let home = shared_database();
    std::thread::scope(|scope| {
        let copier = scope.spawn(|| {
            (0..20).for_each(|_| {
                ["backup", "restore"]
                    .iter()
                    .for_each(|verb| _ = home.run(&format!("--db db/fblview.db {verb} --force copy.db")).ok())
            })
        });
        while !copier.is_finished() {
            let run = Run::of(
                &mut postmap(&home, "-", "sqlite:table.cf"),
                "ana@example.org\n".repeat(200),
            );
            assert_eq!((run.out.lines().count(), run.err.as_str()), (200, ""));
        }
    });
    assert_eq!(look_up(&home, "ana@example.org", "sqlite:table.cf"), BOUNCE);
}
