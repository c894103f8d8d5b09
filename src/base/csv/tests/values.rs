use crate::base::csv::values::*;
use crate::base::date::DateOrder;
use chrono::NaiveDate;

#[test]
fn dates_with_one_reading_are_read() {
    let day = |cell| day(cell, DateOrder::default());
    let wanted = NaiveDate::from_ymd_opt(2026, 12, 14).unwrap();
    for cell in [
        "2026-12-14",
        "2026/12/14 00:00:00",
        "20261214",
        "14.12.2026",
        "12/14/2026",
        "Dec 14, 2026",
        "14-Dec-2026",
    ] {
        assert_eq!(day(cell), Ok(wanted), "{cell}");
    }
    assert!(day("01/02/2026").unwrap_err().contains("ambiguous"));
    assert!(day("46370").is_err() && day("2026-02-30").is_err());
}

#[test]
fn one_date_settles_its_column_unless_another_contradicts_it() {
    let settled = |cells: &[&str]| {
        let mut order = DateOrder::default();
        for cell in cells.iter() {
            order.observe(cell);
        }
        day("01/02/2026", order).ok().map(|day| day.to_string())
    };
    assert_eq!(
        [settled(&["14/12/2026 9:00"]), settled(&["12/14/2026"])],
        ["2026-02-01", "2026-01-02"].map(|day| Some(day.into()))
    );
    assert_eq!(
        [settled(&["14/12/2026", "12/14/2026"]), settled(&["14 Dec 2026"])],
        [None, None]
    );
}

#[test]
fn numbers_with_one_reading_are_read() {
    for (cell, wanted) in [
        ("12000", 12_000),
        ("12 000", 12_000),
        ("1,200,000", 1_200_000),
        ("12,000.00", 12_000),
        ("7.0", 7),
    ] {
        assert_eq!(whole_number(cell, None), Ok(wanted), "{cell}");
    }
    assert_eq!(whole_number("12,000", Some(',')), Ok(12_000));
    assert!(whole_number("1.234", Some(',')).unwrap_err().contains("ambiguous"));
    for cell in ["1,234", "", "-5", "1.5", "1.2E+04", "12,34"] {
        assert!(whole_number(cell, None).is_err(), "{cell}");
    }
}

#[test]
fn guarding_is_reversible() {
    for cell in ["=1+1", "'=1+1", "'plain", " @x", "-", "plain"] {
        assert!(!is_formula(&guard(cell)));
        assert_eq!(unguard(&guard(cell)), cell);
    }
}

#[test]
fn every_form_with_one_reading_is_read() {
    let read = |cell| time(cell, DateOrder::default(), crate::testing::clock()).map(|time| time.to_string());
    for cell in [
        "14-Nov-26",
        "11/14/26",
        "14.11.26",
        "Nov 14th, 2026",
        "Saturday, 14th of November 2026",
        "20261114",
    ] {
        assert_eq!(read(cell).as_deref(), Ok("2026-11-14 00:00:00 UTC"), "{cell}");
    }
    for cell in [
        "2026-11-14 21:05:00+00",
        "2026-11-14 22:05:00.000+01",
        "2026-11-14T21:05Z",
        "2026-11-15 02:35 +05:30",
        "Sat Nov 14 21:05:00 2026",
        "Sat Nov 14 22:05:00 CET 2026",
        "Sat Nov 14 2026 22:05:00 GMT+0100 (Central European Time)",
        "14/Nov/2026:21:05:00 +0000",
        "11/14/26 9:05PM",
        "Nov 14, 2026 at 4:05 p.m. EST",
        "20261114T210500Z",
        "1794690300",
        "1794690300.25",
        "1794690300000000",
    ] {
        assert_eq!(read(cell).as_deref(), Ok("2026-11-14 21:05:00 UTC"), "{cell}");
    }
    for cell in ["01/02/26", "26-11-14", "2026-11-14 21:05 IST", "31.11.26", "46340"] {
        assert!(read(cell).is_err(), "{cell}");
    }
}
