//! One test for each rule that names the origin.

use super::*;
use crate::journey::origin::RULES;

/// The rule's name, then whom it names.
fn ruled(config: &str, mail: Mail, log: &str) -> String {
    let inbox = inbox(config, mail, log);
    let row = &inbox.rows()[0];
    format!(
        "{}: {}",
        row.journey.origin.as_ref().unwrap().rule.name(),
        row.origin().unwrap_or("?")
    )
}

fn to_ana(came: &str) -> String {
    queued("AAAAAAAAA", came, 1) + &left("AAAAAAAAA", "<ana@yahoo.example>")
}

#[test]
fn the_manual_lists_the_rules_in_their_order() {
    assert_eq!(rules_in_the_manual("The origin"), RULES.map(|(rule, _)| rule.name()));
}

#[test]
fn list_post() {
    let from_mailman = hop("from out (localhost [127.0.0.1])", "id AAAAAAAAA");
    let digest = || ana(&[&from_mailman, "List-Post: <mailto:talk@example.com>"]);
    let log = to_ana("client=localhost[127.0.0.1]").replace("<a@", "<talk-bounces@");
    assert_eq!(ruled(OURS, digest(), &log), "list-post: talk@example.com");
    assert_eq!(
        ruled(OURS, digest().header("Return-Path: <talk-bounces@example.com>"), ""),
        "list-post: talk@example.com"
    );
    // Without any return path it may be the list's, so the list manager's machine is not blamed.
    assert_eq!(ruled(OURS, digest(), ""), "client: ?");
}

#[test]
fn forward() {
    let log = to_ana(BY_OUTSIDER).replace(", relay=", ", orig_to=<walt@example.com>, relay=");
    assert_eq!(
        ruled(OURS, ana(&[&hop(OUTSIDER, "id AAAAAAAAA")]), &log),
        "forward: walt@example.com"
    );
}

#[test]
fn panel_stamp() {
    let login = hop("from pc ([198.51.100.2])", "with ESMTPSA id AAAAAAAAA");
    let config = format!("{OURS}panel = 'directadmin'\n");
    assert_eq!(
        ruled(&config, ana(&[&login, "X-Authenticated-Id: carl"]), ""),
        "panel-stamp: carl"
    );
}

#[test]
fn login() {
    let login = hop("from pc ([198.51.100.2])", "with ESMTPSA id AAAAAAAAA");
    assert_eq!(ruled(OURS, ana(&[&login, FORGED]), &to_ana(BY_CARL)), "login: carl");
}

#[test]
fn program() {
    assert_eq!(ruled(OURS, ana(&[SCRIPT]), &to_ana(BY_SCRIPT)), "program: uid 33");
}

#[test]
fn client() {
    let app = hop("from app (app.example.com [203.0.113.40])", "id AAAAAAAAA");
    assert_eq!(
        ruled(OURS, ana(&[&app]), &to_ana("client=app.example.com[203.0.113.40]")),
        "client: 203.0.113.40"
    );
}

#[test]
fn mail_that_was_requeued_is_still_its_senders() {
    let requeued = "Received: by out.example.com (Postfix, from userid 105) id AAAAAAAAA";
    let later = to_ana("uid=105 from=<a@example.com> orig_id=BBBBBBBBB");
    assert_eq!(
        ruled(OURS, ana(&[requeued]), &(queued("BBBBBBBBB", BY_CARL, 1) + &later)),
        "login: carl"
    );
    let first = hop("from pc ([198.51.100.2])", "with ESMTPSA id BBBBBBBBB");
    assert_eq!(ruled(OURS, ana(&[requeued, &first]), &later), "login: ?");
}

#[test]
fn a_stranger_frames_no_login_through_the_text_that_they_choose() {
    let pc = hop("from pc ([203.0.113.50])", "id AAAAAAAAA");
    let sasl_sender = to_ana("client=unknown[203.0.113.50], sasl_sender=x, sasl_username=carl");
    assert_eq!(ruled(OURS, ana(&[&pc]), &sasl_sender), "client: 203.0.113.50");

    let carls = queued("BBBBBBBBB", BY_CARL, 1);
    let sender = to_ana("uid=33 from=<\"x> orig_id=BBBBBBBBB \"@example.com>");
    assert_eq!(
        ruled(OURS, ana(&[SCRIPT]), &(carls.clone() + &sender)),
        "program: uid 33"
    );

    let reply =
        "BBBBBBBBB: to=<x@shop.example>, relay=mx.shop.example[198.51.100.77]:25, status=sent (queued as AAAAAAAAA)\n";
    let theirs = to_ana(BY_OUTSIDER).replace(", relay=", ", orig_to=<walt@example.com>, relay=");
    let entry = hop(OUTSIDER, "id AAAAAAAAA");
    assert_eq!(
        ruled(OURS, ana(&[&entry]), &(carls + reply + &theirs)),
        "forward: walt@example.com"
    );
}
