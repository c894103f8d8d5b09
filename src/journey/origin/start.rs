//! How the mail first reached us, before any forward or list.

use crate::base::domain;
use crate::base::text::{Shared, shared};
use crate::journey::doubt::Doubt;
use crate::journey::hops::Hops;
use crate::journey::logged::{self, Logged};
use crate::report::Source;
use crate::report::trace::{Hop, HopOrigin};
use crate::sendlog::{LoggedOrigin, Route, SendLog, Sender, Visit};

pub(super) struct Start {
    pub(super) came: LoggedOrigin,
    pub(super) source: Source,
    /// Why the mail may have begun elsewhere.
    pub(super) doubt: Option<Doubt>,
}

/// Whether the log's chain of queue entries reaches back to where the mail began.
#[derive(PartialEq)]
pub(super) enum Reach {
    Whole,
    /// No line links them, but the log also has the queue entry of a lower hop, which began so.
    Earlier {
        came: LoggedOrigin,
        may_hide_an_alias: bool,
    },
    Short(Doubt),
}

impl Start {
    /// By our entry hop.
    pub(super) fn by_headers(hops: &Hops<'_>) -> Self {
        Self {
            came: hops.entry().map_or(LoggedOrigin::Unknown, came_at),
            source: Source::OurHop,
            doubt: hops.entry_doubt(),
        }
    }

    pub(super) fn by_log(hops: &Hops<'_>, route: &Route, reach: &Reach, source: Source) -> Self {
        let proven = |came: &LoggedOrigin| Self {
            came: came.clone(),
            source,
            doubt: None,
        };
        let mut start = match reach {
            Reach::Whole => return proven(&route.came),
            Reach::Earlier { came, .. } => return proven(came),
            Reach::Short(_) if hops.entry().is_some() => Self::by_headers(hops),
            Reach::Short(doubt) => Self {
                doubt: Some(doubt.clone()),
                ..proven(&route.came)
            },
        };
        // A line that is missing refutes nothing that the hop proves.
        if let Reach::Short(doubt) = reach
            && (start.doubt.is_some() || *doubt != Doubt::NoClientLine)
        {
            start.doubt = Some(doubt.clone());
        }
        start
    }

    pub(super) fn is_outside(&self, hops: &Hops<'_>) -> bool {
        is_outside(&self.came, hops)
    }
}

fn is_outside(came: &LoggedOrigin, hops: &Hops<'_>) -> bool {
    let server = hops.entry().map(|hop| hop.by.as_str()).unwrap_or_default();
    matches!(came, LoggedOrigin::Client { name, ip } if !hops.is_inside(*ip, name, server))
}

fn came_at(hop: &Hop) -> LoggedOrigin {
    match (hop.origin.clone(), hop.ip) {
        (HopOrigin::Login(name), ip) => LoggedOrigin::Login { name, ip },
        (HopOrigin::Local(user), _) => LoggedOrigin::Local(user),
        (HopOrigin::Otherwise, Some(ip)) => LoggedOrigin::Client {
            name: hop.client.clone(),
            ip,
        },
        (HopOrigin::Otherwise, None) => LoggedOrigin::Unknown,
    }
}

impl Reach {
    pub(super) fn of(hops: &Hops<'_>, log: &SendLog, logged: &Logged<'_>, route: &Route) -> Self {
        match hops.place_of(route.first_queue) {
            Some(at) if route.is_proxied => Self::from_hop(hops, log, route, hop_before_filter(hops, route, at)),
            Some(at) => Self::from_hop(hops, log, route, at),
            None => Self::without_a_hop(log, logged, route),
        }
    }

    /// The report lacks the hop of the chain's first queue entry, so only the log can show an earlier one.
    fn without_a_hop(log: &SendLog, logged: &Logged<'_>, route: &Route) -> Self {
        match (&route.came, logged.doubt()) {
            (LoggedOrigin::Unknown, _) => Self::Short(Doubt::NoClientLine),
            (LoggedOrigin::Login { .. }, _) => Self::Whole,
            (LoggedOrigin::Client { name, ip }, _) if log.is_mail_server(*ip) => {
                Self::Short(Doubt::EarlierEntry(name_or_ip(name, ip)))
            }
            (_, Some(doubt)) => Self::Short(doubt),
            (_, None) => Self::Whole,
        }
    }

