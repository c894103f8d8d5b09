//! Sendmail, filters that change the queue id, and the tables of other senders.

use super::*;

/// The verdict and the origin. Each line starts with its program.
fn read(hops: &str, lines: &[&str]) -> String {
    let log = String::from_iter(lines.iter().map(|line| format!("Dec 14 09:00:00 out {line}\n")));
    let config = format!("[ours]\ndomains = ['example.com']\n{CONFIG}");
    let intake = "Received: from out.example.com (out.example.com [203.0.113.25]) by mta5.am0.yahoodns.net";
    let inbox = Desk::new(&config)
        .file("mail.log", log)
        .mail([Mail::new(1).header(intake).header(hops)])
        .inbox();
    let row = &inbox.rows()[0];
    format!("{} | {}", verdict(row), row.origin().unwrap_or("?"))
}

fn sendmail_hop(from: &str, rest: &str) -> String {
    format!("Received: {from} by out.example.com (8.17.1/8.17.1) {rest}\n")
}

fn arrival(id: &str, recipients: u8, client: &str) -> String {
    format!(
        "sm-mta[10]: {id}: from=<a@example.com>, size=1, class=0, nrcpts={recipients}, msgid=<1@example.com>, {client}"
    )
}

fn sent(to: &str) -> String {
    format!(
        "sm-mta[11]: 6BE90001: to={to}, delay=00:00:01, mailer=esmtp, relay=mx.example.net. [192.0.2.1], dsn=2.0.0, stat=Sent (OK)"
    )
}

#[test]
fn sendmails_login_is_that_of_the_same_process_and_client() {
    let hop = sendmail_hop("from pc ([198.51.100.2])", "with ESMTPSA id 6BE90001");
    let with = |login: &str| {
        let from = arrival("6BE90001", 2, "proto=ESMTPSA, daemon=MSP, relay=[198.51.100.2]");
        read(&hop, &[login, &from, &sent("<bo@gmail.example>,<ana@yahoo.example>")])
    };
    let login = "sm-mta[10]: AUTH=server, relay=[198.51.100.2], authid=carl, mech=PLAIN, bits=0";
    assert_eq!(with(login), "suppress ana@yahoo.example | carl");
    assert_eq!(with(&login.replace("[10]", "[12]")), "suppress ana@yahoo.example | ?");
    assert_eq!(with(&login.replace("100.2", "100.3")), "suppress ana@yahoo.example | ?");
}

#[test]
fn sendmails_local_mail_is_its_users() {
    let hops = sendmail_hop("from out.example.com (localhost [127.0.0.1])", "with ESMTP id 6BE90001")
        + &sendmail_hop("(from www-data@localhost)", "id 6BE90000");
    let lines = [
        &arrival("6BE90000", 1, "relay=www-data@localhost"),
        &arrival("6BE90001", 1, "proto=ESMTP, daemon=MTA, relay=localhost [127.0.0.1]"),
        "sendmail[9]: 6BE90000: to=ana@yahoo.example, ctladdr=www-data (33/33), delay=00:00:00, mailer=relay, \
         relay=[127.0.0.1] [127.0.0.1], dsn=2.0.0, stat=Sent (6BE90001 Message accepted for delivery)",
        &sent("<ana@yahoo.example>"),
    ];
    assert_eq!(read(&hops, &lines), "suppress ana@yahoo.example | www-data");
}

#[test]
fn sendmails_alias_is_named_by_the_hop() {
    let hop = sendmail_hop(
        "from shop (shop.example [198.51.100.77])",
        "with ESMTP id 6BE90001 for <walt@example.com>",
    );
    let from = arrival(
        "6BE90001",
        1,
        "proto=ESMTP, daemon=MTA, relay=shop.example [198.51.100.77]",
    );
    assert_eq!(
        read(&hop, &[&from, &sent("walt@yahoo.example")]),
        "review walt@yahoo.example | walt@example.com"
    );
}

const ENTRY: [&str; 4] = [
    "postfix/smtpd[2]: 4A1B2C3D4E: client=localhost[127.0.0.1], orig_client=pc[198.51.100.2]",
    "postfix/cleanup[3]: 4A1B2C3D4E: message-id=<1@example.com>",
    "postfix/qmgr[4]: 4A1B2C3D4E: from=<a@example.com>, size=1, nrcpt=1 (queue active)",
    "postfix/smtp[5]: 4A1B2C3D4E: to=<ana@yahoo.example>, relay=mx.example.net[192.0.2.1]:25, status=sent (OK)",
];

#[test]
fn a_filter_before_the_queue_keeps_the_login_whichever_line_comes_first() {
    let client = "postfix/smtpd[1]: NOQUEUE: client=pc[198.51.100.2], sasl_method=PLAIN, sasl_username=carl";
    let accepted = "postfix/smtpd[1]: proxy-accept: END-OF-MESSAGE: 250 Ok: queued as 4A1B2C3D4E; from=<a@example.com> proto=ESMTP helo=<pc>";
    let wanted = "suppress ana@yahoo.example | carl";
    assert_eq!(read(HOP, &[&[client, accepted], &ENTRY[..]].concat()), wanted);
    assert_eq!(read(HOP, &[&[client], &ENTRY[..], &[accepted]].concat()), wanted);
    // The process's last client was another, so this one's line is lost.
    let earlier = client.replace("100.2", "100.3");
    assert_eq!(
        read(HOP, &[&[&earlier, accepted], &ENTRY[..]].concat()),
        "suppress ana@yahoo.example | ?"
    );
}

#[test]
fn mailscanner_gives_a_queue_entry_a_new_id() {
    let later = ENTRY.map(|line| line.replace("4A1B2C3D4E", "7B6A5D4C3E"));
    let requeue = "MailScanner[9]: Requeue: 4A1B2C3D4E.A51C7 to 7B6A5D4C3E";
    let lines = [
        "postfix/pickup[1]: 4A1B2C3D4E: uid=33 from=<a>",
        ENTRY[1],
        requeue,
        &later[2],
        &later[3],
    ];
    assert_eq!(read(HOP, &lines), "suppress ana@yahoo.example | uid 33");
}

#[test]
fn exims_cutthrough_logs_the_delivery_first() {
    let lines = [
        ">> ana@yahoo.example R=dns T=smtp H=mx.example.net [192.0.2.1]",
        "<= a@example.com U=www P=local S=9 id=1@example.com",
        "Completed",
    ];
    let log = lines
        .map(|line| format!("2026-12-14 09:00:00 1tAbCd-000123-Xy {line}\n"))
        .concat();
    assert_eq!(joined(Mail::new(1), &log), "suppress ana@yahoo.example");
}

#[test]
fn powermtas_bounces_are_no_deliveries() {
    let table = "type,timeLogged,rcpt,header_Message-Id\n\
                 b,2026-12-14 09:00:01+0000,bo@yahoo.example,<1@example.com>\n\
                 d,2026-12-14 09:00:01+0000,ana@yahoo.example,<1@example.com>\n";
    assert_eq!(joined(Mail::new(1), table), "suppress ana@yahoo.example");
}

#[test]
fn opens_and_clicks_add_nothing_to_the_volume() {
    let rows =
        ["Delivered", "Opened", "Clicked"].map(|event| format!("1@example.com,ana@yahoo.example,2026-12-14,{event}\n"));
    let desk = Desk::new(CONFIG).file(
        "mail.log",
        format!("message_id,recipient,date,event\n{}", rows.concat()),
    );
    let inbox = desk.mail([Mail::new(1)]).inbox();
    assert_eq!(inbox.log().traffic.delivered.values().sum::<u64>(), 1);
}
