//! Which `Authentication-Results` our own server wrote. A sender can write the same words, but
//! only below the hop that took the mail in.

use super::{Policy, Service, opendkim};
use crate::base::domain::{self, aligned};
use crate::base::ip::is_internal;
use crate::base::text::Caseless;
use crate::message::Headers;
use crate::message::auth_results::{AuthResults, Check};
use crate::message::received::{Received, Server};

pub(super) enum TraceHeader<'a> {
    Hop(Received<'a>),
    Results(AuthResults),
}

/// The report's own hops and results, from the top.
pub(super) fn trace(headers: &Headers) -> impl Iterator<Item = TraceHeader<'_>> {
    headers.iter().filter_map(move |field| {
        if field.is("Received") {
            Some(TraceHeader::Hop(Received::parse(field.value())))
        } else if field.is("Authentication-Results") {
            let mut results = AuthResults::parse(field.value());
            if let Some((server, job)) = results.authserv_id.split_once('/')
                && is_our_job(job, headers, field.offset)
            {
                results.authserv_id = server.into();
            }
            Some(TraceHeader::Results(results))
        } else {
            None
        }
    })
}

/// OpenDKIM may add the queue id to its own: `mx.example.com/4A1B2C3D4E`. A server need not remove a sender's
/// header under such an id. So below the intake hop it must be a queue id from above, which no sender can know.
fn is_our_job(job: &str, headers: &Headers, offset: usize) -> bool {
    let above = headers.named("Received").take_while(|hop| hop.offset < offset);
    for hop in above.map(|hop| Received::parse(hop.value())) {
        if hop.id == job {
            return !job.is_empty();
        } else if is_from_outside(&hop) {
            return false;
        }
    }
    true
}

pub(super) fn is_from_outside(hop: &Received<'_>) -> bool {
    hop.ip.is_some_and(|ip| !is_internal(ip))
}

/// The checks of our own server, or of the service that hosts the mailbox. `None` if it wrote none.
pub(super) fn ours(headers: &Headers, policy: &Policy) -> Option<Vec<Check>> {
    let is_google = policy.authserv_ids.iter().any(|id| Service::Google.writes(id));
    let service = policy.service.or(is_google.then_some(Service::Google));
    service
        .and_then(|service| service.checks(headers))
        .or_else(|| of_own_server(headers, policy))
}

/// Who could have written a header at some place in the trace.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Above every hop, or below only those that deliver into the mailbox.
    OnlyUs,
    /// Below a hop from this machine or network: a content filter, or a program that lies.
    BelowInnerHop,
    BelowIntake,
}

fn of_own_server(headers: &Headers, policy: &Policy) -> Option<Vec<Check>> {
    let (place, group) = topmost_group(headers, policy);
    let mut checks: Option<Vec<Check>> = None;
    for results in group {
        let is_from_a_dmarc_filter = results.checks.iter().all(|check| check.method == "dmarc");
        let more = if place == Place::OnlyUs {
            results.checks
        } else {
            opendkim::unforgeable(results, headers, policy)
        };
        match &mut checks {
            None => checks = Some(more),
            Some(above) if may_add(above, &more) => above.extend(more),
            Some(_) => {}
        }
        // Where a sender can write, or no hop tells, the next header may be the sender's.
        // Only a DMARC filter is known to stand above another of ours there.
        if !headers.has("Received") || (place != Place::OnlyUs && !is_from_a_dmarc_filter) {
            break;
        }
    }
    checks
}

/// The first results under our id that stand together between two hops, and their place.
fn topmost_group(headers: &Headers, policy: &Policy) -> (Place, Vec<AuthResults>) {
    let mut group = Vec::new();
    let mut place = Place::OnlyUs;
    let mut is_first_hop = true;
    for header in trace(headers) {
        match header {
            TraceHeader::Results(results) if policy.has_id(&results.authserv_id) => group.push(results),
            TraceHeader::Results(_) => {}
            TraceHeader::Hop(hop) => {
                let is_foreign = !is_first_hop && is_by_a_stranger(&hop, policy);
                if !group.is_empty() || place == Place::BelowIntake || is_foreign || hop.is_authenticated() {
                    break;
                }
                place = place_below(&hop, place, policy);
                is_first_hop = false;
            }
        }
    }
    (place, group)
}

