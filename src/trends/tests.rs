//! Each expected figure is worked out in the comment beside it.

use super::*;
use crate::testing::{Desk, Mail, TRUSTING, clock};

/// A complaint about mail sent on one day of December 2026 and reported on another.
fn complaint(id: impl ToString, sent: u8, reported: u8) -> Mail {
    let id = id.to_string();
    Mail::new(&id)
        .to(&format!("u{id}@example.org"))
        .dated(&format!("{sent} Dec 2026 09:00 +0000"), &format!("{reported} Dec 2026 08:00 +0000"))
}

fn many(prefix: &str, count: u8, sent: u8, reported: u8) -> impl Iterator<Item = Mail> {
    (0..count).map(move |n| complaint(format!("{prefix}.{sent}.{reported}.{n}"), sent, reported))
}

/// Each row as `KEY COMPLAINTS/DELIVERED RATE LEVEL`, then Gmail's figure.
fn rows(desk: &Desk, by: By, query: &str) -> Vec<String> {
    let filter = Filter::parse(query, clock()).unwrap();
    let trends = Trends::of(&desk.inbox(), by, &filter, &desk.context().rate_inputs(&[]).unwrap(), clock());
    let line = |row: &Group| {
        let rate = row.rate.map(|rate| format!("/{} {} {}", rate.delivered, rate.fraction, rate.level.name()));
        let own = row.own_figure.map(|own| format!(" gmail {} {}", own.fraction, own.level.name()));
        format!("{} {}{}{}", row.name(), row.complaints, rate.unwrap_or_default(), own.unwrap_or_default())
    };
    trends.groups.iter().map(line).collect()
}

fn with_volumes(volumes: &str) -> Desk {
    Desk::new("volumes = 'volumes'").file("volumes", volumes)
}

#[test]
fn a_quiet_saturday_has_no_absurd_rate() {
    // RFC 6449 section 4.3.2. Twelve people report Friday's mail on Saturday, when ten mails go out.
    // By day reported that is 120%. By day sent, Friday has 12 / 10,000 and Saturday none.
    let desk = with_volumes("date,provider,delivered\n2026-12-11,Yahoo,10000\n2026-12-12,Yahoo,10\n")
        .mail(many("a", 12, 11, 12));
    assert_eq!(rows(&desk, By::Day, ""), ["2026-12-11 12/10000 0.0012 warn", "2026-12-12 0/10 0 ok"]);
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
    assert_eq!(rows(&desk.mail(many("a", 1, 10, 12)), By::Provider, ""), ["Yahoo 3/500 0.002 warn"]);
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
    assert_eq!(rows(&desk.mail(many("a", 1, 11, 12)), By::Provider, ""), ["Yahoo 1/200 0.005 warn"]);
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
    let Group { complaints, people, unresolved, .. } =
        Trends::of(&desk.inbox(), By::Day, &Filter::default(), &RateInputs::default(), clock()).total;
    assert_eq!((complaints, people, unresolved), (3, 1, 1));
}

#[test]
fn both_versions_of_postmaster_tools_give_gmails_own_figures() {
    let first = r#"{"trafficStats": [{"name": "d/trafficStats/20261210", "userReportedSpamRatio": 0.0005}, {"name": "d/trafficStats/20261212"},
        {"name": "d/trafficStats/20261211", "userReportedSpamRatio": 0.002, "spammyFeedbackLoops": [{"id": "sale", "spamRatio": 0.004}]}]}"#;
    let stat = |metric: &str, day: u8, value: f64| serde_json::json!({"metric": metric, "date": {"year": 2026, "month": 12, "day": day}, "value": {"doubleValue": value}});
    let second = serde_json::json!({"domainStats": [stat("spam_rate", 10, 0.0005), stat("spam_rate", 11, 0.002), stat("campaign:sale", 11, 0.004), stat("dkim", 11, 0.99)]});
    for reply in [first.into(), second.to_string()] {
        let desk = with_volumes(&reply).mail([complaint(1, 11, 12).header("X-Postal-Tag: sale")]);
        assert_eq!(rows(&desk, By::Provider, ""), ["Yahoo 1", "Gmail 0 gmail 0.002 warn"]);
        assert_eq!(rows(&desk, By::Provider, "until:2026-12-10"), ["Gmail 0 gmail 0.0005 ok"]);
        assert_eq!(rows(&desk, By::Campaign, ""), ["sale 1 gmail 0.004 high"]);
    }
}

