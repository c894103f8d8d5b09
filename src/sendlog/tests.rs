use super::blocks::parse;
use super::calendar::Calendar;
use super::*;
use crate::inbox::Inbox;
use crate::testing::{Desk, Mail, clock, seeded, verdict};
use flate2::{Compression, write::GzEncoder};
use proptest::prelude::*;
use std::io::Write;

const CONFIG: &str = "[recover]\nsent = 'mail.log*'";
const HOP: &str = "Received: by out.example.com (Postfix) id 4A1B2C3D4E; Mon, 14 Dec 2026 09:00:00 +0000";

/// Lines of the form `QUEUEID MESSAGE-ID`, `QUEUEID>RECIPIENT STATUS [RELAY]` or `QUEUEID`.
fn postfix(date: &str, events: &[&str]) -> String {
    let line = |event: &&str| match event.split(['>', ' ']).collect::<Vec<_>>()[..] {
        [id] => format!("{id}: removed"),
        [id, message] => format!("{id}: message-id=<{message}@example.com>"),
        [id, to, status, ref relay @ ..] => {
            format!(
                "{id}: to=<{to}>, relay={}, delay=1, dsn=2.0.0, status={status} (250 OK)",
                relay.first().unwrap_or(&"mx.example.net[192.0.2.1]:25")
            )
        }
        [] => unreachable!(),
    };
    events.iter().map(|event| format!("{date} out postfix/smtp[7]: {}\n", line(event))).collect()
}

fn joined(mail: Mail, log: &str) -> String {
    Desk::new(CONFIG).file("mail.log", log).mail([mail]).verdicts().remove(0)
}

fn today(events: &[&str]) -> String {
    postfix("Dec 14 09:00:01", events)
}

#[test]
fn only_mail_that_was_delivered_counts() {
    let log = today(&[
        "A1 1",
        "A1>bo@yahoo.example bounced",
        "A1>ana@yahoo.example deferred",
        "A1>ana@yahoo.example sent",
        "A1",
        "A1>cy@yahoo.example sent",
    ]);
    assert_eq!(joined(Mail::new(1), &log), "suppress ana@yahoo.example");
    assert_eq!(joined(Mail::new(2), &log), "review");
}

#[test]
fn several_recipients_are_narrowed_by_provider_and_never_guessed() {
    let sent_to = |recipients: &[&str]| {
        today(&["A1 1"]) + &recipients.iter().map(|to| today(&[&format!("A1>{to}")])).collect::<String>()
    };
    let join = |recipients: &[&str]| joined(Mail::new(1), &sent_to(recipients));
    assert_eq!(join(&["bo@gmail.example sent", "ana@ymail.example sent"]), "suppress ana@ymail.example");
    assert_eq!(
        join(&["bo@gmail.example sent", "ana@own.example sent mta5.yahoodns.net[192.0.2.1]:25"]),
        "suppress ana@own.example"
    );
    assert_eq!(
        join(&["bo@aol.example sent", "ana@yahoo.example sent", "cy@gmail.example sent"]),
        "review bo@aol.example ana@yahoo.example"
    );
    assert_eq!(join(&["bo@gmail.example sent", "cy@example.org sent"]), "review bo@gmail.example cy@example.org");
    let masked = Mail::new(1).from("fbl@host.example").to("redacted@two.example");
    assert_eq!(joined(masked, &sent_to(&["a@one.example sent", "b@two.example sent"])), "suppress b@two.example");
}

#[test]
fn the_address_that_we_mailed_wins_only_when_it_is_the_one() {
    let named = || Mail::new(1).to("home@yahoo.example");
    assert_eq!(joined(named(), &today(&["A1 1", "A1>jo@alumni.example sent"])), "suppress jo@alumni.example");
    let two = today(&["A1 1", "A1>jo@alumni.example sent", "A1>bo@yahoo.example sent"]);
    assert_eq!(joined(named(), &two), "review home@yahoo.example jo@alumni.example bo@yahoo.example");
    // A large mailing keeps few candidates, but always one whom a report names.
    let crowd: String = (0..500).map(|n| today(&[&format!("A1>u{n}@yahoo.example sent")])).collect();
    assert_eq!(
        joined(named(), &(today(&["A1 1"]) + &crowd + &today(&["A1>home@yahoo.example sent"]))),
        "suppress home@yahoo.example"
    );
}

