use crate::base::csv::*;

fn read(bytes: &[u8]) -> Result<Vec<(u64, String)>> {
    let (layout, mut rows) = CsvFile::new(bytes)?.table(&[EMAIL, &["id"]])?;
    let mut found = Vec::new();
    while let Some(row) = rows.next()? {
        found.push((row.line, row.person(layout.column(EMAIL))?.to_string()));
    }
    Ok(found)
}

#[test]
fn a_spreadsheet_export_reads_like_a_clean_file() {
    let text = "Subscribers, December\n\nID;E-Mail Address\n;\n1; ana@example.org\n\n\n2;bo@example.org\n";
    for text in [text.into(), text.replace('\n', "\r\n")] {
        let wide: Vec<u8> = format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for bytes in [text.as_bytes(), format!("\u{feff}{text}").as_bytes(), &wide] {
            assert_eq!(
                read(bytes).unwrap(),
                [(5, "ana@example.org".into()), (8, "bo@example.org".into())]
            );
        }
    }
}

#[test]
fn what_cannot_be_read_surely_names_its_line() {
    let error = |bytes: &[u8]| read(bytes).unwrap_err().to_string();
    assert!(
        error(b"id,email\n1,jos\xe9@example.org\n")
            .starts_with("line 2: \"josé@example.org\" is in an unknown code page")
    );
    assert_eq!(
        error(b"id,email,name\n1,a@example.org,\"Ana\n2,b@example.org,Bo\n"),
        "line 2: a quotation mark is never closed"
    );
    assert_eq!(error(b"a,b\n"), "no header row names the columns email and id");
}
