use crate::suppress::scrub::*;

fn without_ana(input: &[u8]) -> Vec<u8> {
    scrub(input, None, |address| address.key() == "ana@example.org")
        .unwrap()
        .bytes
}

#[test]
fn every_other_byte_stays() {
    let input = b"List\r\n\r\nName;E-Mail;Referrer\r\n\"Ruiz;\r\nAna\";ANA@example.org ;\r\n\r\nJos\xe9;\"jo@example.org\";ana@example.org\r\nA;Ana <ana@example.org>";
    assert_eq!(
        without_ana(input),
        b"List\r\n\r\nName;E-Mail;Referrer\r\n\r\nJos\xe9;\"jo@example.org\";ana@example.org\r\n"
    );
    assert_eq!(
        without_ana(b"\xef\xbb\xbfana@example.org\nbo@example.org\n"),
        b"\xef\xbb\xbfbo@example.org\n"
    );
}

#[test]
fn a_suppressed_recipient_goes_from_any_place_or_the_file_is_refused() {
    for row in [
        "\"bo@example.org <ana@example.org>\",,",
        "\"ana@example.org <bo@example.org>\",,",
        "bo@example.org,ana@example.org,",
        "bo@example.org,,,ana@example.org",
        "'ana@example.org,,",
    ] {
        assert_eq!(
            without_ana(format!("email,Work e-mail,plan\n{row}\n").as_bytes()),
            b"email,Work e-mail,plan\n",
            "{row}"
        );
    }
    for (list, refusal) in [
        (
            "name,email\n\"Bo,bo@example.org\nAna,ana@example.org\n\"Cy,cy@example.org\n",
            "line 2: a stray quotation mark",
        ),
        (
            "email,partner\nbo@example.org,ana@example.org\n",
            "line 2: ana@example.org is suppressed, and the column partner",
        ),
    ] {
        let refused = scrub(list.as_bytes(), None, |address| address.local() == "ana")
            .map(|scrubbed| scrubbed.kept)
            .unwrap_err();
        assert!(refused.to_string().starts_with(refusal), "{refused}");
    }
}

#[test]
fn utf16_comes_back_as_utf16() {
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_eq!(
        without_ana(&wide("\u{feff}email\nana@example.org\n冬@example.org\n")),
        wide("\u{feff}email\n冬@example.org\n")
    );
}

#[test]
fn a_cell_that_says_email_is_no_header() {
    assert_eq!(
        without_ana(b"ana@example.org,post\nbo@example.org,email\n"),
        b"bo@example.org,email\n"
    );
}

#[test]
fn a_street_address_column_does_not_hide_the_real_one() {
    assert_eq!(
        without_ana(b"Address,Contact\n1 Main St,ana@example.org\n"),
        b"Address,Contact\n"
    );
    assert!(scrub(b"a,b\n1,2\n", None, |_| false).is_err());
}
