use crate::base::address::Address;
use crate::report::Weight;
use crate::report::verp::*;
use proptest::prelude::*;

/// A guess ends in a question mark.
fn readings(local: &str, hints: &[&Address]) -> Vec<String> {
    let path = format!("{local}@mail.example.com");
    let Some(verp) = decode(&path, hints, Some("no-reply@example.com")) else {
        return Vec::new();
    };
    verp.readings
        .iter()
        .map(|address| format!("{address}{}", if verp.weight == Weight::Guess { "?" } else { "" }))
        .collect()
}

#[test]
fn each_form_gives_its_recipient() {
    for (local, wanted) in [
        ("owner-news+mary-jo=example.org", "mary-jo@example.org"),
        ("news-bounces+ana+shop=example.org", "ana+shop@example.org"),
        ("news-bounces+a=b=example.org", "a=b@example.org"),
        ("news+ana.ruiz=example.org", "ana.ruiz@example.org"),
        ("my-news-bounces-ana=example.org", "ana@example.org"),
        ("my-news-return-482-mary-jo+x=example.org", "mary-jo+x@example.org"),
        ("bounce+mary-jo==a==example.org==news==w", "mary-jo@example.org"),
        ("bounces+1234567-9f3c-mary-jo=example.org", "mary-jo@example.org"),
        ("bounce+7a1f.09c-mary-jo=example.org", "mary-jo@example.org"),
        ("my-talk+bounces-31-mary-jo=example.org", "mary-jo@example.org"),
        ("bounce-mc.us9_17.23-mary-jo=example.org", "mary-jo@example.org"),
        ("bounce-my-talk=mary-jo=example.org", "mary-jo@example.org"),
        ("return-ana=my-isp.example-1f", "ana@my-isp.example"),
        ("SRS0=Hx4k=TT=example.com=news+ana=example.org", "ana@example.org"),
    ] {
        assert_eq!(readings(local, &[]), [wanted], "{local}");
    }
}

#[test]
fn look_alikes_give_nothing() {
    for local in [
        "SRS0=Hx4k=TT=example.org=ana",
        "SRS0+Hx4k=example.org",
        "SRS1=Hx4k=fwd.example==Ab=TT=example.org=ana",
        "prvs=0123abcdef=news.letter",
        "bounces+SRS=Hx4k=TT",
        "ana+caf_=bo=example.org",
        "news-bounces+3f9a2c71e0",
        "no-reply=example.com",
        "bounce+id=12.34a",
        "bounce+redacted=aol.example",
        "bounce-12-redacted=aol.example",
        "bounce+ana=email.xxx",
        "bounce+0123456789abcdef0123456789abcdef=example.org",
        "bounces+1234567-9f3c-xxxxx=example.org",
        "bounce+q7Lm2Vx0cT9bY4wKe1RuZp8HdNs==example.org",
    ] {
        assert_eq!(readings(local, &[]), [""; 0], "{local}");
    }
}

#[test]
fn an_open_reading_stays_open_until_other_evidence_settles_it() {
    assert_eq!(
        readings("bounces-mary-jo=example.org", &[]),
        ["mary-jo@example.org?", "jo@example.org?"]
    );
    assert_eq!(
        readings("bounce+sale-ana=example.org", &[]),
        ["sale-ana@example.org?", "ana@example.org?"]
    );
    assert_eq!(readings("ana=example.org", &[]), ["ana@example.org?"]);
    let hint = Address::parse("Mary-Jo@example.org").unwrap();
    assert_eq!(
        readings("bounces-mary-jo=example.org", &[&hint]),
        ["mary-jo@example.org"]
    );
    assert_eq!(
        readings("bounce+xyz_mary-jo=example.org", &[&hint]),
        ["mary-jo@example.org?"]
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(1000))]

    #[test]
    fn the_true_recipient_is_always_among_the_readings(
        local in "[g-w][a-w0-9]{0,4}([-+._][a-w0-9]{1,4}){0,2}",
        prefix in prop::sample::select(vec!["", "news-", "news+", "news+sale-", "news-bounces+", "bounces-", "l-return-7-", "bounces+12-ab3f-"]),
    ) {
        prop_assume!(!(local.contains('+') && ["", "news-"].contains(&prefix)));
        let wanted = format!("{local}@example.org");
        let found = readings(&format!("{prefix}{local}=example.org"), &[]);
        prop_assert!(found.iter().any(|reading| reading.trim_end_matches('?') == wanted), "{:?}", found);
    }
}