    /// The chain's first queue entry wrote hop `at`.
    fn from_hop(hops: &Hops<'_>, log: &SendLog, route: &Route, at: usize) -> Self {
        if let Some((lower, visit)) = earlier_entry(hops, log, route, at) {
            // A sender can copy a hop from other mail of theirs. That mail then went elsewhere.
            if !visit.is_dead_end {
                return Self::across_a_gap(hops, log, route, at..lower, visit);
            }
        } else if let Some(server) = earlier_server(hops, route, at) {
            return Self::Short(Doubt::EarlierEntry(server));
        }
        match &route.came {
            LoggedOrigin::Unknown => Self::Short(Doubt::NoClientLine),
            // A gateway may strip the hops of the server behind it.
            LoggedOrigin::Client { name, ip } if !ip.is_loopback() && log.is_mail_server(*ip) => {
                Self::Short(Doubt::EarlierEntry(name_or_ip(name, ip)))
            }
            _ => Self::Whole,
        }
    }

    /// The log has the queue entries at both ends of `gap`, but not what led from one to the other.
    fn across_a_gap(
        hops: &Hops<'_>,
        log: &SendLog,
        route: &Route,
        gap: std::ops::Range<usize>,
        earlier: &Visit,
    ) -> Self {
        let first = hops.place_of(earlier.route.first_queue).unwrap_or(gap.end).max(gap.end);
        let (came, is_aliased_before) = match Self::from_hop(hops, log, &earlier.route, first) {
            Self::Whole => (earlier.route.came.clone(), first != gap.end),
            Self::Earlier {
                came,
                may_hide_an_alias,
            } => (came, may_hide_an_alias),
            short @ Self::Short(_) => return short,
        };
        let between = &hops.all[gap.start + 1..gap.end];
        let skips_an_entry = between.iter().any(|hop| hop.queue_id().is_some());
        let may_hide_a_list = route.sender == Sender::Unknown || hops.report.trace.list_header.is_some();
        // Outside mail is the business of the address that took it in, whatever happened next.
        let is_safe = is_outside(&came, hops) || !(skips_an_entry || may_hide_a_list);
        if is_safe && earlier.route.resent.is_none() {
            Self::Earlier {
                came,
                may_hide_an_alias: is_aliased_before || skips_an_entry || !earlier.is_without_alias,
            }
        } else {
            Self::Short(Doubt::EarlierEntry(server_below(hops, gap.start)))
        }
    }
}

/// The hop that took the mail from the client, below that of a filter before the queue.
fn hop_before_filter(hops: &Hops<'_>, route: &Route, at: usize) -> usize {
    let is_the_clients = |hop: &Hop| hop.queue_id().is_none() && hop.ip.is_some() && hop.ip == route.came.ip();
    let found = (at + 1..hops.ours.end).rfind(|&lower| is_the_clients(&hops.all[lower]));
    found.unwrap_or(hops.ours.end.saturating_sub(1).max(at))
}

/// The next hop of ours below `at` whose queue entry is in the log.
fn earlier_entry<'a>(hops: &Hops<'_>, log: &'a SendLog, route: &Route, at: usize) -> Option<(usize, &'a Visit)> {
    (at + 1..hops.ours.end).find_map(|lower| {
        let visits = logged::visits(&hops.all[lower], hops.report, log);
        // Of the uses of a queue id, the last before this chain.
        let before = visits
            .iter()
            .rfind(|visit| visit.route.preceded_by <= route.preceded_by);
        Some((lower, *before.or(visits.first())?))
    })
}

/// The server whose hop stands below `at`, if it can really have handed the mail on. Its queue entry may
/// be lost, or the sender made the hop up; nothing tells which.
fn earlier_server(hops: &Hops<'_>, route: &Route, at: usize) -> Option<Shared> {
    if at + 1 >= hops.ours.end {
        return None;
    }
    let hop = &hops.all[at];
    let below = &hops.all[at + 1];
    let is_the_client = hop.client == below.by || hop.helo == below.by;
    let is_from_this_machine = hop.ip.is_none_or(|ip| ip.is_loopback());
    let is_by_this_machine = below.by == hop.by || !domain::is_valid(&below.by);
    // A list manager adds no hop, and may run on any machine.
    let may_be_a_list = route.sender != Sender::Other && hops.report.trace.list_header.is_some()
        || hops.is_a_lists(route.sender.list());
    (is_the_client || (is_from_this_machine && is_by_this_machine) || may_be_a_list).then(|| server_below(hops, at))
}

/// The name of the next server below hop `at`. A filter may call itself `localhost`.
fn server_below(hops: &Hops<'_>, at: usize) -> Shared {
    let named = hops.all[at + 1..hops.ours.end]
        .iter()
        .find(|hop| domain::is_valid(&hop.by));
    named.unwrap_or(&hops.all[at]).by.clone()
}

fn name_or_ip(name: &Shared, ip: &std::net::IpAddr) -> Shared {
    if domain::is_valid(name) {
        name.clone()
    } else {
        shared(&ip.to_string())
    }
}
