use crate::base::address::*;
use crate::base::placeholder::Placeholder;
use crate::base::text;
use proptest::prelude::*;

#[test]
fn real_addresses_keep_their_spelling() {
    for (given, kept) in [
        (" <Ana@Example.org> ", "Ana@Example.org"),
        ("\"Ruiz, Ana\" <ana+shop@example.org>", "ana+shop@example.org"),
        ("mailto:o'neil@example.org.", "o'neil@example.org"),
        ("\"ana\"@example.org", "ana@example.org"),
        ("\"a b:c\"@example.org", "\"a b:c\"@example.org"),
        ("josé@bücher.example", "josé@bücher.example"),
        ("x@example.org", "x@example.org"),
        (
            "JohnSmithMarketing2024Team@example.org",
            "JohnSmithMarketing2024Team@example.org",
        ),
    ] {
        assert_eq!(Address::parse(given).unwrap().as_str(), kept);
    }
}

#[test]
fn one_mailbox_has_one_key() {
    let spelled = [
        "JOSÉ@Bücher.example",
        "jose\u{301}@bu\u{308}cher.example",
        "josé@XN--bcher-kva.example",
    ]
    .map(|text| Address::parse(text).unwrap());
    for address in &spelled {
        assert_eq!(address.key(), "josé@xn--bcher-kva.example");
        assert!(
            spelled
                .iter()
                .all(|other| address == other && address.spellings().contains(&other.lowercase().into()))
        );
    }
    assert_ne!(
        Address::parse("jose@bücher.example"),
        Address::parse("josé@bücher.example")
    );
}

#[test]
fn placeholders_and_hashes_are_refused() {
    for (given, kind) in [
        ("redacted@aol.example", Placeholder::Word),
        ("[redacted]@example.org", Placeholder::Word),
        ("xxxxx@example.org", Placeholder::Word),
        ("an***@example.org", Placeholder::Word),
        ("ana@email.xxx", Placeholder::Word),
        ("0123456789abcdef0123456789abcdef@comcast.example", Placeholder::Hash),
        ("q7Lm2Vx0cT9bY4wKe1RuZp8HdNs=@example.org", Placeholder::Hash),
        ("q7Lm2Vx0cT9bY4wKe1RuZp8HdNs@example.org", Placeholder::Hash),
    ] {
        assert_eq!(Address::parse(given), Err(NotAnAddress::Placeholder(kind)), "{given}");
    }
}

#[test]
fn malformed_text_is_refused() {
    let two = "<a@example.org>, <b@example.org>";
    for given in [
        "",
        "@example.org",
        "example.org",
        "a@",
        "a@b",
        "a b@example.org",
        "a\n@example.org",
        two,
    ] {
        assert_eq!(Address::parse(given), Err(NotAnAddress::Malformed), "{given}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(2000))]

    #[test]
    fn an_accepted_address_is_one_safe_line_and_reads_back(given in r#"["<]?[a-cé"\\ <>@.\n\x1b=]{0,8}"?@[a.é]{0,3}\.example>?"#) {
        if let Ok(address) = Address::parse(&given) {
            prop_assert!(!address.as_str().chars().any(text::is_unsafe));
            prop_assert!(!address.local().is_empty());
            prop_assert_eq!(Address::parse(address.as_str()), Ok(address));
        }
    }
}
