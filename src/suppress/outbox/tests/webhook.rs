use crate::suppress::outbox::pause;
use crate::suppress::outbox::webhook::{retry_after, signature};

#[test]
fn the_signature_is_rfc_4231_case_2_in_base64url() {
    assert_eq!(
        signature("Jefe", "what do ya want for nothing?").unwrap(),
        "W9zBRr9gdU5qBCQmCJV1x1oAPwidJzmDnexYuWTsOEM"
    );
}

#[test]
fn retry_after_is_seconds_or_a_date_and_at_most_a_day() {
    let now = crate::testing::clock().now();
    let waits = ["120", "Sun, 20 Dec 2026 09:10:00 GMT", "999999", "soon"]
        .map(|value| retry_after(value, now).map(|until| (until - now).num_seconds()));
    assert_eq!(waits, [Some(121), Some(600), Some(86_400), None]);
}

#[test]
fn pauses_double_up_to_a_quarter_of_an_hour() {
    assert_eq!(
        [0, 1, 5, 9, u32::MAX].map(|attempts| pause(attempts).num_seconds()),
        [2, 4, 64, 900, 900]
    );
}
