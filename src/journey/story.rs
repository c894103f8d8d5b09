//! A journey with the steps that led to it, for a person who wants to see why.

use super::Journey;
use super::hops::Hops;
use super::passage::Passage;
use crate::base::ours::Ours;
use crate::base::text::Shared;
use crate::report::Report;
use crate::sendlog::SendLog;

pub(crate) struct Story<'a> {
    pub(super) journey: Journey,
    pub(super) hops: Hops<'a>,
    pub(super) passage: Passage,
}

impl<'a> Story<'a> {
    pub(crate) fn of(report: &'a Report, log: &SendLog, ours: &'a Ours) -> Self {
        super::travel(report, log, ours)
    }

    /// Our servers, from the way in to the way out, each with its queue ids.
    pub(crate) fn servers(&self) -> Vec<(Shared, Vec<&'a str>)> {
        let ours = self.hops.of_ours();
        let entries = ours.chunk_by(|a, b| a.by == b.by).rev();
        entries
            .map(|hops| {
                (
                    hops[0].by.clone(),
                    hops.iter().rev().filter_map(|hop| hop.queue_id()).collect(),
                )
            })
            .collect()
    }

    /// The forward, alias or list of ours that the mail went through.
    pub(crate) fn passed_through(&self) -> Option<Shared> {
        match &self.passage {
            Passage::Sent => None,
            Passage::Forwarded { address, .. } | Passage::Listed { address } => {
                address.clone().map(|found| found.value)
            }
        }
    }

    /// Whether an address is at one of our domains.
    pub(crate) fn is_ours(&self, address: &str) -> bool {
        if self.hops.config.domains.is_empty() {
            self.hops.is_our_address(address)
        } else {
            self.hops.config.has_name(address)
        }
    }

    /// Who took it from us, if not the provider.
    pub(crate) fn forwarder(&self) -> Option<Shared> {
        self.hops.forwarder().map(|hop| hop.by.clone())
    }
}
