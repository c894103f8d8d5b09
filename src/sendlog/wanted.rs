//! What the reports ask of the logs. Ids are kept as hashes.

use super::queue::inside::Inside;
use super::{HOUR, LONGEST_IN_QUEUE, Seconds};
use crate::base::clock::Time;
use crate::base::ours::Ours;
use crate::base::text::{Shared, lowercase, shared};
use crate::base::{domain, providers};
use crate::message::received::is_exim_id;
use crate::report::Report;
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// A log's clock may be in any zone, and zones are up to 26 hours apart.
const CLOCKS_APART: Seconds = 27 * HOUR;

/// A hash. It is stored, so the way in which it is made must never change.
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

/// All that one report can ask.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Question {
    /// From the topmost hop down.
    pub(super) queue_ids: Vec<Key>,
    pub(super) message_ids: Vec<Key>,
    addresses: Vec<Key>,
    /// The domains by which its candidates may be narrowed.
    domains: Vec<Key>,
    /// The log has no line about its mail before this.
    pub(super) since: Seconds,
}

impl Question {
    fn of(report: &Report) -> Self {
        let hops = &report.trace.hops;
        let message_ids = report
            .message_ids
            .iter()
            .map(String::as_str)
            .chain(report.trace.resent_id.as_deref());
        let clues = report.clues.iter().map(|clue| &clue.address);
        let addresses = clues.chain(hops.iter().filter_map(|hop| hop.address()));
        let masked = report.redaction.as_ref().and_then(|redaction| redaction.domain());
        let names = hops.iter().map(|hop| hop.by.as_str()).chain(report.provider_name());
        let domains = names
            .map(domain::organisation)
            .chain(report.provider_name())
            .chain(masked);
        Self {
            queue_ids: hops.iter().filter_map(|hop| hop.queue_id()).map(key).collect(),
            message_ids: message_ids.filter_map(id_key).collect(),
            addresses: addresses.map(|address| address_key(address.as_str())).collect(),
            domains: domains.map(|name| key(&lowercase(name))).collect(),
            since: earliest_line(report),
        }
    }

    fn key(&self) -> Key {
        let all = [&self.queue_ids, &self.message_ids, &self.addresses, &self.domains];
        let mix = |seed, part: &Key| xxh3_64_with_seed(&part.to_le_bytes(), seed);
        all.into_iter().flatten().fold(self.since.cast_unsigned(), mix)
    }
}

/// Without the original's date, the other times may be those of a last attempt after days in the queue.
fn earliest_line(report: &Report) -> Seconds {
    let at_hops = report.trace.hops.iter().filter_map(|hop| hop.at);
    let arrived = report.arrived_at.map(|found| found.value);
    let Some(earliest) = at_hops.chain(arrived).chain(report.sent_at).min() else {
        return Seconds::MIN;
    };
    let waited = if report.sent_at.is_some() { 0 } else { LONGEST_IN_QUEUE };
    earliest.timestamp() - waited - CLOCKS_APART
}

#[derive(Clone, Default)]
pub(crate) struct Wanted {
    pub(super) inside: Inside,
    pub(super) questions: HashMap<Key, Question>,
    /// The next four hold what all the questions do.
    pub(super) message_ids: HashSet<Key>,
    pub(super) queue_ids: HashSet<Key>,
    pub(super) addresses: HashSet<Key>,
    pub(super) domains: HashSet<Key>,
    /// The providers that report, under each name by which deliveries to them are counted.
    pub(super) providers: HashMap<Key, Shared>,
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
        if !report.is_report() {
            return;
        }
        let question = Question::of(report);
        self.ask(question.key(), question);
        self.newest = self.newest.max(report.reported_at);
        if let Some(name) = report.provider_name() {
            let counted_as = match providers::named(name) {
                Some(known) => [known.name.as_str(); 2],
                None => [name, domain::organisation(name)],
            };
            for other in counted_as {
                self.providers.entry(key(other)).or_insert_with(|| shared(name));
            }
        }
    }

    /// With the question of this report alone.
    pub(crate) fn narrowed_to(&self, report: &Report) -> Self {
        let mut one = Self {
            inside: self.inside.clone(),
            ..Self::default()
        };
        one.add(report);
        one
    }

    pub(super) fn ask(&mut self, key: Key, question: Question) {
        self.message_ids.extend(&question.message_ids);
        self.queue_ids.extend(&question.queue_ids);
        self.addresses.extend(&question.addresses);
        self.domains.extend(&question.domains);
        self.questions.insert(key, question);
    }
}
