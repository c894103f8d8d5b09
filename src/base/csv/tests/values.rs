use crate::base::csv::values::*;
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
    assert!(day("12/14/26").is_err() && day("46370").is_err() && day("2026-02-30").is_err());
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
