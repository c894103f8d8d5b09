//! Each rule on a small case. `tests/lab` holds them to real servers.

use crate::testing::{Desk, Mail, verdict};

const OURS: &str = "[ours]\ndomains = ['example.com']\nnetworks = ['203.0.113.0/24']\n";
const INTAKE: &str = "Received: from out.example.com (out.example.com [203.0.113.25]) by mta5.am0.yahoodns.net";
const OUTSIDER: &str = "from bulk (bulk.shop.example [198.51.100.77])";
const FORGED: &str = "Received: from pc ([203.0.113.81]) (Authenticated sender: ines) by out.example.com (Postfix) with ESMTPSA id FFFFFFFFF";

/// A hop of ours: the client, then what follows the server's name.
fn hop(from: &str, rest: &str) -> String {
    format!("Received: {from} by out.example.com (Postfix) {rest}\n")
}

fn ana(hops: &[&str]) -> Mail {
    hidden(hops).to("ana@yahoo.example")
}

fn hidden(hops: &[&str]) -> Mail {
    hops.iter().fold(Mail::new(1).header(INTAKE), |mail, hop| mail.header(hop))
}

/// The verdict, then the way in. Each line of `log` lacks its syslog prefix.
fn read(config: &str, mail: Mail, log: &str) -> String {
    let earlier = (0..30).map(|n| format!("B{n}: uid=0 from=<root>"));
    let log: String = earlier
        .chain(log.lines().map(|line| line.trim().into()))
        .map(|line| format!("Dec 14 09:00:00 out postfix/x[1]: {line}\n"))
        .collect();
    let inbox = Desk::new(&format!("{config}[recover]\nsent = 'log'")).file("log", log).mail([mail]).inbox();
    let entry = &inbox.rows()[0];
    let origin = entry.journey.origin.map(|it| format!(" | {} {}", it.via.name(), it.name.as_deref().unwrap_or("?")));
    verdict(entry) + &origin.unwrap_or_default()
}

fn left(id: &str, to: &str) -> String {
    format!("{id}: to={to}, relay=mta5.am0.yahoodns.net[192.0.2.1]:25, status=sent (OK)\n")
}

