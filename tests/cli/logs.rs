//! Send logs that are remembered, and the journal.

use crate::home::{CONFIG, DATABASE, Home};
use crate::mail::Mail;
use chrono::{DateTime, TimeDelta, Utc};

pub const REMEMBERING: &str = "mailbox = '~/inbox'\n[recover]\nsent = '~/mail.log*'\n";

/// A day that `recover.keep` has not passed, whenever the test runs.
fn yesterday() -> DateTime<Utc> {
    Utc::now() - TimeDelta::days(1)
}

fn messages(number: usize) -> [String; 4] {
    [
        "client=pc[192.0.2.9], sasl_method=PLAIN, sasl_username=carl".into(),
        format!("message-id=<{number}@example.com>"),
        "from=<a@example.com>, size=1, nrcpt=1 (queue active)".into(),
        format!("to=<reader{number}@yahoo.example>, relay=mx.example.net[192.0.2.1]:25, status=sent (250 OK)"),
    ]
    .map(|message| format!("A{number}: {message}"))
}

pub fn log(mails: usize) -> String {
    let start = format!("{} out postfix/smtp[7]: ", yesterday().to_rfc3339());
    String::from_iter(
        (0..mails)
            .flat_map(messages)
            .map(|message| format!("{start}{message}\n")),
    )
}

pub fn report(number: usize) -> Mail {
    let sent = yesterday().to_rfc2822();
    Mail::new(number).dated(&sent, &sent)
}

fn with_a_log() -> Home {
    let home = Home::new();
    home.write(CONFIG, REMEMBERING)
        .write("mail.log", log(100))
        .deliver("1", &report(1));
    home
}

pub fn delivered(home: &Home, arguments: &str) -> Option<u64> {
    home.run(&format!("stats --format json {arguments}")).ok().json()[0]["delivered"].as_u64()
}

#[test]
fn the_lines_behind_a_report_are_shown_from_a_backup_when_the_log_is_gone() {
    let home = with_a_log();
    let id = home.run("list --format json").ok().json()[0]["id"].clone();
    let lines = home.read("mail.log");
    let its_lines = String::from_iter(lines.split_inclusive('\n').filter(|line| line.contains(" A1: ")));
    home.shell("\"$0\" backup copy && rm -r mail.log .local && \"$0\" restore copy")
        .ok();
    let shown = home.run(&format!("show {} --format log", id.as_str().unwrap())).ok();
    assert_eq!(shown.out, its_lines);
    assert_eq!(delivered(&home, ""), Some(100));
    home.pipe(report(2).text(), "show - --format log")
        .exits(2, "hold no line about");
}

#[test]
fn a_one_off_log_stores_nothing_and_counts_no_remembered_line_again() {
    let home = with_a_log();
    home.write("empty.toml", "");
    assert_eq!(delivered(&home, "inbox --config empty.toml --sent mail.log"), Some(100));
    home.run("export --from inbox").ok();
    assert!(!home.path(DATABASE).exists());

    assert_eq!(delivered(&home, "--sent mail.log"), Some(100));
    home.shell("gzip <mail.log >archive.gz && rm mail.log").ok();
    assert_eq!(delivered(&home, "--sent archive.gz"), Some(100));
}

#[test]
fn a_user_who_may_only_read_gets_the_same_answers() {
    let home = with_a_log();
    home.run("list").ok();
    home.deliver("2", &report(2))
        .shell("chmod -R a+rX .; chmod a-w .local/share/fblview/*")
        .ok();
    let read = home.run_unprivileged("list --format json").ok();
    assert_eq!(read.err, "");
    assert!(read.out.contains("reader1@yahoo.example") && read.out.contains("reader2@yahoo.example"));
}

#[test]
fn programs_that_read_the_log_at_once_count_it_once_and_each_keep_their_lines() {
    let home = with_a_log();
    for number in 2..4 {
        home.deliver(&number.to_string(), &report(number));
    }
    home.shell("for n in 1 2 3; do \"$0\" list inbox/new/$n & done; wait; rm mail.log")
        .ok();
    assert_eq!(delivered(&home, ""), Some(100));
    assert_eq!(home.run("list --format json --filter advice:suppress").json().len(), 3);
}

#[test]
fn doctor_gives_the_share_of_hidden_reports_that_no_log_could_settle() {
    let home = with_a_log();
    let log = log(3);
    let second = log.lines().last().unwrap().replace("reader2", "other");
    home.write("mail.log", format!("{log}{second}\n"));
    for number in 1..3 {
        home.deliver(&number.to_string(), &report(number).to("redacted@yahoo.example"));
    }
    let said = home
        .run("doctor")
        .exits(1, "")
        .out
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert!(
        said.contains("Yahoo: no log could ever settle 1 of 2 hidden reports (50%)"),
        "{said}"
    );
    assert!(said.contains("in Mailman set personalize to individual"), "{said}");
}

/// Writes a journal file with systemd's own writer.
fn write_journal(home: &Home) {
    let at = yesterday().timestamp_micros();
    let entry = |(message, step): (String, i64)| {
        format!(
            "__REALTIME_TIMESTAMP={}\n__MONOTONIC_TIMESTAMP={step}\n_BOOT_ID={:032}\n_HOSTNAME=out\n\
             SYSLOG_FACILITY=2\nSYSLOG_IDENTIFIER=postfix/smtp\n_PID=7\nMESSAGE={message}\n\n",
            at + step * 1_000,
            1
        )
    };
    home.write(
        "entries",
        String::from_iter((0..100).flat_map(messages).zip(1..).map(entry)),
    );
    home.shell("/lib/systemd/systemd-journal-remote --output \"$PWD/mail.journal\" entries")
        .ok();
}

#[test]
#[ignore = "needs systemd-journal-remote"]
fn init_finds_a_real_journal_and_it_is_read_through_journalctl() {
    let home = Home::new();
    write_journal(&home);
    let only_that_file = "#!/bin/sh\nexec /usr/bin/journalctl --file \"$HOME/mail.journal\" \"$@\"\n";
    home.write("bin/journalctl", only_that_file)
        .chmod("bin/journalctl", 0o755);
    home.deliver("1", &report(1));
    let run = |arguments: &str| home.shell(&format!("PATH=$HOME/bin:$PATH \"$0\" {arguments}")).ok();

    run("init --yes inbox");
    let config = home.read(CONFIG);
    assert!(
        config.contains("sent_commands = [[\"journalctl\"") && config.contains("systemd-journal"),
        "{config}"
    );
    for _ in 0..2 {
        let row = &run("list --format json").json()[0];
        assert_eq!(row["recipients"][0]["address"], "reader1@yahoo.example");
        assert_eq!(row["origin"], "carl");
        assert_eq!(run("stats --format json").json()[0]["delivered"], 100);
    }
    home.shell("rm mail.journal; PATH=$HOME/bin:$PATH \"$0\" list")
        .exits(2, "cannot read the send log journalctl");
}
