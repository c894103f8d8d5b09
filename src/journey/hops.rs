//! Whose each hop is: the provider's, an outside forwarder's, ours, or only the sender's word.

use super::doubt::Doubt;
use crate::base::domain::{self, aligned, is_within};
use crate::base::ip::{are_neighbours, is_internal};
use crate::base::ours::Ours;
use crate::base::text::Shared;
use crate::message::received::Server;
use crate::report::Source;
use crate::report::trace::{Hop, HopOrigin};
use crate::report::{Depth, Report};
use crate::sendlog::key;
use std::net::IpAddr;
use std::ops::Range;

#[derive(Clone)]
pub(super) struct Hops<'a> {
    pub(super) report: &'a Report,
    pub(super) config: &'a Ours,
    pub(super) all: &'a [Hop],
    /// Where the provider took the mail in.
    pub(super) intake: Option<usize>,
    /// From our last hop down to our entry hop. Below a hop that a program handed over, they may be made up.
    pub(super) ours: Range<usize>,
}

impl<'a> Hops<'a> {
    pub(super) fn of(report: &'a Report, config: &'a Ours) -> Self {
        let mut hops = Self {
            report,
            config,
            all: &report.trace.hops,
            intake: None,
            ours: 0..0,
        };
        let first = hops.find_intake();
        hops.starting_at(hops.beyond_a_forwarder(first).unwrap_or(first))
    }

    /// With our last hop there.
    pub(super) fn starting_at(&self, first: usize) -> Self {
        let last = (first..self.all.len()).find(|&at| !self.leads_to_another_of_ours(at));
        let intake = self.intake.filter(|&intake| intake < first);
        Self {
            intake,
            ours: first..last.map_or(first, |last| last + 1),
            ..*self
        }
    }

    /// By the configuration, or without one by whom the report was sent to.
    pub(super) fn is_our_name(&self, name: &str) -> bool {
        if self.config.domains.is_empty() {
            self.report
                .trace
                .home
                .as_deref()
                .is_some_and(|home| is_within(domain::of(name), home))
        } else {
            self.config.has_name(name)
        }
    }

    /// The same, or of the organisation that runs our hops.
    pub(super) fn is_our_address(&self, address: &str) -> bool {
        let runs_it = |hop: &Hop| !hop.is_providers && aligned(domain::of(address), &hop.by);
        self.is_our_name(address) || self.last().is_some_and(runs_it)
    }

    /// Whether the mail's author is someone else. Unknown counts as ours.
    pub(super) fn is_author_foreign(&self) -> bool {
        self.report
            .sender
            .as_deref()
            .is_some_and(|author| !self.is_our_address(author))
    }

    /// Whether the client that handed mail to our server `by` is one of our own machines.
    pub(super) fn is_inside(&self, ip: IpAddr, name: &str, by: &str) -> bool {
        let is_near = || self.report.ip().is_some_and(|source| are_neighbours(ip, source));
        let is_named = || domain::is_valid(name) && (self.is_our_name(name) || aligned(name, by));
        is_internal(ip) || self.config.has_ip(ip) || is_named() || (self.config.networks.is_empty() && is_near())
    }

    pub(super) fn is_from_outside(&self, hop: &Hop) -> bool {
        hop.origin == HopOrigin::Otherwise && hop.ip.is_some_and(|ip| !self.is_inside(ip, &hop.client, &hop.by))
    }

    /// Returns the first hop below the provider's.
    fn find_intake(&mut self) -> usize {
        let source = self.report.ip();
        for (at, hop) in self.all.iter().enumerate() {
            let is_by_us = !hop.is_providers && (self.is_our_name(&hop.by) || hop.origin != HopOrigin::Otherwise);
            if is_by_us {
                return at;
            }
            let is_public = hop.ip.is_some_and(|ip| !is_internal(ip));
            let is_stated_later = || self.all[at + 1..].iter().any(|lower| lower.ip == source);
            if (hop.ip.is_some() && hop.ip == source) || (is_public && hop.is_providers && !is_stated_later()) {
                self.intake = Some(at);
                return at + 1;
            }
        }
        // The provider left its own hop out.
        self.all.iter().take_while(|hop| hop.is_providers).count()
    }

    fn is_our_client(&self, hop: &Hop) -> bool {
        match hop.ip {
            Some(ip) if !self.config.networks.is_empty() => self.config.has_ip(ip) && !is_internal(ip),
            _ => self.is_our_name(&hop.client) || self.is_our_name(&hop.helo),
        }
    }

    /// Our last hop, if someone else handed the mail to the provider.
    fn beyond_a_forwarder(&self, first: usize) -> Option<usize> {
        let is_direct = self.intake.is_some_and(|intake| self.is_our_client(&self.all[intake]))
            || self.report.ip().is_some_and(|ip| self.config.has_ip(ip))
            || self.all.get(first).is_none_or(|hop| self.is_our_name(&hop.by));
        if is_direct {
            return None;
        }
        (first..self.all.len()).find_map(|at| match &self.all[at] {
            hop if self.is_our_name(&hop.by) => Some(at),
            // Our own program may have logged in at a sending service, whose hops then stand for ours.
            hop => (hop.origin == HopOrigin::Otherwise && self.is_our_client(hop)).then_some(at + 1),
        })
    }

