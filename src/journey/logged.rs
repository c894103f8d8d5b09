//! Finds a report's copy in the logs: by the queue id of our last hop, else by Message-ID.

use super::doubt::Doubt;
use super::hops::Hops;
use crate::base::address::Address;
use crate::base::domain::aligned;
use crate::report::trace::{Hop, is_intact};
use crate::report::{Found, Report, Source};
use crate::sendlog::{Copies, Delivery, Route, SendLog, Visit, id_key, key};
use chrono::TimeDelta;

/// A log's clock may be in any zone.
const SAME_DAY: TimeDelta = TimeDelta::hours(26);
/// Zones differ by whole quarters of an hour, and a message takes a moment to arrive.
const QUARTER_HOUR: i64 = 15 * 60;
const MOST_SECONDS_APART: i64 = 120;

/// How surely the queue entry that was found is the copy's last.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Match {
    /// The queue id of our last hop.
    Exact,
    /// Only the Message-ID, which a whole mailing may share.
    Shared,
    /// These deliveries are only suggestions.
    Doubtful(Doubt),
}

/// What the logs hold about one report's mail.
pub(super) struct Logged<'a> {
    copies: Vec<&'a Copies>,
    /// How the mail came in, if its own queue entry was found.
    pub(super) route: Option<&'a Route>,
    pub(super) source: Source,
    pub(super) strength: Match,
}

impl<'a> Logged<'a> {
    pub(super) fn find(&self, address: &Address) -> Option<&'a Delivery> {
        self.copies.iter().find_map(|copies| copies.find(address))
    }

    /// Each recipient once.
    pub(super) fn deliveries(&self) -> Vec<&'a Delivery> {
        let mut deliveries = Vec::new();
        for (at, copies) in self.copies.iter().enumerate() {
            let is_new = |delivery: &&Delivery| {
                self.copies[..at]
                    .iter()
                    .all(|earlier| earlier.find(&delivery.address).is_none())
            };
            deliveries.extend(copies.kept.iter().filter(is_new));
        }
        deliveries
    }

    /// A delivery's recipient, as a candidate.
    pub(super) fn candidate(&self, delivery: &Delivery) -> Found<Address> {
        self.source.gave(delivery.address.clone())
    }

    /// Whether these deliveries are of this very mail.
    pub(super) fn is_sure(&self) -> bool {
        !matches!(self.strength, Match::Doubtful(_))
    }

    /// Why the reported copy may be none of these deliveries.
    pub(super) fn doubt(&self) -> Option<Doubt> {
        match &self.strength {
            Match::Doubtful(doubt) => Some(doubt.clone()),
            Match::Exact | Match::Shared => self.copies.iter().find_map(|copies| copies.gap).map(Doubt::Gap),
        }
    }
}

/// A queue id that is in the log is ours, so this may correct `hops`.
pub(super) fn find<'a>(hops: &mut Hops<'_>, log: &'a SendLog) -> Result<Logged<'a>, Doubt> {
    if !log.is_given {
        return Err(Doubt::NoLog);
    }
    by_queue_id(hops, log)
        .or_else(|| by_message_id(hops, log))
        .or_else(|| by_reused_id(hops, log))
        .ok_or_else(|| not_in_log(hops))
}

fn not_in_log(hops: &Hops<'_>) -> Doubt {
    Doubt::NotInLog(hops.last().map(|hop| hop.by.clone()))
}

/// By the topmost hop whose queue entry is in the log.
fn by_queue_id<'a>(hops: &mut Hops<'_>, log: &'a SendLog) -> Option<Logged<'a>> {
    let of_each_hop = hops.all.iter().map(|hop| visits(hop, hops.report, log));
    let (at, visits) = of_each_hop.enumerate().find(|(_, found)| !found.is_empty())?;
    let copies: Vec<&Copies> = visits.iter().map(|visit| &visit.copies).collect();
    let server = &hops.all[at].by;
    let is_ours = |hop: &&Hop| !hop.is_providers && (hops.is_our_name(&hop.by) || aligned(&hop.by, server));
    let later: Vec<&Hop> = hops.all[hops.ours.start.min(at)..at].iter().filter(is_ours).collect();
    let strength = if later.is_empty() {
        *hops = hops.starting_at(at);
        Match::Exact
    } else if at >= hops.ours.end {
        // Below our entry hop, the sender may have copied it from other mail.
        return None;
    } else if later.iter().any(|hop| hop.by == *server) || has_recipient_of_ours(hops, &copies) {
        // It went on through a queue entry that the logs lack, and which may have changed the recipient.
        Match::Doubtful(not_in_log(hops))
    } else {
        Match::Exact
    };
    let route = &*visits[0].route;
    let is_agreed = visits.iter().all(|other| other.route.came == route.came);
    Some(Logged {
        copies,
        route: is_agreed.then_some(route),
        source: Source::LogByQueueId,
        strength,
    })
}

