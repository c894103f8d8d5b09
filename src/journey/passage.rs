//! Whether we sent the mail or only passed it on, as the headers tell it.

use super::hops::Hops;
use super::origin::panel;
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
    pub(super) fn forwarded(address: Option<Found<Shared>>) -> Self {
        Self::Forwarded {
            address,
            has_several_targets: false,
        }
    }

    /// The same forward, under this address.
    pub(super) fn named(mut self, name: Option<Found<Shared>>) -> Self {
        if let Self::Forwarded { address, .. } = &mut self {
            *address = name;
        }
        self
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
        None => delivered.or_else(|| panel::forwarder(hops)),
    }
}

/// A list manager shows by taking mail in and sending it out again under the list's own return path, by
/// a header above our entry hop, or by mail of its own making.
fn list(hops: &Hops<'_>, addressed: Option<Found<Shared>>) -> Option<Passage> {
    let trace = &hops.report.trace;
    let owner = trace.notes(Source::ReturnPath).next();
    let is_owners = |address: &str| owner.is_some_and(|owner| list_manager::is_same(&owner.text, address));
    if hops.ours.len() > 1 && addressed.as_ref().is_some_and(|found| is_owners(&found.value)) {
        return Some(Passage::Listed { address: addressed });
    }
    let has_post = hops.ours.len() > 1 || hops.entry().is_some_and(|entry| hops.is_from_outside(entry));
    if has_post && trace.list_header.is_some_and(|depth| hops.is_above_entry(depth)) {
        let by_post = hops
            .list_post()
            .filter(|post| is_owners(post))
            .map(|post| Source::ListPost.gave(post.clone()));
        let by_owner = owner.map(|note| note.source.gave(note.text.clone()));
        return Some(Passage::Listed {
            address: addressed.or(by_post).or(by_owner),
        });
    }
    made_by_list(hops, &owner?.text)
}

/// Mail that began with us under the return path of the list in its `List-Post`: a digest, a wrapped or
/// anonymous post, or a post whose hops the list stripped.
pub(super) fn made_by_list(hops: &Hops<'_>, owner: &str) -> Option<Passage> {
    let post = hops.list_post().filter(|post| list_manager::is_same(owner, post))?;
    if hops.entry().is_some_and(|entry| hops.is_from_outside(entry)) {
        return None;
    }
    // A post keeps its author, so only mail with a single hop of ours can be a stranger's.
    let fits = hops.ours.len() < 2 || !hops.is_author_foreign();
    fits.then(|| Passage::Listed {
        address: Some(Source::ListPost.gave(post.clone())),
    })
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
    let report = hops.report;
    let marks = || report.clues.iter().filter(|clue| clue.weight != Weight::Named);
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
