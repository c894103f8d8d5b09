//! Each input past its limit is refused by name, under a cap of 1 GB.

use crate::home::Home;
use crate::mail::Mail;
use std::io::Write;

/// Compressed about a thousandfold: `head`, then so many MiB of `filler`.
fn bomb(head: &str, filler: &str, mebibytes: usize) -> Vec<u8> {
    let packed = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    [
        packed(head),
        packed(&filler.repeat((1 << 20) / filler.len())).repeat(mebibytes),
    ]
    .concat()
}

#[test]
fn each_input_has_a_limit_with_a_name() {
    let home = Home::new();
    home.write("report", Mail::new(1).text())
        .write("cell.gz", bomb("message_id,recipient\n1,\"", "x", 5000));
    home.write("values.json", format!("{{\"a\":[{}0]}}", "0,".repeat(1_100_000)))
        .write("lines", "\n".repeat(3_100_000));
    home.write("cell.csv", format!("email\n{}\n", "x".repeat(2 << 20)))
        .write("long.csv", format!("email\n{}\n", "x".repeat(900_000)));
    for (arguments, code, saying) in [
        (
            "--sent cell.gz ingest inbox <report",
            0,
            "line 2: the row is over the row size limit of 1 MiB",
        ),
        ("import cell.csv", 2, "row size limit"),
        ("import long.csv", 2, "is not an email address"),
        ("scrub lines", 2, "list length limit"),
        ("import /dev/zero", 2, "list size limit"),
        ("stats inbox --volumes values.json", 2, "JSON size limit"),
        ("list --config /dev/zero", 2, "configuration size limit"),
    ] {
        let run = home
            .shell(&format!("ulimit -v 1000000; \"$0\" {arguments}"))
            .exits(code, saying);
        assert!(run.err.len() < 1000, "{arguments}");
    }
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn one_file_has_one_allowance_whatever_it_holds() {
    let home = Home::new();
    home.write(
        "tiny.gz",
        bomb(
            "",
            "From a 1:00\nFrom: a@b.example\nReturn-Path: <>\nSubject: returned\n\n",
            100,
        ),
    );
    let member = bomb("From: a@b.example\nMessage-ID: <1@b>\n\n", &"x".repeat(1 << 10), 63);
    home.write(
        "many.zip",
        zipped(&["1", "2", "3", "4", "5", "6"].map(|name| (name, &member[..]))),
    );
    for (file, limit) in [("tiny.gz", "message count limit"), ("many.zip", "expanded size limit")] {
        home.shell(&format!("ulimit -v 1000000; \"$0\" list {file}"))
            .exits(0, limit);
    }
}

#[test]
fn a_refusal_names_what_the_file_is() {
    let home = Home::new();
    let report = Mail::new(1).text();
    home.write("report", &report)
        .shell("tar cf mail.tar report && tar czf mail.tgz report")
        .ok();
    home.write(
        "inner.zip",
        zipped(&[("a.zip", &zipped(&[("report", report.as_bytes())]))]),
    );
    home.write("log.zip", zipped(&[("mail.log", b"A1: removed\n")]));
    // A frame's header that asks for a window of 2 GiB.
    home.write("wide.zst", [0x28, 0xb5, 0x2f, 0xfd, 0, 21 << 3, 1, 0, 0]);
    home.write("dbox/mailboxes/INBOX/dbox-Mails/u.1", "2 M1e C0\n")
        .write("dbox/dovecot-uidvalidity", "1");
    for (arguments, code, saying) in [
        ("list mail.tar", 0, "it is a tar archive"),
        ("list mail.tgz", 0, "it is a tar archive"),
        ("import mail.tgz", 2, "it is a tar archive"),
        ("list inner.zip", 0, "a.zip in the zip: it is a zip within"),
        ("list report --sent log.zip", 2, "it is a zip archive"),
        ("list report --sent wide.zst", 2, "compression window limit"),
        ("list dbox", 0, "read this mailbox through IMAP"),
    ] {
        assert_eq!(
            home.run(arguments).exits(code, saying).err.matches(saying).count(),
            1,
            "{arguments}"
        );
    }
}
