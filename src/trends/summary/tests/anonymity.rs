use super::*;

#[test]
fn no_complainant_is_named_and_text_from_mail_stays_text() {
    let forward = "Received: from out.example.com ([203.0.113.25]) by mta5.am0.yahoodns.net\n\
        Received: from a (a.shop.example [198.51.100.77]) by out.example.com (Postfix) id AAAAAAAAA for <walt@example.com>";
    let mails = [
        sent_on(15, "ana").header("X-Postal-Tag: to-ANA=yahoo.example"),
        sent_on(15, "bo").header("X-Postal-Tag: <img src=x>\x1b"),
        sent_on(15, "cy").header(forward),
    ];
    let desk = Desk::new("[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']").mail(mails);
    assert!(
        desk.inbox()
            .reports()
            .any(|row| row.origin() == Some("walt@example.com"))
    );
    let text = text::render(&week(&desk));
    let page = html::render(&week(&desk));
    for output in [&text, &page] {
        assert!(
            !["yahoo.example", "walt", "\x1b"]
                .iter()
                .any(|secret| output.contains(secret)),
            "{output}"
        );
    }
    assert!(page.contains("&lt;img src=x&gt;") && !page.contains("<img") && !page.contains("//"));
}
