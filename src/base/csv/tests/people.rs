use crate::base::address::{Address, NotAnAddress};
use crate::base::csv::people::*;
use proptest::prelude::*;
use proptest::sample::select;

const WRAPPINGS: [&str; 12] = [
    "X",
    "'X",
    "'X'",
    "“X”",
    "‘X’",
    "\u{202a}X\u{202c}",
    "SMTP:X",
    "Ana [mailto:X]",
    "X [mailto:X]",
    "Ruiz, Ana <X>",
    "\"Ana\" <X>;",
    "X <X>",
];

proptest! {
    #![proptest_config(crate::testing::seeded(1000))]

    #[test]
    fn no_wrapping_and_no_neighbour_hides_an_address(
        address in "[a-cé]{1,3}('|\\.|\\+)?[a-c]{1,3}@[a-cü]{1,4}\\.example",
        wrapping in select(&WRAPPINGS[..]),
        joint in select(vec![", ", ";", " ", "/", "|", " & ", "\n", " or "]),
    ) {
let cell = wrapping.replace('X', &address);
let wanted = Address::parse(&address).unwrap();
        prop_assert_eq!(only_one(&cell), Ok(wanted.clone()), "{}", cell);
        for two in [format!("{cell}{joint}Zed <z@example.org>"), format!("z@example.org{joint}{cell}")] {
            let (found, is_complete) = anywhere_in(&two);
            prop_assert!(found.contains(&wanted) && is_complete, "{}", two);
            prop_assert_eq!(only_one(&two), Err(NotOne::Several), "{}", two);
        }
    }
}

#[test]
fn a_part_of_an_address_is_not_taken_for_another() {
    assert_eq!(
        anywhere_in("O'Neil <o'neil@example.org>")
            .0
            .iter()
            .filter(|found| found.local() != "o'neil")
            .count(),
        0
    );
    assert_eq!(
        only_one("ana ruiz@example.org"),
        Err(NotOne::Not(NotAnAddress::Malformed))
    );
    assert_eq!(only_one("\"a b\"@example.org").unwrap().local(), "\"a b\"");
}
