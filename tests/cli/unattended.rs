//! `ingest` and `watch`.

use crate::home::{CONFIG, DATABASE, Home, TRUSTING, eventually, signal};
use crate::mail::Mail;
use chrono::{TimeDelta, Utc};

fn trusting() -> Home {
    let home = Home::new();
    home.write(CONFIG, TRUSTING);
    home
}

fn genuine(name: &str) -> Mail {
    Mail::new(name).to(&format!("{name}@example.org")).signed()
}

fn stored(home: &Home) -> usize {
    home.path("inbox/new").read_dir().unwrap().count()
}

#[test]
fn ingest_stores_everything_and_acts_only_on_what_it_trusts() {
    let home = trusting();
    home.pipe(genuine("ana").text(), "ingest inbox").ok();
    home.pipe(Mail::new(2).to("bo@example.org").text(), "ingest inbox")
        .exits(0, "the report is unverified");
    home.pipe(
        Mail::new(3)
            .to("cy@example.org")
            .trace("Authentication-Results: mx.example.com; dkim=fail")
            .text(),
        "ingest inbox",
    )
    .exits(0, "suspect");
    home.pipe(Mail::new(4).signed().text(), "ingest inbox")
        .exits(0, "the recipient is hidden");
    home.pipe(
        Mail::new(5)
            .to("di@example.org")
            .from("eve@hotmail.example")
            .signed()
            .text(),
        "ingest inbox",
    )
    .exits(0, "an ordinary mailbox");
    home.pipe(b"\0\xff", "ingest inbox").exits(0, "cannot be read");
    assert_eq!((stored(&home), home.suppressed()), (6, vec!["ana@example.org".into()]));

    home.write(CONFIG, format!("{TRUSTING}unattended = 'unverified'"))
        .run("watch --once inbox")
        .ok();
    assert_eq!(home.suppressed(), ["ana@example.org", "bo@example.org"]);
}

#[test]
fn ingest_fails_only_if_the_message_is_not_stored() {
    let home = Home::new();
    let message = genuine("ana").text();
    home.write("file", "")
        .pipe(&message, "ingest file/inbox")
        .exits(75, "cannot store the message");
    home.pipe(&message, "ingest inbox --mistyped").exits(75, "--mistyped");
    home.write(CONFIG, "broken")
        .pipe(&message, "ingest fresh")
        .exits(0, "could not act on it");
    home.write(CONFIG, TRUSTING)
        .write(DATABASE, "not a database, but long enough")
        .pipe(&message, "ingest fresh")
        .exits(0, "could not act on it");
    assert_eq!(home.shell("cat fresh/new/*").out, message.repeat(2));
    std::fs::remove_file(home.path(DATABASE)).unwrap();
    assert_eq!(home.run("watch --once fresh").ok().out.lines().count(), 1);
}

#[test]
fn twenty_at_once_lose_nothing() {
    let home = trusting();
    std::thread::scope(|scope| {
        for n in 0..20 {
            let home = &home;
            scope.spawn(move || assert_eq!(home.pipe(genuine(&format!("u{n}")).text(), "ingest inbox").ok().err, ""));
        }
    });
    assert_eq!((stored(&home), home.suppressed().len()), (20, 20));
}

#[test]
fn running_twice_changes_nothing_and_only_later_mail_overrides_a_lift() {
    let home = trusting();
    let sent = |id: &str, hours: i64| {
        let date = (Utc::now() + TimeDelta::hours(hours)).to_rfc2822();
        Mail::new(id).to("ana@example.org").signed().dated(&date, &date)
    };
    home.deliver("1", &sent("first", -2)).run("watch --once inbox").ok();
    let database = std::fs::read(home.path(DATABASE)).unwrap();
    assert_eq!(home.run("watch --once inbox").ok().out, "");
    assert_eq!(std::fs::read(home.path(DATABASE)).unwrap(), database);

    home.run("unsuppress ana@example.org").ok();
    home.deliver("2", &sent("late-report", -1));
    for arguments in ["watch --once inbox", "suppress --from inbox"] {
        home.run(arguments).exits(0, "a person lifted the suppression");
    }
    assert_eq!(home.suppressed(), [""; 0]);
    home.pipe(sent("later-mail", 1).text(), "ingest inbox").ok();
    assert_eq!(home.suppressed(), ["ana@example.org"]);
}

