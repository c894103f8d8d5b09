use super::*;

#[test]
fn the_alarm_needs_several_people_recent_mail_and_an_unusual_level() {
    let people = |config: &str, mails: Vec<Mail>| {
        let inbox = Desk::new(config).mail(mails.into_iter().map(by_login)).inbox();
        alarms(&inbox, clock()).first().map(|alarm| alarm.people)
    };
    let recent = || many("a", 3, 19, 19);
    assert_eq!(people("", recent().collect()), Some(3));
    assert_eq!(people("", recent().skip(1).collect()), None);
    assert_eq!(people("", many("old", 9, 2, 19).collect()), None);
    assert_eq!(people("", recent().chain(many("usual", 2, 9, 9)).collect()), None);
    for address in ["ana@example.org", "redacted@example.org"] {
        let one_person = (0..9).map(|n| {
            Mail::new(n)
                .to(address)
                .dated("19 Dec 2026 01:00 +0000", "19 Dec 2026 08:00 +0000")
        });
        assert_eq!(people("", one_person.collect()), None);
    }
    let newsletter = || {
        many("n", 9, 19, 19)
            .map(|mail| mail.header("Feedback-ID: a:b"))
            .collect()
    };
    assert_eq!(
        [people("", newsletter()), people("[ours]\nrole = 'host'", newsletter())],
        [None, Some(9)]
    );
}

#[test]
fn the_usual_level_is_that_of_any_three_days() {
    // Two people a day apart are one window's, wherever fixed blocks would part them.
    for day in 5..12 {
        let earlier = many("x", 1, day, day).chain(many("y", 1, day + 1, day + 1));
        let inbox = Desk::new("")
            .mail(many("a", 6, 19, 19).chain(earlier).map(by_login))
            .inbox();
        assert_eq!(alarms(&inbox, clock())[0].usual, 2, "{day}");
    }
}

#[test]
fn where_verification_is_set_up_forged_reports_neither_raise_the_alarm_nor_silence_it() {
    let config = "[trust]\nauthserv_id = 'mx.example.com'\nreporters = ['feedback@arf.mail.yahoo.com']";
    let people = |mails: Vec<Mail>| {
        let inbox = Desk::new(config).mail(mails.into_iter().map(by_login)).inbox();
        alarms(&inbox, clock()).first().map(|alarm| alarm.people)
    };
    let forged = |mail: Mail| mail.from("fbl@isp.example");
    let real = || many("a", 3, 19, 19).map(Mail::signed);
    assert_eq!(people(many("a", 9, 19, 19).map(forged).collect()), None);
    assert_eq!(
        people(real().chain(many("usual", 9, 9, 9).map(forged)).collect()),
        Some(3)
    );
}

#[test]
fn an_unverified_report_counts_if_the_log_bears_it_out() {
    let config = "[trust]\nauthserv_id = 'mx.example.com'\n[recover]\nsent = 'log'";
    let people = |mailed: &str| {
        let report = |n| {
            let mail = Mail::new(n).from("fbl@isp.example").to(&format!("u{n}@isp.example"));
            mail.dated("19 Dec 2026 01:00 +0000", "19 Dec 2026 08:00 +0000")
        };
        let entry = |n| {
            let lines = [
                "client=pc[192.0.2.1], sasl_method=PLAIN, sasl_username=carl".into(),
                format!("message-id=<{n}@example.com>"),
                format!("to=<{mailed}{n}@isp.example>, relay=mx[192.0.2.2]:25, status=sent (OK)"),
            ];
            lines
                .map(|line| format!("Dec 19 01:00:00 out postfix/x[1]: AAAAAAAAA: {line}\n"))
                .concat()
        };
        let desk = Desk::new(config).file("log", String::from_iter((1..=3).map(entry)));
        let inbox = desk.mail((1..=3).map(report).map(by_login)).inbox();
        alarms(&inbox, clock()).first().map(|alarm| alarm.people)
    };
    assert_eq!([people("u"), people("other")], [Some(3), None]);
}