#[test]
fn a_queue_id_is_trusted_only_if_it_was_not_reused() {
    let no_id = |log: &str| {
        Desk::new(CONFIG)
            .file("mail.log", log)
            .file("inbox/new/1", Mail::new(1).header(HOP).text().replace("<1@example.com>", "redacted"))
            .verdicts()
            .remove(0)
    };
    let earlier = postfix("Nov  2 09:00:00", &["4A1B2C3D4E 8", "4A1B2C3D4E>old@yahoo.example sent", "4A1B2C3D4E"]);
    let ours = today(&["4A1B2C3D4E 9", "4A1B2C3D4E>ana@yahoo.example sent", "4A1B2C3D4E"]);
    assert_eq!(no_id(&(earlier.clone() + &ours)), "suppress ana@yahoo.example");
    assert_eq!(no_id(&earlier), "review old@yahoo.example");
    assert_eq!(joined(Mail::new(1).header(HOP), &ours), "review ana@yahoo.example");
    assert_eq!(joined(Mail::new(1).header(HOP), &earlier), "review");
    let shared_id = today(&["B2 1", "B2>bo@yahoo.example sent", "4A1B2C3D4E 1", "4A1B2C3D4E>ana@yahoo.example sent"]);
    assert_eq!(joined(Mail::new(1).header(HOP), &shared_id), "suppress ana@yahoo.example");
}

#[test]
fn a_handover_without_a_message_id_links_only_to_a_queue_entry_of_that_moment() {
    let origin = |time: &str| {
        let earlier = [
            "client=pc[192.0.2.9], sasl_method=PLAIN, sasl_username=carl",
            "message-id=<>",
            "to=<ana@yahoo.example>, relay=127.0.0.1[127.0.0.1]:10024, status=sent (250 queued as 4A1B2C3D4E)",
        ];
        let log = earlier.map(|line| format!("Dec 14 {time} out postfix/x[7]: A1: {line}\n")).concat()
            + "Dec 14 09:00:00 out postfix/smtpd[7]: 4A1B2C3D4E: client=app[10.0.0.4]\n"
            + &today(&["4A1B2C3D4E 1", "4A1B2C3D4E>ana@yahoo.example sent"]);
        let inbox = Desk::new(CONFIG).file("mail.log", log).mail([Mail::new(1).header(HOP)]).inbox();
        inbox.rows()[0].origin().unwrap().to_owned()
    };
    assert_eq!(["09:00:00", "08:59:30", "08:00:00", "10:00:00"].map(origin), ["carl", "carl", "10.0.0.4", "10.0.0.4"]);
}

#[test]
fn a_message_may_straddle_a_rotation_and_a_new_year() {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(postfix("Dec 31 23:59:59", &["A1 1"]).as_bytes()).unwrap();
    let mail = Mail::new(1).dated("31 Dec 2025 23:59:59 +0000", "2 Jan 2026 10:00:00 +0000");
    let desk = Desk::new(CONFIG)
        .file("mail.log-z.gz", packed.finish().unwrap())
        .file("mail.log", postfix("Jan  1 00:00:02", &["A1>ana@yahoo.example sent"]));
    assert_eq!(desk.mail([mail]).verdicts(), ["suppress ana@yahoo.example"]);
}

#[test]
fn a_content_filter_counts_a_message_once() {
    let events = [
        "A1 1",
        "B2 1",
        "A1>ana@yahoo.example sent 127.0.0.1[127.0.0.1]:10024",
        "A1",
        "B2>ana@yahoo.example sent",
        "B2",
    ];
    let desk =
        Desk::new(CONFIG).file("mail.log", postfix("2026-12-15T00:30:00.123456+01:00", &events)).mail([Mail::new(1)]);
    assert_eq!(desk.verdicts(), ["suppress ana@yahoo.example"]);
    assert_eq!(
        Vec::from_iter(
            desk.inbox()
                .log()
                .traffic
                .delivered
                .iter()
                .map(|(flow, n)| format!("{} {} {n}", flow.day, &*flow.provider))
        ),
        ["2026-12-14 Yahoo 1"]
    );
}

