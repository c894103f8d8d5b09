use super::*;

#[test]
fn a_small_steady_inbox_has_no_notices() {
    assert_eq!(noticed(steady(1..=18)), [""; 0]);
    // A weekly mailing brings a burst each week.
    assert_eq!(
        noticed([4, 11, 18].into_iter().flat_map(|day| many("w", 8, day, day))),
        [""; 0]
    );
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
