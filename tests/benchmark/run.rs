//! `cargo bench`: times the release binary beside other readers of the same files, in one run.
//!
//! It needs about 3 GB in the temporary folder, GNU `time`, and for the comparisons Debian's
//! `mblaze`, `libsisimai-perl`, `valgrind`, `isync` and `dovecot-imapd`. `FBLVIEW_BENCH_DIR` keeps the corpus between
//! runs, and `cargo bench --bench benchmark -- list` runs one part.

#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a failed step should stop the benchmark"
)]

mod corpus;
#[path = "../support/dovecot.rs"]
mod dovecot;
mod imap;
mod log;
#[path = "../support/mail.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod mail;
mod million;
#[path = "../support/pty.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod pty;
mod screen;
mod weeks;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const SMALL: usize = 10_000;
const LARGE: usize = 100_000;
const LOG_LINES: usize = 1_000_000;
const ROUNDS: usize = 11;
const TRUSTING: &str = "[trust]\nauthserv_id = 'mx.example.com'\n";

struct Bench {
    folder: PathBuf,
}

fn main() {
    let temporary = tempfile::tempdir().unwrap();
    let bench = Bench {
        folder: std::env::var_os("FBLVIEW_BENCH_DIR").map_or(temporary.path().into(), PathBuf::from),
    };
    for reports in [SMALL, LARGE] {
        let maildir = bench.folder.join(reports.to_string());
        if !maildir.exists() {
            println!(
                "made {reports} reports of {} KB on average",
                corpus::write_maildir(&maildir, reports) / reports / 1000
            );
        }
    }
    corpus::write_log(&bench.folder.join("mail.log"), LOG_LINES);
    rustix::fs::sync();
    bench.remove_database();
    [SMALL, LARGE].into_iter().for_each(|reports| bench.check(reports));
    println!(
        "{} cores; medians, with a warm cache",
        std::thread::available_parallelism().unwrap()
    );
    let parts = [
        ("list", Bench::listing as fn(&Bench)),
        ("screen", screen::measure),
        ("bulk", Bench::bulk),
        ("log", log::measure),
        ("weeks", weeks::measure),
        ("million", million::measure),
        ("imap", imap::measure),
    ];
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (_, part) in parts
        .iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|word| word == name))
    {
        part(&bench);
        bench.remove_database();
    }
}

fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Processor time that a virtual machine's host gave to others. It slows a parallel reader most.
fn stolen_seconds() -> Option<f64> {
    let hundredths: f64 = std::fs::read_to_string("/proc/stat")
        .ok()?
        .split_whitespace()
        .nth(8)?
        .parse()
        .ok()?;
    Some(hundredths / 100.0)
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// `None` if the program is missing or fails.
fn time(command: &mut Command) -> Option<f64> {
    let started = Instant::now();
    let status = command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .ok()?;
    status.success().then(|| started.elapsed().as_secs_f64())
}

fn read_in_parallel(folder: &Path) {
    let paths: Vec<PathBuf> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    std::thread::scope(|scope| {
        for share in paths.chunks(
            paths
                .len()
                .div_ceil(std::thread::available_parallelism().unwrap().get()),
        ) {
            scope.spawn(move || {
                share
                    .iter()
                    .for_each(|path| assert!(!std::fs::read(path).unwrap().is_empty()))
            });
        }
    });
}

impl Bench {
    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.folder)
            .env_clear();
        command
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("HOME", &self.folder)
            .env("FBLVIEW_DB", "db/bench.db");
        command
    }

    fn fblview(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_fblview"), arguments)
    }

    fn remove_database(&self) {
        let _ = std::fs::remove_dir_all(self.folder.join("db"));
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.folder.join(name), text).unwrap();
    }

    fn peak_megabytes(&self, arguments: &str) -> f64 {
        self.peak_megabytes_on(Stdio::null(), arguments)
    }

    fn peak_megabytes_on(&self, input: Stdio, arguments: &str) -> f64 {
        let mut command = self.command("time", "-f %M");
        let output = command
            .arg(env!("CARGO_BIN_EXE_fblview"))
            .args(arguments.split(' '))
            .stdin(input)
            .stdout(Stdio::null())
            .output()
            .unwrap();
        String::from_utf8(output.stderr)
            .unwrap()
            .lines()
            .last()
            .unwrap()
            .parse::<f64>()
            .unwrap()
            * 1024.0
            / 1e6
    }

    /// Unlike a time, this hardly differs between hosts. It leaves out the kernel's work. `None` without valgrind.
    fn instructions(&self, program: &str, arguments: &str) -> Option<f64> {
        let mut command = self.command(
            "taskset",
            "-c 0 valgrind --tool=cachegrind --cache-sim=no --cachegrind-out-file=/dev/null",
        );
        let output = command.arg(program).args(arguments.split(' ')).output().ok()?;
        let said = String::from_utf8(output.stderr).ok()?;
        let (_, count) = said.lines().find_map(|line| line.split_once("refs:"))?;
        count.trim().replace(',', "").parse().ok()
    }

    /// Speed counts only if every report was read right.
    fn check(&self, reports: usize) {
        let output = String::from_utf8(
            self.fblview(&format!("list --format json {reports}"))
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap();
        let mut seen = vec![false; reports];
        for line in output.lines() {
            let row: serde_json::Value = serde_json::from_str(line).unwrap();
            let n: usize = row["path"]
                .as_str()
                .unwrap()
                .split(['M', 'P'])
                .nth(1)
                .unwrap()
                .parse()
                .unwrap();
            let truth = corpus::truth(n);
            let found = [
                &row["provider"],
                &row["recipients"][0]["address"],
                &row["source_ip"],
                &row["message_id"],
                &row["advice"],
            ];
            assert_eq!(
                found,
                [
                    truth.provider,
                    &truth.recipient,
                    &truth.source_ip,
                    &truth.message_id,
                    "suppress"
                ]
            );
            seen[n] = true;
        }
        assert!(seen.iter().all(|seen| *seen) && output.lines().count() == reports);
        println!("all {reports} reports read right");
    }

    fn listing(&self) {
        let list = |reports: usize| format!("list --format json {reports}");
        // The contenders take turns, so that a busy moment falls on all of them.
        let round = |_| {
            [
                Some(seconds(|| read_in_parallel(&self.folder.join(format!("{SMALL}/cur"))))),
                time(&mut self.command("mscan", &format!("./{SMALL}"))),
                time(&mut self.fblview(&list(SMALL))),
                time(
                    self.command("taskset", "-c 0")
                        .arg(env!("CARGO_BIN_EXE_fblview"))
                        .args(list(SMALL).split(' ')),
                ),
                time(&mut self.fblview(&list(LARGE))),
            ]
        };
        let started = Instant::now();
        let stolen = stolen_seconds();
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        if let Some((before, after)) = stolen.zip(stolen_seconds()) {
            println!(
                "the host withheld {:.2} cores during the rounds",
                (after - before) / started.elapsed().as_secs_f64()
            );
        }
        let [read, mscan, small, one_core, large] =
            std::array::from_fn(|at| rounds.iter().map(|round| round[at]).collect::<Option<_>>().map(median));
        let script = format!(
            "exit(@{{Sisimai->can('rise') ? Sisimai->rise('{SMALL}/cur') : Sisimai->make('{SMALL}/cur')}} ? 0 : 1)"
        );
        let sisimai = time(self.command("perl", "-MSisimai -e").arg(script));
        let small = small.unwrap();
        let large = large.unwrap();
        println!("list --format json, {SMALL} reports: {small:.3} s");
        for (name, theirs) in [
            ("plain parallel read", read),
            ("mscan", mscan),
            ("Sisimai (one run)", sisimai),
        ] {
            match theirs {
                Some(theirs) => println!(
                    "  {name}: {theirs:.3} s; fblview takes {:.3} times as long",
                    small / theirs
                ),
                None => println!("  {name}: not installed"),
            }
        }
        if let Some((ours, mscan)) = one_core.zip(mscan) {
            println!(
                "  held to one core: {ours:.3} s, {:.2} times as long as mscan",
                ours / mscan
            );
        }
        for (program, arguments) in [
            (env!("CARGO_BIN_EXE_fblview"), list(SMALL)),
            ("mscan", format!("./{SMALL}")),
        ] {
            if let Some(count) = self.instructions(program, &arguments) {
                println!("  instructions a report, {program}: {:.0}", count / SMALL as f64);
            }
        }
        println!(
            "list --format json, {LARGE} reports: {large:.3} s, {:.1} times as long; peak {:.0} MB",
            large / small,
            self.peak_megabytes(&list(LARGE))
        );
    }

    fn bulk(&self) {
        let round = |_| {
            self.remove_database();
            let reading = time(&mut self.fblview(&format!("list --filter provider:none {LARGE}"))).unwrap();
            let suppress = time(&mut self.fblview(&format!("suppress --from {LARGE}"))).unwrap();
            let export = time(&mut self.fblview("export --force -o all.csv")).unwrap();
            assert_eq!(
                std::fs::read_to_string(self.folder.join("all.csv"))
                    .unwrap()
                    .lines()
                    .count(),
                LARGE + 1
            );
            self.remove_database();
            [
                suppress,
                suppress - reading,
                export,
                time(&mut self.fblview("import all.csv")).unwrap(),
            ]
        };
        let rounds: Vec<_> = (0..5).map(round).collect();
        for (at, name) in [
            "suppress --from, reading included",
            "suppress --from, beyond reading",
            "export",
            "import",
        ]
        .into_iter()
        .enumerate()
        {
            println!(
                "{name}, {LARGE} addresses: {:.2} s",
                median(rounds.iter().map(|round| round[at]).collect())
            );
        }
        println!(
            "list --format json with all {LARGE} suppressed: peak {:.0} MB",
            self.peak_megabytes(&format!("list --format json {LARGE}"))
        );
    }
}
