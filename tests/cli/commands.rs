//! `list`, `show`, `suppress`, `stats` and what all commands share.

use crate::home::{CONFIG, DATABASE, Home, Run};
use crate::mail::{Mail, forward};
use serde_json::json;

fn three_reports() -> Home {
    let home = Home::new();
    home.deliver(
        "1",
        &Mail::new(1)
            .to("Ana@example.org")
            .header("List-Id: <news.example.com>")
            .field("Source-IP: 203.0.113.9"),
    );
    home.deliver("2", &Mail::new(2).to("bo@example.org"))
        .deliver("3", &Mail::new(3).to("redacted@example.org"));
    home
}

#[test]
fn every_public_key_is_always_there() {
    let home = three_reports();
    let row = home
        .write("inbox/new/empty", "")
        .run("list --all --format json --filter unreadable inbox")
        .exits(0, "inbox/new/empty: Unreadable")
        .json()
        .remove(0);
    let keys = "id path kind feedback_type provider source_ip recipients redacted advice trust status reported_at arrived_at message_id subject sender \
                campaign list customer subscriber duplicate_of warnings advice_reason trust_reason sent_after_suppression \
                via origin origin_detail origin_source rule doubt origin_rule origin_doubt";
    assert_eq!(
        row.as_object().unwrap().keys().collect::<Vec<_>>(),
        keys.split_whitespace().collect::<Vec<_>>()
    );
    assert_eq!(
        home.run("list --format csv inbox").out.lines().next().unwrap(),
        keys.split_whitespace().collect::<Vec<_>>().join(",")
    );
    let row = home
        .run("list --format json --sort recipient inbox")
        .exits(0, "not listed: 1 unreadable file")
        .json()
        .remove(0);
    assert_eq!(
        row["recipients"],
        json!([{"address": "Ana@example.org", "source": "Original-Rcpt-To"}])
    );
    assert!(!home.path(DATABASE).exists());
}

#[test]
fn text_from_a_report_stays_text() {
    let home = Home::new();
    home.deliver(
        "1",
        &Mail::new(1)
            .to("=a@example.org")
            .header("Subject: =?utf-8?q?=3DX()=1B[2J=C2=9B?=\nX-Postal-Tag: '); DROP TABLE suppression;--\x1b"),
    );
    for arguments in [
        "list inbox",
        "list --format csv inbox",
        "list --format json inbox",
        "show inbox/new/1",
        "stats --by campaign inbox",
        "suppress --from inbox",
        "export",
    ] {
        let run = home.run(arguments).ok();
        assert!(
            !run.out.is_empty() && !run.out.contains(['\x1b', '\u{9b}']) && !run.out.contains(",="),
            "{arguments}: {}",
            run.out
        );
    }
}

#[test]
fn the_mailbox_comes_from_the_configuration_then_the_environment() {
    let home = three_reports();
    home.run("list").exits(2, "--demo");
    home.run("list nowhere").exits(2, "cannot read nowhere");
    home.run("inbox").exits(2, "use `fblview list`");
    let listed = || {
        Run::of(home.command("list --format json").env("MAILDIR", "inbox/new/1"), "")
            .ok()
            .json()
            .len()
    };
    assert_eq!(listed(), 1);
    home.write(CONFIG, "mailbox = ['../../inbox']");
    assert_eq!(listed(), 3);
    home.write(CONFIG, "\nmailboxes = []")
        .run("list inbox")
        .exits(2, "config.toml, line 2: unknown field `mailboxes`");
}

#[test]
fn shared_options_go_before_or_after_the_subcommand() {
    let home = Home::new();
    home.deliver("1", &Mail::new(1)).deliver("2", &Mail::new(2));
    home.write("a.csv", "message_id,recipient\n<1@example.com>,a@example.org\n")
        .write("b.csv", "message_id,recipient\n<2@example.com>,b@example.org\n");
    home.run("--sent a.csv --db other.db suppress --from inbox --sent b.csv")
        .ok();
    assert_eq!(
        Run::of(home.command("export --format plain").env("FBLVIEW_DB", "other.db"), "").out,
        "a@example.org\nb@example.org\n"
    );
    home.run("list inbox --sent missing.log")
        .exits(2, "cannot read the send log missing.log");
}

