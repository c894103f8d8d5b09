use super::*;

#[test]
fn only_mail_that_was_delivered_counts() {
    let log = today(&[
        "A1 1",
        "A1 nrcpt=2",
        "A1>bo@yahoo.example bounced",
        "A1>ana@yahoo.example deferred",
        "A1>ana@yahoo.example sent",
        "A1",
        "A1>cy@gmail.example sent",
    ]);
    assert_eq!(joined(Mail::new(1), &log), "suppress ana@yahoo.example");
    assert_eq!(joined(Mail::new(2), &log), "review");
}

#[test]
fn several_recipients_are_narrowed_by_provider_and_never_guessed() {
    let sent_to = |recipients: &[&str]| {
        today(&["A1 1", &format!("A1 nrcpt={}", recipients.len())])
            + &recipients
                .iter()
                .map(|to| today(&[&format!("A1>{to}")]))
                .collect::<String>()
    };
    let join = |recipients: &[&str]| joined(Mail::new(1), &sent_to(recipients));
    assert_eq!(
        join(&["bo@gmail.example sent", "ana@ymail.example sent"]),
        "suppress ana@ymail.example"
    );
    assert_eq!(
        join(&[
            "bo@gmail.example sent",
            "ana@own.example sent mta5.yahoodns.net[192.0.2.1]:25"
        ]),
        "suppress ana@own.example"
    );
    assert_eq!(
        join(&["bo@aol.example sent", "ana@yahoo.example sent", "cy@gmail.example sent"]),
        "review bo@aol.example ana@yahoo.example"
    );
    assert_eq!(
        join(&["bo@gmail.example sent", "cy@example.org sent"]),
        "review bo@gmail.example cy@example.org"
    );
    let masked = Mail::new(1).from("fbl@host.example").to("redacted@two.example");
    assert_eq!(
        joined(masked, &sent_to(&["a@one.example sent", "b@two.example sent"])),
        "suppress b@two.example"
    );
}

#[test]
fn the_address_that_we_mailed_wins_only_when_it_is_the_one() {
    let named = || Mail::new(1).to("home@yahoo.example");
    assert_eq!(
        joined(named(), &today(&["A1 1", "A1 nrcpt=1", "A1>jo@alumni.example sent"])),
        "suppress jo@alumni.example"
    );
    let two = today(&[
        "A1 1",
        "A1 nrcpt=2",
        "A1>jo@alumni.example sent",
        "A1>bo@yahoo.example sent",
    ]);
    assert_eq!(
        joined(named(), &two),
        "review home@yahoo.example jo@alumni.example bo@yahoo.example"
    );
    // A large mailing keeps few candidates, but always one whom a report names.
    let crowd: String = (0..500)
        .map(|n| today(&[&format!("A1>u{n}@yahoo.example sent")]))
        .collect();
    assert_eq!(
        joined(
            named(),
            &(today(&["A1 1"]) + &crowd + &today(&["A1>home@yahoo.example sent"]))
        ),
        "suppress home@yahoo.example"
    );
}

#[test]
fn a_queue_id_is_trusted_only_if_it_was_not_reused() {
    let no_id = |log: &str| {
        Desk::new(CONFIG)
            .file("mail.log", log)
            .file(
                "inbox/new/1",
                Mail::new(1).header(HOP).text().replace("<1@example.com>", "redacted"),
            )
            .verdicts()
            .remove(0)
    };
    let earlier = postfix(
        "Nov  2 09:00:00",
        &["4A1B2C3D4E 8", "4A1B2C3D4E>old@yahoo.example sent", "4A1B2C3D4E"],
    );
    let ours = today(&[
        "4A1B2C3D4E 9",
        "4A1B2C3D4E nrcpt=1",
        "4A1B2C3D4E>ana@yahoo.example sent",
        "4A1B2C3D4E",
    ]);
    assert_eq!(no_id(&(earlier.clone() + &ours)), "suppress ana@yahoo.example");
    assert_eq!(no_id(&earlier), "review old@yahoo.example");
    assert_eq!(joined(Mail::new(1).header(HOP), &ours), "review ana@yahoo.example");
    assert_eq!(joined(Mail::new(1).header(HOP), &earlier), "review");
    let shared_id = today(&[
        "B2 1",
        "B2>bo@yahoo.example sent",
        "4A1B2C3D4E 1",
        "4A1B2C3D4E nrcpt=1",
        "4A1B2C3D4E>ana@yahoo.example sent",
    ]);
    assert_eq!(
        joined(Mail::new(1).header(HOP), &shared_id),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn a_handover_without_a_message_id_links_only_to_a_queue_entry_of_that_moment() {
    let origin = |time: &str| {
        let earlier = [
            "client=pc[192.0.2.9], sasl_method=PLAIN, sasl_username=carl",
            "message-id=<>",
            "to=<ana@yahoo.example>, relay=127.0.0.1[127.0.0.1]:10024, status=sent (250 queued as 4A1B2C3D4E)",
        ];
        let log = earlier
            .map(|line| format!("Dec 14 {time} out postfix/x[7]: A1: {line}\n"))
            .concat()
            + "Dec 14 09:00:00 out postfix/smtpd[7]: 4A1B2C3D4E: client=app[10.0.0.4]\n"
            + &today(&["4A1B2C3D4E 1", "4A1B2C3D4E>ana@yahoo.example sent"]);
        let inbox = Desk::new(CONFIG)
            .file("mail.log", log)
            .mail([Mail::new(1).header(HOP)])
            .inbox();
        inbox.rows()[0].origin().unwrap().to_owned()
    };
    assert_eq!(
        ["09:00:00", "08:59:30", "08:00:00", "10:00:00"].map(origin),
        ["carl", "carl", "10.0.0.4", "10.0.0.4"]
    );
}

#[test]
fn a_content_filter_counts_a_message_once() {
    let events = [
        "A1 1",
        "A1 nrcpt=1",
        "B2 client=localhost[127.0.0.1]",
        "B2 1",
        "B2 nrcpt=1",
        "A1>ana@yahoo.example sent 127.0.0.1[127.0.0.1]:10024",
        "A1",
        "B2>ana@yahoo.example sent",
        "B2",
    ];
    let desk = Desk::new(CONFIG)
        .file("mail.log", postfix("2026-12-15T00:30:00.123456+01:00", &events))
        .mail([Mail::new(1)]);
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
fn a_delivery_belongs_to_an_earlier_queue_entry_only_if_its_delay_reaches_back_to_it() {
    let start = today(&["A1 client=pc[192.0.2.9]", "A1 1", "A1 nrcpt=1"]);
    let an_hour_later = postfix("Dec 14 10:00:01", &["A1>ana@yahoo.example sent"]);
    for (delay, wanted) in [("delay=3600", "suppress ana@yahoo.example"), ("delay=0.09", "review")] {
        let log = start.clone() + &an_hour_later.replace("delay=1", &format!("conn_use=2, {delay}"));
        assert_eq!(joined(Mail::new(1), &log), wanted);
    }
}

#[test]
fn a_delivery_without_its_first_lines_is_this_mails_only_if_its_delay_leads_back_to_the_hop() {
    let rest = postfix(
        "Dec 14 10:07:00",
        &["4A1B2C3D4E nrcpt=1", "4A1B2C3D4E>ana@yahoo.example sent"],
    );
    for (delay, wanted) in [
        ("delay=4020", "suppress ana@yahoo.example"),
        ("delay=1", "review ana@yahoo.example"),
    ] {
        assert_eq!(
            joined(Mail::new(1).header(HOP), &rest.replace("delay=1", delay)),
            wanted
        );
    }
}