#[test]
fn watch_acts_on_new_mail_with_the_logs_of_that_moment_and_stops_on_a_signal() {
    let home = trusting();
    home.write("sent.csv", "message_id,recipient\n")
        .deliver("1", &genuine("ana"));
    let mut watch = home.start("watch inbox --sent sent.csv");
    eventually("the first suppression", || home.suppressed().len() == 1);
    home.write("sent.csv", "message_id,recipient\n2@example.com,bo@example.org\n")
        .deliver("2", &Mail::new(2).signed());
    home.write("inbox/.Later/new/3", genuine("cy").text());
    eventually("the next two", || {
        home.suppressed() == ["ana@example.org", "bo@example.org", "cy@example.org"]
    });
    signal("TERM", watch.0.id());
    assert!(watch.0.wait().unwrap().success());
}

#[test]
fn a_report_pasted_into_a_body_is_never_a_verified_message() {
    let home = trusting();
    let postmark = "From eve@example.net  Mon Dec 14 09:00:00 2026\n";
    let message = format!(
        "{postmark}From: eve@example.net\nSubject: Hi\n\nHello\n\n{postmark}{}",
        genuine("ana").text()
    );
    home.pipe(&message, "ingest inbox").ok();
    home.write("saved/1.eml", &message);
    for path in ["inbox", "inbox/new", "inbox/new/*", "saved"] {
        home.shell(&format!("\"$0\" watch --once {path}")).ok();
        assert_eq!(home.suppressed(), [""; 0], "{path}");
    }
    home.pipe(format!("{postmark}{}", genuine("bo").text()), "ingest inbox")
        .ok();
    assert_eq!(home.suppressed(), ["bo@example.org"]);
}

#[test]
fn a_content_length_keeps_a_pasted_report_unverified_and_hides_no_real_one() {
    let home = trusting();
    let postmark = "From eve@example.net  Mon Dec 14 09:00:00 2026\n";
    let pasted = format!("Hello\n\n{postmark}{}", genuine("ana").text());
    let rows = |length: usize| {
        let headers = format!("From: eve@example.net\nAuto-Submitted: auto-replied\nContent-Length: {length}");
        home.write(
            "mbox",
            format!("{postmark}{headers}\n\n{pasted}\n{postmark}{}", genuine("bo").text()),
        );
        let run = home.run("list mbox --sort recipient --format json").ok();
        let row = |row: &serde_json::Value| format!("{} {}", row["recipients"][0]["address"], row["trust"]);
        (
            run.json()
                .iter()
                .map(row)
                .collect::<Vec<_>>()
                .join(", ")
                .replace('"', ""),
            run.err,
        )
    };
    let (reports, warnings) = rows(pasted.len());
    assert_eq!(reports, "bo@example.org verified");
    assert!(
        warnings.contains("covers what looks like another message"),
        "{warnings}"
    );
    assert_eq!(
        rows(pasted.len() - 20).0,
        "ana@example.org unverified, bo@example.org verified"
    );
    assert_eq!(rows(99_999).0, "ana@example.org unverified, bo@example.org unverified");
}

#[test]
fn watch_sees_a_log_line_that_comes_after_its_report() {
    let home = trusting();
    let start = "Dec 14 09:00:00 out postfix/x[1]: A1:";
    home.write(
        "mail.log",
        format!("{start} message-id=<1@example.com>\n{start} from=<a>, size=1, nrcpt=1\n"),
    )
    .deliver("1", &Mail::new(1).signed());
    let _watch = home.start("watch inbox --sent mail.log");
    eventually("the report held", || {
        home.read("daemon.log").contains("the recipient is hidden")
    });
    home.shell(&format!(
        "echo '{start} to=<ana@yahoo.example>, relay=a.example[192.0.2.1]:25, status=sent (OK)' >>mail.log"
    ))
    .ok();
    eventually("the suppression", || home.suppressed() == ["ana@yahoo.example"]);
}

#[test]
fn a_log_pattern_that_matches_no_file_holds_suppression_back() {
    let home = trusting();
    home.deliver("1", &Mail::new(1).to("ana@yahoo.example").signed());
    home.run("watch --once inbox --sent mail.log*")
        .exits(2, "no send log matches mail.log*, so nothing is suppressed");
    assert!(home.suppressed().is_empty());
    // A report that the log knows nothing of is judged by its headers.
    home.write("mail.log", "")
        .run("watch --once inbox --sent mail.log*")
        .ok();
    assert_eq!(home.suppressed(), ["ana@yahoo.example"]);
}
