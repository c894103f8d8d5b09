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
            prop_assert_eq!(said(&odd), said(&plain));
        }
        prop_assert_eq!(Calendar { clock: clock(), near: clock().today() }.stamp(&reply), None);
    }
}
