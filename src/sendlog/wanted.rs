//! What the reports ask of the logs. Ids are kept as hashes.

use super::queue::inside::Inside;
use crate::base::clock::Time;
use crate::base::ours::Ours;
use crate::base::text::lowercase;
use crate::base::{domain, providers};
use crate::message::received::is_exim_id;
use crate::report::Report;
use compact_str::CompactString;
use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

pub(crate) type Key = u64;

pub(crate) fn key(text: &str) -> Key {
    xxh3_64(text.as_bytes())
}

/// One key for the pair.
pub(super) fn joined(text: &str, other: Option<Key>) -> Key {
    xxh3_64_with_seed(text.as_bytes(), other.unwrap_or(0))
}

pub(super) fn address_key(address: &str) -> Key {
    key(&crate::base::address::key_of(address))
}

/// Exim does not log a Message-ID that it made (`E` + its own id), so that one goes by the id.
pub(crate) fn id_key(message_id: &str) -> Option<Key> {
    let bare = message_id.trim_ascii().trim_matches(['<', '>']);
    let by_exim = bare
        .strip_prefix('E')
        .and_then(|rest| rest.split_once('@'))
        .filter(|(id, _)| is_exim_id(id));
    (!bare.is_empty()).then(|| key(by_exim.map_or(bare, |(id, _)| id)))
}

#[derive(Default)]
pub(crate) struct Wanted {
    pub(super) inside: Inside,
    pub(super) message_ids: HashSet<Key>,
    pub(super) queue_ids: HashSet<Key>,
    pub(super) addresses: HashSet<Key>,
    /// Domains that narrow a report's candidates, with the provider that they stand for.
    pub(super) domains: HashMap<CompactString, Option<CompactString>>,
    pub(super) newest: Option<Time>,
}

impl Wanted {
    pub(crate) fn new(ours: &Ours) -> Self {
        Self {
            inside: Inside::new(ours),
            ..Self::default()
        }
    }

    pub(crate) fn add(&mut self, report: &Report) {
        self.inside.learn_from(report);
        let trace = &report.trace;
        self.message_ids
            .extend(report.message_ids.iter().filter_map(|id| id_key(id)));
        self.message_ids.extend(trace.resent_id.as_deref().and_then(id_key));
        self.queue_ids
            .extend(trace.hops.iter().filter_map(|hop| hop.queue_id()).map(key));
        let named = report
            .clues
            .iter()
            .map(|clue| &clue.address)
            .chain(trace.hops.iter().filter_map(|hop| hop.address()));
        self.addresses
            .extend(named.map(|address| address_key(address.as_str())));
        if let Some(name) = report.redaction.as_ref().and_then(|redaction| redaction.domain()) {
            self.domains.entry(lowercase(name).into()).or_default();
        }
        if let Some(name) = report.provider_name().filter(|name| providers::named(name).is_none()) {
            for served in [name, domain::organisation(name)] {
                self.domains.insert(served.into(), Some(name.into()));
            }
        }
        if report.is_report() {
            self.newest = self.newest.max(report.reported_at);
        }
    }

    /// Grows whenever there is a new question.
    pub(super) fn size(&self) -> usize {
        self.message_ids.len() + self.queue_ids.len() + self.addresses.len() + self.domains.len()
    }
}
