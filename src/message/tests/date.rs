use crate::base::clock::rfc3339;
use crate::message::date::*;

#[test]
fn every_spelling_gives_the_same_moment() {
    for text in [
        "Mon, 14 Dec 2026 14:02:00 +0000",
        "Fri, 14 Dec 26 14:02",
        "14 Dec 2026 23:02:00 JST",
        "Mon, 14 Dec 2026 09:02:00 -0500 (CET)",
        "Mon, 14\n Dec 2026 19:32:00 +05:30",
        "Mon Dec 14 06:02:00 PST 2026",
        "14 Dec 2026 14:02:00.0210 (UTC) FILETIME=[0A:0B]",
        "December 14, 2026 3:02 PM GMT+1",
        "14-Dec-2026 15:02:00+0100",
        "2026-12-14T15:02:00.000+01:00",
    ] {
        assert_eq!(
            parse(text).map(rfc3339).as_deref(),
            Some("2026-12-14T14:02:00Z"),
            "{text}"
        );
    }
}

#[test]
fn a_day_alone_is_that_day() {
    assert_eq!(
        ["14 Dec 2026", "2026-12-14"].map(|text| rfc3339(parse(text).unwrap())),
        ["2026-12-14T12:00:00Z"; 2]
    );
}

#[test]
fn nonsense_is_no_date() {
    for text in [
        "",
        "yesterday",
        "31 Feb 2026 10:00",
        "14 Dec 2026 25:00",
        "14 Dec 9999 10:00",
    ] {
        assert_eq!(parse(text), None, "{text}");
    }
}
