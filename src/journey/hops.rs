//! Whose each hop is: the provider's, an outside forwarder's, ours, or only the sender's word.

use crate::base::domain::{self, aligned, is_within};
use crate::base::ip::{are_neighbours, is_internal};
use crate::base::ours::Ours;
use crate::message::received::Server;
use crate::report::trace::{Hop, HopOrigin};
use crate::report::{Depth, Report};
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
        let runs = |hop: &Hop| !hop.is_providers && aligned(domain::of(address), &hop.by);
        self.is_our_name(address) || self.all[self.ours.clone()].iter().take(1).any(runs)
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

    fn leads_to_another_of_ours(&self, at: usize) -> bool {
        let (hop, Some(below)) = (&self.all[at], self.all.get(at + 1)) else {
            return false;
        };
        let is_ours = !below.is_providers
            && (!domain::is_valid(&below.by)
                || aligned(&below.by, &hop.by)
                || self.is_our_name(&below.by)
                || below.by == hop.client);
        is_ours && !matches!(hop.origin, HopOrigin::Login(_)) && !self.is_from_outside(hop)
    }

    pub(super) fn last(&self) -> Option<&'a Hop> {
        self.all[self.ours.clone()].first()
    }

    pub(super) fn entry(&self) -> Option<&'a Hop> {
        self.all[self.ours.clone()].last()
    }

    /// The hop at which someone other than the provider took the mail from us.
    pub(super) fn forwarder(&self) -> Option<&'a Hop> {
        let at = self
            .ours
            .start
            .checked_sub(1)
            .filter(|&at| self.intake.is_none_or(|intake| at > intake))?;
        self.all
            .get(at)
            .filter(|hop| self.intake.is_some() || !hop.is_providers)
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

    /// Whether nobody but our own server can have written the entry hop. A filter's hop looks just
    /// like that of a program which puts made-up hops below its own.
    pub(super) fn is_entry_proven(&self) -> bool {
        let Some(last) = self.last() else { return false };
        let is_alias_hop =
            |hop: &Hop| hop.server == Server::Postfix && hop.helo.is_empty() && hop.origin == HopOrigin::Otherwise;
        let names_last = |intake: usize| self.all[intake].helo == last.by || self.all[intake].client == last.by;
        let knows_us = !self.config.domains.is_empty()
            || (self.report.trace.home.is_some() && self.entry().is_some_and(|entry| self.is_from_outside(entry)));
        let is_someone_elses = knows_us && !self.is_handed_over_by_us() && !self.is_our_name(&last.by);
        self.forwarder().is_none()
            && self.report.foreign.is_none_or(|_| self.is_handed_over_by_us())
            && self
                .report
                .ip()
                .is_none_or(|ip| self.config.networks.is_empty() || self.config.has_ip(ip))
            && (!is_someone_elses || self.report.ip().is_some_and(|ip| self.config.has_ip(ip)))
            && self.intake.is_none_or(names_last)
            && self.all[self.ours.start..self.ours.end - 1].iter().all(is_alias_hop)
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
