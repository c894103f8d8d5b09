//! The way in: the login, program, client, forward or list behind a copy.

use super::hops::Hops;
use super::logged::{self, Logged, Match};
use super::panel;
use super::passage::Passage;
use crate::base::ip::is_internal;
use crate::base::list_manager;
use crate::base::ours::Ours;
use crate::base::text::{Shared, shared};
use crate::report::trace::{Hop, HopOrigin};
use crate::report::{Found, Source};
use crate::sendlog::{Delivery, Flow, LoggedOrigin, Route, SendLog, key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Via {
    Login,
    Local,
    Client,
    Forward,
    List,
}

impl Via {
    pub(crate) const ALL: [Self; 5] = [Self::Login, Self::Local, Self::Client, Self::Forward, Self::List];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Login => "login",
            Self::Local => "local",
            Self::Client => "client",
            Self::Forward => "forward",
            Self::List => "list",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Origin {
    pub(crate) via: Via,
    /// `None` if only the way is known, or if the sender could have written the line that names it.
    pub(crate) name: Option<Shared>,
    /// A program's script, a login's client address, the author of a forward or post.
    pub(crate) detail: Option<Shared>,
    pub(crate) source: Source,
}

/// How the mail came in, before any forward or list.
#[derive(Clone)]
pub(super) struct OriginEvidence {
    came: LoggedOrigin,
    source: Source,
    is_proven: bool,
}

fn origin_at(hop: &Hop) -> LoggedOrigin {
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

/// What the headers and the log say together. `delivery` is the copy's own, where that is known.
pub(super) fn trace(
    hops: &Hops<'_>,
    log: &SendLog,
    logged: Option<&Logged<'_>>,
    deliveries: &[&Delivery],
    by_headers: Passage,
) -> (OriginEvidence, Passage) {
    let from_headers = OriginEvidence {
        came: hops.entry().map_or(LoggedOrigin::Unknown, origin_at),
        source: Source::OurHop,
        is_proven: hops.is_entry_proven(),
    };
    let Some(logged) = logged else {
        return (from_headers, by_headers);
    };
    let alike = |first: &&&Delivery| {
        deliveries
            .iter()
            .all(|other| other.route.came == first.route.came && other.route.resent == first.route.resent)
    };
    let own = deliveries
        .first()
        .filter(alike)
        .filter(|_| logged.strength != Match::Doubtful)
        .map(|delivery| &*delivery.route);
    let Some(mut route) = logged.route.or(own).cloned() else {
        return (from_headers, by_alias(deliveries, logged).unwrap_or(by_headers));
    };
    let place_of = |queue| hops.all.iter().position(|hop| hop.queue_id().map(key) == queue);
    // Anyone can reuse a Message-ID. What a program really passes on keeps the earlier hop.
    if let Some(resent) = route
        .resent
        .clone()
        .filter(|by| !by.is_list && !hops.ours.is_empty() && place_of(by.queue).is_none())
    {
        route = Route {
            came: resent.came,
            resent: None,
            first_queue: hops.last().and_then(Hop::queue_id).map(key),
            ..route
        };
    }
    let reach = place_of(route.first_queue).map_or(Reach::Whole, |at| reach(hops, log, at, &route, &by_headers));
    let came = if let Reach::Earlier(came) = &reach {
        came.clone()
    } else {
        route.came
    };
    let is_cut = came == LoggedOrigin::Unknown || reach == Reach::Unknown;
    // Without the copy's own delivery, the program that sent it on may have been a list manager.
    let is_proven = by_headers == Passage::Sent || (logged.strength != Match::Doubtful && !deliveries.is_empty());
    let from_log = OriginEvidence {
        came,
        source: logged.source,
        is_proven,
    };
    let found = |address: Option<Shared>| address.map(|address| logged.source.gave(address));
    let passage = match route.resent {
        Some(by) if by.is_list => Passage::Listed {
            address: found(by.address),
        },
        Some(by) => Passage::Forwarded {
            address: found(by.address),
            has_several_targets: false,
        },
        None if (is_cut || reach != Reach::Whole) && by_headers != Passage::Sent => {
            match (by_headers.clone(), by_alias(deliveries, logged)) {
                (Passage::Forwarded { address: Some(to), .. }, _)
                    if route
                        .list
                        .as_ref()
                        .is_some_and(|list| list_manager::is_same(list, &to.value)) =>
                {
                    Passage::Listed { address: Some(to) }
                }
                (Passage::Forwarded { .. }, Some(forwarded)) => forwarded,
                _ => by_headers,
            }
        }
        None => match by_alias(deliveries, logged) {
            Some(forwarded) => forwarded,
            // A list manager that takes posts by another way than our mail server.
            None if matches!(by_headers, Passage::Listed { .. }) && route.list.is_some() && hops.ours.len() < 2 => {
                by_headers
            }
            None if deliveries.is_empty() || logged.strength == Match::Doubtful => by_headers,
            None => Passage::Sent,
        },
    };
    (if is_cut { from_headers } else { from_log }, passage)
}

/// A forward, if any of these deliveries came by one. It is named only if all did.
fn by_alias(deliveries: &[&Delivery], logged: &Logged<'_>) -> Option<Passage> {
    let alias = deliveries
        .iter()
        .find_map(|delivery| delivery.alias.as_ref())
        .filter(|_| logged.strength != Match::Doubtful)?;
    let is_alone = deliveries.iter().all(|delivery| delivery.alias.as_ref() == Some(alias));
    Some(Passage::Forwarded {
        address: is_alone.then(|| logged.source.gave(alias.address.clone())),
        has_several_targets: alias.has_several_targets,
    })
}

/// Whether the log's chain reaches back to the way in.
#[derive(Clone, PartialEq)]
enum Reach {
    Whole,
    /// No line links them, but the hop below is in the log too, and its mail was given to a program.
    Earlier(LoggedOrigin),
    /// More hops that could be ours stand below. The log lacks their queue entries, or the sender made them up.
    Unknown,
}

/// The chain's first queue entry is at hop `at`.
fn reach(hops: &Hops<'_>, log: &SendLog, at: usize, route: &Route, by_headers: &Passage) -> Reach {
    if at + 1 >= hops.ours.end {
        return Reach::Whole;
    }
    let (hop, below) = (&hops.all[at], &hops.all[at + 1..hops.ours.end]);
    let earlier = below.iter().enumerate().find_map(|(step, hop)| {
        // Of the uses of a queue id, the last before this queue entry.
        let visits = logged::visits(hop, hops.report, log);
        Some((
            at + 1 + step,
            *visits
                .iter()
                .rfind(|visit| visit.route.preceded_by <= route.preceded_by)
                .or(visits.first())?,
        ))
    });
    match earlier {
        Some((_, visit)) if visit.is_dead_end => return Reach::Whole,
        Some((at, visit)) if visit.route.resent.is_none() => {
            let first = hops
                .all
                .iter()
                .position(|hop| hop.queue_id().map(key) == visit.route.first_queue)
                .unwrap_or(at);
            let deeper = reach(hops, log, first.max(at), &visit.route, by_headers);
            return if deeper == Reach::Whole {
                Reach::Earlier(visit.route.came.clone())
            } else {
                deeper
            };
        }
        Some(_) => return Reach::Unknown,
        None => {}
    }
    let is_other_server = hop.ip.is_some_and(|ip| !ip.is_loopback())
        && below[0].by != hop.by
        && (hop.client == below[0].by || hop.helo == below[0].by);
    let is_same_machine = hop.ip.is_none_or(|ip| ip.is_loopback());
    // A post may wait days for a moderator.
    let is_list = route.list.is_some() && *by_headers != Passage::Sent;
    if is_other_server || is_list || (is_same_machine && route.is_near_start) {
        Reach::Unknown
    } else {
        Reach::Whole
    }
}

impl OriginEvidence {
    pub(super) fn is_from_outside(&self, hops: &Hops<'_>) -> bool {
        let by = hops.entry().map(|hop| hop.by.as_str()).unwrap_or_default();
        matches!(&self.came, LoggedOrigin::Client { name, ip } if !hops.is_inside(*ip, name, by))
    }

    /// The origin, and the name that the headers claim where they cannot prove it.
    pub(super) fn origin(&self, hops: &Hops<'_>, passage: Passage) -> Option<(Origin, Option<Shared>)> {
        let author = hops.report.sender.clone();
        let passed = |via, address: Option<Found<Shared>>| {
            let source = address.as_ref().map_or(self.source, |found| found.source);
            Origin {
                via,
                name: address.map(|found| found.value),
                detail: author,
                source,
            }
        };
        let own = |via, name: Shared, detail| Origin {
            via,
            name: (!name.is_empty()).then_some(name),
            detail,
            source: self.source,
        };
        let is_from_log = |origin: &Origin| matches!(origin.source, Source::LogByQueueId | Source::LogByMessageId);
        let (origin, is_proven) = match (passage, self.came.clone()) {
            (Passage::Listed { address }, _) => {
                let origin = passed(Via::List, address);
                let is_proven = is_from_log(&origin) || (hops.forwarder().is_none() && hops.report.foreign.is_none());
                (origin, is_proven)
            }
            (
                Passage::Forwarded {
                    address,
                    has_several_targets,
                },
                came,
            ) if came == LoggedOrigin::Unknown || self.is_from_outside(hops) => {
                let is_guessed = came == LoggedOrigin::Unknown
                    || (self.source == Source::OurHop && hops.config.networks.is_empty() && !hops.is_author_foreign());
                (
                    passed(if has_several_targets { Via::List } else { Via::Forward }, address),
                    self.is_proven && !is_guessed,
                )
            }
            (_, LoggedOrigin::Login { name, ip }) => (
                own(Via::Login, name, ip.map(|ip| shared(&ip.to_string()))),
                self.is_proven,
            ),
            (_, LoggedOrigin::Local(user)) => (
                own(Via::Local, user.clone(), panel::script(hops, &user)),
                self.is_proven,
            ),
            (_, LoggedOrigin::Client { ip, .. }) => {
                // Without the log, a client whose name is all that makes it ours may be an outsider.
                let is_ours = self.source != Source::OurHop || is_internal(ip) || !self.is_from_outside(hops);
                (
                    own(Via::Client, shared(&ip.to_string()), None),
                    self.is_proven && is_ours,
                )
            }
            (_, LoggedOrigin::Unknown) => return None,
        };
        let stamp = panel::login(hops).filter(|_| origin.via == Via::Login && origin.name.is_none());
        let (origin, is_proven) = match stamp {
            Some((found, is_ours)) => (
                Origin {
                    name: Some(found.value),
                    source: found.source,
                    ..origin
                },
                is_proven && is_ours,
            ),
            None => (origin, is_proven),
        };
        let detail = origin
            .detail
            .clone()
            .filter(|_| self.is_proven || matches!(origin.via, Via::Forward | Via::List));
        Some(if is_proven {
            (origin, None)
        } else {
            (
                Origin {
                    name: None,
                    detail,
                    ..origin
                },
                origin.name,
            )
        })
    }
}

/// The origin of mail that was counted in the log, named as a report about it would be.
pub(crate) fn of_flow(flow: &Flow, ours: &Ours) -> Option<Shared> {
    flow.list.clone().or(match flow.came.clone() {
        LoggedOrigin::Login { name, .. } | LoggedOrigin::Local(name) => Some(name),
        LoggedOrigin::Client { ip, .. } if flow.forward.is_none() || is_internal(ip) || ours.has_ip(ip) => {
            Some(shared(&ip.to_string()))
        }
        LoggedOrigin::Client { .. } | LoggedOrigin::Unknown => flow.forward.clone(),
    })
}
