use crate::base::csv::CsvFile;
use crate::trends::snds::*;
use chrono::NaiveDate;
use proptest::prelude::*;

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn rows_read_back_with_the_month_first(month in 1..=12_u32, day in 1..=28_u32, recipients in 0..9_000_000_u64, tail in r#"(,([a-z.@]{0,5}|"a,b")){5,6}"#) {
        let text = format!("203.0.113.5,{month}/{day}/2026 8:00 AM,{month}/{day}/2026 11:00 PM,9,9,{recipients},YELLOW,< 0.1%{tail}\r\n");
        let file = CsvFile::new(text.as_bytes()).unwrap();
        prop_assert_eq!(delimiter(&file), Some(b','));
        let wanted = Day { ip: [203, 0, 113, 5].into(), day: NaiveDate::from_ymd_opt(2026, month, day).unwrap(), recipients, colour: Colour::Yellow };
        prop_assert_eq!(read(text.as_bytes(), b',').unwrap(), [wanted]);
    }
}