#[test]
fn a_lone_clue_never_outweighs_the_provider_and_two_do() {
    let header = "X-ListMember: jo@alumni.example";
    assert_eq!(read(OURS, ana(&[header]), ""), "suppress ana@yahoo.example");
    assert_eq!(read(OURS, ana(&[header, "To: jo@alumni.example"]), ""), "suppress jo@alumni.example");
    assert_eq!(
        read(OURS, ana(&["DKIM-Signature: d=example.com; h=from:x-listmember", header]), ""),
        "suppress jo@alumni.example"
    );
    assert_eq!(
        read(OURS, ana(&["DKIM-Signature: d=shop.example; h=x-listmember", header]), ""),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn outside_mail_that_we_forward_is_reviewed_and_its_marks_are_not_ours() {
    let entry = hop(OUTSIDER, "id AAAAAAAAA for <walt@example.com>");
    let marks =
        "Return-Path: <b-bounces+bo=yahoo.example@shop.example>\nX-ListMember: bo@yahoo.example\nFrom: a@shop.example";
    for config in [OURS, ""] {
        assert_eq!(read(config, ana(&[&entry, marks]), ""), "review ana@yahoo.example | forward walt@example.com");
        assert_eq!(read(config, hidden(&[&entry, marks]), ""), "review | forward walt@example.com");
    }
}

#[test]
fn a_lists_return_path_is_ours_and_its_posters_headers_are_not() {
    let (out, post) =
        (hop("from l (localhost [127.0.0.1])", "id BBBBBBBBB"), hop(OUTSIDER, "id AAAAAAAAA for <talk@example.com>"));
    let mail = || {
        hidden(&[
            &out,
            &post,
            "Return-Path: <talk+bounces-7-ana=yahoo.example@example.com>\nX-ListMember: bo@yahoo.example",
        ])
    };
    assert_eq!(read(OURS, mail(), ""), "suppress ana@yahoo.example | list talk@example.com");
    assert_eq!(read(&format!("{OURS}role = 'host'\n"), mail(), ""), "review ana@yahoo.example | list talk@example.com");
}

#[test]
fn a_login_is_named_only_where_no_sender_can_have_written_it() {
    let login = hop("from pc ([198.51.100.2]) (Authenticated sender: carl)", "with ESMTPSA id AAAAAAAAA");
    let script = "Received: by out.example.com (Postfix, from userid 33) id AAAAAAAAA";
    assert_eq!(read(OURS, ana(&[&login, FORGED]), ""), "suppress ana@yahoo.example | login carl");
    assert_eq!(read(OURS, ana(&[script, FORGED]), ""), "suppress ana@yahoo.example | login ?");
    let log = format!(
        "AAAAAAAAA: uid=33 from=<a>\nAAAAAAAAA: message-id=<1@example.com>\n{}",
        left("AAAAAAAAA", "<ana@yahoo.example>")
    );
    assert_eq!(read(OURS, ana(&[script, FORGED]), &log), "suppress ana@yahoo.example | local uid 33");

    let unnamed = hop("from pc ([198.51.100.2])", "with ESMTPSA id AAAAAAAAA");
    let stamped = || ana(&[&unnamed, "X-Authenticated-User: carl"]);
    assert_eq!(read(OURS, stamped(), ""), "suppress ana@yahoo.example | login ?");
    assert_eq!(read(&format!("{OURS}panel = 'zimbra'\n"), stamped(), ""), "suppress ana@yahoo.example | login carl");
}

#[test]
fn the_advice_follows_the_kind_of_mail() {
    let login = hop("from pc ([198.51.100.2]) (Authenticated sender: carl)", "with ESMTPSA id AAAAAAAAA");
    let host = format!("{OURS}role = 'host'\n");
    for (headers, as_sender, as_host) in [
        ("List-Unsubscribe: <https://example.com/u>\nIn-Reply-To: <a>", "suppress", "suppress"),
        ("From: prize@shop.example", "review", "review"),
        ("User-Agent: Mozilla Thunderbird", "review", "review"),
        ("X-Mailer: Shop 2.0", "suppress", "review"),
    ] {
        let advice = |config| read(config, ana(&[&login, headers]), "").replace(" ana@yahoo.example | login carl", "");
        assert_eq!([advice(OURS), advice(&host)], [as_sender, as_host], "{headers}");
    }
}

#[test]
fn certain_needs_every_recipient_of_the_queue_entry() {
    let script = "Received: by out.example.com (Postfix, from userid 33) id AAAAAAAAA";
    let log = |recipients: u8, more: &str| {
        let head = format!(
            "AAAAAAAAA: message-id=<1@example.com>\nAAAAAAAAA: from=<a>, size=1, nrcpt={recipients} (queue active)\n"
        );
        read(OURS, hidden(&[script]), &(head + &left("AAAAAAAAA", "<ana@yahoo.example>") + more))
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
    assert_eq!(log(2, &left("AAAAAAAAA", "<xxx@yahoo.example>")), "review ana@yahoo.example xxx@yahoo.example");
    // Another copy under the same Message-ID is not this one.
    let other = format!("CCCCCCCCC: message-id=<1@example.com>\n{}", left("CCCCCCCCC", "<bo@yahoo.example>"));
    assert_eq!(read(OURS, hidden(&[script]), &other), "review bo@yahoo.example | local uid 33");
    assert_eq!(read(OURS, ana(&[script]), &other), "suppress ana@yahoo.example | local uid 33");
}

#[test]
fn only_the_intake_hops_for_clause_is_the_providers_word() {
    let desk = "Received: from a.yahoo.com ([10.0.0.1]) by b.yahoo.com for <desk@yahoo.example>\nDelivered-To: desk@yahoo.example";
    assert_eq!(read(OURS, Mail::new(1).header(desk).header(INTAKE), ""), "review");
    assert_eq!(
        read(OURS, Mail::new(1).header(desk).header(&format!("{INTAKE} for <ana@yahoo.example>")), ""),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn a_hash_in_to_is_nobodys_token() {
    let inbox = Desk::new("").mail([Mail::new(1).header("To: 0123456789abcdef0123456789abcdef@isp.example")]).inbox();
    assert_eq!(crate::ledger::HiddenRecipient::token(&inbox.rows()[0].report), None);
}

#[test]
fn mail_without_a_message_id_that_had_the_queue_id_earlier_is_other_mail() {
    let log =
        format!("AAAAAAAAA: uid=33 from=<www>\nAAAAAAAAA: message-id=<>\n{}", left("AAAAAAAAA", "<bo@yahoo.example>"));
    let at = |time: &str| hidden(&[&hop("", &format!("id AAAAAAAAA; Mon, 14 Dec 2026 {time} +0000"))]);
    assert_eq!(read(OURS, at("09:00:01"), &log), "suppress bo@yahoo.example | local uid 33");
    assert_eq!(read(OURS, at("10:07:00"), &log), "review bo@yahoo.example");
}