fn has_recipient_of_ours(hops: &Hops<'_>, copies: &[&Copies]) -> bool {
    let mut deliveries = copies.iter().flat_map(|copies| &copies.kept);
    deliveries.any(|delivery| hops.is_our_address(delivery.address.as_str()))
}

fn by_message_id<'a>(hops: &Hops<'_>, log: &'a SendLog) -> Option<Logged<'a>> {
    let report = hops.report;
    let look_up = |id: &str| log.copies(id_key(id)?);
    let copies: Vec<&Copies> = match report.trace.resent_id.as_deref().and_then(look_up) {
        Some(resent) => vec![resent],
        None => report.message_ids.iter().filter_map(|id| look_up(id)).collect(),
    };
    let first = copies.iter().find_map(|copies| copies.kept.first())?;
    // Our hop names a queue entry that this log lacks, so the entries that it has are other copies.
    let is_a_servers_log = first.route.first_queue.is_some();
    let strength = if is_a_servers_log && hops.of_ours().iter().any(|hop| hop.queue_id().is_some()) {
        Match::Doubtful(not_in_log(hops))
    } else {
        Match::Shared
    };
    Some(Logged {
        copies,
        route: None,
        source: Source::LogByMessageId,
        strength,
    })
}

/// Either the time or the Message-ID speaks against these, but not both.
fn by_reused_id<'a>(hops: &Hops<'_>, log: &'a SendLog) -> Option<Logged<'a>> {
    let has_id = has_intact_id(hops.report);
    let visits = log.visits(key(hops.last()?.queue_id()?)).iter();
    let copies: Vec<_> = visits
        .filter(|visit| !has_id || is_same_day(visit, hops.report))
        .map(|visit| &visit.copies)
        .collect();
    if copies.is_empty() {
        return None;
    }
    Some(Logged {
        copies,
        route: None,
        source: Source::LogByQueueId,
        strength: Match::Doubtful(Doubt::ReusedQueueId),
    })
}

/// The queue entries under this hop's queue id that are this mail's. Short queue ids are reused.
pub(super) fn visits<'a>(hop: &Hop, report: &Report, log: &'a SendLog) -> Vec<&'a Visit> {
    let all = hop.queue_id().map(|id| log.visits(key(id))).unwrap_or_default();
    let with_its_id: Vec<_> = all.iter().filter(|visit| has_the_message_id(visit, report)).collect();
    if with_its_id.is_empty() {
        all.iter().filter(|visit| fits_by_time(visit, hop, report)).collect()
    } else {
        with_its_id
    }
}

fn has_intact_id(report: &Report) -> bool {
    report.message_ids.iter().any(|id| is_intact(id))
}

fn has_the_message_id(visit: &Visit, report: &Report) -> bool {
    let mut ids = report.message_ids.iter().filter_map(|id| id_key(id));
    ids.any(|id| visit.message_ids.contains(&Some(id)))
}

/// Where the report or the log lacks the Message-ID, only the time tells one use of a queue id from another.
fn fits_by_time(visit: &Visit, hop: &Hop, report: &Report) -> bool {
    let has_id = has_intact_id(report);
    if (has_id && visit.message_ids[0].is_some()) || !is_same_day(visit, report) {
        return false;
    }
    let arrival = if has_id {
        visit.arrival
    } else {
        visit.arrival.or(visit.began)
    };
    match (arrival, hop.at) {
        (Some(arrival), Some(at)) => {
            let rest = (arrival - at).num_seconds().rem_euclid(QUARTER_HOUR);
            rest.min(QUARTER_HOUR - rest) <= MOST_SECONDS_APART
        }
        _ => true,
    }
}

fn is_same_day(visit: &Visit, report: &Report) -> bool {
    let times = [report.sent_at, report.arrived_at.map(|found| found.value)];
    let Some(began) = visit.began else { return true };
    times == [None; 2] || times.iter().flatten().any(|&time| (began - time).abs() <= SAME_DAY)
}
