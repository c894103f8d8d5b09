//! The IMAP mirror against Cyrus, and against a scripted server for the quirks of others.

use crate::cyrus::Cyrus;
use crate::home::{CONFIG, Home, TRUSTING, eventually};
use crate::mail::Mail;
use crate::scripted_imap::{Quirk, Scripted};

fn report(n: usize) -> String {
    Mail::new(n)
        .to(&format!("u{n}@example.org"))
        .signed()
        .body("Grüße {5}\n")
        .text()
}

fn home_for(port: u16, certificate: &str, more: &str) -> Home {
    let home = Home::new();
    let account = format!("host = 'localhost'\nport = {port}\nuser = 'fbl'\npassword_command = 'echo word'\n");
    home.write(
        CONFIG,
        format!("{TRUSTING}[imap]\n{account}maildir = '~/mirror'\n{more}"),
    );
    home.write(crate::home::AUTHORITY, certificate);
    home
}

fn scripted(quirk: Quirk, more: &str) -> (Scripted, Home) {
    let server = Scripted::start(quirk, (1..=5).map(report).collect());
    let home = home_for(server.port, &server.certificate, more);
    (server, home)
}

fn mirrored(home: &Home) -> Vec<String> {
    let files = home.path("mirror/new").read_dir().unwrap();
    let mut texts = Vec::from_iter(files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()));
    texts.sort();
    texts
}

#[test]
fn every_message_arrives_whole_whatever_the_servers_habits() {
    for quirk in [Quirk::MessageLimit, Quirk::SearchOverLines, Quirk::Utf8, Quirk::WantsId] {
        let (_server, home) = scripted(quirk, "");
        home.run("fetch").ok();
        assert_eq!(mirrored(&home), [1, 2, 3, 4, 5].map(report), "{quirk:?}");
        assert!(home.run("fetch").ok().out.starts_with("fetched 0 new"), "{quirk:?}");
    }
}

#[test]
fn one_bad_message_holds_up_no_other() {
    for quirk in [Quirk::BadOnTheSecond, Quirk::HangsUpInTheSecond] {
        let (_server, home) = scripted(quirk, "");
        home.run("fetch").exits(2, "did not hand over 1 of the messages");
        assert_eq!(mirrored(&home), [1, 3, 4, 5].map(report), "{quirk:?}");
    }
}

#[test]
fn a_refused_password_is_tried_twice_for_all_folders_together() {
    let (server, home) = scripted(Quirk::RefusesLogins, "folders = ['INBOX', 'A', 'B', 'C']");
    let _watch = home.start("watch");
    eventually("three folders wait", || {
        home.read("daemon.log")
            .matches("the next try is in ten minutes")
            .count()
            >= 3
    });
    assert_eq!(server.logins(), 2);
}

#[test]
fn a_used_up_quota_ends_the_fetch_and_what_came_is_kept() {
    let (server, home) = scripted(Quirk::OverQuota, "");
    home.run("fetch").exits(2, "over its quota");
    assert_eq!((server.logins(), mirrored(&home)), (1, vec![report(1)]));
}

#[test]
#[ignore = "needs root and Cyrus"]
fn cyrus_is_followed_also_after_its_last_message_was_deleted() {
    let server = Cyrus::start();
    let home = home_for(server.port, &server.certificate, "tls = 'starttls'");
    for n in 1..=3 {
        server.deliver(&report(n));
    }
    assert!(home.run("fetch").ok().out.starts_with("fetched 3 new"));
    server.tell(&["SELECT INBOX", "STORE 3 +FLAGS (\\Deleted)", "EXPUNGE"]);
    assert!(home.run("fetch").ok().out.starts_with("fetched 0 new"));
    server.deliver(&report(4));
    home.run("watch --once").ok();
    assert_eq!(home.suppressed().len(), 4);
}
