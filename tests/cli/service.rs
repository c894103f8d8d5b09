//! Programs that run for weeks, while things change under them.

use crate::doctor::signed;
use crate::home::{BINARY, CONFIG, DATABASE, Daemon, Home, NOBODY, TRUSTING, eventually, signal};
use crate::mail::Mail;
use crate::pty::Pty;
use std::process::Stdio;

fn is_suppressed(home: &Home, name: &str) -> bool {
    home.run(&format!("check {name}@example.org")).code == Some(0)
}

fn await_suppression(home: &Home, name: &str) {
    home.deliver(name, &signed(name));
    eventually("the suppression", || is_suppressed(home, name));
}

#[test]
fn watch_uses_the_database_that_now_has_the_name() {
    let ways = [
        "mkdir aside; mv $db $db-wal $db-shm aside; $0 restore backup.db",
        "mv $db aside.db; $0 restore backup.db",
        "mv backup.db $db",
        "cp backup.db $db",
        "mv other.db $db",
    ];
    for way in ways {
        let home = Home::new();
        let many: String = (0..2_000).map(|n| format!("u{n}@example.org\n")).collect();
        home.pipe(many, "--db other.db import -").ok();
        home.run("--db other.db backup backup.db").ok();
        let _watch = home.write(CONFIG, TRUSTING).start("watch inbox");
        await_suppression(&home, "ana");

        home.shell(&format!("set -e; db={DATABASE}; chmod 640 $db; {way}")).ok();
        await_suppression(&home, "bo");
        assert!(is_suppressed(&home, "u7") && is_suppressed(&home, "ana"), "{way}");
        assert!(home.run("doctor inbox").out.contains("sound"), "{way}");
    }
}

#[test]
fn watch_decides_nothing_while_its_database_is_away() {
    let home = Home::new();
    let _watch = home.write(CONFIG, TRUSTING).start("watch inbox");
    await_suppression(&home, "ana");
    home.shell(&format!(
        "$0 unsuppress ana@example.org; $0 backup backup.db; mv {DATABASE} aside.db"
    ))
    .ok();
    home.deliver("bo", &signed("bo"));
    eventually("the complaint", || {
        home.read("daemon.log").contains("moved away or emptied")
    });

    home.run("restore backup.db").ok();
    eventually("the waiting report", || is_suppressed(&home, "bo"));
    assert!(!is_suppressed(&home, "ana"));
}

#[test]
fn the_inspector_shows_a_database_that_replaced_one_with_as_many_decisions() {
    let home = Home::new();
    home.run("suppress cy@example.org").ok();
    home.run("--db other.db suppress ana@example.org").ok();
    let mut pty = Pty::spawn(&home.deliver("1", &signed("ana")).command("inbox"), 80, 24);
    pty.wait_for("1 to decide").wait_for("Suppress this");
    std::fs::rename(home.path("other.db"), home.path(DATABASE)).unwrap();
    pty.wait_for("nothing to decide");
}

#[test]
fn the_inspector_begins_no_new_list_while_its_database_is_away() {
    let home = Home::new();
    home.run("suppress cy@example.org").ok();
    let mut pty = Pty::spawn(&home.deliver("1", &signed("ana")).command("inbox"), 80, 24);
    pty.wait_for("1 to decide").wait_for("Suppress this");
    std::fs::rename(home.path(DATABASE), home.path("aside.db")).unwrap();
    pty.wait_for("cannot use the database").press("s").wait_for("Not saved");
    assert!(!home.path(DATABASE).exists());
}

#[test]
fn watch_outlives_a_hang_up_under_nohup() {
    let home = Home::new();
    home.write(CONFIG, TRUSTING);
    let mut nohup = home.program("nohup");
    nohup
        .args([BINARY, "watch", "inbox"])
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let watch = Daemon(nohup.spawn().unwrap());
    await_suppression(&home, "ana");
    signal("HUP", watch.0.id());
    await_suppression(&home, "bo");
    await_suppression(&home, "cy");
}

#[test]
fn a_path_that_turns_imap_off_is_named() {
    let home = Home::new();
    home.write(
        CONFIG,
        "[imap]\nhost = 'localhost'\nuser = 'fbl'\npassword_command = 'false'\n",
    );
    home.run("watch --once inbox").exits(0, "[imap] is passed over");
    Pty::spawn(&home.command("inbox"), 80, 24).wait_for("[imap] is passed over");
}

#[test]
fn the_inspector_follows_a_linked_mbox() {
    let entry = |name: &str| {
        format!(
            "From fbl Tue Dec 15 10:00:00 2026\n{}\n",
            Mail::new(name).to(name).text()
        )
    };
    for (link, path) in [
        ("ln -s ../spool/fbl box/fbl", "box/fbl"),
        ("ln spool/fbl box/fbl", "box/fbl"),
        ("ln -s ../spool/fbl box/fbl", "box"),
    ] {
        let home = Home::new();
        home.write("spool/fbl", entry("ana@example.org"));
        home.shell(&format!("mkdir box; {link}")).ok();
        let mut pty = Pty::spawn(&home.command(path), 80, 24);
        pty.wait_for("1 to decide");
        for name in ["bo@example.org", "cy@example.org"] {
            home.write("more", entry(name)).shell("cat more >> spool/fbl").ok();
            pty.wait_for(name);
        }
    }
}

#[test]
#[ignore = "needs root; .ci/run runs it"]
fn the_inspector_keeps_up_for_a_reader_who_can_open_only_the_main_file() {
    let home = Home::new();
    home.deliver("1", &signed("ana")).deliver("2", &signed("bo"));
    home.run("--db data/list.db suppress cy@example.org").ok();
    home.chmod("data", 0o711).chmod("data/list.db", 0o644);
    home.run_unprivileged("--version").ok();
    let mut reader = home.program("setpriv");
    reader.args([
        &format!("--reuid={NOBODY}"),
        &format!("--regid={NOBODY}"),
        "--clear-groups",
    ]);
    reader.args("./fblview --db data/list.db inbox".split(' '));
    let mut pty = Pty::spawn(&reader, 80, 24);
    pty.wait_for("2 to decide").wait_for("Suppress this");
    for (name, saying) in [("ana", "1 to decide"), ("bo", "nothing to decide")] {
        home.run(&format!("--db data/list.db suppress {name}@example.org")).ok();
        home.chmod("data/list.db-wal", 0o600).chmod("data/list.db-shm", 0o600);
        pty.wait_for(saying);
    }
}
