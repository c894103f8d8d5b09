//! Days and times in a zone other than UTC, and across a clock change.

use crate::home::{Home, Run};
use crate::mail::Mail;

/// Zones are given as POSIX rules, so that the tests need no zone files.
const BERLIN: &str = "CET-1CEST,M3.5.0,M10.5.0/3";
const LOS_ANGELES: &str = "PST8PDT,M3.2.0,M11.1.0";
/// Its summer time starts at midnight, so that day has no 00:00.
const SANTIAGO: &str = "<-04>4<-03>,M9.1.6/24,M4.1.6/24";

/// An inbox with a report about mail sent at each of these moments, reported at once.
fn home_with(times: &[&str]) -> Home {
    let home = Home::new();
    for (n, time) in times.iter().enumerate() {
        let mail = Mail::new(n).to(&format!("p{n}@yahoo.com")).dated(time, time);
        home.deliver(&n.to_string(), &mail);
    }
    home
}

fn run_in(zone: &str, home: &Home, arguments: &str) -> Run {
    Run::of(home.command(arguments).env("TZ", zone), "").ok()
}

fn days(zone: &str, home: &Home) -> Vec<String> {
    let groups = run_in(zone, home, "stats inbox --by day --format json").json();
    groups
        .iter()
        .map(|group| format!("{} {}", group["key"].as_str().unwrap(), group["complaints"]))
        .collect()
}

fn listed(zone: &str, home: &Home, filter: &str) -> usize {
    run_in(zone, home, &format!("list inbox --format json --filter {filter}"))
        .json()
        .len()
}

#[test]
fn a_complaint_counts_on_the_local_day_and_json_stays_in_utc() {
    let home = home_with(&["Mon, 15 Dec 2025 03:00:00 +0000"]);
    assert_eq!(days(BERLIN, &home), ["2025-12-15 1"]);
    assert_eq!(days(LOS_ANGELES, &home), ["2025-12-14 1"]);
    assert!(
        run_in(LOS_ANGELES, &home, "show inbox/new/0")
            .out
            .contains("2025-12-14 19:00")
    );
    let rows = run_in(LOS_ANGELES, &home, "list inbox --format json").json();
    assert_eq!(rows[0]["reported_at"], "2025-12-15T03:00:00Z");
}

#[test]
fn the_day_that_summer_time_ends_has_25_hours() {
    let home = home_with(&[
        "Sat, 25 Oct 2025 23:59:00 +0200",
        "Sun, 26 Oct 2025 00:00:00 +0200",
        "Sun, 26 Oct 2025 23:59:00 +0100",
        "Mon, 27 Oct 2025 00:00:00 +0100",
    ]);
    assert_eq!(days(BERLIN, &home), ["2025-10-25 1", "2025-10-26 2", "2025-10-27 1"]);
    assert_eq!(listed(BERLIN, &home, "since:2025-10-26"), 3);
    assert_eq!(listed(BERLIN, &home, "until:2025-10-26"), 3);
}

#[test]
fn a_day_with_no_midnight_starts_when_the_clocks_change() {
    let home = home_with(&["Sat, 06 Sep 2025 23:30:00 -0400", "Sun, 07 Sep 2025 01:00:00 -0300"]);
    assert_eq!(listed(SANTIAGO, &home, "since:2025-09-07"), 1);
    assert_eq!(listed(SANTIAGO, &home, "until:2025-09-06"), 1);
}

#[test]
fn a_log_in_local_time_names_the_recipient_of_mail_sent_in_the_repeated_hour() {
    let home = Home::new();
    let sent = "Sun, 26 Oct 2025 02:30:00 +0100";
    home.deliver("1", &Mail::new(1).to("redacted@yahoo.com").dated(sent, sent));
    let log = "\
Oct 26 02:30:00 mx postfix/cleanup[1]: 4A1B2C: message-id=<1@example.com>
Oct 26 02:30:00 mx postfix/qmgr[2]: 4A1B2C: from=<news@example.com>, size=900, nrcpt=1 (queue active)
Oct 26 02:30:01 mx postfix/smtp[3]: 4A1B2C: to=<ana@yahoo.com>, relay=mta5.am0.yahoodns.net[192.0.2.1]:25, status=sent (250 ok)
Oct 26 02:30:01 mx postfix/qmgr[2]: 4A1B2C: removed
";
    home.write("mail.log", log);
    let rows = run_in(BERLIN, &home, "list inbox --sent mail.log --format json").json();
    assert_eq!(rows[0]["recipients"][0]["address"], "ana@yahoo.com");
}