    /// Whether the hop below this one can be ours too.
    fn leads_to_another_of_ours(&self, at: usize) -> bool {
        let hop = &self.all[at];
        let Some(below) = self.all.get(at + 1).filter(|below| !below.is_providers) else {
            return false;
        };
        let is_by_the_client = below.by == hop.client;
        if matches!(hop.origin, HopOrigin::Login(_)) {
            // One of our servers may log in at another.
            return is_by_the_client
                && hop.client != hop.by
                && domain::is_valid(&hop.client)
                && self.is_our_name(&hop.client);
        }
        let is_ours = is_by_the_client
            || !domain::is_valid(&below.by)
            || aligned(&below.by, &hop.by)
            || self.is_our_name(&below.by);
        is_ours && !self.is_from_outside(hop)
    }

    /// From our last hop down to our entry hop.
    pub(super) fn of_ours(&self) -> &'a [Hop] {
        &self.all[self.ours.clone()]
    }

    /// Which hop this queue entry wrote.
    pub(super) fn place_of(&self, queue: Option<u64>) -> Option<usize> {
        let queue = queue?;
        self.all.iter().position(|hop| hop.queue_id().map(key) == Some(queue))
    }

    /// The address in `List-Post`.
    pub(super) fn list_post(&self) -> Option<&'a Shared> {
        self.report.trace.notes(Source::ListPost).next().map(|note| &note.text)
    }

    /// Whether our entry hop took the mail for this list.
    pub(super) fn is_a_lists(&self, list: Option<&Shared>) -> bool {
        let addressed = self.entry().and_then(Hop::address);
        list.zip(addressed)
            .is_some_and(|(list, to)| crate::base::list_manager::is_same(list, to.as_str()))
    }

    pub(super) fn last(&self) -> Option<&'a Hop> {
        self.of_ours().first()
    }

    pub(super) fn entry(&self) -> Option<&'a Hop> {
        self.of_ours().last()
    }

    /// The hop at which someone other than the provider took the mail from us.
    pub(super) fn forwarder(&self) -> Option<&'a Hop> {
        let at = self.ours.start.checked_sub(1)?;
        let hop = self.all.get(at)?;
        let is_anothers = self.intake.map_or(!hop.is_providers, |intake| at > intake);
        is_anothers.then_some(hop)
    }

    /// Whether the provider itself says that our server handed it the mail.
    pub(super) fn is_handed_over_by_us(&self) -> bool {
        let intake = self
            .intake
            .filter(|&intake| intake + 1 == self.ours.start)
            .map(|intake| &self.all[intake]);
        intake.is_some_and(|hop| {
            self.is_our_client(hop)
                || (self.config.networks.is_empty()
                    && self
                        .last()
                        .is_some_and(|last| self.is_our_name(&last.by) && last.by == hop.helo))
        })
    }

    /// Why someone other than our own server may have written the entry hop.
    pub(super) fn entry_doubt(&self) -> Option<Doubt> {
        let Some((last, entry)) = self.last().zip(self.entry()) else {
            return Some(Doubt::UnknownServer);
        };
        if self.forwarder().is_some() {
            return Some(Doubt::OthersHop);
        }
        if !self.is_server_ours(last, entry) {
            return Some(Doubt::UnknownServer);
        }
        // The provider took the mail from a machine that wrote no hop, and that may have written these.
        let intake = self.intake.map(|at| &self.all[at]);
        if intake.is_some_and(|intake| intake.helo != last.by && intake.client != last.by) {
            return Some(Doubt::HopMayBeForged);
        }
        // A filter's hop looks just like that of a program which puts made-up hops below its own.
        let is_alias_hop =
            |hop: &Hop| hop.server == Server::Postfix && hop.helo.is_empty() && hop.origin == HopOrigin::Otherwise;
        let above_entry = &self.all[self.ours.start..self.ours.end - 1];
        (!above_entry.iter().all(is_alias_hop)).then_some(Doubt::HopMayBeForged)
    }

    /// Whether nothing speaks against the last hop's server being ours.
    fn is_server_ours(&self, last: &Hop, entry: &Hop) -> bool {
        let is_handed_over = self.is_handed_over_by_us();
        if self.report.foreign.is_some() && !is_handed_over {
            return false;
        }
        if let Some(ip) = self.report.ip()
            && !self.config.networks.is_empty()
        {
            return self.config.has_ip(ip);
        }
        let knows_our_names =
            !self.config.domains.is_empty() || (self.report.trace.home.is_some() && self.is_from_outside(entry));
        !knows_our_names || is_handed_over || self.is_our_name(&last.by)
    }

    /// Whether a header stands above our entry hop, where no sender can write.
    pub(super) fn is_above_entry(&self, depth: Depth) -> bool {
        (self.ours.start..self.ours.end).contains(&usize::from(depth.0))
    }

    /// Whether it stands between two of our hops.
    pub(super) fn is_between_ours(&self, depth: Depth) -> bool {
        self.is_above_entry(depth) && usize::from(depth.0) > self.ours.start
    }
}
