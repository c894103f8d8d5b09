//! `doctor`: what could fail in silence.

use crate::home::{CONFIG, DATABASE, Home, TRUSTING};
use crate::mail::Mail;

pub fn signed(name: &str) -> Mail {
    Mail::new(name).to(&format!("{name}@example.org")).signed()
}

#[track_caller]
pub fn finds(home: &Home, text: &str) {
    let run = home.run("doctor inbox").exits(1, "");
    let (_, after) = run
        .out
        .split_once(text)
        .unwrap_or_else(|| panic!("{text:?} is not in:\n{}", run.out));
    assert!(
        after.lines().nth(1).unwrap().trim().starts_with("Remedy: "),
        "{}",
        run.out
    );
}

#[test]
fn doctor_names_each_silent_failure_with_its_remedy() {
    let home = Home::new();
    let hop = "Received: from a (a [192.0.2.9]) by mx.example.com\nAuthentication-Results: mx.example.com; dkim=pass header.d=yahoo.com";
    home.deliver("1", &signed("ana").trace(hop))
        .deliver("2", &Mail::new(2))
        .deliver("3", &Mail::new(3).from("fbl@isp.example").signed());
    home.write(
        "log",
        "Dec 10 09:00:00 out postfix/smtp[1]: A1: to=<a@yahoo.example>, relay=mx[192.0.2.1]:25, status=sent (OK)\n",
    );
    home.write(
        CONFIG,
        format!(
            "{TRUSTING}[recover]\nsent = '~/log'\n[webhook]\nurl = 'http://{}/'\n",
            crate::receiver::Receiver::start(&[500; 9]).address()
        ),
    );
    home.run("suppress --from inbox").ok();
    for text in [
        "no Authentication-Results from mx.example.com",
        "fbl@isp.example, which is not among",
        "lets a forged Authentication-Results",
        "do not cover 2026-12-14",
        "stuck with 1 event unsent",
    ] {
        finds(&home, text);
    }
    home.shell(&format!("chmod 640 {DATABASE}; rm {DATABASE}-*")).ok();
    finds(&home, "-wal and -shm files were missing");
    finds(home.write("log", "no log"), "Nobody is suppressed while this lasts");
    finds(
        home.write(DATABASE, "not a database, though long enough for one"),
        "is corrupt",
    );
}

#[test]
fn doctor_lists_a_suppression_that_its_report_no_longer_supports_and_lifts_none() {
    let home = Home::new();
    home.write(CONFIG, TRUSTING)
        .deliver("1", &signed("ana"))
        .run("suppress --from inbox")
        .ok();
    home.run("doctor inbox").ok();
    home.write(
        "log",
        "message_id,recipient,date\nana@example.com,jo@alumni.example,2026-12-14\n",
    );
    home.write(CONFIG, format!("{TRUSTING}[ours]\ndomains = ['other.example']"));
    finds(
        &home,
        "ana@example.org is suppressed, but its report no longer advises that: the report is suspect",
    );
    home.write(CONFIG, format!("{TRUSTING}[recover]\nsent = '~/log'"));
    finds(
        &home,
        "ana@example.org is suppressed, but its report now points to jo@alumni.example",
    );
    assert_eq!(home.suppressed(), ["ana@example.org"]);
}
