//! Duplicates, and how decisions bear on a report.

use crate::inbox::{Flag, Row, Status};
use crate::ledger::{Actor, BY_HAND, Change, HiddenRecipient, Scope, Suppression};
use crate::report::trust::Trust;
use crate::testing::{Desk, Mail, REPORTED, TRUSTING, address};
use anyhow::Result;

fn decide(desk: &Desk, at: &str, change: impl FnOnce(&mut Change<'_>) -> Result<bool>) {
    desk.context()
        .ledger()
        .unwrap()
        .write(Actor::Command, at.parse().unwrap(), change)
        .unwrap();
}

fn suppress(desk: &Desk, at: &str, scope: &str) {
    decide(desk, at, |change| {
        change.suppress(
            Suppression::new(address("ANA@example.org"), scope.into(), BY_HAND, change.now()),
            None,
            "",
        )
    });
}

fn standing(desk: &Desk) -> (Status, Option<Flag>) {
    let inbox = desk.inbox();
    (inbox.rows()[0].status, inbox.rows()[0].flag)
}

fn ana() -> Mail {
    Mail::new(1).to("ana@example.org")
}

#[test]
fn copies_are_one_report_and_the_best_attested_stands_for_them() {
    let forged = ana().trace("Authentication-Results: mx.example.com; dkim=fail");
    let desk = Desk::new(TRUSTING)
        .mail([forged, ana(), ana().signed()])
        .file("inbox/.Old/cur/1:2,S", ana().text().replace('\n', "\r\n"));
    let inbox = desk.inbox();
    assert_eq!(inbox.reports().map(Row::trust).collect::<Vec<_>>(), [Trust::Verified]);
    assert_eq!(inbox.counts().duplicates, 3);
    assert_eq!(
        inbox
            .rows()
            .iter()
            .map(|row| row.id().to_string())
            .collect::<std::collections::HashSet<_>>()
            .len(),
        4
    );
}

#[test]
fn different_reports_are_never_merged() {
    let anonymous = |body: &str| Mail::new(1).body(body).text().replace("Message-ID", "X-Id");
    let desk = Desk::new("").mail([
        ana(),
        Mail::new(1).to("bo@example.org"),
        ana().dated(REPORTED, REPORTED),
    ]);
    assert_eq!(
        desk.file("inbox/new/a", anonymous("one"))
            .file("inbox/new/b", anonymous("two"))
            .inbox()
            .counts()
            .reports,
        5
    );
}

#[test]
fn mail_sent_after_a_suppression_is_flagged() {
    for (suppressed_at, is_flagged) in [("2026-12-13T00:00:00Z", true), ("2026-12-14T12:00:00Z", false)] {
        let desk = Desk::new("").mail([ana()]);
        suppress(&desk, suppressed_at, "");
        assert_eq!(
            standing(&desk),
            (
                Status::Suppressed,
                is_flagged.then(|| Flag::SentAfterSuppression(suppressed_at.parse().unwrap()))
            )
        );
    }
}

#[test]
fn a_lift_holds_against_earlier_mail_only() {
    for (lifted_at, holds) in [("2026-12-13T00:00:00Z", false), ("2026-12-14T12:00:00Z", true)] {
        let desk = Desk::new("").mail([ana()]);
        suppress(&desk, "2026-12-01T00:00:00Z", "");
        decide(&desk, lifted_at, |change| {
            change.lift(&address("ana@example.org"), &Scope::default(), "")
        });
        assert_eq!(
            standing(&desk),
            (
                if holds { Status::Lifted } else { Status::Open },
                holds.then(|| Flag::Lifted(lifted_at.parse().unwrap()))
            )
        );
    }
}

#[test]
fn a_scoped_suppression_settles_only_its_own_list() {
    for (scope, status) in [
        ("news.example.com", Status::Suppressed),
        ("other.example.com", Status::Open),
    ] {
        let desk = Desk::new("").mail([ana().header("List-Id: <news.example.com>")]);
        suppress(&desk, "2026-12-16T00:00:00Z", scope);
        assert_eq!(standing(&desk).0, status);
    }
}

#[test]
fn a_typed_address_holds_for_the_same_token_from_the_same_provider() {
    let token = "0123456789abcdef0123456789abcdef@isp.example";
    let desk = Desk::new("").mail([Mail::new(1).to(token)]);
    let subject = HiddenRecipient::token(&desk.inbox().rows()[0].report).unwrap();
    decide(&desk, "2026-12-16T00:00:00Z", |change| {
        change
            .identify(subject, Some(&address("ana@isp.example")))
            .map(|()| true)
    });
    let desk = desk.mail([Mail::new(2).to(token), Mail::new(3).to(token).from("fbl@isp.example")]);
    assert_eq!(
        desk.verdicts(),
        ["suppress ana@isp.example", "suppress ana@isp.example", "review"]
    );
    assert_eq!(
        HiddenRecipient::token(
            &Desk::new("")
                .mail([Mail::new(4).to("redacted@isp.example")])
                .inbox()
                .rows()[0]
                .report
        ),
        None
    );
}

#[test]
fn a_suppression_stands_for_its_report_though_the_evidence_now_names_another() {
    let desk = Desk::new("").mail([ana().header("X-ListMember: bo@example.org")]);
    let id = desk.inbox().rows()[0].report.id;
    let bo = address("bo@example.org");
    decide(&desk, "2026-12-16T00:00:00Z", |change| {
        change.suppress(
            Suppression::new(bo.clone(), Scope::default(), "abuse", change.now()),
            Some((id, crate::ledger::Basis::Mail)),
            "",
        )
    });
    assert_eq!(
        (standing(&desk).0, desk.verdicts()),
        (Status::Suppressed, vec!["review bo@example.org".into()])
    );
    assert!(desk.inbox().rows()[0].warnings()[0].contains("now points to ana@example.org"));
    decide(&desk, "2026-12-17T00:00:00Z", |change| {
        change.lift(&bo, &Scope::default(), "")
    });
    assert_eq!(
        (standing(&desk).0, desk.verdicts()),
        (Status::Open, vec!["suppress ana@example.org".into()])
    );
}
