use crate::message::Headers;
use crate::message::quoted::*;
use proptest::prelude::*;
use proptest::sample::select;

const HEADERS: &str = "Return-Path: <bounces@example.com>\nReceived: from out.example.com (out.example.com [203.0.113.9])\n\
    \tby mx.isp.example with ESMTPS id 4F;\n\tMon, 14 Dec 2026 08:00:05 +0000\nDKIM-Signature: v=1; h=From:To:\n\tSubject; b=abc\n\
    From: Shop <news@example.com>\nSubject: Sale\nMessage-ID:\n <7@example.com>\n\nBuy now: cheap.\n";

fn facts(text: &str) -> Option<[String; 3]> {
    let headers = Headers::split(find(text)?.message.as_bytes()).unwrap().0;
    let hop = crate::message::received::Received::parse(headers.get("Received")?);
    Some([
        format!("{} by {}", hop.ip?, hop.by),
        headers.addresses("From").next()?.into(),
        headers.get("Message-ID")?.into(),
    ])
}

fn wanted() -> Option<[String; 3]> {
    Some(["203.0.113.9 by mx.isp.example", "news@example.com", "<7@example.com>"].map(String::from))
}

proptest! {
    #![proptest_config(crate::testing::seeded(600))]

    #[test]
    fn headers_are_found_however_they_were_quoted(
        mark in select(vec!["", "> ", ">> > ", "    ", "| ", "\u{a0}\u{a0}"]),
        width in 36..120_usize,
        is_spaced in any::<bool>(),
        is_html in any::<bool>(),
        above in select(vec!["", "Guten Tag: bitte prüfen.\n\n", "Ticket-ID: 4\nReceived: today\n\nSee below.\n", "From: Ida\nSubject: Fwd\n\n"]),
    ) {
        let wrapped = HEADERS.lines().flat_map(|line| textwrap::wrap(line, textwrap::Options::new(width).word_splitter(textwrap::WordSplitter::NoHyphenation)));
        let quoted: String = wrapped.map(|line| format!("{mark}{line}\n{}", if is_spaced { "\n" } else { "" })).collect();
        let text = format!("{above}{quoted}");
        let html = || format!("<div>{}</div>", text.replace('<', "&lt;").replace('>', "&gt;").replace('\n', "</div><div>"));
        prop_assert_eq!(facts(&if is_html { flatten(&html()) } else { text.clone() }), wanted(), "{}", text);
    }

    #[test]
    fn any_text_gives_headers_that_prove_what_is_claimed(text in r"((> )?(Received: from |From: |Message-ID:| Received: by |\*To:\*|<div>|<)?[a-c é;:<>@]{0,9}\n{0,2}){0,12}") {
        for found in [find(&text), find(&flatten(&text))].into_iter().flatten() {
            prop_assert_eq!(Proof::of(&Headers::split(found.message.as_bytes()).unwrap().0), Some(found.proof));
        }
    }
}

#[test]
fn headers_on_one_line_or_unescaped_in_html_are_found() {
    assert_eq!(
        facts(&HEADERS.split("\n\n").next().unwrap().replace(['\n', '\t'], " ")),
        wanted()
    );
    assert_eq!(facts(&flatten(&format!("<p>Look:</p><pre>{HEADERS}</pre>"))), wanted());
}

#[test]
fn a_reply_quotes_no_original() {
    assert!(find("Yes.\n\nFrom: Shop <news@example.com>\nDate: Monday\nTo: Ana\nSubject: Sale\n\nBuy.").is_none());
}
