//! Each expected figure is worked out in the comment beside it.

mod alarm;
mod notices;
mod rates;
mod snds;
mod volumes;

use super::*;
use crate::testing::{Desk, Mail, TRUSTING, clock};

/// A complaint about mail sent on one day of December 2026 and reported on another.
fn complaint(id: impl ToString, sent: u8, reported: u8) -> Mail {
    let id = id.to_string();
    Mail::new(&id).to(&format!("u{id}@example.org")).dated(
        &format!("{sent} Dec 2026 09:00 +0000"),
        &format!("{reported} Dec 2026 08:00 +0000"),
    )
}

fn many(prefix: &str, count: u8, sent: u8, reported: u8) -> impl Iterator<Item = Mail> {
    (0..count).map(move |n| complaint(format!("{prefix}.{sent}.{reported}.{n}"), sent, reported))
}

/// Each row as `KEY COMPLAINTS/DELIVERED RATE LEVEL`, then Gmail's figure.
fn rows(desk: &Desk, by: By, query: &str) -> Vec<String> {
    let filter = Filter::parse(query, clock()).unwrap();
    let trends = Trends::of(
        &desk.inbox(),
        by,
        &filter,
        &desk.context().rate_inputs(&[]).unwrap(),
        clock(),
    );
    let line = |row: &Group| {
        let rate = row
            .rate
            .map(|rate| format!("/{} {} {}", rate.delivered, rate.fraction, rate.level.name()));
        let own = row
            .own_figure
            .map(|own| format!(" gmail {} {}", own.fraction, own.level.name()));
        format!(
            "{} {}{}{}",
            row.name(),
            row.complaints,
            rate.unwrap_or_default(),
            own.unwrap_or_default()
        )
    };
    trends.groups.iter().map(line).collect()
}

fn with_volumes(volumes: &str) -> Desk {
    Desk::new("volumes = 'volumes'").file("volumes", volumes)
}

fn noticed(mails: impl IntoIterator<Item = Mail>) -> Vec<String> {
    notices(
        &Desk::new("")
            .mail(mails.into_iter().map(|mail| mail.field("Source-IP: 203.0.113.5")))
            .inbox(),
        &Filter::default(),
        clock(),
    )
}

fn steady(days: std::ops::RangeInclusive<u8>) -> impl Iterator<Item = Mail> {
    days.flat_map(|day| many("s", 1 + day % 2, day, day))
}

fn by_login(mail: Mail) -> Mail {
    mail.header("Received: from a ([192.0.2.1]) (Authenticated sender: carl) by out.example.com (Postfix) with ESMTPSA id AAAAAAAAA")
}