fn is_by_a_stranger(hop: &Received<'_>, policy: &Policy) -> bool {
    domain::is_valid(hop.by) && !policy.authserv_ids.iter().any(|id| aligned(hop.by, id))
}

fn place_below(hop: &Received<'_>, place_above: Place, policy: &Policy) -> Place {
    let delivers = ["lmtp", "imap", "pop"].iter().any(|word| hop.with.contains_ci(word));
    let is_from_another_machine = hop.ip.is_some_and(|ip| !ip.is_loopback());
    let is_from_our_server = hop.server != Server::Other && policy.has_id(hop.client) && is_from_another_machine;
    if delivers || is_from_our_server {
        place_above
    } else if is_from_outside(hop) {
        Place::BelowIntake
    } else {
        Place::BelowInnerHop
    }
}

/// Each filter writes a header of its own. None repeats or overrules the one above.
fn may_add(above: &[Check], below: &[Check]) -> bool {
    let is_repeated = |upper: &Check| below.iter().any(|lower| lower.method == upper.method);
    !above.is_empty() && above.iter().all(|upper| upper.result != "fail" && !is_repeated(upper))
}

/// The ids that the receiving server may have written under, each with whether a sender cannot have chosen it.
pub(crate) fn own_ids(headers: &Headers) -> Vec<(String, bool)> {
    let mut ids = Vec::new();
    let mut servers = Vec::new();
    let mut is_taken_in = false;
    for header in trace(headers) {
        match header {
            TraceHeader::Hop(_) if is_taken_in => break,
            TraceHeader::Hop(hop) => {
                is_taken_in = is_from_outside(&hop);
                servers.push(hop.by);
            }
            TraceHeader::Results(AuthResults { authserv_id: id, .. }) => {
                let is_sure = !is_taken_in || servers.iter().any(|by| by.eq_ignore_ascii_case(&id));
                if is_sure || servers.iter().any(|by| aligned(by, &id)) {
                    ids.push((id.to_lowercase(), is_sure));
                }
            }
        }
    }
    // Each id once, and as sure if it is so anywhere.
    ids.sort_by(|a, b| b.cmp(a));
    ids.dedup_by(|(a, _), (b, _)| a == b);
    ids
}

/// Whether a pass under our id stands where our server did not put it: it repeats a check from above,
/// lies beyond the sender's own hop, or passes a signature that the mail does not have.
pub(crate) fn has_forged_results(headers: &Headers, policy: &Policy) -> bool {
    let mut methods_above = Vec::new();
    for (hops_from_intake, results) in under_our_id(headers, policy) {
        for check in results.checks.iter().filter(|check| check.passed()) {
            let lacks_its_signature = check.method == "dkim" && !headers.has("DKIM-Signature");
            let is_misplaced = hops_from_intake > 1 || methods_above.contains(&check.method) || lacks_its_signature;
            if hops_from_intake > 0 && is_misplaced {
                return true;
            }
        }
        methods_above.extend(results.checks.into_iter().map(|check| check.method));
    }
    false
}

/// All results under our id, each with the number of hops above it from the intake hop on.
fn under_our_id(headers: &Headers, policy: &Policy) -> Vec<(usize, AuthResults)> {
    let mut labelled = Vec::new();
    let mut hops_from_intake = 0;
    for header in trace(headers) {
        match header {
            TraceHeader::Hop(hop) if hops_from_intake > 0 || is_from_outside(&hop) => hops_from_intake += 1,
            TraceHeader::Results(results) if policy.has_id(&results.authserv_id) => {
                labelled.push((hops_from_intake, results))
            }
            _ => {}
        }
    }
    labelled
}
