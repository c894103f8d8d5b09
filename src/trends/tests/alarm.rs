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