#[test]
fn exim_logs_and_csv_files_join_too() {
    let exim = "2026-12-14 09:00:00 1tAbCd-000123-Xy <= news@example.com U=www T=\"a \\\" id=2@example.com b\" S=9 id=1@example.com\n\
                2026-12-14 09:00:01 1tAbCd-000123-Xy => bo@gmail.example R=dns T=smtp H=mx.example.net [192.0.2.1] C=\"250 x: A1: to=<eve@yahoo.example>\"\n\
                2026-12-14 09:00:01 [77] 1tAbCd-000123-Xy -> ana@yahoo.example R=dns T=smtp H=mx.example.net [192.0.2.1]\n\
                2026-12-14 09:00:01 1tAbCd-000123-Xy ** cy@yahoo.example: no such user\n\
                2026-12-14 09:00:02 1tAbCd-000123-Xy Completed\n";
    assert_eq!([1, 2].map(|id| joined(Mail::new(id), exim)), ["suppress ana@yahoo.example", "review"]);
    let cox = Mail::new(1).header("Message-ID: <theirs@cox.example>");
    assert_eq!(
        joined(cox, "Sent mail\nRecipient;Message-ID\nana@yahoo.example;1@example.com\n"),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn a_file_that_is_no_log_is_an_error() {
    let desk = Desk::new(CONFIG).file("mail.log", "id,address\n1,ana@example.org\n");
    let error = desk.context().scanner(&[], LogMode::Once).unwrap().read_logs(clock()).unwrap_err();
    assert!(format!("{error:#}").contains("mail.log: it is not a Postfix or Exim log"), "{error:#}");
}

/// Without the next server's queue id, which is its to give.
fn said(line: &str) -> Option<String> {
    match parse(line)?.says {
        line::Event::Tried(tried) => Some(format!("{:?}", line::DeliveryAttempt { queued_as: None, ..tried })),
        other => Some(format!("{other:?}")),
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_remote_servers_reply_never_changes_what_a_line_says(
        reply in r#"( |, |: |é|"|status=sent|to=<eve@example\.org>|relay=x\.y|B2|message-id=<x>|1tAbCd-000123-Xy|=>|\[|\]){0,12}"#,
    ) {
        let line = |status: &str, reply: &str| format!("Dec 14 09:00:00 out postfix/smtp[7]: A1: to=<ana@example.org>, relay=mx.example.org[192.0.2.1]:25, status={status} ({reply})");
        for status in ["sent", "deferred"] {
            let (plain, odd) = (line(status, "OK"), line(status, &reply));
            prop_assert_eq!(said(&odd), said(&plain));
        }
        prop_assert_eq!(Calendar { clock: clock(), near: clock().today() }.stamp(&reply), None);
    }
}

#[test]
fn a_growing_log_is_followed_and_a_rotated_one_read_again() {
    let desk = Desk::new(CONFIG).file("mail.log", today(&["A1 1"])).mail([Mail::new(1)]);
    let (mut scanner, mut inbox) = (desk.context().scanner(&[], LogMode::Following).unwrap(), Inbox::default());
    inbox.catch_up(&mut scanner);
    let mut look =
        || scanner.read_logs(clock()).unwrap().map(|log| inbox.set_log(log)).map(|()| verdict(&inbox.rows()[0]));
    let append = |text: &str| {
        std::fs::OpenOptions::new()
            .append(true)
            .open(desk.path("mail.log"))
            .unwrap()
            .write_all(text.as_bytes())
            .unwrap()
    };
    assert_eq!([look(), look()], [Some("review".into()), None]);
    let line = today(&["B2 2", "A1>ana@yahoo.example sent"]);
    append(&line[..line.len() - 40]);
    assert_eq!(look(), None);
    append(&line[line.len() - 40..]);
    assert_eq!(look().unwrap(), "suppress ana@yahoo.example");
    std::fs::rename(desk.path("mail.log"), desk.path("mail.log.1")).unwrap();
    std::fs::write(desk.path("mail.log"), today(&["A1>bo@yahoo.example sent"])).unwrap();
    assert_eq!(look().unwrap(), "review ana@yahoo.example bo@yahoo.example");
}

#[test]
fn logs_that_rotate_during_a_read_lose_no_candidate() {
    let filler: String = (0..2_000).map(|n| today(&[&format!("F{n} other")])).collect();
    let desk = Desk::new(CONFIG)
        .file("mail.log.1", today(&["A1 1", "A1>ana@yahoo.example sent"]) + &filler)
        .file("mail.log.0", postfix("Dec 14 09:00:02", &["B2 1", "B2>bo@yahoo.example sent"]))
        .mail([Mail::new(1)]);
    std::thread::scope(|scope| {
        let rotation = scope.spawn(|| {
            for turn in 0..60 {
                let name = |n: u32| desk.path(&format!("mail.log.{n}"));
                [turn + 1, turn].into_iter().for_each(|n| std::fs::rename(name(n), name(n + 1)).unwrap());
                std::fs::write(name(turn), "").unwrap();
                std::thread::sleep(std::time::Duration::from_millis(7));
            }
        });
        for is_last in std::iter::repeat_with(|| rotation.is_finished()) {
            let (mut scanner, mut inbox) = (desk.context().scanner(&[], LogMode::Once).unwrap(), Inbox::default());
            inbox.catch_up(&mut scanner);
            match scanner.read_logs(clock()) {
                Ok(log) => inbox.set_log(log.unwrap()),
                Err(_) if !is_last => continue,
                Err(error) => panic!("{error:#}"),
            }
            assert_eq!(verdict(&inbox.rows()[0]), "review ana@yahoo.example bo@yahoo.example");
            if is_last {
                break;
            }
        }
    });
}

#[test]
fn a_queue_entry_is_still_joined_after_many_others_were_dropped() {
    let others: String = (0..LogMode::Once as usize).map(|n| format!("F{n}: uid=0 from=<a>\n")).collect();
    assert_eq!(
        joined(Mail::new(1), &(today(&["A1 1"]) + &others + &today(&["A1>ana@yahoo.example sent"]))),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn a_csvs_bounced_rows_are_no_deliveries() {
    let csv = "message_id,recipient,status\n1@example.com,bo@yahoo.example,Bounced\n1@example.com,ana@yahoo.example,delivered\n";
    assert_eq!(joined(Mail::new(1), csv), "suppress ana@yahoo.example");
}
