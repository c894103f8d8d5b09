//! One test for each rule that names the complainant.

use super::*;
use crate::journey::Rule;
use crate::journey::complainant::RULES;

const VERP: &str = "Return-Path: <news-bounces+jo=alumni.example@example.com>";

/// The rule's name, then the verdict.
fn ruled(mail: Mail, log: &str) -> String {
    let inbox = inbox(OURS, mail, log);
    let row = &inbox.rows()[0];
    format!("{}: {}", row.complainant.rule.name(), verdict(row))
}

/// A whole queue entry, in which each recipient's mail went to that domain's own server.
fn mailed(recipients: &[&str]) -> String {
    let delivery = |to: &&str| {
        let domain = crate::base::domain::of(to);
        format!("AAAAAAAAA: to=<{to}>, relay=mx.{domain}[192.0.2.1]:25, status=sent (OK)\n")
    };
    queued("AAAAAAAAA", BY_SCRIPT, recipients.len()) + &String::from_iter(recipients.iter().map(delivery))
}

/// Yahoo names Ana, and took the mail from a forwarder, whose hop ends so.
fn forwarded(clause: &str) -> Mail {
    Mail::new(1)
        .to("ana@yahoo.example")
        .header("Received: from mx.alumni.example (mx.alumni.example [198.51.100.9]) by mta5.am0.yahoodns.net")
        .header(&format!("Received: from out.example.com (out.example.com [203.0.113.25]) by mx.alumni.example (Postfix) id BBBBBBBBB {clause}"))
        .header(SCRIPT)
}

#[test]
fn the_manual_lists_the_rules_in_their_order() {
    let rules = [Rule::Decided]
        .into_iter()
        .chain(RULES.map(|(rule, _)| rule))
        .chain([Rule::Hidden, Rule::Several]);
    assert_eq!(
        rules_in_the_manual("Who complained"),
        Vec::from_iter(rules.map(Rule::name))
    );
}

#[test]
fn forwarder_in_log() {
    let log = mailed(&["jo@alumni.example", "ana@yahoo.example"]);
    assert_eq!(
        ruled(forwarded("for <jo@alumni.example>"), &log),
        "forwarder-in-log: suppress jo@alumni.example"
    );
}

#[test]
fn named_in_log() {
    let log = mailed(&["ana@yahoo.example", "bo@yahoo.example"]);
    assert_eq!(ruled(ana(&[SCRIPT]), &log), "named-in-log: suppress ana@yahoo.example");
}

#[test]
fn named_in_log_waits_for_the_forwarders_address() {
    let log = queued("AAAAAAAAA", BY_SCRIPT, 2) + &left("AAAAAAAAA", "<ana@yahoo.example>");
    assert_eq!(
        ruled(forwarded("for <jo@alumni.example>"), &log),
        "contradicted: review ana@yahoo.example jo@alumni.example"
    );
}

#[test]
fn marked_in_log() {
    let mail = hidden(&[SCRIPT, "Return-Path: <bounce+sale-ana=yahoo.example@example.com>"]);
    let log = mailed(&["ana@yahoo.example", "bo@yahoo.example"]);
    assert_eq!(ruled(mail, &log), "marked-in-log: suppress ana@yahoo.example");
}

#[test]
fn only_delivery() {
    let log = mailed(&["ana@yahoo.example", "bo@gmail.example"]);
    assert_eq!(
        ruled(hidden(&[SCRIPT]), &log),
        "only-delivery: suppress ana@yahoo.example"
    );
}

#[test]
fn named_not_in_log() {
    let log = mailed(&["jo@alumni.example", "bo@firm.example"]);
    assert_eq!(
        ruled(ana(&[SCRIPT]), &log),
        "named-not-in-log: review ana@yahoo.example jo@alumni.example bo@firm.example"
    );
}

#[test]
fn named_by_our_hop() {
    let last = hop(
        "from app (app.example.com [203.0.113.40])",
        "id AAAAAAAAA for <ana@yahoo.example>",
    );
    assert_eq!(
        ruled(ana(&[&last, VERP]), ""),
        "named-by-our-hop: suppress ana@yahoo.example"
    );
}

#[test]
fn two_clues() {
    assert_eq!(
        ruled(ana(&[VERP, "To: jo@alumni.example"]), ""),
        "two-clues: suppress jo@alumni.example"
    );
}

#[test]
fn contradicted() {
    assert_eq!(
        ruled(ana(&[VERP]), ""),
        "contradicted: review ana@yahoo.example jo@alumni.example"
    );
}

