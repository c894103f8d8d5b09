//! What a send log costs: joining it once, following it, and many reports on one post.

use super::{Bench, LOG_LINES, ROUNDS, SMALL, corpus, median, seconds, time};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::Duration;

pub(super) fn measure(bench: &Bench) {
    join(bench);
    follow(bench);
    one_post(bench);
}

fn join(bench: &Bench) {
    let alone = format!("list --format json {SMALL}");
    let joined = format!("list --format json {SMALL} --sent mail.log");
    let rounds = [(); ROUNDS].map(|()| {
        // grep stops at the first match if its output is /dev/null.
        let count = || {
            bench
                .command("grep", "-c status=sent mail.log")
                .output()
                .unwrap()
                .stdout
        };
        let grep = seconds(|| assert_eq!(count(), format!("{}\n", LOG_LINES / 5).as_bytes()));
        [
            grep,
            time(&mut bench.fblview(&joined)).unwrap() - time(&mut bench.fblview(&alone)).unwrap(),
        ]
    });
    let [grep, added] = [0, 1].map(|at| median(rounds.map(|round| round[at]).into()));
    println!(
        "a log of {LOG_LINES} lines adds {added:.2} s and {:.0} MB to {SMALL} reports: {:.2} times as long as grep -c",
        bench.peak_megabytes(&joined) - bench.peak_megabytes(&alone),
        added / grep
    );
}

/// The log grows before each arrival, as a live one does.
fn follow(bench: &Bench) {
    let inbox = bench.folder.join("db/inbox");
    let log = bench.folder.join("db/live.log");
    corpus::write_maildir(&inbox, 1);
    std::fs::copy(bench.folder.join("mail.log"), &log).unwrap();
    bench.write(
        "following.toml",
        &format!("{}[recover]\nsent = 'db/live.log'", super::TRUSTING),
    );
    let mut watch = bench
        .fblview("watch db/inbox --config following.toml")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = BufReader::new(watch.stdout.take().unwrap()).lines();
    said.next().unwrap().unwrap();
    let mut arrival = |n: usize| {
        std::thread::sleep(Duration::from_millis(700));
        let mut live = std::fs::File::options().append(true).open(&log).unwrap();
        live.write_all(corpus::log_lines(LOG_LINES / 5 + n).as_bytes()).unwrap();
        std::fs::write(inbox.join("tmp/next"), corpus::one_report(n)).unwrap();
        seconds(|| {
            std::fs::rename(inbox.join("tmp/next"), inbox.join(format!("new/{n}"))).unwrap();
            assert!(said.next().unwrap().unwrap().contains(&corpus::truth(n).recipient));
        })
    };
    let times: Vec<f64> = (1..=ROUNDS).map(|n| arrival(n * 1001)).collect();
    let slowest = times.iter().copied().fold(0.0, f64::max);
    println!(
        "watch beside that log, from arrival to suppression: median {:.2} s, slowest {slowest:.2} s",
        median(times)
    );
    watch.kill().unwrap();
    watch.wait().unwrap();
}

fn one_post(bench: &Bench) {
    const REPORTS: usize = 2_000;
    corpus::write_one_post(&bench.folder.join("post"), &bench.folder.join("post.log"), REPORTS);
    corpus::write_maildir(&bench.folder.join("apart"), REPORTS);
    corpus::write_log(&bench.folder.join("apart.log"), 5 * REPORTS);
    let list = |name: &str| {
        bench.fblview(&format!(
            "list --format json --filter advice:suppress {name} --sent {name}.log"
        ))
    };
    assert_eq!(
        list("post")
            .output()
            .unwrap()
            .stdout
            .iter()
            .filter(|&&b| b == b'\n')
            .count(),
        REPORTS
    );
    let ratios = (0..ROUNDS).map(|_| time(&mut list("post")).unwrap() / time(&mut list("apart")).unwrap());
    println!(
        "{REPORTS} reports on one post take {:.2} times as long as on {REPORTS} mails",
        median(ratios.collect())
    );
}
