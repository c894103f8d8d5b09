//! Which servers in a log are ours. Only their replies are believed.

use crate::base::domain;
use crate::base::ip::{are_neighbours, is_internal};
use crate::base::ours::Ours;
use crate::base::text::Shared;
use crate::report::Report;
use foldhash::HashSet;
use std::net::IpAddr;

/// A sender has a few addresses. Many more come from forwarders and forgers.
const MOST_SOURCES: usize = 256;

/// `[ours]`, and what the reports suggest where that says nothing.
#[derive(Clone, Debug, Default)]
pub(in crate::sendlog) struct Inside {
    ours: Ours,
    /// The organisations that reports were addressed to.
    homes: HashSet<Shared>,
    /// The addresses that reported mail came from.
    sources: HashSet<IpAddr>,
}

impl Inside {
    pub(in crate::sendlog) fn new(ours: &Ours) -> Self {
        Self {
            ours: ours.clone(),
            ..Self::default()
        }
    }

    pub(in crate::sendlog) fn learn_from(&mut self, report: &Report) {
        if self.ours.domains.is_empty() {
            self.homes.extend(report.trace.home.clone());
        }
        if self.ours.networks.is_empty() && self.sources.len() < MOST_SOURCES {
            self.sources.extend(report.ip());
        }
    }

    pub(in crate::sendlog) fn has_name(&self, name: &str) -> bool {
        self.ours.has_name(name) || self.homes.iter().any(|home| domain::is_within(name, home))
    }

    pub(in crate::sendlog) fn has_ip(&self, ip: IpAddr) -> bool {
        is_internal(ip) || self.ours.has_ip(ip) || self.sources.iter().any(|source| are_neighbours(ip, *source))
    }
}
