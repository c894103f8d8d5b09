//! No transfer encoding, whole or damaged, makes another address certain.

use crate::inbox::{Row, rows_of};
use crate::mailbox::Location;
use crate::testing::{Mail, seeded, verdict};
use base64::prelude::{BASE64_STANDARD, Engine};
use proptest::prelude::*;

#[derive(Clone, Copy, Debug)]
enum Encoding {
    None,
    Base64,
    QuotedPrintable,
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    None,
    /// The part's header names another encoding than it has.
    Declares(Encoding),
    Twice,
    Footer,
    Banner,
    BareSign,
    Foreign,
    /// In base64 alone. Elsewhere a lost letter is a typing mistake that nothing shows.
    LostLetter,
    CutShort,
}

impl Encoding {
    fn name(self) -> &'static str {
        ["7bit", "base64", "quoted-printable"][self as usize]
    }

    fn apply(self, text: &str, width: usize) -> String {
        match self {
            Self::None => text.into(),
            Self::Base64 => {
                let encoded = BASE64_STANDARD.encode(text).into_bytes();
                String::from_utf8(Vec::from_iter(encoded.chunks(width)).join(&b'\n')).unwrap() + "\n"
            }
            Self::QuotedPrintable => text.lines().map(|line| quoted_printable(line, width)).collect(),
        }
    }
}

fn quoted_printable(line: &str, width: usize) -> String {
    let mut encoded = String::new();
    for (at, letter) in line.chars().enumerate() {
        if at > 0 && at % width == 0 {
            encoded += "=\n";
        }
        encoded += &letter.to_string().replace('=', "=3D");
    }
    encoded + "\n"
}

fn original(address: &str, is_in_the_return_path: bool) -> String {
    let clue = match is_in_the_return_path {
        true => format!("Return-Path: <news-bounces+{}@example.com>", address.replace('@', "=")),
        false => format!("X-HmXmrOriginalRecipient: {address}"),
    };
    format!(
        "Received: from out.example.com ([203.0.113.5]) by mx.isp.example; Mon, 14 Dec 2026 09:00:00 +0000\n\
         From: news@example.com\nSubject: Sale\nMessage-ID: <1@example.com>\n{clue}\n\nSize=large, and more text.\n"
    )
}

/// `place` is a share of the text's length.
fn damaged(text: &str, encoding: Encoding, fault: Fault, width: usize, place: f64) -> (Encoding, String) {
    let mut body = encoding.apply(text, width);
    let at = (body.len() as f64 * place) as usize;
    match (fault, encoding) {
        (Fault::Declares(other), _) => return (other, body),
        (Fault::Twice, _) => body = encoding.apply(&body, width),
        (Fault::Footer, _) => body += "\nChecked\n-- \nby a=b\n",
        (Fault::Banner, Encoding::Base64) => body.insert_str(0, "This part was scanned.\n"),
        (Fault::BareSign, Encoding::QuotedPrintable) => body.insert_str(at, "=?"),
        (Fault::Foreign, Encoding::Base64) => body.replace_range(at..=at, "!"),
        (Fault::LostLetter, Encoding::Base64) => _ = body.remove(at),
        (Fault::CutShort, Encoding::Base64) => body.truncate(at | 1),
        _ => {}
    }
    (encoding, body)
}

fn read(declared: Encoding, body: &str) -> Row {
    let report = Mail::new(1).text();
    let (top, _) = report.split_once("Content-Type: message/rfc822\n").unwrap();
    let name = declared.name();
    let report = format!("{top}Content-Type: message/rfc822\nContent-Transfer-Encoding: {name}\n\n{body}\n--b--\n");
    rows_of(report.as_bytes(), Location::of("report".as_ref()), &Default::default()).remove(0)
}

fn encodings() -> impl Strategy<Value = Encoding> {
    prop::sample::select(vec![Encoding::None, Encoding::Base64, Encoding::QuotedPrintable])
}

fn faults() -> impl Strategy<Value = Fault> {
    use Fault::{Banner, BareSign, CutShort, Footer, Foreign, LostLetter, Twice};
    let plain = vec![
        Fault::None,
        Twice,
        Footer,
        Banner,
        BareSign,
        Foreign,
        LostLetter,
        CutShort,
    ];
    prop_oneof![4 => prop::sample::select(plain), 1 => encodings().prop_map(Fault::Declares)]
}

proptest! {
    #![proptest_config(seeded(3_000))]

    #[test]
    fn no_encoding_makes_another_address_certain(
        address in "[g-w]{3,6}(\\.[a-w]{3,6})?@[a-w0-9][g-w]{2,8}\\.(example|co\\.uk)",
        is_in_the_return_path: bool,
        encoding in encodings(),
        fault in faults(),
        quarter_width in 10..20_usize,
        place in 0.0..1.0,
    ) {
        let text = original(&address, is_in_the_return_path);
        let (declared, body) = damaged(&text, encoding, fault, 4 * quarter_width, place);
        let found = verdict(&read(declared, &body));
        let right = format!("suppress {address}");
        prop_assert!(found == right || !found.starts_with("suppress"), "{found}\n{body}");
        if matches!(fault, Fault::None | Fault::Footer) && verdict(&read(Encoding::None, &text)) == right {
            prop_assert_eq!(found, right, "{}", body);
        }
    }
}

#[test]
fn damage_below_the_headers_is_warned_about_and_the_row_keeps_its_id() {
    let body = Encoding::QuotedPrintable.apply(&original("ana@isp.example", true), 76) + "width=x\n";
    let row = read(Encoding::QuotedPrintable, &body);
    assert_eq!(verdict(&row), "suppress ana@isp.example");
    assert!(row.report.warnings[0].contains("transfer encoding is damaged"));
    // The id of the same text where nothing is decoded, as it was not before.
    assert_eq!(row.report.id, read(Encoding::None, &body).report.id);
}
