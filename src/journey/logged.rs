//! Finds a report's copy in the logs: by the queue id of our last hop, else by Message-ID.

use super::hops::Hops;
use crate::base::address::Address;
use crate::base::domain::aligned;
use crate::report::trace::{Hop, is_intact};
use crate::report::{Report, Source};
use crate::sendlog::{Copies, Delivery, Route, SendLog, Visit, id_key, key};
use chrono::TimeDelta;

/// A log's clock may be in any zone.
const SAME_DAY: TimeDelta = TimeDelta::hours(26);
/// Zones differ by whole quarters of an hour, and a message takes a moment to arrive.
const QUARTER_HOUR: i64 = 15 * 60;
const MOST_SECONDS_APART: i64 = 120;

/// How surely the queue entry that was found is the copy's last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Match {
    /// The queue id of our last hop.
    Exact,
    /// Only the Message-ID, which a whole mailing may share.
    Shared,
    /// The copy's own queue entry is missing, or its queue id was reused. These are only suggestions.
    Doubtful,
}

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

    pub(super) fn deliveries(&self) -> Vec<&'a Delivery> {
        let is_first = |at: usize, delivery: &Delivery| {
            self.copies[..at]
                .iter()
                .all(|earlier| earlier.find(&delivery.address).is_none())
        };
        let each =
            |(at, copies): (usize, &&'a Copies)| copies.sample.iter().filter(move |delivery| is_first(at, delivery));
        self.copies.iter().enumerate().flat_map(each).collect()
    }

    pub(super) fn is_partial(&self) -> bool {
        self.copies.iter().any(|copies| copies.is_partial)
    }
}

fn has_the_message_id(visit: &Visit, report: &Report) -> bool {
    report
        .message_ids
        .iter()
        .filter_map(|id| id_key(id))
        .any(|id| visit.message_ids.contains(&Some(id)))
}

/// Whether a queue entry under this hop's queue id is this message's. Short queue ids are reused.
fn is_same_mail(visit: &Visit, hop: &Hop, report: &Report) -> bool {
    if has_the_message_id(visit, report) {
        return true;
    }
    let is_same_moment = |seconds: i64| {
        let rest = seconds.rem_euclid(QUARTER_HOUR);
        rest.min(QUARTER_HOUR - rest) <= MOST_SECONDS_APART
    };
    let has_id = report.message_ids.iter().any(|id| is_intact(id));
    let disagrees = visit.message_ids[0].is_some() && has_id;
    let began = visit.began.filter(|_| visit.has_first_line || !has_id);
    !disagrees
        && is_same_day(visit, report)
        && began
            .zip(hop.at)
            .is_none_or(|(a, b)| is_same_moment((a - b).num_seconds()))
}

fn is_same_day(visit: &Visit, report: &Report) -> bool {
    let times = [report.sent_at, report.arrived_at.map(|found| found.value)];
    visit
        .began
        .is_none_or(|at| times == [None; 2] || times.iter().flatten().any(|&time| (at - time).abs() <= SAME_DAY))
}

pub(super) fn visits<'a>(hop: &Hop, report: &Report, log: &'a SendLog) -> Vec<&'a Visit> {
    let all = hop.queue_id().map(|id| log.visits(key(id))).unwrap_or_default();
    let mut visits: Vec<_> = all.iter().filter(|visit| is_same_mail(visit, hop, report)).collect();
    if visits.iter().any(|visit| has_the_message_id(visit, report)) {
        visits.retain(|visit| has_the_message_id(visit, report));
    }
    visits
}

/// A queue id that is in the log is ours, so this may correct `hops`.
pub(super) fn find<'a>(hops: &mut Hops<'_>, log: &'a SendLog) -> Option<Logged<'a>> {
    if log.files == 0 {
        return None;
    }
    by_queue_id(hops, log)
        .or_else(|| by_message_id(hops, log))
        .or_else(|| by_reused_id(hops, log))
}

fn by_queue_id<'a>(hops: &mut Hops<'_>, log: &'a SendLog) -> Option<Logged<'a>> {
    let (at, visits) = hops
        .all
        .iter()
        .map(|hop| visits(hop, hops.report, log))
        .enumerate()
        .find(|(_, found)| !found.is_empty())?;
    let is_also_ours =
        |above: &Hop| !above.is_providers && (hops.is_our_name(&above.by) || aligned(&above.by, &hops.all[at].by));
    let above = hops.all[hops.ours.start.min(at)..at]
        .iter()
        .filter(|hop| is_also_ours(hop));
    let copies: Vec<&Copies> = visits.iter().map(|visit| &visit.copies).collect();
    let strength = match above.clone().next() {
        None => {
            *hops = hops.starting_at(at);
            Match::Exact
        }
        // Below our entry hop, the sender may have copied it from other mail.
        Some(_) if at >= hops.ours.end => return None,
        // It went on through a server of ours whose log is missing, and which may have changed the recipient.
        Some(_) => {
            let mut sample = copies.iter().flat_map(|copies| &copies.sample);
            let is_unchanged = above.clone().all(|hop| hop.by != hops.all[at].by)
                && !sample.any(|copy| hops.is_our_address(copy.address.as_str()));
            if is_unchanged { Match::Exact } else { Match::Doubtful }
        }
    };
    let route = Some(&*visits[0].route).filter(|route| visits.iter().all(|other| other.route.came == route.came));
    Some(Logged {
        copies,
        route,
        source: Source::LogByQueueId,
        strength,
    })
}

fn by_message_id<'a>(hops: &Hops<'_>, log: &'a SendLog) -> Option<Logged<'a>> {
    let report = hops.report;
    let look_up = |id: &str| log.copies(id_key(id)?);
    let copies: Vec<&Copies> = match report.trace.resent_id.as_deref().and_then(look_up) {
        Some(resent) => vec![resent],
        None => report.message_ids.iter().filter_map(|id| look_up(id)).collect(),
    };
    // Our hop names a queue entry that this log lacks, so the queue entries that it has are other copies.
    let has_queue_ids = copies
        .iter()
        .flat_map(|copies| &copies.sample)
        .any(|copy| copy.route.first_queue.is_some());
    let is_elsewhere = has_queue_ids && hops.all[hops.ours.clone()].iter().any(|hop| hop.queue_id().is_some());
    let strength = if is_elsewhere { Match::Doubtful } else { Match::Shared };
    let logged = Logged {
        copies,
        route: None,
        source: Source::LogByMessageId,
        strength,
    };
    logged
        .copies
        .iter()
        .any(|copies| !copies.sample.is_empty())
        .then_some(logged)
}

/// Either the time or the Message-ID speaks against these, but not both.
fn by_reused_id<'a>(hops: &Hops<'_>, log: &'a SendLog) -> Option<Logged<'a>> {
    let has_id = hops.report.message_ids.iter().any(|id| is_intact(id));
    let visits = log.visits(key(hops.last()?.queue_id()?)).iter();
    let copies: Vec<_> = visits
        .filter(|visit| !has_id || is_same_day(visit, hops.report))
        .map(|visit| &visit.copies)
        .collect();
    (!copies.is_empty()).then_some(Logged {
        copies,
        route: None,
        source: Source::LogByQueueId,
        strength: Match::Doubtful,
    })
}
