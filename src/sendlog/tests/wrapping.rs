//! Every form of a log gives the answers and the counts of the plain one.

use super::*;
use serde_json::json;

const MESSAGES: [&str; 4] = [
    "4A1B2C3D4E: client=pc[192.0.2.9], sasl_method=PLAIN, sasl_username=carl",
    "4A1B2C3D4E: message-id=<1@example.com> (added by postmaster@example.com)",
    "4A1B2C3D4E: from=<a@example.com>, size=1, nrcpt=1 (queue active)",
    "4A1B2C3D4E: to=<ana@yahoo.example>, relay=mx.example.net[192.0.2.1]:25, status=sent (250 a: b | c)",
];
const PLAIN: &str = "Dec 14 09:00:00 out postfix/smtp[7]: ";
const WANTED: &str = "suppress ana@yahoo.example carl 2026-12-14 1";

/// The verdict, the origin, and each day's deliveries.
fn read(wrap: impl Fn(&str) -> String) -> String {
    let log = MESSAGES.map(|message| wrap(message) + "\n").concat();
    let inbox = Desk::new(CONFIG)
        .file("mail.log", log)
        .mail([Mail::new(1).header(HOP)])
        .inbox();
    let row = &inbox.rows()[0];
    let counts = inbox
        .log()
        .traffic
        .delivered
        .iter()
        .map(|(flow, count)| format!("{} {count}", flow.day));
    format!(
        "{} {} {}",
        verdict(row),
        row.origin().unwrap_or("?"),
        String::from_iter(counts)
    )
}

#[test]
fn what_stands_before_a_line_changes_nothing() {
    for prefix in [
        PLAIN,
        "Dec 14 09:00:00 mailgw-berlin-01 postfix/smtp[7]: ",
        "Dec 14 09:00:00 out postfix/smtp[7]: [ID 197553 mail.info] ",
        "2026-12-14T09:00:00+0000 postfix/smtp[7]: ",
        "Mon 2026-12-14 09:00:00 UTC out postfix/smtp[7]: ",
        "1797238800.625302 out postfix/smtp[7]: ",
        "<22>1 2026-12-14T09:00:00.6+00:00 out postfix 7 - -  ",
        "<22>1 2026-12-14T09:00:00.6+00:00 out postfix 7 - [meta sequenceId=\"1\"] ",
        &format!("Dec 14 09:00:00 box mailu-smtp[812]: {PLAIN}"),
        &format!("\x1b[36mpostfix-1  | \x1b[0m{PLAIN}"),
        &format!("2026-12-14T09:00:00.123456789Z {PLAIN}"),
        &format!("/var/log/mail.log.1:12:{PLAIN}"),
    ] {
        assert_eq!(read(|message| format!("{prefix}{message}")), WANTED, "{prefix}");
    }
}

#[test]
fn the_journals_and_dockers_json_are_read() {
    let journal = |message| {
        json!({"MESSAGE": message, "SYSLOG_IDENTIFIER": "postfix/smtp", "__REALTIME_TIMESTAMP": "1797238800000000"})
            .to_string()
    };
    assert_eq!(read(|message| journal(json!(message))), WANTED);
    assert_eq!(read(|message| journal(json!(message.as_bytes()))), WANTED);
    let docker = |piece: &str| json!({"log": piece, "stream": "stdout", "time": "2026-12-14T09:00:00.1Z"}).to_string();
    assert_eq!(read(|message| docker(&format!("{PLAIN}{message}\n"))), WANTED);
    assert_eq!(
        read(|message| docker(PLAIN) + "\n" + &docker(&format!("{message}\n"))),
        WANTED
    );
}

fn refusal(files: &[&str]) -> Option<String> {
    let named = files.iter().enumerate();
    let desk = named.fold(Desk::new(CONFIG), |desk, (n, text)| {
        desk.file(&format!("mail.log.{n}"), text)
    });
    let read = desk.context().scanner(&[]).unwrap().read_logs(clock());
    read.err().map(|error| format!("{error:#}"))
}

#[test]
fn logs_of_which_no_line_is_understood_are_refused_with_their_first() {
    let foreign = "Dec 14 09:00:00 out smtpd[7]: 2f0a smtp connected\n";
    let error = refusal(&[foreign, ""]).unwrap();
    assert!(
        error.contains("not a log of Postfix, Exim or Sendmail") && error.contains("2f0a smtp connected"),
        "{error}"
    );
    assert_eq!(refusal(&[""]), None);
    assert_eq!(refusal(&[foreign, &today(&["A1 1"])]), None);
    assert_eq!(refusal(&[&format!("{PLAIN}connect from pc[192.0.2.9]\n")]), None);
}

#[test]
fn lines_in_reverse_order_are_refused_by_name() {
    let log = postfix("Dec 14 09:00:02", &["A1"]) + &today(&["A1 1"]);
    assert!(refusal(&[&log]).unwrap().contains("reverse order"));
}
