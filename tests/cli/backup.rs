//! `backup` and `restore`.

use crate::home::{CONFIG, DATABASE, Home, TRUSTING, eventually};
use crate::mail::Mail;
use crate::upgrade::format_of;

#[test]
fn a_backup_comes_back_beside_a_running_watch() {
    let home = Home::new();
    let signed = |name: &str| Mail::new(name).to(&format!("{name}@example.org")).signed();
    home.write(CONFIG, TRUSTING)
        .run("backup copy.db")
        .exits(2, "there is no database");
    let _watch = home.deliver("1", &signed("ana")).start("watch inbox");
    eventually("the first suppression", || home.suppressed().len() == 1);
    home.run("backup copy.db").ok();
    home.run("backup copy.db").exits(2, "--force");
    home.run(&format!("backup {DATABASE} --force"))
        .exits(2, "it is the database");
    home.run("suppress late@example.org").ok();
    home.write("junk", "no database, though long enough for one")
        .run("restore junk --force")
        .exits(2, "nothing was restored");
    home.run("restore copy.db").exits(2, "--force");
    let said = home.run("restore copy.db --force").ok().out;
    home.deliver("2", &signed("bo"));
    eventually("a suppression after the restore", || {
        home.suppressed() == ["ana@example.org", "bo@example.org"]
    });
    home.run(&format!(
        "check late@example.org --db {}",
        said.rsplit(' ').next().unwrap()
    ))
    .ok();
    assert_eq!(home.shell("ls -A | grep -c -e copy.db -e .fblview").out, "1\n");
}

#[test]
fn an_old_backup_replaces_a_corrupt_database_or_makes_a_new_one() {
    let home = Home::new();
    home.write("old.db", include_bytes!("../fixtures/format-1.db"))
        .run("restore old.db")
        .ok();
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
        ("other text", |bytes| {
            *bytes = b"not a database, though long enough for one".into()
        }),
    ];
    for (name, damage) in damages {
        let home = Home::new();
        let signed = |name: &str| Mail::new(name).to(&format!("{name}@example.org")).signed();
        let _watch = home
            .write(CONFIG, TRUSTING)
            .deliver("1", &signed("ana"))
            .start("watch inbox");
        eventually("the first suppression", || home.suppressed().len() == 1);
        home.run("suppress cy@example.org").ok();
        home.run("backup copy.db").ok();
        let mut bytes = std::fs::read(home.path(DATABASE)).unwrap();
        damage(&mut bytes);
        home.write(DATABASE, &bytes);

        let said = home.run("restore copy.db --force").ok().out;

        assert_eq!(
            std::fs::read(said.trim_end().rsplit(' ').next().unwrap()).unwrap(),
            bytes,
            "{name}"
        );
        assert_eq!(
            home.pipe("cy@example.org\ndi@example.org\n", "scrub -").ok().out,
            "di@example.org\n",
            "{name}"
        );
        home.deliver("2", &signed("bo"));
        eventually(name, || {
            home.suppressed() == ["ana@example.org", "bo@example.org", "cy@example.org"]
        });
        assert!(home.run("doctor inbox").out.contains("is sound"), "{name}");
    }
}

#[test]
fn a_restore_that_fails_leaves_every_byte_and_no_new_file() {
    let home = Home::new();
    home.write("old.db", include_bytes!("../fixtures/format-1.db"));
    let damaged = "not a database, though long enough for one";
    let without_room = "ulimit -f 8; \"$0\" restore old.db --force --db data/x.db";
    home.write("data/x.db", damaged)
        .shell(without_room)
        .exits(2, "nothing was changed");
    assert_eq!(
        (home.read("data/x.db").as_str(), home.shell("ls -A data").out.as_str()),
        (damaged, "x.db\n")
    );
    home.shell(&format!("rm data/x.db; {without_room}"))
        .exits(2, "nothing was changed");
    assert!(!home.path("data/x.db").exists());
}

#[test]
fn each_restore_keeps_a_copy_of_its_own() {
    let home = Home::new();
    home.write("old.db", include_bytes!("../fixtures/format-1.db"));
    let names = ["ana", "bo", "cy", "di"].map(|name| format!("{name}@late.example"));
    let copies = names.clone().map(|name| {
        home.run(&format!("suppress {name}")).ok();
        home.run("restore old.db --force")
            .ok()
            .out
            .trim_end()
            .rsplit(' ')
            .next()
            .unwrap()
            .to_owned()
    });
    for (name, copy) in names.iter().zip(copies) {
        home.run(&format!("check {name} --db {copy}")).ok();
    }
}
