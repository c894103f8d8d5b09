//! Kills at random points, and a disk that takes no more.

use crate::home::{CONFIG, DATABASE, Home, TRUSTING};
use crate::logs;
use crate::mail::Mail;
use crate::upgrade::{format_1, format_of};
use rustix::process::{Flock, FlockType, fcntl_getlk};
use std::process::Stdio;
use std::time::{Duration, Instant};

const PEOPLE: usize = 400;

fn list(domain: &str) -> String {
    (0..PEOPLE).map(|n| format!("u{n}@{domain}\n")).collect()
}

/// How many kills must be shown to have landed between the start of a write and its end.
const IN_MID_WRITE: usize = 5;

/// Runs a command again and again from the same start. Every other kill comes at a random point of
/// its usual running time, and the rest soon after `is_writing`. `check` learns whether the command
/// had finished, and answers whether its write is absent.
fn kill_often(
    home: &Home,
    arguments: &str,
    reset: impl Fn(),
    is_writing: impl Fn() -> bool,
    check: impl Fn(bool) -> bool,
) {
    let start = || {
        reset();
        assert!(!is_writing());
        let input = std::fs::File::open(home.path("input")).map_or(Stdio::null(), Stdio::from);
        home.command(arguments)
            .stdin(input)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let mut child = start();
    let started = Instant::now();
    assert!(child.wait().unwrap().success());
    let usual = started.elapsed();
    let mut rng = fastrand::Rng::with_seed(6449);
    assert!(!check(true));
    let mut landed = 0;
    for kill in 0..400 {
        let mut child = start();
        let is_aimed = kill % 2 == 1;
        while is_aimed && !is_writing() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(50));
        }
        std::thread::sleep(usual.mul_f64(if is_aimed {
            rng.f64().powi(4) / 2.0
        } else {
            rng.f64() * 1.1
        }));
        let had_begun = is_writing();
        child.kill().unwrap();
        let is_absent = check(child.wait().unwrap().success());
        landed += usize::from(had_begun && is_absent);
        if landed >= IN_MID_WRITE && kill >= 15 {
            return;
        }
    }
    panic!("only {landed} kills landed in mid-write");
}

/// A writer locks byte 120 of the index file for as long as its transaction lasts (SQLite's "WAL-mode File Format").
fn is_in_transaction(home: &Home) -> bool {
    let lock = Flock {
        start: 120,
        length: 1,
        ..FlockType::WriteLock.into()
    };
    std::fs::File::open(home.path(&format!("{DATABASE}-shm")))
        .is_ok_and(|index| fcntl_getlk(index, &lock).unwrap().is_some())
}

fn holds(home: &Home, folder: &str, prefix: &str) -> bool {
    home.path(folder)
        .read_dir()
        .into_iter()
        .flatten()
        .any(|file| file.unwrap().file_name().to_str().unwrap().starts_with(prefix))
}

fn all_or_nothing(home: &Home, arguments: &str) {
    // Readable by a group, as it is for Postfix.
    let reset = || {
        _ = home
            .shell("rm -rf .local; \"$0\" suppress confirmed@example.org; chmod -R g+rX .local")
            .ok()
    };
    kill_often(
        home,
        arguments,
        reset,
        || is_in_transaction(home),
        |finished| {
            let suppressed = home.suppressed();
            assert_eq!(suppressed[0], "confirmed@example.org");
            assert!(
                suppressed.len() == PEOPLE + 1 || (suppressed.len() == 1 && !finished),
                "{} are suppressed",
                suppressed.len()
            );
            let db = rusqlite::Connection::open(home.path(DATABASE)).unwrap();
            let facts: (String, u32) = db
                .query_row(
                    "SELECT *, (SELECT count(*) FROM history) FROM pragma_integrity_check",
                    [],
                    |row| row.try_into(),
                )
                .unwrap();
            assert_eq!(facts, ("ok".into(), suppressed.len() as u32));
            suppressed.len() == 1
        },
    );
}

#[test]
fn a_killed_bulk_suppression_is_whole_or_absent() {
    let home = Home::new();
    for n in 0..PEOPLE {
        let _ = home.deliver(&n.to_string(), &Mail::new(n).to(&format!("u{n}@example.org")));
    }
    all_or_nothing(&home, "suppress --from inbox");
}

#[test]
fn a_killed_import_is_whole_or_absent() {
    all_or_nothing(Home::new().write("input", list("example.org")), "import -");
}