#[test]
fn forwarder_seen() {
    assert_eq!(ruled(forwarded(""), ""), "forwarder-seen: review ana@yahoo.example");
}

#[test]
fn named_by_mark() {
    assert_eq!(
        ruled(ana(&[VERP]).to("jo@alumni.example"), ""),
        "named-by-mark: suppress jo@alumni.example"
    );
}

#[test]
fn named() {
    assert_eq!(ruled(ana(&[SCRIPT]), ""), "named: suppress ana@yahoo.example");
}

#[test]
fn marked() {
    assert_eq!(ruled(hidden(&[VERP]), ""), "marked: suppress jo@alumni.example");
}

#[test]
fn marks_disagree() {
    assert_eq!(
        ruled(hidden(&[VERP, "X-ListMember: bo@example.org"]), ""),
        "marks-disagree: review bo@example.org jo@alumni.example"
    );
}

#[test]
fn guess() {
    assert_eq!(
        ruled(hidden(&["Return-Path: <ana=example.org@example.com>"]), ""),
        "guess: review ana@example.org"
    );
}

#[test]
fn partial_log() {
    let log = queued("AAAAAAAAA", BY_SCRIPT, 2) + &left("AAAAAAAAA", "<ana@yahoo.example>");
    assert_eq!(ruled(hidden(&[SCRIPT]), &log), "partial-log: review ana@yahoo.example");
}

#[test]
fn weak() {
    assert_eq!(
        ruled(hidden(&["To: ana@example.org"]), ""),
        "weak: review ana@example.org"
    );
}

#[test]
fn nothing_names_anyone() {
    assert_eq!(ruled(hidden(&[SCRIPT]), ""), "hidden: review");
}

#[test]
fn several() {
    let log = mailed(&["ana@yahoo.example", "bo@yahoo.example"]);
    assert_eq!(
        ruled(hidden(&[SCRIPT]), &log),
        "several: review ana@yahoo.example bo@yahoo.example"
    );
}

#[test]
fn a_long_list_of_recipients_hides_no_second_candidate_and_says_where_it_is_cut() {
    let firms = Vec::from_iter((0..30).map(|n| format!("u@firm{n}.example")));
    let mut recipients = vec!["jo@alumni.example"];
    recipients.extend(firms.iter().map(String::as_str));
    recipients.push("kim@alumni.example");
    assert_eq!(
        ruled(forwarded(""), &mailed(&recipients)),
        "named-not-in-log: review ana@yahoo.example jo@alumni.example kim@alumni.example"
    );

    let crowd = Vec::from_iter((0..50).map(|n| format!("u{n}@yahoo.example")));
    let inbox = inbox(
        OURS,
        hidden(&[SCRIPT]),
        &mailed(&Vec::from_iter(crowd.iter().map(String::as_str))),
    );
    let row = &inbox.rows()[0];
    assert_eq!(row.complainant.candidates(), 50);
    assert_eq!(row.warnings(), ["The list of candidates is cut: the log has 30 more."]);
}

#[test]
fn our_own_mailbox_at_the_provider_rules_nobody_out() {
    let archive = left("AAAAAAAAA", "<archive@example.com>");
    let log = mailed(&["pat@firm.example"]).replace("nrcpt=1", "nrcpt=2") + &archive;
    assert_eq!(
        ruled(hidden(&[SCRIPT]), &log),
        "several: review pat@firm.example archive@example.com"
    );
}

#[test]
fn a_domain_that_only_looks_like_the_providers_is_not_its_if_another_took_the_mail() {
    let log = mailed(&["bo@yahoo.io", "cy@firm.example"]).replace("mx.yahoo.io", "aspmx.l.google.com");
    assert_eq!(
        ruled(hidden(&[SCRIPT]), &log),
        "several: review bo@yahoo.io cy@firm.example"
    );
}

#[test]
fn a_recipient_whom_no_server_took_is_no_candidate() {
    let attempts = |first: &str| {
        let log = mailed(&["ana@yahoo.example"]).replace("nrcpt=1", "nrcpt=2");
        let bo = "AAAAAAAAA: to=<bo@yahoo.example>, relay=";
        ruled(
            hidden(&[SCRIPT]),
            &format!("{log}{bo}{first}, status=deferred (x)\n{bo}mx[192.0.2.1]:25, status=bounced (x)"),
        )
    };
    assert_eq!(attempts("none"), "only-delivery: suppress ana@yahoo.example");
    // The first server may have taken it, and its reply been lost.
    assert_eq!(
        attempts("mx[192.0.2.1]:25"),
        "several: review ana@yahoo.example bo@yahoo.example"
    );
}
