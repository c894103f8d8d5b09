use super::*;
use crate::testing::{Desk, Mail, clock};

fn sent_on(day: u8, name: &str) -> Mail {
    Mail::new(name)
        .to(&format!("{name}@yahoo.example"))
        .dated(&format!("{day} Dec 2026 09:00 +0000"), "20 Dec 2026 08:00 +0000")
}

fn week(desk: &Desk) -> Summary {
    let (context, day) = (desk.context(), |day| NaiveDate::from_ymd_opt(2026, 12, day).unwrap());
    let sources =
        Sources { inbox: &desk.inbox(), rate_inputs: &context.rate_inputs(&[]).unwrap(), query: "", clock: clock() };
    Summary::of(Period { first: day(14), last: day(20) }, &sources, &mut context.ledger().unwrap()).unwrap()
}

#[test]
fn a_week_stands_against_the_week_before() {
    let desk =
        Desk::new("volumes = 'v'").file("v", "date,provider,delivered\n2026-12-13,Yahoo,2000\n2026-12-14,Yahoo,1000\n");
    let desk =
        desk.mail([sent_on(6, "early"), sent_on(13, "ana"), sent_on(14, "bo"), sent_on(14, "cy"), sent_on(14, "di")]);
    let words = text::render(&week(&desk)).split_whitespace().collect::<Vec<_>>().join(" ");
    for wanted in [
        "drew 3 complaints, 2 more than in the 7 days before",
        "Yahoo 3 1 0.30% 0.05% high",
        "Mon Dec 14 3 0 ###",
        "Sun Dec 20 0 1",
        "5 reports still open",
    ] {
        assert!(words.contains(wanted), "{wanted}: {words}");
    }
}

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
    assert!(desk.inbox().reports().any(|row| row.origin() == Some("walt@example.com")));
    let (text, page) = (text::render(&week(&desk)), html::render(&week(&desk)));
    for output in [&text, &page] {
        assert!(!["yahoo.example", "walt", "\x1b"].iter().any(|secret| output.contains(secret)), "{output}");
    }
    assert!(page.contains("&lt;img src=x&gt;") && !page.contains("<img") && !page.contains("//"));
}

#[test]
fn a_long_table_adds_up_and_keeps_a_providers_own_warning() {
    let line = |name: &str, now: Group| Comparison { name: name.into(), before: now.clone(), now };
    let own = trends::OwnFigure { fraction: 0.01, day: NaiveDate::MIN, level: Level::High };
    let ordinary = (0..MOST_ROWS + 3).map(|_| line("isp", Group { complaints: 2, ..Group::default() }));
    let lines = shorten(ordinary.chain([line("Gmail", Group { own_figure: Some(own), ..Group::default() })]).collect());
    let last = Vec::from_iter(lines[MOST_ROWS..].iter().map(|line| (line.name.as_str(), line.now.complaints)));
    assert_eq!(last, [("Gmail", 0), ("(3 more)", 6)]);
}
