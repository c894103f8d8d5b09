use super::*;

#[test]
fn a_quiet_saturday_has_no_absurd_rate() {
    // RFC 6449 section 4.3.2. Twelve people report Friday's mail on Saturday, when ten mails go out.
    // By day reported that is 120%. By day sent, Friday has 12 / 10,000 and Saturday none.
    let desk = with_volumes("date,provider,delivered\n2026-12-11,Yahoo,10000\n2026-12-12,Yahoo,10\n")
        .mail(many("a", 12, 11, 12));
    assert_eq!(
        rows(&desk, By::Day, ""),
        ["2026-12-11 12/10000 0.0012 warn", "2026-12-12 0/10 0 ok"]
    );
    assert_eq!(rows(&desk, By::Provider, "since:2026-12-12"), ["Yahoo 0/10 0 ok"]);
}

#[test]
fn mail_to_providers_that_do_not_report_dilutes_nothing() {
    let volumes = "date,provider,campaign,delivered\n2026-12-11,yahoo,sale,1000\n2026-12-11,Hotmail,sale,3000\n2026-12-11,Gmail,sale,96000\n";
    let sale = |mail: Mail| mail.header("X-Postal-Tag: sale");
    let desk = with_volumes(volumes)
        .mail(many("a", 3, 11, 12).map(sale))
        .mail(many("b", 1, 11, 12).map(|mail| sale(mail).from("staff@hotmail.com")));
    // 4 / (1,000 + 3,000) is exactly the warning level, and 3 / 1,000 exactly the high one.
    assert_eq!(rows(&desk, By::Campaign, ""), ["sale 4/4000 0.001 warn"]);
    assert_eq!(rows(&desk, By::Campaign, "provider:yahoo"), ["sale 3/1000 0.003 high"]);
    assert_eq!(rows(&desk, By::Ip, ""), ["(unknown) 4"]);
    assert_eq!(rows(&desk, By::Campaign, "winter"), ["sale 4"]);
}

#[test]
fn without_a_matching_volume_the_rate_is_unknown() {
    let desk =
        with_volumes("date,provider,delivered\n2026-12-10,Yahoo,500\n2026-12-11,Yahoo,0\n").mail(many("a", 2, 11, 12));
    assert_eq!(rows(&desk, By::Provider, ""), ["Yahoo 2"]);
    // Only the third complaint is about mail that the volumes cover: 1 / 500.
    assert_eq!(
        rows(&desk.mail(many("a", 1, 10, 12)), By::Provider, ""),
        ["Yahoo 3/500 0.002 warn"]
    );
}

#[test]
fn the_send_log_gives_rates_and_a_provider_may_have_its_own_levels() {
    let line = |n: u32| {
        format!(
            "Dec 11 09:00:00 out postfix/smtp[7]: A{n}: to=<u{n}@{}.example>, relay=mx.example.net[192.0.2.1]:25, status=sent (OK)\n",
            ["yahoo", "gmail"][n as usize % 2]
        )
    };
    let desk = Desk::new("[recover]\nsent = 'log'\n[rates.provider.yahoo]\nhigh = 0.01")
        .file("log", (0..400).map(line).collect::<String>());
    // Half of 400 went to Yahoo: 1 / 200.
    assert_eq!(
        rows(&desk.mail(many("a", 1, 11, 12)), By::Provider, ""),
        ["Yahoo 1/200 0.005 warn"]
    );
}

#[test]
fn only_complaints_count_and_a_person_counts_once() {
    let desk = Desk::new(TRUSTING).mail([
        complaint(1, 11, 12),
        complaint(1, 11, 12),
        Mail::new(2).to("U1@example.org"),
        Mail::new(3).to("redacted@example.org"),
        complaint(4, 11, 12).field("Feedback-Type: not-spam"),
        complaint(5, 11, 12).field("Feedback-Type: auth-failure"),
        complaint(6, 11, 12).trace("Authentication-Results: mx.example.com; dkim=fail"),
    ]);
    let Group {
        complaints,
        people,
        unresolved,
        ..
    } = Trends::of(
        &desk.inbox(),
        By::Day,
        &Filter::default(),
        &RateInputs::default(),
        clock(),
    )
    .total;
    assert_eq!((complaints, people, unresolved), (3, 1, 1));
}

#[test]
fn the_log_gives_each_origin_its_rate() {
    let stay = |n: u32| {
        let start = format!("Dec 11 09:00:00 out postfix/x[7]: A{n}:");
        let login = ["carl", "ines", "ines", "ines"][n as usize % 4];
        format!(
            "{start} client=a[192.0.2.1], sasl_username={login}\n{start} to=<u@yahoo.example>, relay=a.example[192.0.2.2]:25, status=sent (OK)\n"
        )
    };
    let desk = Desk::new("[recover]\nsent = 'log'").file("log", (0..2000).map(stay).collect::<String>());
    // A quarter of 2,000 are carl's: 1 / 500.
    assert_eq!(
        rows(&desk.mail(many("a", 1, 11, 12).map(by_login)), By::Origin, ""),
        ["carl 1/500 0.002 warn", "ines 0/1500 0 ok"]
    );
}

#[test]
fn a_partial_log_gives_no_rate() {
    let log = |rows: usize| {
        (0..rows).fold("message_id,recipient,date\n".to_owned(), |log, n| {
            log + &format!("other{n},u{n}@yahoo.example,2026-12-11\n")
        })
    };
    // Five complaints, none of whose mails is in the log: 125% of four, and 62% of eight.
    for (logged, wanted) in [(4, "Yahoo 5"), (8, "Yahoo 5"), (1000, "Yahoo 5/1000 0.005 high")] {
        let desk = Desk::new("[recover]\nsent = 'log'")
            .file("log", log(logged))
            .mail(many("a", 5, 11, 12));
        assert_eq!(rows(&desk, By::Provider, ""), [wanted]);
    }
    assert_eq!(
        rows(
            &with_volumes("date,delivered\n2026-12-11,4\n").mail(many("a", 5, 11, 12)),
            By::Day,
            ""
        ),
        ["2026-12-11 5"]
    );
}