#[test]
fn show_reads_a_file_or_standard_input() {
    let home = three_reports();
    for run in [
        home.run("show inbox/new/1"),
        home.pipe(forward("From: help@example.com", &[home.read("inbox/new/1")]), "show -"),
    ] {
        let out = run.ok().out;
        assert!(
            [
                "Recipient  Ana@example.org",
                "Source-IP: 203.0.113.9",
                "List-Id: <news.example.com>",
                "Hello."
            ]
            .iter()
            .all(|text| out.contains(text)),
            "{out}"
        );
    }
    home.pipe("", "show -").exits(2, "the file is empty");
}

#[test]
fn bulk_suppression_touches_only_what_is_advised_and_never_the_mail() {
    let home = three_reports();
    let mail = || home.shell("ls -lR --full-time inbox; cat inbox/new/*").out;
    let before = mail();
    assert_eq!(
        home.run("suppress --from inbox --dry-run").ok().out,
        "would suppress Ana@example.org\nwould suppress bo@example.org\n"
    );
    assert!(!home.path(DATABASE).exists());
    home.run("suppress --from inbox --filter -bo --scope-by list")
        .exits(0, "left 1 report for review: the recipient is hidden");
    home.run("check ana@example.org").exits(1, "it is for news.example.com");
    assert!(
        home.run("check ana@example.org --scope news.example.com")
            .ok()
            .out
            .contains("abuse; Yahoo")
    );
    assert_eq!(
        home.run("suppress --from inbox").ok().out,
        "suppressed bo@example.org\n"
    );
    assert_eq!(
        home.run("list --format json --filter status:suppressed inbox")
            .json()
            .len(),
        2
    );
    assert_eq!(mail(), before);
}

#[test]
fn suppressing_by_hand_is_all_or_nothing_and_can_be_lifted() {
    let home = Home::new();
    home.run("suppress ana@example.org @example.org")
        .exits(2, "\"@example.org\" is not an email address");
    home.run("check ana@example.org").exits(1, "no database");
    home.run("suppress Ana@example.org --note asked").ok();
    assert_eq!(
        home.run("suppress ANA@example.org").ok().out,
        "already suppressed ANA@example.org\n"
    );
    home.run("suppress ana@example.org --scope news").ok();
    home.run("unsuppress ana@EXAMPLE.org")
        .exits(0, "stays suppressed for news");
    home.run("check ana@example.org").exits(1, "");
    home.run("unsuppress ana@example.org --all-scopes").ok();
    home.run("suppress ana@example.org").ok();
    assert_eq!(home.suppressed(), ["Ana@example.org"]);
}

#[test]
fn stats_is_a_monitoring_check() {
    let home = three_reports();
    home.write("volumes.csv", "date,provider,delivered\n2026-12-14,Yahoo,2000\n");
    // 3 / 2,000 is 0.15%.
    let row = home
        .run("stats inbox --volumes volumes.csv --format json --fail-on high")
        .ok()
        .json()
        .remove(0);
    let keys = [
        "key",
        "complaints",
        "people",
        "unresolved",
        "delivered",
        "rate",
        "level",
    ];
    assert_eq!(
        json!(keys.map(|key| &row[key])),
        json!(["Yahoo", 3, 2, 1, 2000, 0.0015, "warn"])
    );
    assert!(
        home.run("stats inbox --volumes volumes.csv --fail-on warn")
            .exits(1, "Yahoo")
            .out
            .contains("0.15%")
    );
    assert!(
        home.run("stats inbox --format csv --fail-on warn")
            .exits(0, "no rate to judge")
            .out
            .contains("\nYahoo,3,2,1,,,")
    );
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_one_is_not() {
    let home = three_reports();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = Run::from(
        home.command("list --format json inbox")
            .stdout(writer)
            .output()
            .unwrap(),
    )
    .ok();
    assert_eq!(run.err, "");
    if std::path::Path::new("/dev/full").exists() {
        home.shell("\"$0\" list inbox >/dev/full")
            .exits(2, "cannot write to standard output");
    }
}

#[test]
fn fail_on_does_not_pass_while_a_page_is_missing() {
    let home = Home::new();
    let day = r#""trafficStats":[{"name":"domains/example.com/trafficStats/20261214","userReportedSpamRatio":0}]"#;
    home.write("1.json", format!(r#"{{{day},"nextPageToken":"n"}}"#))
        .write("2.json", format!("{{{day}}}"));
    home.run("stats inbox --volumes 1.json").exits(0, "has more pages");
    home.run("stats inbox --volumes 1.json --fail-on high")
        .exits(2, "a page of the Postmaster Tools reply is missing");
    home.run("stats inbox --volumes 1.json --volumes 2.json --fail-on high")
        .ok();
}
