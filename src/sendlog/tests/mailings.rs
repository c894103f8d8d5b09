//! Many queue entries under one Message-ID.

use super::*;

/// Member `n` is at Gmail, and has the queue id `Mn`.
fn mailing(members: usize, last: &str) -> String {
    let copy = |n: usize, to: &str| mail_to("Dec 14 09:00:00", n, to).replace(&format!("<{n}@"), "<1@");
    let others = (1..members).map(|n| copy(n, &format!("member{n}@gmail.example")));
    String::from_iter(others) + &copy(members, last)
}

fn with_hop(queue_id: &str) -> Mail {
    Mail::new(1).header(&HOP.replace("4A1B2C3D4E", queue_id))
}

#[test]
fn a_report_with_a_queue_id_keeps_its_own_copy_alone() {
    let log = mailing(100, "ana@yahoo.example").replace("Q100:", "4A1B2C3D4E:");
    let desk = Desk::new(CONFIG).file("mail.log", log).mail([with_hop("4A1B2C3D4E")]);
    assert_eq!(desk.verdicts(), ["suppress ana@yahoo.example"]);
    assert!(!is_stored(&desk, "@gmail.example"));
}

#[test]
fn the_one_copy_that_was_kept_does_not_pass_for_the_only_one() {
    let log = mailing(2, "ana@yahoo.example")
        .replace("gmail", "yahoo")
        .replace("Q2:", "4A1B2C3D4E:");
    let desk = Desk::new(CONFIG).file("mail.log", log).mail([with_hop("4A1B2C3D4E")]);
    assert_eq!(desk.verdicts(), ["suppress ana@yahoo.example"]);
    let desk = desk.without("mail.log").mail([Mail::new(1).header("X-Other: copy")]);
    assert_eq!(
        desk.verdicts(),
        ["suppress ana@yahoo.example", "review ana@yahoo.example"]
    );
}

#[test]
fn the_only_member_at_a_provider_is_found_among_more_than_are_held() {
    let desk = Desk::new(CONFIG).file("mail.log", mailing(memory::ROOM, "ana@yahoo.example"));
    let desk = desk.mail([Mail::new(1)]);
    assert_eq!(desk.verdicts(), ["suppress ana@yahoo.example"]);
    assert!(!is_stored(&desk, "member99@gmail.example"));
    assert_eq!(desk.without("mail.log").verdicts(), ["suppress ana@yahoo.example"]);
}

#[test]
fn members_who_were_left_out_are_still_counted() {
    let log = mailing(500, "ana@yahoo.example").replace("gmail", "yahoo");
    let desk = Desk::new(CONFIG).file("mail.log", log).mail([Mail::new(1)]);
    for _ in 0..2 {
        let inbox = desk.inbox();
        let complainant = &inbox.rows()[0].complainant;
        assert_eq!(complainant.addresses.len() + complainant.unlisted, 500);
    }
}
