use crate::message::Headers;

fn subject(value: &str) -> String {
    let line = format!("Subject: {value}\n");
    Headers::split(line.as_bytes())
        .unwrap()
        .0
        .decoded("Subject")
        .unwrap()
        .into_owned()
}

#[test]
fn words_are_decoded_as_they_are_really_written() {
    for (written, meant) in [
        ("=?utf-8?q?K=C3?=\n =?UTF-8?B?tmxu?=", "Köln"),
        ("=?utf-8?b?S8O2bG4?=", "Köln"),
        ("K=?iso-8859-1?q?=F6?=ln", "Köln"),
        ("=?latin1?q?K=F6ln?= und =?utf-8*de?q?D=C3=BCren?=", "Köln und Düren"),
        ("=?us-ascii?q?K=C3=B6ln?=", "Köln"),
        ("=?utf-8?q?K=F6ln?=", "Köln"),
        ("=?unknown-8bit?q?K=C3=B6ln?=", "Köln"),
        ("=?utf-7?q?K+APY-ln?=", "Köln"),
        ("=?CP932?B?k4yLng==?=", "東京"),
        ("=?iso-2022-jp?B?GyRCRWwbKEI=?= =?iso-2022-jp?B?GyRCNX4bKEI=?=", "東京"),
        ("\x1b$BEl5~\x1b(B", "東京"),
        ("=?utf-8?q?2_=_two? Sure??=", "2 = two? Sure?"),
        ("=?utf-8?b?!!?= stays", "=?utf-8?b?!!?= stays"),
    ] {
        assert_eq!(subject(written), meant, "{written}");
    }
}

#[test]
fn the_author_is_found_in_a_malformed_from() {
    for written in [
        "Books, Inc. <news@example.com>",
        "help@shop.example, Books <news@example.com>",
        "=?utf-8?q?B=C3=BCcher_<news@example.com>?=",
        "=?utf-8?b?bmV3c0BleGFtcGxlLmNvbQ==?=",
        "=?utf-8?q?news?=@example.com",
        "=?utf-8?q?other@example.net?= <news@example.com>",
    ] {
        let line = format!("From: {written}\n");
        let (headers, _) = Headers::split(line.as_bytes()).unwrap();
        assert_eq!(headers.author().as_deref(), Some("news@example.com"), "{written}");
    }
}