#[test]
fn a_doubtful_volume_names_its_line() {
    for (row, wanted) in [
        ("03/04/2026,5", "line 2: \"03/04/2026\" is ambiguous"),
        ("2026-12-01,1.234", "line 2: \"1.234\" is ambiguous"),
        ("2026-12-01,12,000", "line 2: there are more cells"),
    ] {
        let error = Volumes::default().add(format!("date,delivered\n{row}\n").as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(wanted), "{error}");
    }
}

fn noticed(mails: impl IntoIterator<Item = Mail>) -> Vec<String> {
    notices(
        &Desk::new("").mail(mails.into_iter().map(|mail| mail.field("Source-IP: 203.0.113.5"))).inbox(),
        &Filter::default(),
        clock(),
    )
}

fn steady(days: std::ops::RangeInclusive<u8>) -> impl Iterator<Item = Mail> {
    days.flat_map(|day| many("s", 1 + day % 2, day, day))
}

#[test]
fn a_small_steady_inbox_has_no_notices() {
    assert_eq!(noticed(steady(1..=18)), [""; 0]);
    // A weekly mailing brings a burst each week.
    assert_eq!(noticed([4, 11, 18].into_iter().flat_map(|day| many("w", 8, day, day))), [""; 0]);
}

#[test]
fn each_notice_gives_its_numbers() {
    assert_eq!(
        noticed(steady(1..=18).chain(many("x", 6, 19, 19))),
        [
            "Source IP 203.0.113.5 drew 6 complaints about mail sent on Dec 19. Before, it never drew more than 2 in a day."
        ]
    );
    assert_eq!(
        noticed(steady(1..=12)),
        [
            "Yahoo has sent no report for 8 days. Its reports used to come at most 1 day apart, so check that you are still enrolled."
        ]
    );
    let hidden = (16..=19).map(|day| Mail::new(day).dated("", &format!("{day} Dec 2026 08:00 +0000")));
    assert_eq!(
        noticed(steady(10..=15).chain(hidden)),
        [
            "The last 4 reports from Yahoo name nobody, though 9 of the 9 before them did. Its format may have changed; pass the mail log with --sent."
        ]
    );
}

fn by_login(mail: Mail) -> Mail {
    mail.header("Received: from a ([192.0.2.1]) (Authenticated sender: carl) by out.example.com (Postfix) with ESMTPSA id AAAAAAAAA")
}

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
        let one_person =
            (0..9).map(|n| Mail::new(n).to(address).dated("19 Dec 2026 01:00 +0000", "19 Dec 2026 08:00 +0000"));
        assert_eq!(people("", one_person.collect()), None);
    }
    let newsletter = || many("n", 9, 19, 19).map(|mail| mail.header("Feedback-ID: a:b")).collect();
    assert_eq!([people("", newsletter()), people("[ours]\nrole = 'host'", newsletter())], [None, Some(9)]);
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
fn an_snds_file_gives_rates_by_ip_and_its_worst_colour() {
    let day = |day: u8, colour: &str| {
        format!(
            "203.0.113.5,12/{day}/2026 8:00 AM,12/{day}/2026 9:00 PM,510,500,500,{colour},< 0.1%,,,0,out.example.com,,\n"
        )
    };
    let complaint = complaint(1, 11, 12).from("staff@hotmail.com").field("Source-IP: 203.0.113.5");
    let desk = Desk::new("volumes = ['a', 'b']")
        .file("a", day(11, "RED"))
        .file("b", day(11, "GREEN") + &day(12, "YELLOW"))
        .mail([complaint]);
    // The 11th is in both files and counts once, as the later one has it: 1 / (500 + 500).
    assert_eq!(rows(&desk, By::Ip, ""), ["203.0.113.5 1/1000 0.001 warn"]);
    let trends =
        Trends::of(&desk.inbox(), By::Provider, &Filter::default(), &desk.context().rate_inputs(&[]).unwrap(), clock());
    assert_eq!(trends.groups[0].cell(Figure::Snds), "yellow");
    let expired = with_volumes("<html>Sign in</html>").context().rate_inputs(&[]).unwrap_err();
    assert!(format!("{expired:#}").contains("the link has expired"));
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
        let desk = Desk::new("[recover]\nsent = 'log'").file("log", log(logged)).mail(many("a", 5, 11, 12));
        assert_eq!(rows(&desk, By::Provider, ""), [wanted]);
    }
    assert_eq!(
        rows(&with_volumes("date,delivered\n2026-12-11,4\n").mail(many("a", 5, 11, 12)), By::Day, ""),
        ["2026-12-11 5"]
    );
}
