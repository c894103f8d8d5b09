//! Mail as people save it.

use crate::testing::packed;
use crate::testing::{Desk, Mail, forward, seeded, verdict};
use proptest::prelude::*;
use std::io::{Cursor, Write};

fn report(name: &str) -> String {
    Mail::new(name).to(&format!("{name}@example.org")).text()
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn emlx(text: &str) -> String {
    format!(
        "{:<10}\n{text}<?xml version=\"1.0\"?>\n<plist version=\"1.0\"><dict/></plist>\n",
        text.len()
    )
}

/// Each report must also be found again at its place, as the detail pane does.
fn verdicts(desk: &Desk) -> Vec<String> {
    let inbox = desk.inbox();
    for row in inbox.reports() {
        row.parse(&row.location.read().unwrap()).unwrap();
    }
    let mut verdicts: Vec<String> = inbox.rows().iter().map(verdict).collect();
    verdicts.sort();
    verdicts
}

fn saved_forms() -> Vec<Vec<u8>> {
    let ana = report("ana");
    let bo = report("bo");
    let mbox = |postmark: &str| format!("{postmark}\n{ana}\n{postmark}\n{bo}").into_bytes();
    let mut forms = vec![
        mbox("From "),
        zipped(&[
            ("a/1.emlx", emlx(&ana).as_bytes()),
            ("__MACOSX/._1", b"x"),
            ("2.eml.xz", &packed(bo.as_bytes())[2]),
        ]),
    ];
    forms.push(zipped(&[("Inbox", &forms[0]), ("Inbox.msf", b"index")]));
    forms.extend(packed(&mbox("From - Mon Dec 14 10:00:00 2026")));
    forms
}

#[test]
fn each_saved_form_gives_its_reports() {
    for bytes in saved_forms() {
        let desk = Desk::new("")
            .file("inbox/saved/mail", bytes)
            .file("inbox/saved/Trash", "")
            .file("inbox/saved/Trash.msf", "index");
        assert_eq!(verdicts(&desk), ["suppress ana@example.org", "suppress bo@example.org"]);
    }
}

#[test]
fn a_compressed_file_in_a_maildir_is_one_message() {
    let pasted = format!(
        "From a Mon Dec 14 10:00:00 2026\nFrom: eve@example.org\n\nHi\n\nFrom b Mon Dec 14 10:00:00 2026\n{}",
        report("bo")
    );
    for (ana, pasted) in packed(report("ana").as_bytes())
        .into_iter()
        .zip(packed(pasted.as_bytes()))
    {
        assert_eq!(
            verdicts(&Desk::new("").file("inbox/new/1", ana).file("inbox/new/2", pasted)),
            ["review bo@example.org", "suppress ana@example.org"]
        );
    }
}

#[test]
fn own_mail_is_no_complaint_and_a_deleted_report_waits_for_a_person() {
    let desk = Desk::new("")
        .file(
            "inbox/.Sent/cur/1:2,S",
            forward("From: me@example.com", &[report("ana")]),
        )
        .file("inbox/.INBOX.Drafts/new/2", report("draft"))
        .file("inbox/.Trash/cur/3:2,S", report("bo"))
        .file("inbox/cur/4:2,ST", report("cy"))
        .file("inbox/cur/5:2,S", report("ana"))
        .file(
            "inbox/saved/Inbox",
            format!("From \nX-Mozilla-Status: 0009\n{}", report("di")),
        );
    let wanted = [
        "none",
        "none",
        "review bo@example.org",
        "review cy@example.org",
        "review di@example.org",
        "suppress ana@example.org",
    ];
    assert_eq!(
        (verdicts(&desk), desk.inbox().reports().count()),
        (wanted.map(String::from).to_vec(), 4)
    );
}

#[test]
fn an_outlook_file_is_named_with_its_remedy() {
    let inbox = Desk::new("")
        .file("inbox/a.msg", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
        .inbox();
    assert!(inbox.rows()[0].warnings()[0].contains("Outlook .msg file, which holds no MIME; save the mail as .eml"));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_file_that_is_cut_short_never_passes_in_silence(form in 1..7_usize, kept in 0.0..0.9) {
        let bytes = &saved_forms()[form];
        let inbox = Desk::new("").file("inbox/saved/mail", &bytes[..(bytes.len() as f64 * kept) as usize]).inbox();
        prop_assert!(inbox.counts().unreadable > 0);
    }

    #[test]
    fn an_emlx_file_gives_the_row_of_its_message(body in "(<\\?xml |[0-9]{1,3}\n|[a-c\n]){0,20}") {
        let text = Mail::new(1).to("ana@example.org").body(&body).text().replace("Message-ID", "X-Id");
        let [plain, apple] = [text.clone(), emlx(&text)].map(|bytes| Desk::new("").file("inbox/1.emlx", bytes).inbox().rows()[0].report.clone());
        prop_assert_eq!(plain, apple);
    }
}

#[test]
fn deleted_mail_is_known_however_it_is_marked() {
    let report = Mail::new(1).to("ana@example.org").text();
    let mbox = |flags: &str| format!("From a Mon Dec 14 09:00:00 2026\nX-Status: {flags}\n{report}");
    for (name, text, advice) in [
        ("cur/1,U=1;2,ST", report.clone(), "review"),
        ("cur/1!2,T", report.clone(), "review"),
        ("cur/1;2,S", report.clone(), "suppress"),
        ("Trash/2025/cur/1:2,", report.clone(), "review"),
        ("Trash.sbd/Old.mbox", mbox(""), "review"),
        ("a.mbox", mbox("AD"), "review"),
        ("a.mbox", mbox("AF"), "suppress"),
    ] {
        let verdicts = Desk::new("").file(&format!("inbox/{name}"), text).verdicts();
        assert_eq!(verdicts, [format!("{advice} ana@example.org")], "{name}");
    }
}

#[test]
fn a_search_index_is_no_mail() {
    let mut desk = Desk::new("").mail([Mail::new(1)]);
    for name in [
        "fts-flatcurve/current.1/a",
        ".notmuch/xapian/a",
        "search/iamglass",
        "Archive/dovecot.index.log",
    ] {
        desk = desk.file(&format!("inbox/{name}"), "x");
    }
    assert_eq!(desk.inbox().rows().len(), 1);
}
