//! Whether we sent the mail or only passed it on, as the headers tell it.

use super::hops::Hops;
use crate::base::address::{Address, addr_spec};
use crate::base::providers;
use crate::base::text::{Shared, shared};
use crate::base::{domain, list_manager};
use crate::message::received::Server;
use crate::report::trace::{For, Hop, HopOrigin, Style};
use crate::report::{Found, Source, Weight};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Passage {
    /// It left for the address that its sender gave.
    Sent,
    /// An address of ours led to another: a forward, or a plain alias of several.
    Forwarded {
        address: Option<Found<Shared>>,
        has_several_targets: bool,
    },
    /// A list manager sent out a post.
    Listed { address: Option<Found<Shared>> },
}

impl Passage {
    fn forwarded(address: Option<Found<Shared>>) -> Self {
        Self::Forwarded {
            address,
            has_several_targets: false,
        }
    }
}

/// `named` is the provider's word for the recipient.
pub(super) fn read(hops: &Hops<'_>, named: &[Found<Address>]) -> Passage {
    let addressed = addressed(hops);
    let is_named = |address: &str| {
        named
            .iter()
            .any(|found| found.value.as_str().eq_ignore_ascii_case(address))
    };
    if let Some(list) = list(hops, addressed.clone()) {
        return list;
    }
    let addressed = addressed.filter(|found| !is_named(&found.value));
    let is_redelivered = addressed
        .as_ref()
        .is_some_and(|found| found.source != Source::OurHop || hops.is_our_address(&found.value));
    let is_passed_on = is_redelivered
        || match hops.entry() {
            Some(entry) if hops.is_from_outside(entry) => is_outside_mail(hops, entry, named),
            Some(entry) => {
                entry.origin == HopOrigin::Otherwise && entry.ip.is_none() && has_our_srs(hops)
                    || was_sent_to_us(hops, entry, named)
            }
            None => has_our_srs(hops),
        };
    if is_passed_on {
        Passage::forwarded(addressed)
    } else {
        Passage::Sent
    }
}

/// The address at which the mail reached us.
fn addressed(hops: &Hops<'_>) -> Option<Found<Shared>> {
    let notes = hops
        .report
        .trace
        .notes
        .iter()
        .filter(|note| hops.is_between_ours(note.depth));
    let deliveries = notes.filter(|note| matches!(note.source, Source::DeliveredTo | Source::SieveRedirectedFrom));
    let delivered = deliveries
        .max_by_key(|note| note.depth)
        .map(|note| note.source.gave(shared(addr_spec(&note.text))));
    match hops.entry().and_then(Hop::address) {
        Some(address) => Some(
            delivered
                .map_or(Source::OurHop, |found| found.source)
                .gave(shared(address.as_str())),
        ),
        None => delivered,
    }
}

/// A list manager shows by a header above our entry hop, or by taking mail in and sending it out again
/// under the list's own return path.
fn list(hops: &Hops<'_>, addressed: Option<Found<Shared>>) -> Option<Passage> {
    let trace = &hops.report.trace;
    let owner = trace.notes(Source::ReturnPath).next();
    let is_owners = |found: &Found<Shared>| owner.is_some_and(|owner| list_manager::is_same(&owner.text, &found.value));
    let has_post = hops.ours.len() > 1 || hops.entry().is_some_and(|entry| hops.is_from_outside(entry));
    let is_marked = has_post && trace.list_header.is_some_and(|depth| hops.is_above_entry(depth));
    if hops.ours.len() > 1 && addressed.as_ref().is_some_and(is_owners) {
        return Some(Passage::Listed { address: addressed });
    }
    // Some lists strip the post's hops.
    let post = trace
        .notes(Source::ListPost)
        .next()
        .map(|note| note.source.gave(note.text.clone()));
    let is_stripped = hops.ours.len() < 2 && !has_post && post.as_ref().is_some_and(is_owners);
    let address = addressed
        .filter(|_| is_marked)
        .or(post.filter(is_owners))
        .or(owner.map(|note| note.source.gave(note.text.clone())));
    (is_marked || is_stripped).then_some(Passage::Listed { address })
}

fn has_our_srs(hops: &Hops<'_>) -> bool {
    let is_ours = |host: &str| hops.config.domains.is_empty() || hops.is_our_address(host);
    hops.forwarder().is_none() && hops.report.trace.notes(Source::Srs).any(|note| is_ours(&note.text))
}

/// Nobody outside may relay through us. But a user's own program may stand outside the networks that
/// we know of, and then its mail came in addressed to where it went.
fn is_outside_mail(hops: &Hops<'_>, entry: &Hop, named: &[Found<Address>]) -> bool {
    let is_named = |address: &Address| named.iter().any(|found| found.value == *address);
    let went_as_addressed = match entry.address() {
        Some(address) => {
            is_named(address)
                || hops.forwarder().and_then(Hop::address) == Some(address)
                || providers::of_mailbox(address.domain()).is_some()
        }
        // The provider strikes out only its own user's address.
        None => {
            entry.recipient == For::Hidden && !hops.is_author_foreign()
                || hops
                    .report
                    .clues
                    .iter()
                    .any(|clue| clue.weight != Weight::Named && is_named(&clue.address))
        }
    };
    if has_our_srs(hops) && hops.is_author_foreign() {
        return true;
    }
    // A sending service takes mail from anywhere, but has no aliases.
    let may_forward = entry.server != Server::Other;
    let is_changed = entry.address().is_some() && !named.is_empty();
    !went_as_addressed && (is_changed || may_forward || hops.is_author_foreign() || !hops.config.networks.is_empty())
}

/// Postfix's hop for a program, and any hop for several recipients, has no `for`. Then only the mail's
/// own marks can show that it was for an address of ours.
fn was_sent_to_us(hops: &Hops<'_>, entry: &Hop, named: &[Found<Address>]) -> bool {
    let (report, marks) = (hops.report, || {
        hops.report.clues.iter().filter(|clue| clue.weight != Weight::Named)
    });
    let is_confirmed = marks().any(|clue| named.iter().any(|found| found.value == clue.address));
    let tells = |weight| weight != Weight::Weak || report.trace.style != Style::Bulk;
    let is_hosted_there = |address: &Address| {
        report.redaction.as_ref().and_then(|redaction| redaction.domain()) == Some(domain::of(address.as_str()))
    };
    entry.recipient == For::Absent
        && entry.server != Server::Other
        && !is_confirmed
        && marks().any(|clue| {
            tells(clue.weight) && hops.is_our_address(clue.address.as_str()) && !is_hosted_there(&clue.address)
        })
}
