//! The address that sent the original. The report's own trace headers never count: they
//! describe the report's trip.

use super::{Format, Found, Kind, ParsedMail, Report, Source};
use crate::base::domain;
use crate::base::ip::{first_ip, is_internal};
use crate::base::ours::Ours;
use crate::base::providers::{self, YAHOO};
use crate::base::text::{Caseless, fit};
use crate::message::received::Received;
use std::net::IpAddr;

pub(super) fn find(mail: &ParsedMail, report: &mut Report, ours: &Ours) -> Option<Found<IpAddr>> {
    for source in [Source::ArfIp, Source::XarfIp, Source::Xarf4Ip] {
        let Some(value) = mail.fields.get(source.name()) else { continue };
        match first_ip(value) {
            Some(ip) => return Some(source.gave(ip)),
            None => report.warnings.push(format!("{} holds no IP address: {}.", source.name(), fit(value, 60))),
        }
    }
    let header = |source: Source, find: fn(&str) -> Option<IpAddr>| {
        mail.original.all(source.name()).find_map(find).map(|ip| source.gave(ip))
    };
    let subject = || Some(Source::ReportSubject.gave(subject_ip(mail)?));
    // Elsewhere X-Originating-IP is the author's browser, not the sending server.
    let by_yahoo = report.provider_name() == Some(YAHOO) || mail.original.has(Source::ApparentlyTo.name());
    header(Source::SenderIp, first_ip)
        .or_else(|| mail.is_handwritten().then(|| accused_hop(mail, ours)).flatten())
        .or_else(subject)
        .or_else(|| header(Source::OriginatingIp, first_ip).filter(|_| by_yahoo))
        .or_else(|| header(Source::ReceivedSpf, checked_ip))
        .or_else(|| header(Source::AuthenticationResults, checked_ip))
        .or_else(|| {
            Some(Source::ReportText.gave(after(&mail.prose, &["from IP address", "from IP", "IP Address:", ", IP"])?))
        })
        .or_else(|| Some(Source::Received.gave(handover(mail, report)?)))
        .or_else(|| {
            Some(
                Source::ReportSubject
                    .gave(first_ip(&mail.outer.decoded("Subject").filter(|_| mail.is_handwritten())?)?),
            )
        })
}

/// A complaint in any language names the address that it is about, and that address is in the original's hops.
fn accused_hop(mail: &ParsedMail, ours: &Ours) -> Option<Found<IpAddr>> {
    let hops = || {
        mail.original.all("Received").take(100).filter_map(|hop| Received::parse(hop).ip).filter(|ip| !is_internal(*ip))
    };
    let named_in = |text: &str| {
        let named: Vec<IpAddr> = text.split_whitespace().take(5_000).filter_map(first_ip).collect();
        hops().find(|ip| named.contains(ip)).map(|ip| Source::NamedHop.gave(ip))
    };
    let our_hop = || hops().find(|ip| ours.has_ip(*ip)).map(|ip| Source::Received.gave(ip));
    named_in(&mail.outer.decoded("Subject").unwrap_or_default()).or_else(our_hop).or_else(|| named_in(&mail.prose))
}

/// Many reports repeat the original's subject, so only known wordings count.
fn subject_ip(mail: &ParsedMail) -> Option<IpAddr> {
    let subject = mail.outer.decoded("Subject").filter(|_| mail.kind != Kind::Report(Format::JmrpUnwrapped))?;
    after(&subject, &["complaint about message from", "[SpamCop (", "Report for IP"])
}

/// The address that an SPF check was about.
fn checked_ip(value: &str) -> Option<IpAddr> {
    after(
        value,
        &["client-ip=", "sender IP is", "designates", "does not designate", "smtp.remote-ip=", "policy.iprev="],
    )
}

fn after(text: &str, markers: &[&str]) -> Option<IpAddr> {
    markers.iter().find_map(|marker| first_ip(text.after_ci(marker)?.split_ascii_whitespace().next()?))
}

/// The hop where the provider took the mail in: the topmost from outside its own servers.
fn handover(mail: &ParsedMail, report: &Report) -> Option<IpAddr> {
    let provider = report.provider_name().and_then(providers::named);
    let is_relay = |host: &str| providers::of_sender(host).is_some_and(|known| known.relay);
    let (mut fallback, receiver) = (None, mail.receiver());
    for Received { helo: host, ip, by, .. } in mail.original.all("Received").map(Received::parse) {
        let Some(ip) = ip.filter(|ip| !ip.is_loopback()) else { continue };
        if provider.is_some_and(|provider| provider.owns_host(host)) || (mail.is_from_validity() && is_relay(by)) {
            continue;
        }
        let within_reporter = domain::aligned(host, by) && domain::aligned(by, receiver);
        if !is_internal(ip) && !within_reporter {
            return Some(ip);
        }
        fallback = fallback.filter(|&earlier| !is_internal(earlier)).or(Some(ip));
    }
    fallback
}
