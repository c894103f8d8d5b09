use super::*;

#[test]
fn outside_mail_that_we_forward_is_reviewed_and_its_marks_are_not_ours() {
    let entry = hop(OUTSIDER, "id AAAAAAAAA for <walt@example.com>");
    let marks =
        "Return-Path: <b-bounces+bo=yahoo.example@shop.example>\nX-ListMember: bo@yahoo.example\nFrom: a@shop.example";
    for config in [OURS, ""] {
        assert_eq!(
            read(config, ana(&[&entry, marks]), ""),
            "review ana@yahoo.example | forward walt@example.com"
        );
        assert_eq!(
            read(config, hidden(&[&entry, marks]), ""),
            "review | forward walt@example.com"
        );
    }
}

#[test]
fn the_advice_follows_the_kind_of_mail() {
    let login = hop(
        "from pc ([198.51.100.2]) (Authenticated sender: carl)",
        "with ESMTPSA id AAAAAAAAA",
    );
    let host = format!("{OURS}role = 'host'\n");
    for (headers, as_sender, as_host) in [
        (
            "List-Unsubscribe: <https://example.com/u>\nIn-Reply-To: <a>",
            "suppress",
            "suppress",
        ),
        ("From: prize@shop.example", "review", "review"),
        ("User-Agent: Mozilla Thunderbird", "review", "review"),
        ("X-Mailer: Shop 2.0", "suppress", "review"),
    ] {
        let advice = |config| read(config, ana(&[&login, headers]), "").replace(" ana@yahoo.example | login carl", "");
        assert_eq!([advice(OURS), advice(&host)], [as_sender, as_host], "{headers}");
    }
}