#[test]
fn a_killed_export_leaves_the_old_file_or_the_new() {
    let home = Home::new();
    home.pipe(list("example.org"), "import -").ok();
    let new = home.run("export").out;
    let reset = || _ = home.shell("rm -f .fblview-*; echo old >out.csv").ok();
    kill_often(
        &home,
        "export --force -o out.csv",
        reset,
        || holds(&home, ".", ".fblview-"),
        |finished| {
            assert!(home.read("out.csv") == new || (home.read("out.csv") == "old\n" && !finished));
            home.read("out.csv") != new
        },
    );
}

#[test]
fn a_killed_ingest_stores_all_or_nothing_and_a_later_pass_completes_it() {
    let home = Home::new();
    let message = Mail::new(1)
        .to("ana@example.org")
        .signed()
        .body(&"line\n".repeat(200_000))
        .text();
    home.write(CONFIG, TRUSTING).write("input", &message);
    let reset = || _ = home.shell("rm -rf .local inbox/new/* inbox/tmp; mkdir inbox/tmp").ok();
    kill_often(
        &home,
        "ingest inbox",
        reset,
        || holds(&home, "inbox/tmp", ""),
        |finished| {
            let stored: Vec<_> = home
                .path("inbox/new")
                .read_dir()
                .unwrap()
                .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap())
                .collect();
            assert!(stored == [message.as_str()] || (stored.is_empty() && !finished));
            assert!(!finished || home.suppressed().len() == 1);
            home.run("watch --once inbox").ok();
            assert_eq!(home.suppressed().len(), stored.len());
            stored.is_empty()
        },
    );
}

#[test]
fn a_killed_upgrade_leaves_the_old_format_or_the_new_and_everyone_on_the_list() {
    let home = Home::new();
    let many = "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 400)
        INSERT INTO suppression SELECT 'u' || i || '@bücher.example', '', 'u' || i || '@bücher.example', 'manual', '', '', '', '', NULL, 1, '', NULL, 1 FROM n";
    let reset = || {
        home.shell("rm -rf .local").ok();
        format_1(&home, many);
    };
    reset();
    let everyone = home.suppressed();
    assert!(everyone.len() > PEOPLE);
    kill_often(
        &home,
        "check u7@xn--bcher-kva.example",
        reset,
        || is_in_transaction(&home),
        |finished| {
            let format = format_of(&home, DATABASE);
            assert!(format == 3 || (format == 1 && !finished));
            assert_eq!(home.suppressed(), everyone);
            assert_eq!(
                [
                    format_of(&home, DATABASE),
                    format_of(&home, &format!("{DATABASE}.format-1"))
                ],
                [3, 1]
            );
            format == 1
        },
    );
}

/// A limit on file size fails a write just as a full disk does, and needs no privilege.
#[test]
fn with_no_room_nothing_is_half_done_and_the_message_says_what_to_do() {
    let home = Home::new();
    home.pipe(list("example.org"), "import -").ok();
    home.write("more", list("example.net"))
        .write("out.csv", "good")
        .write("big", Mail::new(1).body(&"line\n".repeat(10_000)).text());
    let cramped = |blocks: u32, arguments: &str| home.shell(&format!("ulimit -f {blocks}; \"$0\" {arguments}"));
    cramped(100, "import more").exits(2, "nothing was changed; check the disk");
    assert_eq!(home.suppressed().len(), PEOPLE);
    // The database's index file needs 32 KiB, so the export must be longer than that.
    home.run("import more").ok();
    cramped(64, "export --force -o out.csv").exits(2, "free some disk space");
    cramped(8, "ingest inbox <big").exits(75, "free space");
    assert_eq!(
        (home.read("out.csv"), home.shell("find inbox .fblview-* -type f").out),
        ("good".into(), String::new())
    );
}

#[test]
fn a_kill_while_a_log_is_stored_loses_nothing_and_counts_nothing_twice() {
    let home = Home::new();
    home.write(CONFIG, logs::REMEMBERING)
        .write("mail.log", logs::log(PEOPLE));
    home.deliver("1", &logs::report(1));
    let reset = || _ = home.shell("rm -rf .local; \"$0\" suppress confirmed@example.org").ok();
    let check = |_| {
        let db = rusqlite::Connection::open(home.path(DATABASE)).unwrap();
        let is_absent = !db.prepare("SELECT 1 FROM log_line").unwrap().exists([]).unwrap();
        assert_eq!(logs::delivered(&home, ""), Some(PEOPLE as u64));
        assert!(home.run("list").ok().out.contains("reader1@"));
        is_absent
    };
    kill_often(&home, "list", reset, || is_in_transaction(&home), check);
}
