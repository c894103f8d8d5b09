//! Finding mail on the disk, and following it as it changes.

use crate::inbox::Inbox;
use crate::testing::{Desk, Mail};
use std::fs;

fn ids(inbox: &Inbox) -> Vec<String> {
    let mut ids: Vec<_> = inbox
        .rows()
        .iter()
        .map(|row| {
            row.report
                .message_id()
                .unwrap_or("unreadable")
                .replace("@example.com", "")
        })
        .collect();
    ids.sort();
    ids
}

fn mail(id: u8) -> String {
    Mail::new(id).text()
}

#[test]
fn every_kind_of_place_is_read_and_server_files_are_not() {
    let postmark = "From a@example.org Mon Dec 14 09:00:00 2026\n";
    let desk = Desk::new("")
        .file("inbox/cur/no-flags", mail(1))
        .file("inbox/cur/b:2,S", mail(2))
        .file("inbox/.Sub/new/c", mail(3))
        .file("inbox/Saved/d.eml", mail(4))
        .file(
            "inbox/old.mbox",
            format!("{postmark}{}\n{postmark}{}", mail(5), mail(6)).replace('\n', "\r"),
        )
        .file("inbox/tmp/half-written", mail(7))
        .file("inbox/dovecot-uidlist", "3 V1");
    std::os::unix::fs::symlink("..", desk.path("inbox/Saved/loop")).unwrap();
    let inbox = desk.inbox();
    assert_eq!(ids(&inbox), ["<1>", "<2>", "<3>", "<4>", "<5>", "<6>"]);
    for row in inbox.rows() {
        assert_eq!(row.parse(&row.location.read().unwrap()).unwrap().id(), row.report.id);
    }
}

#[test]
fn a_later_scan_follows_moves_changes_and_removals() {
    let desk = Desk::new("")
        .file("inbox/new/a", mail(1))
        .file("inbox/new/b", "")
        .file("inbox/cur/c:2,", mail(3));
    let mut scanner = desk.context().scanner(&[]).unwrap();
    let mut inbox = Inbox::default();
    inbox.catch_up(&mut scanner);
    assert_eq!(ids(&inbox), ["<1>", "<3>", "unreadable"]);
    let moving = inbox
        .rows()
        .iter()
        .find(|row| row.location.path.ends_with("a"))
        .unwrap()
        .id();

    fs::rename(desk.path("inbox/new/a"), desk.path("inbox/cur/a:2,S")).unwrap();
    fs::write(desk.path("inbox/new/b"), mail(2)).unwrap();
    fs::remove_file(desk.path("inbox/cur/c:2,")).unwrap();
    inbox.catch_up(&mut scanner);
    assert_eq!(ids(&inbox), ["<1>", "<2>"]);
    assert!(inbox.find(moving).unwrap().location.path.ends_with("a:2,S"));
}
