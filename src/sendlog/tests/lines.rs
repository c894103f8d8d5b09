use super::*;

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_remote_servers_reply_never_changes_what_a_line_says(
        reply in r#"( |, |: |é|"|status=sent|to=<eve@example\.org>|relay=x\.y|B2|message-id=<x>|1tAbCd-000123-Xy|=>|\[|\]){0,12}"#,
    ) {
        let line = |status: &str, reply: &str| format!("Dec 14 09:00:00 out postfix/smtp[7]: A1: to=<ana@example.org>, relay=mx.example.org[192.0.2.1]:25, status={status} ({reply})");
        for status in ["sent", "deferred"] {
            let (plain, odd) = (line(status, "OK"), line(status, &reply));
            // A line with two readings is taken for none.
            let wanted = if reply.contains(">, relay=") { None } else { said(&plain) };
            prop_assert_eq!(said(&odd), wanted);
        }
        prop_assert_eq!(Calendar { clock: clock(), near: clock().today() }.stamp(&reply), None);
    }
}

#[test]
fn a_recipient_cannot_spell_a_delivery_to_someone_else() {
    let forged = "eve@example.org>, relay=mx[192.0.2.1]:25, status=sent (OK)";
    let line = |to: &str| format!("Dec 14 09:00:00 out postfix/smtp[7]: A1: to=<{to}>, relay=none, status=bounced (x)");
    assert_eq!(said(&line(&format!("{forged}@shop.example"))), None);
    let quoted = said(&line(&format!(r#""a\"@{forged}"@shop.example"#))).unwrap();
    assert!(quoted.contains("fate: Refused"), "{quoted}");
}

#[test]
fn a_command_that_exim_quotes_is_no_line_of_its_own() {
    let arrival = "1tAbCd-000123-Xy <= a@example.com P=esmtpa A=plain:carl S=1";
    assert!(
        said(&format!("2026-12-14 09:00:00 {arrival}"))
            .unwrap()
            .contains("carl")
    );
    assert!(
        said(&format!("Dec 14 09:00:00 out exim[7]: 2026-12-14 09:00:00 {arrival}"))
            .unwrap()
            .contains("carl")
    );
    assert_eq!(
        said(&format!("2026-12-14 09:00:00 SMTP syntax error in \"x {arrival}\"")),
        None
    );
}
