use super::*;
use crate::ledger::{Actor, Extent};
use crate::testing::address;

const ANA: [&str; 1] = ["suppress ana@yahoo.example"];

fn monday() -> String {
    mail_to("Dec 14 09:00:00", 1, "ana@yahoo.example") + &mail_to("Dec 14 09:00:01", 2, "bo@yahoo.example")
}

fn tuesday() -> String {
    mail_to("Dec 15 09:00:00", 3, "cy@yahoo.example")
}

/// Monday's log has been read, for a report on Ana's mail.
fn read_once() -> Desk {
    let desk = Desk::new(CONFIG).file("mail.log", monday()).mail([Mail::new(1)]);
    assert_eq!(desk.verdicts(), ANA);
    desk
}

#[test]
fn answers_and_volumes_outlast_the_log() {
    let desk = read_once().without("mail.log");
    assert_eq!(desk.verdicts(), ANA);
    assert_eq!(desk.inbox().rows()[0].origin(), Some("carl"));
    assert_eq!(volumes(&desk), ["14 carl 2"]);
}

#[test]
fn mail_that_drew_no_complaint_is_only_counted() {
    let desk = read_once();
    assert!(is_stored(&desk, "ana@yahoo.example"));
    assert!(!is_stored(&desk, "bo@yahoo.example"));
    assert!(!is_stored(&desk, "2@example.com"));
}

#[test]
fn no_way_of_rotating_counts_a_line_twice() {
    let late = mail_to("Dec 14 23:00:00", 4, "di@yahoo.example");
    let whole = monday() + &late;
    let renamed = read_once().file("mail.log.1", &whole);
    let packed = read_once().file("mail.log.1.gz", gzipped(&whole));
    let both = read_once()
        .file("mail.log.1", &whole)
        .file("mail.log.1.gz", gzipped(&whole));
    for desk in [renamed, packed, both] {
        let desk = desk.file("mail.log", tuesday());
        for _ in 0..2 {
            assert_eq!(volumes(&desk), ["14 carl 3", "15 carl 1"]);
            assert_eq!(desk.verdicts(), ANA);
        }
    }
}

#[test]
fn a_log_that_is_exported_anew_counts_only_what_it_adds() {
    let overlapping = mail_to("Dec 14 09:00:01", 2, "bo@yahoo.example") + &tuesday();
    let desk = read_once().file(
        "mail.log",
        monday() + &mail_to("Dec 14 10:00:00", 4, "di@yahoo.example"),
    );
    assert_eq!(volumes(&desk), ["14 carl 3"]);
    assert_eq!(volumes(&desk.file("mail.log", overlapping)), ["14 carl 3", "15 carl 1"]);
}

#[test]
fn a_table_that_is_exported_anew_counts_only_what_it_adds() {
    let table = |rows: &[&str]| format!("message_id,recipient,date\n{}\n", rows.join("\n"));
    let ana = "1@example.com,ana@yahoo.example,2026-12-14";
    let bo = "2@example.com,bo@yahoo.example,2026-12-15";
    let cy = "3@example.com,cy@yahoo.example,2026-12-15";
    let desk = Desk::new(CONFIG)
        .file("mail.log", table(&[ana, bo]))
        .mail([Mail::new(1)]);
    assert_eq!(volumes(&desk), ["14  1", "15  1"]);
    let desk = desk.file("mail.log", table(&[bo, cy]));
    assert_eq!(volumes(&desk), ["14  1", "15  2"]);
    assert_eq!(desk.verdicts(), ANA);
}

#[test]
fn a_log_that_is_read_as_it_grows_gives_what_it_gives_whole() {
    let deferred = postfix("Dec 14 09:10:00", &["Q1>ana@yahoo.example deferred"]);
    let retried = mail_to("Dec 14 09:00:00", 1, "ana@yahoo.example");
    let (start, end) =
        retried.split_at(retried.find("Q1: to=").unwrap() - "Dec 14 09:00:00 out postfix/smtp[7]: ".len());
    let log = [start, &deferred, &tuesday(), &end.replace("Dec 14", "Dec 16")].concat();
    for cut in (0..log.len()).step_by(23) {
        let desk = Desk::new(CONFIG).file("mail.log", &log[..cut]).mail([Mail::new(1)]);
        // The first bytes alone are no log.
        let _ = desk.context().read(&[]);
        let desk = desk.file("mail.log", &log);
        assert_eq!(volumes(&desk), ["15 carl 1", "16 carl 1"], "cut at {cut}");
        assert_eq!(desk.without("mail.log").verdicts(), ANA, "cut at {cut}");
    }
}

