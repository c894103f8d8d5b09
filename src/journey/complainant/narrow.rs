//! Rules out the deliveries that cannot have led to a report.

use crate::base::{domain, providers};
use crate::journey::hops::Hops;
use crate::report::Report;
use crate::sendlog::Delivery;

/// Those that we handed to the forwarder that the trace shows; all if it shows none of theirs.
pub(super) fn by_forwarder<'a>(deliveries: Vec<&'a Delivery>, hops: &Hops<'_>) -> Vec<&'a Delivery> {
    let Some(hop) = hops.forwarder() else { return deliveries };
    keep_if_any(deliveries, |delivery| domain::is_within(&hop.by, &delivery.place.relay))
}

/// Those that the reporting provider hosts, or may; all if it is known to host none.
pub(super) fn by_provider<'a>(deliveries: Vec<&'a Delivery>, hops: &Hops<'_>) -> Vec<&'a Delivery> {
    let report = hops.report;
    // An archive of ours at that provider gets a copy of every mail, and so rules nobody out.
    let is_telling =
        |delivery: &&&Delivery| is_hosted(delivery, report) && !hops.is_our_address(delivery.address.as_str());
    let hosted: Vec<&Delivery> = deliveries.iter().filter(is_telling).copied().collect();
    if hosted.is_empty() {
        return deliveries;
    }
    let provider = report.provider_name().and_then(providers::named);
    let hosts_domains = provider.is_some_and(|provider| provider.hosts_domains);
    // Behind a smarthost, or in a CSV, nothing shows who hosts a private domain.
    let is_smarthost = |relay: &str| {
        hosted
            .iter()
            .any(|other| other.place.by_relay.is_none() && other.place.relay.as_str() == relay)
    };
    let may_be_hosted = |delivery: &Delivery| {
        let place = &delivery.place;
        hosts_domains && !place.is_known() && (place.relay.is_empty() || is_smarthost(&place.relay))
    };
    let left = keep_if_any(deliveries, |delivery| {
        is_hosted(delivery, report) || may_be_hosted(delivery)
    });
    keep_if_any(left, |delivery| is_at_masked_domain(delivery, report))
}

/// Whether a delivery is known to have gone to another provider than the one that reports.
pub(super) fn is_elsewhere(delivery: &Delivery, report: &Report) -> bool {
    let provider = report.provider_name().and_then(providers::named);
    delivery.place.is_known() && provider.is_some_and(|known| known.has_mailboxes()) && !is_hosted(delivery, report)
}

/// Whether the reporting provider hosts this mailbox.
fn is_hosted(delivery: &Delivery, report: &Report) -> bool {
    let place = &delivery.place;
    let hosts = |provider: &str| {
        let mut known = place.by_domain.iter().chain(&place.by_relay);
        known.any(|host| host.is_covered_by(provider))
            || domain::is_within(provider, &place.domain)
            || domain::is_within(provider, &place.relay)
    };
    is_at_masked_domain(delivery, report) || report.provider_name().is_some_and(hosts)
}

/// Whether it went to the domain that the provider left in, as in `redacted@example.org`.
fn is_at_masked_domain(delivery: &Delivery, report: &Report) -> bool {
    let masked = report.redaction.as_ref().and_then(|redaction| redaction.domain());
    masked.is_some_and(|name| name.eq_ignore_ascii_case(&delivery.place.domain))
}

fn keep_if_any(mut deliveries: Vec<&Delivery>, keep: impl Fn(&Delivery) -> bool) -> Vec<&Delivery> {
    if deliveries.iter().any(|delivery| keep(delivery)) {
        deliveries.retain(|delivery| keep(delivery));
    }
    deliveries
}
