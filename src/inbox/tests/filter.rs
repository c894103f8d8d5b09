//! The filter and the sort.

use crate::inbox::{Column, Filter, Inbox, Sort};
use crate::testing::{Desk, Mail, SENT, clock, seeded};
use proptest::prelude::*;
use std::sync::LazyLock;

static INBOX: LazyLock<Inbox> = LazyLock::new(|| {
    let mail = |id: u8, to: &str, ip: &str, subject: &str, reported: &str| {
        Mail::new(id)
            .to(to)
            .field(&format!("Source-IP: {ip}"))
            .header(&format!("Subject: {subject}"))
            .dated(SENT, reported)
    };
    Desk::new("")
        .mail([
            mail(
                1,
                "Zoe@yahoo.example",
                "203.0.113.100",
                "Our long winter sale goes on",
                "1 Dec 2026 23:30 +0000",
            )
            .header("X-Postal-Tag: spring"),
            mail(
                2,
                "ana@yahoo.example",
                "203.0.113.9",
                "our long winter sale ends",
                "2 Dec 2026 08:00 +0900",
            )
            .header("X-Postal-Tag: spring sale"),
            mail(
                3,
                "redacted@aol.example",
                "2001:db8::1",
                "ÉTÉ",
                "19 Dec 2026 10:00 +0000",
            )
            .from("staff@hotmail.com"),
            mail(4, "bo@yahoo.example", "none", "Winter", "18 Dec 2026 10:00 +0000").field("Feedback-Type: not-spam"),
        ])
        .inbox()
});

fn listed(query: &str, sort: &str) -> String {
    let filter = Filter::parse(query, clock()).unwrap();
    let rows = sort
        .parse::<Sort>()
        .unwrap()
        .order(INBOX.rows())
        .into_iter()
        .map(|row| &INBOX.rows()[row]);
    rows.filter(|row| filter.matches(row, clock()))
        .map(|row| &row.report.message_id().unwrap()[1..2])
        .collect()
}

#[test]
fn terms_select_what_they_say() {
    for (query, wanted) in [
        ("", "2143"),
        ("WINTER yahoo -ends", "14"),
        ("\"sale goes\"", "1"),
        ("été", "3"),
        ("2001:db8", "3"),
        ("review", "3"),
        ("provider:hotmail", "3"),
        ("ip:203.0.113.0/26", "2"),
        ("ip:203.0.113.10", ""),
        ("ip:203.0.", "21"),
        ("-type:abuse", "4"),
        ("status:open advice:suppress trust:unverified", "21"),
        ("trust:verified", ""),
        ("campaign:spring", "21"),
        ("campaign:=spring", "1"),
        ("campaign:=", "43"),
        ("since:7d", "43"),
        ("until:2026-12-01", "21"),
        ("sent:2026-12-14 is:unresolved", "3"),
    ] {
        assert_eq!(listed(query, "reported"), wanted, "{query}");
    }
}

#[test]
fn a_mistake_is_an_error_and_never_matches_everything() {
    for query in [
        "-provder:yahoo",
        "campaign:",
        "ip:203.0.113.0/40",
        "status:closed",
        "since:yesterday",
        "until:12-01-2026",
    ] {
        assert!(Filter::parse(query, clock()).is_err(), "{query}");
    }
}

#[test]
fn dates_and_addresses_sort_by_value_and_unknowns_come_last() {
    let sorted =
        ["reported:desc", "ip", "ip:desc", "recipient", "subject", "subject:desc"].map(|sort| listed("", sort));
    assert_eq!(sorted, ["3412", "2134", "3124", "2413", "2143", "3412"]);
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_query_means_the_same_when_written_out_again(query in r#"(-|"|\\| |:|=|é|ip:|campaign:|sent:|\.\.|7d|spring|203\.|/2|winter){0,7}"#) {
        if Filter::parse(&query, clock()).is_ok() {
            prop_assert_eq!(listed(&Filter::by_day_sent_query(&query), "ip"), listed(&query, "ip"));
        }
    }

    #[test]
    fn an_exact_term_matches_its_value_whatever_it_holds(value in r#"[-a"\\ :=é]{0,8}"#) {
        let filter = Filter::parse(&Filter::exact_term(Column::Campaign.name(), Some(&value)), clock()).unwrap();
        let longer = format!("{value}a");
        let matches = [&value, &longer].map(|value| filter.matches_mailing(clock().today(), |_| Some(value), clock()));
        prop_assert_eq!(matches, [Some(true), Some(false)]);
    }
}

#[test]
fn words_find_the_reporter_a_queue_id_and_the_reports_own_subject_and_sent_takes_an_age() {
    let hops = "Received: from out.example.com (out.example.com [203.0.113.9]) by mta5.am0.yahoodns.net\n\
                Received: by out.example.com (Postfix, from userid 33) id 4A1B2C3D4E";
    let inbox = Desk::new("").mail([Mail::new(1).header(hops)]).inbox();
    let finds = |query| {
        Filter::parse(query, clock())
            .unwrap()
            .matches(&inbox.rows()[0], clock())
    };
    for query in ["feedback@arf", "4a1b2c3d4e", "Feedback", "sent:7d"] {
        assert!(finds(query), "{query}");
    }
    assert!(!finds("sent:2d"));
}
