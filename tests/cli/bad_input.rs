//! A bad file costs one row, and the rest loads.

use crate::home::Home;
use crate::mail::Mail;
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicBool, Ordering};

#[test]
fn each_bad_file_is_one_row_that_names_its_cause_under_a_memory_cap() {
    let home = Home::new();
    let nested: String = (0..50_000)
        .map(|n| format!("Content-Type: multipart/mixed; boundary=b{n}\n\n--b{n}\n"))
        .collect();
    home.write("inbox/new/empty", "")
        .write("inbox/new/binary", (0..=255).cycle().take(99_999).collect::<Vec<u8>>())
        .write("inbox/new/nested", nested);
    std::fs::File::create(home.path("inbox/new/huge"))
        .unwrap()
        .set_len(5 << 30)
        .unwrap();
    home.shell(
        "cd inbox/new; mkfifo pipe; mkdir folder; ln -s loop loop; ln -s nowhere dangling; ln -s /dev/zero device",
    )
    .ok();
    home.deliver("good", &Mail::new(1).to("ana@example.org"));
    home.write("inbox/new/truncated", &Mail::new(2).to("bo@example.org").text()[..330]);
    std::fs::write(
        home.path("inbox/cur").join(std::ffi::OsStr::from_bytes(b"caf\xe9\x1b")),
        Mail::new(3).text(),
    )
    .unwrap();

    let rows = home
        .shell("ulimit -d 300000; \"$0\" list --all --format json inbox")
        .ok()
        .json();
    let causes = [
        ("empty", "is empty"),
        ("binary", "no mail headers"),
        ("nested", "nesting limit of 32"),
        ("huge", "size limit of 64 MiB"),
        ("pipe", "not a regular file"),
        ("folder", "not a regular file"),
        ("device", "not a regular file"),
        ("loop", "symbolic links"),
        ("dangling", "No such file"),
    ];
    for (name, cause) in causes {
        let row = rows
            .iter()
            .find(|row| row["path"] == format!("inbox/new/{name}"))
            .unwrap();
        assert!(
            row["kind"] == "unreadable" && row["warnings"][0].as_str().unwrap().contains(cause),
            "{row}"
        );
    }
    assert_eq!(
        (rows.len(), rows.iter().filter(|row| row["kind"] == "report").count()),
        (causes.len() + 3, 3)
    );
    assert_eq!(
        home.run("suppress --from inbox")
            .exits(0, "left 9 reports for review: the file cannot be read")
            .out,
        "suppressed ana@example.org\n"
    );
}

#[test]
fn an_oversized_message_does_not_cost_the_rest_of_its_mbox() {
    let home = Home::new();
    let postmark = "From a@example.org Mon Dec 14 09:00:00 2026\n";
    home.write(
        "mbox",
        format!(
            "{postmark}Subject: big\n\n{}\n\n{postmark}{}",
            "x".repeat(65 << 20),
            Mail::new(1).text()
        ),
    );
    let kinds: Vec<_> = home
        .run("list --all --format json mbox")
        .exits(0, "size limit")
        .json()
        .iter()
        .map(|row| row["kind"].clone())
        .collect();
    assert_eq!(kinds, ["report", "unreadable"]);
}

#[test]
fn an_unreadable_folder_never_looks_empty() {
    let home = Home::new();
    home.deliver("good", &Mail::new(1))
        .write("inbox/.Locked/new/1", "")
        .chmod("inbox/.Locked", 0)
        .chmod("inbox/cur", 0);
    let run = home
        .run_unprivileged("list --all --format json inbox")
        .exits(0, "inbox/cur: Unreadable: the folder cannot be listed");
    home.run_unprivileged("list inbox/.Locked")
        .exits(2, "Permission denied");
    home.chmod("inbox/.Locked", 0o700).chmod("inbox/cur", 0o700);
    assert_eq!(run.json().len(), 3);
}

#[test]
fn files_renamed_during_the_scan_are_each_listed_once() {
    const REPORTS: usize = 300;
    let home = Home::new();
    for n in 0..REPORTS {
        let _ = home.write(&format!("inbox/new/{n}"), Mail::new(n).text());
    }
    let is_done = AtomicBool::new(false);
    let runs = std::thread::scope(|scope| {
        scope.spawn(|| {
            let name = |n: usize, turn: usize| {
                home.path(&if turn == 0 {
                    format!("inbox/new/{n}")
                } else {
                    format!("inbox/cur/{n}:2,{}", ["S", "RS"][turn % 2])
                })
            };
            for (turn, n) in (0..)
                .flat_map(|turn| (0..REPORTS).map(move |n| (turn, n)))
                .take_while(|_| !is_done.load(Ordering::Relaxed))
            {
                std::fs::rename(name(n, turn), name(n, turn + 1)).unwrap();
                std::thread::sleep(std::time::Duration::from_micros(200));
            }
        });
        let runs = [(); 3].map(|()| home.run("list --format json inbox"));
        is_done.store(true, Ordering::Relaxed);
        runs
    });
    for run in runs {
        assert_eq!(run.ok().json().len(), REPORTS);
    }
}

#[test]
fn a_configuration_that_cannot_be_read_does_not_count_as_none() {
    let home = Home::new();
    home.write(crate::home::CONFIG, "").chmod(".config/fblview", 0);
    home.run_unprivileged("list inbox")
        .exits(2, "cannot read the configuration");
    home.chmod(".config/fblview", 0o755)
        .shell("ln -sf gone .config/fblview/config.toml")
        .ok();
    home.run("list inbox").exits(2, "cannot read the configuration");
}
