use super::*;

#[test]
fn a_lone_clue_never_outweighs_the_provider_and_two_do() {
    let header = "X-ListMember: jo@alumni.example";
    assert_eq!(read(OURS, ana(&[header]), ""), "suppress ana@yahoo.example");
    assert_eq!(
        read(OURS, ana(&[header, "To: jo@alumni.example"]), ""),
        "suppress jo@alumni.example"
    );
    assert_eq!(
        read(
            OURS,
            ana(&["DKIM-Signature: d=example.com; h=from:x-listmember", header]),
            ""
        ),
        "suppress jo@alumni.example"
    );
    assert_eq!(
        read(
            OURS,
            ana(&["DKIM-Signature: d=shop.example; h=x-listmember", header]),
            ""
        ),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn a_lists_return_path_is_ours_and_its_posters_headers_are_not() {
    let (out, post) = (
        hop("from l (localhost [127.0.0.1])", "id BBBBBBBBB"),
        hop(OUTSIDER, "id AAAAAAAAA for <talk@example.com>"),
    );
    let mail = || {
        hidden(&[
            &out,
            &post,
            "Return-Path: <talk+bounces-7-ana=yahoo.example@example.com>\nX-ListMember: bo@yahoo.example",
        ])
    };
    assert_eq!(
        read(OURS, mail(), ""),
        "suppress ana@yahoo.example | list talk@example.com"
    );
    assert_eq!(
        read(&format!("{OURS}role = 'host'\n"), mail(), ""),
        "review ana@yahoo.example | list talk@example.com"
    );
}

#[test]
fn certain_needs_every_recipient_of_the_queue_entry() {
    let script = "Received: by out.example.com (Postfix, from userid 33) id AAAAAAAAA";
    let log = |recipients: u8, more: &str| {
        let head = format!(
            "AAAAAAAAA: message-id=<1@example.com>\nAAAAAAAAA: from=<a>, size=1, nrcpt={recipients} (queue active)\n"
        );
        read(
            OURS,
            hidden(&[script]),
            &(head + &left("AAAAAAAAA", "<ana@yahoo.example>") + more),
        )
        .replace(" | local uid 33", "")
    };
    assert_eq!(log(1, ""), "suppress ana@yahoo.example");
    assert_eq!(log(2, ""), "review ana@yahoo.example");
    assert_eq!(
        log(2, "AAAAAAAAA: to=<bo@yahoo.example>, relay=none, status=sent (discard)"),
        "suppress ana@yahoo.example"
    );
    assert_eq!(
        log(2, "AAAAAAAAA: to=<bo@yahoo.example>, relay=none, status=deferred (x)"),
        "review ana@yahoo.example bo@yahoo.example"
    );
    assert_eq!(
        log(2, &left("AAAAAAAAA", "<xxx@yahoo.example>")),
        "review ana@yahoo.example xxx@yahoo.example"
    );
    // Another copy under the same Message-ID is not this one.
    let other = format!(
        "CCCCCCCCC: message-id=<1@example.com>\n{}",
        left("CCCCCCCCC", "<bo@yahoo.example>")
    );
    assert_eq!(
        read(OURS, hidden(&[script]), &other),
        "review bo@yahoo.example | local uid 33"
    );
    assert_eq!(
        read(OURS, ana(&[script]), &other),
        "suppress ana@yahoo.example | local uid 33"
    );
}

#[test]
fn only_the_intake_hops_for_clause_is_the_providers_word() {
    let desk = "Received: from a.yahoo.com ([10.0.0.1]) by b.yahoo.com for <desk@yahoo.example>\nDelivered-To: desk@yahoo.example";
    assert_eq!(read(OURS, Mail::new(1).header(desk).header(INTAKE), ""), "review");
    assert_eq!(
        read(
            OURS,
            Mail::new(1)
                .header(desk)
                .header(&format!("{INTAKE} for <ana@yahoo.example>")),
            ""
        ),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn a_hash_in_to_is_nobodys_token() {
    let inbox = Desk::new("")
        .mail([Mail::new(1).header("To: 0123456789abcdef0123456789abcdef@isp.example")])
        .inbox();
    assert_eq!(crate::ledger::HiddenRecipient::token(&inbox.rows()[0].report), None);
}
