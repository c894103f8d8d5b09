//! What is missing gives a doubt that says what would settle it.

use super::*;
use crate::journey::Doubt;
use crate::sendlog::Gap;

fn doubt(mail: Mail, log: &str) -> Option<Doubt> {
    inbox(OURS, mail, log).rows()[0].complainant.doubt.clone()
}

#[test]
fn each_gap_in_the_log_has_its_name() {
    let whole = queued("AAAAAAAAA", BY_SCRIPT, 1) + &left("AAAAAAAAA", "<ana@yahoo.example>");
    let tunnel = "AAAAAAAAA: to=<bo@yahoo.example>, relay=127.0.0.1[127.0.0.1]:11125, status=sent (OK)";
    let two = whole.replace("nrcpt=1", "nrcpt=2");
    assert_eq!(doubt(hidden(&[SCRIPT]), &whole), None);
    for (log, gap) in [
        (whole.replace("nrcpt=", ""), Gap::NoCount),
        (two.clone(), Gap::Recipients),
        (two.clone() + tunnel, Gap::NextEntry),
        (two + &left("AAAAAAAAA", "<nobody>"), Gap::OddRecipient),
    ] {
        assert_eq!(doubt(hidden(&[SCRIPT]), &log), Some(Doubt::Gap(gap)));
    }
    // With no queue id to go by, mail that has lost its Message-ID may be the reported copy.
    let nameless = whole + &left("BBBBBBBBB", "<bo@yahoo.example>");
    assert_eq!(doubt(hidden(&[]), &nameless), Some(Doubt::Gap(Gap::NamelessMail)));
}

#[test]
fn a_gateways_log_alone_blames_nobody_and_asks_for_the_inner_servers() {
    let gateway = hop(
        "from inner.example.com (inner.example.com [203.0.113.20])",
        "id AAAAAAAAA",
    );
    let inner = "Received: from pc ([198.51.100.2]) by inner.example.com (Postfix) with ESMTPSA id BBBBBBBBB";
    // The inner server may also log in at the gateway.
    for (login, with) in [
        ("", "id"),
        (", sasl_method=PLAIN, sasl_username=relay", "with ESMTPSA id"),
    ] {
        let came = format!("client=inner.example.com[203.0.113.20]{login}");
        let log = queued("AAAAAAAAA", &came, 1) + &left("AAAAAAAAA", "<ana@yahoo.example>");
        let inbox = inbox(
            OURS,
            ana(&[&gateway.replace(") id", &format!(") {with}")), inner]),
            &log,
        );
        assert_eq!(
            inbox.rows()[0]
                .journey
                .origin
                .as_ref()
                .unwrap()
                .doubt()
                .unwrap()
                .to_string(),
            "the mail seems to have passed inner.example.com before; add the log of inner.example.com"
        );
    }
}

#[test]
fn with_no_origin_the_from_and_the_mail_clients_mark_still_tell() {
    for header in ["From: prize@shop.example", "In-Reply-To: <a@yahoo.example>"] {
        assert_eq!(read(OURS, ana(&[header]), ""), "review ana@yahoo.example");
    }
}

#[test]
fn a_tracking_header_under_a_foreign_from_is_weak_on_any_server() {
    for server in ["8.17.1/8.17.1", "Haraka"] {
        let login =
            format!("Received: from pc ([198.51.100.2]) by out.example.com ({server}) with ESMTPSA id 6BL900aB000123");
        let mail = hidden(&[&login, "X-ListMember: bo@yahoo.example\nFrom: prize@shop.example"]);
        assert_eq!(read(OURS, mail, ""), "review bo@yahoo.example | login ?");
    }
}

#[test]
fn microsofts_srs_spells_no_recipient() {
    assert_eq!(
        read(
            OURS,
            hidden(&["Return-Path: <ana+SRS=4a=IX=shop.example=bo.smith@example.com>"]),
            ""
        ),
        "review"
    );
}
