//! Headers that hosting panels and PHP add. A sender can write any of them, so they only refine an origin.

use crate::base::address::Address;
use crate::base::ours::Panel;
use crate::base::text::{Shared, shared};
use crate::journey::hops::Hops;
use crate::message::received::Server;
use crate::report::trace::{HopOrigin, Note};
use crate::report::{Found, Source};

/// The only header of its kind. Beside a second, nothing tells which one the sender wrote.
fn only<'a>(hops: &Hops<'a>, source: Source) -> Option<&'a Note> {
    let mut notes = hops.report.trace.notes(source);
    let first = notes.next()?;
    notes.next().is_none().then_some(first)
}

/// The script behind mail from this local user.
pub(super) fn script(hops: &Hops<'_>, user: &str) -> Option<Shared> {
    let text = |source| only(hops, source).map(|note| note.text.as_str());
    let by_php = text(Source::PhpOriginatingScript).and_then(|text| text.split_once(':'));
    // Exim names the user, which a number can neither confirm nor refute.
    let by_php = by_php
        .filter(|(uid, _)| user.strip_prefix("uid ").is_none_or(|ours| ours == *uid))
        .map(|(_, file)| file);
    let by_path = text(Source::PhpScript).and_then(|text| text.split(" for ").next());
    by_php
        .or(by_path)
        .or(text(Source::PanelDir))
        .or(text(Source::PleskVhost))
        .map(shared)
}

pub(super) struct Stamp {
    pub(super) login: Found<Shared>,
    /// Our panel is known to have written it.
    pub(super) is_ours: bool,
}

fn is_our_cpanel(host: &str, hops: &Hops<'_>) -> bool {
    hops.entry().is_some_and(|entry| {
        // cPanel's Exim notes the client's port, which Exim by itself does not.
        let is_cpanel = hops.config.panel == Some(Panel::Cpanel) || (entry.server == Server::Exim && entry.has_port);
        is_cpanel && host.eq_ignore_ascii_case(&entry.by)
    })
}

/// The address that forwarded mail from outside: `HOST: redirect/forwarder owner ADDRESS -> TARGET`.
pub(in crate::journey) fn forwarder(hops: &Hops<'_>) -> Option<Found<Shared>> {
    let entry = hops.entry()?;
    let note = only(hops, Source::SenderVia)?;
    let (host, rest) = note.text.split_once(": redirect/forwarder owner ")?;
    let address = Address::parse_real(rest.split(" ->").next()?).ok()?;
    let is_incoming = entry.origin == HopOrigin::Otherwise && hops.is_from_outside(entry);
    let is_ours = is_our_cpanel(host, hops) || hops.is_above_entry(note.depth);
    (is_incoming && is_ours).then(|| note.source.gave(shared(address.as_str())))
}

/// The login that a panel stamped on the mail.
pub(super) fn login(hops: &Hops<'_>) -> Option<Stamp> {
    hops.entry()?;
    let panel = hops.config.panel;
    let stamp = |note: &Note, login: &str, is_ours: bool| {
        Some(Stamp {
            login: note.source.gave(shared(login.trim())),
            is_ours: is_ours || hops.is_above_entry(note.depth),
        })
    };
    let cpanel = || {
        let note = only(hops, Source::SenderVia)?;
        let (host, login) = note.text.split_once(": authenticated_id: ")?;
        stamp(note, login.split('/').next()?, is_our_cpanel(host, hops))
    };
    let plain = |source, by| only(hops, source).and_then(|note| stamp(note, &note.text, panel == Some(by)));
    let mailchannels = || {
        let note = only(hops, Source::MailChannelsSender)?;
        // Its relay writes it, above the hop at which it took the mail from us.
        stamp(
            note,
            note.text.split_once("|x-authuser|")?.1,
            usize::from(note.depth.0) < hops.ours.start,
        )
    };
    let stamps = [
        cpanel(),
        plain(Source::AuthenticatedId, Panel::DirectAdmin),
        plain(Source::AuthenticatedUser, Panel::Zimbra),
        mailchannels(),
    ];
    stamps.into_iter().flatten().min_by_key(|stamp| !stamp.is_ours)
}
