//! Times the inspector in a pseudo-terminal, from a key to the frame that answers it.

use super::pty::Pty;
use super::{Bench, LARGE, ROUNDS, SMALL, median, seconds};
use std::time::{Duration, Instant};

const FILTER: &str = "/reader1 yahoo ip:203.0.113.5\r";

const SORTS: &str = "opoioroaosoootocovodOO";

pub(super) fn measure(bench: &Bench) {
    let open = |reports: usize| Pty::spawn(&bench.fblview(&reports.to_string()), 160, 48);
    for reports in [SMALL, LARGE] {
        let first_screen = |_| {
            let started = Instant::now();
            let mut pty = open(reports);
            pty.wait_for("Suppress this address");
            let taken = started.elapsed().as_secs_f64();
            pty.press("q").child.wait().unwrap();
            taken
        };
        println!(
            "first screen with rows and a summary, {reports} reports: {:.0} ms",
            1e3 * median((0..ROUNDS).map(first_screen).collect())
        );
    }
    every_key(&mut open(SMALL));

    let pty = &mut open(LARGE);
    pty.wait_for("100,000 to decide");
    settle(pty);
    println!("the inspector, {LARGE} reports:");
    keys(pty, "move", "jjjjkGgjjjj");
    keys(pty, "sort", SORTS);
    filter(pty, "filter");
    peak(pty, "peak");
    keys(pty, "open Trends", "2");
    keys(pty, "Trends, grouping and period", "\t\t\t\t\t\t\t\tpppp");
    filter(pty, "Trends, filter");

    pty.press("1*s").wait_for("Suppress 100,000 addresses?");
    let bulk = seconds(|| _ = pty.press("y").wait_for("Suppressed 100,000 addresses"));
    println!("  suppress all marked rows: {bulk:.2} s");
    settle(pty);
    keys(pty, "open Suppressed", "3");
    filter(pty, "Suppressed, filter");
    peak(pty, "peak after all that");
    pty.press("q").child.wait().unwrap();
}

/// The keys of a desk's day, with the rows grouped in each way.
fn every_key(pty: &mut Pty) {
    pty.wait_for("10,000 to decide");
    settle(pty);
    for grouping in ["not grouped", "by cause", "by person", "by original"] {
        println!("the inspector, {SMALL} reports, {grouping}:");
        keys(pty, "move and read", "jjkGgn\t\t\t\t\t\r\x1b");
        keys(pty, "sort", SORTS);
        filter(pty, "filter");
        keys(pty, "close, dismiss, mark and undo", "d\ruxu \x1b");
        keys(pty, "export dialog", "e\t\x1b");
        keys(pty, "next grouping", "z");
    }
    pty.press("q").child.wait().unwrap();
}

/// The inspector looks once more after loading or writing. That frame must not pass for a key's.
pub(super) fn settle(pty: &mut Pty) {
    std::thread::sleep(Duration::from_secs(2));
    pty.press("?").wait_for("Help").press("\x1b");
    pty.wait_until("the help to close", |pty| {
        !pty.terminal.screen().contents().contains("Help")
    });
}

fn filter(pty: &mut Pty, name: &str) {
    keys(pty, name, FILTER);
    seconds_to_frame(pty, '\x1b');
}

pub(super) fn keys(pty: &mut Pty, name: &str, keys: &str) {
    let times: Vec<f64> = keys.chars().map(|key| 1e3 * seconds_to_frame(pty, key)).collect();
    let slowest = times.iter().copied().fold(0.0, f64::max);
    println!("  {name}: median {:.0} ms, slowest {slowest:.0} ms", median(times));
}

/// Each frame ends by hiding or placing the cursor. A later one, with what another thread has read, must not pass for the next key's.
fn seconds_to_frame(pty: &mut Pty, key: char) -> f64 {
    while let Ok(bytes) = pty.output.recv_timeout(Duration::from_millis(150)) {
        pty.terminal.process(&bytes);
    }
    let before = pty.written.len();
    let is_drawn = |pty: &Pty| pty.written[before..].windows(5).any(|bytes| bytes == b"\x1b[?25");
    seconds(|| _ = pty.press(&key.to_string()).wait_until("a frame", is_drawn))
}

pub(super) fn peak(pty: &Pty, name: &str) {
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", pty.child.process_id().unwrap())).unwrap_or_default();
    let kilobytes = |line: &str| {
        line.strip_prefix("VmHWM:")?
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()
    };
    if let Some(kilobytes) = status.lines().find_map(kilobytes) {
        println!("  {name}: {:.0} MB", kilobytes * 1024.0 / 1e6);
    }
}
