//! The address that sent the original. The report's own trace headers never count: they
//! describe the report's trip.

use super::{Format, Found, Kind, ParsedMail, Report, Source};
use crate::base::domain;
use crate::base::ip::{first_ip, is_internal};
use crate::base::ours::Ours;
use crate::base::providers::{self, YAHOO};
use crate::base::text::{Caseless, fit};
use crate::message::comments::uncommented;
use crate::message::received::Received;
use std::net::IpAddr;

/// A complaint is searched for addresses in so many words, and its original in so many hops.
const MOST_WORDS: usize = 5_000;
const MOST_HOPS: usize = 100;

/// The source IP from the best place that has one.
pub(super) fn find(mail: &ParsedMail, report: &mut Report, ours: &Ours) -> Option<Found<IpAddr>> {
    for source in [Source::ArfIp, Source::XarfIp, Source::Xarf4Ip] {
        let Some(value) = mail.fields.get(source.name()) else {
            continue;
        };
        match first_ip(uncommented(value)).or_else(|| first_ip(value)) {
            Some(ip) => return Some(source.gave(ip)),
            None => report
                .warnings
                .push(format!("{} holds no IP address: {}.", source.name(), fit(value, 60))),
        }
    }
    in_header(mail, Source::SenderIp, first_ip)
        .or_else(|| accused_hop(mail, ours))
        .or_else(|| in_known_subject(mail))
        .or_else(|| in_yahoos_header(mail, report))
        .or_else(|| in_header(mail, Source::ReceivedSpf, checked_ip))
        .or_else(|| in_header(mail, Source::AuthenticationResults, checked_ip))
        .or_else(|| in_report_text(mail))
        .or_else(|| handover(mail, report).map(|ip| Source::Received.gave(ip)))
        .or_else(|| in_handwritten_subject(mail))
}

fn in_header(mail: &ParsedMail, source: Source, find: fn(&str) -> Option<IpAddr>) -> Option<Found<IpAddr>> {
    let ip = mail.original.all(source.name()).find_map(find)?;
    Some(source.gave(ip))
}

/// Elsewhere `X-Originating-IP` is the author's browser, not the sending server.
fn in_yahoos_header(mail: &ParsedMail, report: &Report) -> Option<Found<IpAddr>> {
    let is_by_yahoo = report.provider_name() == Some(YAHOO) || mail.original.has(Source::ApparentlyTo.name());
    if is_by_yahoo {
        in_header(mail, Source::OriginatingIp, first_ip)
    } else {
        None
    }
}

fn in_report_text(mail: &ParsedMail) -> Option<Found<IpAddr>> {
    let ip = after(&mail.prose, &["from IP address", "from IP", "IP Address:", ", IP"])?;
    Some(Source::ReportText.gave(ip))
}

fn in_handwritten_subject(mail: &ParsedMail) -> Option<Found<IpAddr>> {
    if !mail.is_handwritten() {
        return None;
    }
    let ip = first_ip(&mail.outer.decoded("Subject")?)?;
    Some(Source::ReportSubject.gave(ip))
}

/// A complaint in any language names the address that it is about, and that address is in the original's hops.
fn accused_hop(mail: &ParsedMail, ours: &Ours) -> Option<Found<IpAddr>> {
    if !mail.is_handwritten() {
        return None;
    }
    let hops = || {
        mail.original
            .all("Received")
            .take(MOST_HOPS)
            .filter_map(|hop| Received::parse(hop).ip)
            .filter(|ip| !is_internal(*ip))
    };
    let named_in = |text: &str| {
        let named: Vec<IpAddr> = text.split_whitespace().take(MOST_WORDS).filter_map(first_ip).collect();
        hops().find(|ip| named.contains(ip)).map(|ip| Source::NamedHop.gave(ip))
    };
    let our_hop = || hops().find(|ip| ours.has_ip(*ip)).map(|ip| Source::Received.gave(ip));
    named_in(&mail.outer.decoded("Subject").unwrap_or_default())
        .or_else(our_hop)
        .or_else(|| named_in(&mail.prose))
}

/// Many reports repeat the original's subject, so only known wordings count.
fn in_known_subject(mail: &ParsedMail) -> Option<Found<IpAddr>> {
    if mail.kind == Kind::Report(Format::JmrpUnwrapped) {
        return None;
    }
    let subject = mail.outer.decoded("Subject")?;
    let ip = after(
        &subject,
        &["complaint about message from", "[SpamCop (", "Report for IP"],
    )?;
    Some(Source::ReportSubject.gave(ip))
}

/// The address that an SPF check was about.
fn checked_ip(value: &str) -> Option<IpAddr> {
    after(
        value,
        &[
            "client-ip=",
            "sender IP is",
            "designates",
            "does not designate",
            "smtp.remote-ip=",
            "policy.iprev=",
        ],
    )
}

fn after(text: &str, markers: &[&str]) -> Option<IpAddr> {
    markers
        .iter()
        .find_map(|marker| first_ip(text.after_ci(marker)?.split_ascii_whitespace().next()?))
}

/// The hop where the provider took the mail in: the topmost from outside its own servers.
fn handover(mail: &ParsedMail, report: &Report) -> Option<IpAddr> {
    let provider = report.provider_name().and_then(providers::named);
    let is_relay = |host: &str| providers::of_sender(host).is_some_and(|known| known.relay);
    let mut fallback = None;
    let receiver = mail.receiver();
    for Received { helo: host, ip, by, .. } in mail.original.all("Received").map(Received::parse) {
        let Some(ip) = ip.filter(|ip| !ip.is_loopback()) else {
            continue;
        };
        if provider.is_some_and(|provider| provider.owns_host(host)) || (mail.is_from_validity() && is_relay(by)) {
            continue;
        }
        let within_reporter = domain::aligned(host, by) && domain::aligned(by, receiver);
        if !is_internal(ip) && !within_reporter {
            return Some(ip);
        }
        if fallback.is_none_or(is_internal) {
            fallback = Some(ip);
        }
    }
    fallback
}
