//! The two short cuts give what the long way gives: reading only the start of a file, and
//! finding parts and headers without a full `mail-parser` parse.

use super::*;
use crate::testing::{Mail, seeded};
use base64::prelude::{BASE64_STANDARD, Engine};
use mail_parser::{MessageParser, MimeHeaders, PartType};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;
use std::sync::LazyLock;

static SAMPLES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let mut paths: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/inbox/new"))
        .unwrap()
        .map(|row| row.unwrap().path())
        .collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
});

/// What tends to upset a mail parser.
const SHARDS: [&[u8]; 20] = [
    b"\n",
    b"\n\n",
    b"\r",
    b"\r\n",
    b" \n",
    b"\n--part\n",
    b"\n--part--\n",
    b"\nContent-Type: message/rfc822\n\n",
    b"\nContent-Transfer-Encoding: base64\n",
    b"\nFeedback-Type: xarf\n",
    b"\nFrom ",
    b"=?utf-8?q?",
    b"\xc3\xa9",
    b"\xff",
    b"\"",
    b"(",
    b"<",
    b"@",
    b"=",
    b":",
];

/// A sample with a few stretches replaced.
fn damaged() -> impl Strategy<Value = Vec<u8>> {
    (
        any::<Index>(),
        prop::collection::vec((any::<Index>(), 0..30_usize, select(&SHARDS[..])), 0..5),
        any::<bool>(),
    )
        .prop_map(|(sample, edits, crlf)| {
            let mut bytes = sample.get(&SAMPLES).clone();
            for (at, removed, shard) in edits {
                let at = at.index(bytes.len());
                bytes.splice(at..bytes.len().min(at + removed), shard.iter().copied());
            }
            if crlf {
                bytes.split(|&b| b == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..])
            } else {
                bytes
            }
        })
}

/// A well-formed report, in the many shapes that MIME allows.
fn well_formed() -> impl Strategy<Value = String> {
    let subject = r"[A-Za-z]{1,8}( [a-zé]{1,8}|\n\t[a-z]{1,8}| =\?iso-8859-1\?q\?caf=E9\?= x){0,4}";
    let author = select(vec![
        "news@example.com",
        "Shop <news@example.com>",
        "\"A, B <c>\" <news@example.com>",
        "news@example.com (Shop)",
        "Shop\n <news@example.com>",
    ]);
    let shape = (
        "[a-z0-9=_]{6,20}",
        any::<[bool; 5]>(),
        "(preamble\n)?",
        "([a-z -]{0,20}\n){0,5}",
    );
    (subject, author, "[a-w]{3,8}", shape).prop_map(|(subject, author, local, (boundary, [encode_fields, encode_original, nest, close, crlf], preamble, body))| {
        let part = |kind: &str, text: String, encode: bool| match encode {
            true => format!("--{boundary}\nContent-Type: {kind}\nContent-Transfer-Encoding: base64\n\n{}\n", BASE64_STANDARD.encode(text)),
            false => format!("--{boundary}\ncontent-type:\n {kind}\n\n{text}\n"),
        };
        let prose = match nest {
            true => part("multipart/alternative; boundary=\"in ner\"", "--in ner\n\nText\n--in ner\nContent-Type: text/html\n\n<p>Text\n--in ner--".into(), false),
            false => part("text/plain", "Text".into(), false),
        };
        let fields = part("message/feedback-report", format!("Feedback-Type: abuse\nOriginal-Rcpt-To: <{local}.1@example.org>\n"), encode_fields);
        let original = part("message/rfc822", format!("From: {author}\nSubject: {subject}\nMessage-ID:\n <{local}@example.com>\n\n{body}"), encode_original);
        let end = if close || encode_original { format!("--{boundary}--\nepilogue\n") } else { String::new() };
        let text = format!("From: fbl@isp.example\nContent-Type: multipart/report;\n boundary=\"{boundary}\"\n\n{preamble}{prose}{fields}{original}{end}");
        if crlf { text.replace('\n', "\r\n") } else { text }
    })
}

#[test]
fn the_start_of_a_file_gives_the_whole_files_row_or_none() {
    const CASES: u32 = 1500;
    let taken = std::cell::Cell::new(0);
    let compare = |(mut bytes, kept): (Vec<u8>, f64)| {
        // The samples have short bodies, and the short cut is for long ones.
        let end = memchr::memmem::rfind(&bytes, b"\n--").unwrap_or(bytes.len());
        bytes.splice(end..end, "\nmore of the body".repeat(100).bytes());
        let site = Site::default();
        if let Some(row) = read_start(&bytes[..(bytes.len() as f64 * kept) as usize], &site) {
            taken.set(taken.get() + 1);
            prop_assert_eq!(Ok(vec![row]), read(&bytes, &site));
        }
        Ok(())
    };
    TestRunner::new(seeded(CASES))
        .run(&(damaged(), 0.3..1.0), compare)
        .unwrap();
    assert!(
        taken.get() >= CASES / 5,
        "only {} cases took the short cut",
        taken.get()
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_walk_finds_what_a_full_parse_finds(text in well_formed()) {
let row = one(&text);
let full = MessageParser::new().parse(&text).unwrap();
        let part = |subtype: &str| full.parts.iter().find(|part| part.content_type().and_then(|kind| kind.subtype()) == Some(subtype)).unwrap();
        let PartType::Message(original) = &part("rfc822").body else { panic!("the original is not a message") };
        let fields = MessageParser::new().parse(part("feedback-report").contents()).unwrap();
        prop_assert_eq!(format!("<{}>", addresses(&row)[0]), fields.header_raw("Original-Rcpt-To").unwrap().trim());
        prop_assert_eq!(row.subject.as_deref(), original.subject());
        prop_assert_eq!(row.sender.as_deref(), original.from().and_then(|from| from.first()?.address()));
        prop_assert_eq!(row.message_id().map(String::from), original.message_id().map(|id| format!("<{id}>")));
    }
}

#[test]
fn an_ordinary_report_needs_only_its_start() {
    let text = Mail::new(1).to("ana@example.org").body(&"line\n".repeat(1000)).text();
    assert_eq!(read_start(&text.as_bytes()[..1000], &Site::default()), Some(one(&text)));
}
