//! Kills at random points, and a disk that takes no more.

use crate::home::{CONFIG, DATABASE, Home, TRUSTING};
use crate::mail::Mail;
use std::process::Stdio;
use std::time::Instant;

const PEOPLE: usize = 400;

fn list(domain: &str) -> String {
    (0..PEOPLE).map(|n| format!("u{n}@{domain}\n")).collect()
}

/// Runs a command again and again from the same start, killing it at a random point of its
/// usual running time. `check` learns whether it had finished. `FBLVIEW_KILLS` sets how often.
fn kill_often(home: &Home, arguments: &str, reset: &str, check: impl Fn(bool)) {
    let start = || {
        home.shell(reset).ok();
        let input = std::fs::File::open(home.path("input")).map_or(Stdio::null(), Stdio::from);
        (
            home.command(arguments).stdin(input).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(),
            Instant::now(),
        )
    };
    let (mut child, started) = start();
    assert!(child.wait().unwrap().success());
    let (usual, mut rng) = (started.elapsed(), fastrand::Rng::with_seed(6449));
    check(true);
    for _ in 0..std::env::var("FBLVIEW_KILLS").map_or(15, |kills| kills.parse().unwrap()) {
        let (mut child, _) = start();
        std::thread::sleep(usual.mul_f64(rng.f64() * 1.1));
        child.kill().unwrap();
        check(child.wait().unwrap().success());
    }
}

fn all_or_nothing(home: &Home, arguments: &str) {
    // Readable by a group, as it is for Postfix.
    let reset = "rm -rf .local; \"$0\" suppress confirmed@example.org; chmod -R g+rX .local";
    kill_often(home, arguments, reset, |finished| {
        let suppressed = home.suppressed();
        assert_eq!(suppressed[0], "confirmed@example.org");
        assert!(
            suppressed.len() == PEOPLE + 1 || (suppressed.len() == 1 && !finished),
            "{} are suppressed",
            suppressed.len()
        );
        let db = rusqlite::Connection::open(home.path(DATABASE)).unwrap();
        let facts: (String, u32) = db
            .query_row("SELECT *, (SELECT count(*) FROM history) FROM pragma_integrity_check", [], |row| row.try_into())
            .unwrap();
        assert_eq!(facts, ("ok".into(), suppressed.len() as u32));
    });
}

#[test]
fn a_killed_bulk_suppression_is_whole_or_absent() {
    let home = Home::new();
    (0..PEOPLE).for_each(|n| _ = home.deliver(&n.to_string(), &Mail::new(n).to(&format!("u{n}@example.org"))));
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
    kill_often(&home, "export --force -o out.csv", "echo old >out.csv", |finished| {
        assert!(home.read("out.csv") == new || (home.read("out.csv") == "old\n" && !finished));
    });
}

#[test]
fn a_killed_ingest_stores_all_or_nothing_and_a_later_pass_completes_it() {
    let home = Home::new();
    let message = Mail::new(1).to("ana@example.org").signed().body(&"line\n".repeat(200_000)).text();
    home.write(CONFIG, TRUSTING).write("input", &message);
    kill_often(&home, "ingest inbox", "rm -rf .local inbox/new/* inbox/tmp/*", |finished| {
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
    });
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
    assert_eq!((home.read("out.csv"), home.shell("find inbox .fblview-* -type f").out), ("good".into(), String::new()));
}