#[test]
fn a_deferred_delivery_is_counted_for_its_login_after_the_first_lines_are_gone() {
    let first = monday()
        .replace("Q2: removed", "Q2: x")
        .replace("bo@yahoo.example>, relay", "x");
    let desk = Desk::new(CONFIG).file("mail.log", first).mail([Mail::new(1)]);
    assert_eq!(volumes(&desk), ["14 carl 1"]);
    let desk = desk.file(
        "mail.log",
        postfix("Dec 15 09:00:00", &["Q2>bo@yahoo.example sent", "Q2"]),
    );
    assert_eq!(volumes(&desk), ["14 carl 1", "15 carl 1"]);
}

#[test]
fn a_new_report_is_looked_for_from_the_day_before_its_mail() {
    let old = mail_to("Dec  1 09:00:00", 5, "eve@yahoo.example");
    let desk = read_once().file("mail.log.1", &old);
    assert_eq!(volumes(&desk), ["01 carl 1", "14 carl 2"]);
    // The old file now claims Bo's Message-ID too, and does not show that it has changed.
    let file = std::fs::File::options()
        .write(true)
        .open(desk.path("mail.log.1"))
        .unwrap();
    let modified = file.metadata().unwrap().modified().unwrap();
    std::os::unix::fs::FileExt::write_all_at(&file, b"2", old.find("5@example.com").unwrap() as u64).unwrap();
    file.set_modified(modified).unwrap();
    let desk = desk.mail([Mail::new(2)]);
    assert_eq!(desk.verdicts()[1], "suppress bo@yahoo.example");
    assert_eq!(volumes(&desk), ["01 carl 1", "14 carl 2"]);
}

#[test]
fn a_line_that_comes_late_is_kept_for_a_report_that_is_not_being_read() {
    let desk = Desk::new(CONFIG).file("mail.log", tuesday()).mail([Mail::new(1)]);
    assert_eq!(desk.verdicts(), ["review"]);
    let desk = desk.without("inbox/new/0000").file("mail.log.1", monday());
    desk.inbox();
    assert_eq!(desk.without("mail.log.1").mail([Mail::new(1)]).verdicts(), ANA);
}

#[test]
fn lines_expire_and_counts_stay() {
    let desk = read_once().configured(&format!("{CONFIG}\nkeep = '2d'"));
    assert_eq!(desk.verdicts(), ANA);
    assert!(!is_stored(&desk, "ana@yahoo.example"));
    let desk = desk.without("mail.log");
    assert_eq!(desk.verdicts(), ["review"]);
    assert_eq!(volumes(&desk), ["14 carl 2"]);
}

#[test]
fn with_no_days_to_keep_nothing_is_stored_and_all_that_was_is_erased() {
    let never = format!("{CONFIG}\nkeep = '0d'");
    let desk = Desk::new(&never).file("mail.log", monday()).mail([Mail::new(1)]);
    assert_eq!(desk.verdicts(), ANA);
    assert!(!desk.path("test.db").exists());

    let desk = read_once().configured(&never);
    assert_eq!(volumes(&desk), ["14 carl 2"]);
    assert!(!is_stored(&desk, "ana@yahoo.example") && !is_stored(&desk, "carl"));
}

#[test]
fn a_forgotten_person_is_struck_out_and_stays_so_and_makes_nobody_else_certain() {
    let events = [
        "A1 1",
        "A1 nrcpt=2",
        "A1>ana@yahoo.example sent",
        "A1>bo@yahoo.example sent",
    ];
    let desk = Desk::new(CONFIG).file("mail.log", today(&events)).mail([Mail::new(1)]);
    assert_eq!(desk.verdicts(), ["review ana@yahoo.example bo@yahoo.example"]);
    let mut ledger = desk.context().ledger().unwrap();
    let ana = address("ana@yahoo.example");
    ledger
        .forget(&ana, &[], Extent::All, Actor::Command, clock().now())
        .unwrap();
    assert_eq!(desk.verdicts(), ["review bo@yahoo.example"]);

    let desk = desk.file("mail.log.1.gz", gzipped(&today(&events)));
    desk.inbox();
    assert!(!is_stored(&desk, "ana@yahoo.example"));
}

#[test]
fn a_log_without_years_is_counted_in_its_own_whatever_report_comes_first() {
    let old = Mail::new(9).dated("1 Apr 2026 09:00:00 +0000", "1 Apr 2026 10:00:00 +0000");
    let desk = Desk::new(CONFIG).file("mail.log", monday()).mail([old]);
    let days = Vec::from_iter(desk.inbox().log().traffic.days.iter().map(ToString::to_string));
    assert_eq!(days, ["2026-12-14"]);
}
