use super::*;

#[test]
fn each_format_has_its_form() {
    for (format, wanted) in [
        (
            Format::Csv,
            "email,reason,provider,source_ip,campaign,scope,message_id,reported_at,suppressed_at,note\nAna@example.org,abuse,,,,,,,2026-12-20T09:00:00Z,\n",
        ),
        (Format::Plain, "Ana@example.org\n"),
        (
            Format::Postfix,
            "Ana@example.org REJECT 5.7.1 Recipient is on the suppression list\n",
        ),
        (
            Format::PostfixTransport,
            "Ana@example.org error:5.7.1 Recipient is on the suppression list\n",
        ),
        (
            Format::Exim,
            "Ana@example.org: 5.7.1 Recipient is on the suppression list\n",
        ),
        (Format::Ses, "Ana@example.org,COMPLAINT\n"),
        (
            Format::Mailgun,
            "address,created_at\nAna@example.org,\"Sun, 20 Dec 2026 09:00:00 +0000\"\n",
        ),
        (
            Format::Sparkpost,
            "recipient,type,description\nAna@example.org,non_transactional,Suppressed with fblview\n",
        ),
        (Format::Listmonk, "email,name,attributes\nAna@example.org,,{}\n"),
        (
            Format::Postmark,
            "{\"Suppressions\":[{\"EmailAddress\":\"Ana@example.org\"}]}\n",
        ),
    ] {
        assert_eq!(exported(&["Ana@example.org"], format), (wanted.into(), 0));
    }
    let row: Value = serde_json::from_str(&exported(&["Ana@example.org"], Format::Json).0).unwrap();
    assert_eq!(
        (&row["email"], &row["scope"]),
        (&json!("Ana@example.org"), &Value::Null)
    );
}

#[test]
fn an_odd_address_is_quoted_or_left_out_aloud() {
    let odd = [
        "\"a, b:c\"@example.org",
        "#a@example.org",
        "=a|b@example.org",
        "+15550100@example.org",
    ];
    let keys = |format, separator: &str| {
        let (text, notes) = exported(&odd, format);
        (
            text.lines()
                .map(|line| line.rsplit_once(separator).unwrap().0.to_owned())
                .collect::<Vec<_>>(),
            notes,
        )
    };
    assert_eq!(
        keys(Format::Postfix, " REJECT"),
        (vec![odd[2].into(), odd[3].into()], 2)
    );
    assert_eq!(
        keys(Format::Exim, ": 5.7.1").0[..2],
        [r#""\"a, b:c\"@example.org""#, "\"#a@example.org\""]
    );
    assert_eq!(
        keys(Format::Ses, ",COMPLAINT"),
        (
            vec![r#""""a, b:c""@example.org""#.into(), odd[1].into(), odd[3].into()],
            1
        )
    );
}

#[test]
fn our_csv_runs_no_formula_and_imports_without_loss() {
    let full = Suppression {
        provider: "@SUM(1)".into(),
        source_ip: "2001:db8::1".into(),
        campaign: "'-x".into(),
        message_id: "<1@example.com>".into(),
        reported_at: Some("2026-12-01T10:00:00Z".parse().unwrap()),
        note: "two\nlines, \"quoted\"; ask bo@example.org".into(),
        ..suppression("=cmd|x@example.org", "+news")
    };
    let all = vec![suppression("\"a, b\"@example.org", ""), full];
    let bytes = render(
        all.clone(),
        &Selection {
            scope: None,
            since: None,
        },
        Format::Csv,
    )
    .unwrap()
    .bytes;
    let cells = csv::Reader::from_reader(&bytes[..])
        .into_records()
        .flat_map(|row| row.unwrap().iter().map(String::from).collect::<Vec<_>>());
    assert_eq!(cells.filter(|cell| cell.starts_with(['=', '+', '-', '@'])).count(), 0);
    let mut read = Vec::new();
    let keep = |batch| {
        read.extend(batch);
        Ok(())
    };
    read_suppressions(&bytes, &StatusChoice::default(), clock(), keep).unwrap();
    assert_eq!(read, all);
}

#[test]
fn json_escapes_what_a_terminal_would_obey() {
    let mut out = Vec::new();
    json::write_line(&mut out, &"é\x1b\u{9b}\u{202e}\x7f").unwrap();
    assert_eq!(String::from_utf8(out).unwrap(), "\"é\\u001b\\u009b\\u202e\\u007f\"\n");
}
