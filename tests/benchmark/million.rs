//! What a list of a million suppressions adds to small jobs.

use super::pty::Pty;
use super::screen::{keys, peak, settle};
use super::{Bench, ROUNDS, corpus, median, time};
use std::fs::File;
use std::process::{Command, Stdio};

const SUPPRESSIONS: usize = 1_000_000;
const REPORTS: usize = 200;

pub(super) fn measure(bench: &Bench) {
    corpus::write_maildir(&bench.folder.join("few"), REPORTS);
    bench.write("trusting.toml", super::TRUSTING);
    bench.write(
        "million.txt",
        &String::from_iter((0..SUPPRESSIONS).map(|n| format!("person{:08x}@example.org\n", corpus::scattered(n)))),
    );
    println!(
        "import, {SUPPRESSIONS} addresses: {:.1} s",
        time(&mut bench.fblview("import million.txt --db db/full.db")).unwrap()
    );
    time(&mut bench.fblview("suppress one@example.org --db db/empty.db")).unwrap();
    rustix::fs::sync();

    let next = std::cell::Cell::new(REPORTS);
    // Each `ingest` gets a new complainant, so that each one writes.
    let input = || {
        bench.write("arrival", &corpus::one_report(next.replace(next.get() + 1)));
        File::open(bench.folder.join("arrival")).unwrap()
    };
    for (name, job, lines) in [
        ("ingest", "ingest db/inbox", 1),
        ("list of 200 reports", "list --format json few", REPORTS),
    ] {
        let arguments = |database: &str| format!("{job} --config trusting.toml --db db/{database}.db");
        let run = |mut command: Command| {
            command.stdin(input()).stderr(Stdio::null());
            super::seconds(|| {
                assert_eq!(
                    command.output().unwrap().stdout.iter().filter(|&&b| b == b'\n').count(),
                    lines
                )
            })
        };
        let rounds = [(); ROUNDS].map(|()| ["full", "empty"].map(|database| run(bench.fblview(&arguments(database)))));
        let [full, empty] = [0, 1].map(|at| median(rounds.map(|round| round[at]).into()));
        let [more, less] =
            ["full", "empty"].map(|database| bench.peak_megabytes_on(input().into(), &arguments(database)));
        println!(
            "{name}, with {SUPPRESSIONS} suppressions: {:.0} ms, {:.2} times as long as with one; peak {more:.0} MB against {less:.0}",
            1e3 * full,
            full / empty
        );
    }
    inspect(bench);
}

fn inspect(bench: &Bench) {
    let pty = &mut Pty::spawn(&bench.fblview("few --db db/full.db"), 160, 48);
    pty.wait_for("200 to decide");
    settle(pty);
    println!("the inspector, {REPORTS} reports and {SUPPRESSIONS} suppressions:");
    let until = |pty: &mut Pty, key: &str, shows: &str| 1e3 * super::seconds(|| _ = pty.press(key).wait_for(shows));
    let saved = (1..=ROUNDS)
        .map(|done| until(pty, "s", &format!("{} to decide", REPORTS - done)))
        .collect();
    println!("  suppress, until it is saved: median {:.0} ms", median(saved));
    println!(
        "  open Suppressed, until it has rows: {:.0} ms",
        until(pty, "3", "@example.org")
    );
    settle(pty);
    keys(pty, "Suppressed, move", "jjjjkGkkkgjjjj");
    let last = (0..SUPPRESSIONS).map(corpus::scattered).max().unwrap();
    println!(
        "  last page, until it has rows: {:.0} ms",
        until(pty, "G", &format!("person{last:08x}@"))
    );
    let wanted = format!("person{:08x}", corpus::scattered(SUPPRESSIONS / 2));
    keys(pty, "Suppressed, filter", &format!("/{wanted}\r"));
    println!(
        "  the filter's one row comes {:.0} ms after its last key",
        until(pty, "", &format!("{wanted}@"))
    );
    peak(pty, "peak");
    pty.press("q").child.wait().unwrap();
}
