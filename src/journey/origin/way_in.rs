//! What the headers and the log say together about a copy's way in.

use super::start::{Reach, Start};
use crate::base::list_manager;
use crate::base::text::Shared;
use crate::journey::doubt::Doubt;
use crate::journey::hops::Hops;
use crate::journey::logged::Logged;
use crate::journey::passage::{self, Passage};
use crate::report::trace::For;
use crate::report::{Found, Source};
use crate::sendlog::Gap;
use crate::sendlog::{Delivery, LoggedOrigin, Resent, Route, SendLog, Sender, key};

pub(in crate::journey) struct WayIn<'a> {
    pub(super) hops: &'a Hops<'a>,
    pub(super) start: Start,
    pub(in crate::journey) passage: Passage,
    /// The log holds the copy's whole way, and no alias or program changed its recipient.
    pub(super) is_direct: bool,
    /// The copy has a list's marks, and nothing shows that no list manager sent it.
    pub(super) may_be_listed: bool,
    /// Why an alias may have led to a recipient, in a queue entry that the log does not hold in full.
    pub(in crate::journey) alias_doubt: Option<Doubt>,
}

impl<'a> WayIn<'a> {
    /// The reported copy is one of `deliveries`. They are empty where that is not known.
    pub(in crate::journey) fn of(
        hops: &'a Hops<'a>,
        log: &SendLog,
        logged: Option<&Logged<'_>>,
        deliveries: &[&Delivery],
        by_headers: &Passage,
    ) -> Self {
        let has_our_list_post = hops.list_post().is_some_and(|post| hops.is_our_address(post));
        let by_headers_alone = |passage| Self {
            hops,
            start: Start::by_headers(hops),
            passage,
            is_direct: false,
            may_be_listed: has_our_list_post,
            alias_doubt: None,
        };
        let Some(logged) = logged else {
            return by_headers_alone(by_headers.clone());
        };
        let Some(route) = own_route(hops, logged, deliveries) else {
            return by_headers_alone(by_alias(deliveries, logged.source).unwrap_or_else(|| by_headers.clone()));
        };
        let reach = Reach::of(hops, log, logged, &route);
        let start = Start::by_log(hops, &route, &reach, logged.source);
        let is_traced = reach == Reach::Whole && !deliveries.is_empty() && deliveries.iter().all(|copy| copy.is_traced);
        let told = Told {
            hops,
            route: &route,
            deliveries,
            source: logged.source,
            is_traced,
            is_from_outside: start.is_outside(hops),
            by_headers,
        };
        let passage = told.passage();
        let is_sender_open = route.sender == Sender::Unknown || !logged.is_sure();
        Self {
            hops,
            start,
            is_direct: is_traced && passage == Passage::Sent,
            alias_doubt: if passage == Passage::Sent {
                alias_doubt(hops, &route, &reach, deliveries)
            } else {
                None
            },
            passage,
            may_be_listed: is_sender_open && (has_our_list_post || route.resent.is_some()),
        }
    }

    /// Notes that mail from outside went to a mailbox of ours that the provider hosts: we only passed it on.
    pub(in crate::journey) fn note_relaying_in(
        &mut self,
        deliveries: &[&Delivery],
        complainant: Option<Found<Shared>>,
    ) {
        if self.passage != Passage::Sent || !self.start.is_outside(self.hops) {
            return;
        }
        let is_ours = |address: &str| self.hops.is_our_address(address);
        let address = complainant.filter(|found| is_ours(&found.value));
        if address.is_some() || deliveries.iter().any(|copy| is_ours(copy.address.as_str())) {
            self.passage = Passage::forwarded(address);
        }
    }

    /// Why a login, program or client cannot be blamed.
    pub(super) fn start_doubt(&self) -> Option<Doubt> {
        self.start
            .doubt
            .clone()
            .or(self.may_be_listed.then_some(Doubt::MayBeList))
    }
}

fn alias_doubt(hops: &Hops<'_>, route: &Route, reach: &Reach, deliveries: &[&Delivery]) -> Option<Doubt> {
    // The provider strikes out only its own user, so the mail came in for them.
    if hops.entry().is_some_and(|entry| entry.recipient == For::Hidden) {
        return None;
    }
    if deliveries.iter().any(|copy| !copy.is_traced) {
        return Some(Doubt::Gap(Gap::Recipients));
    }
    let first = hops.place_of(route.first_queue).unwrap_or(hops.ours.end);
    let below = hops.all.get(first + 1..hops.ours.end).unwrap_or_default();
    match reach {
        Reach::Earlier {
            may_hide_an_alias: true,
            ..
        } => Some(Doubt::Gap(Gap::Recipients)),
        Reach::Short(doubt) if below.iter().any(|hop| hop.queue_id().is_some()) => Some(doubt.clone()),
        _ => None,
    }
}

/// The route of the copy's own queue entry, or the one that all its possible deliveries share.
fn own_route(hops: &Hops<'_>, logged: &Logged<'_>, deliveries: &[&Delivery]) -> Option<Route> {
    let shared_route = || {
        let first = &*deliveries.first()?.route;
        let is_alike = |other: &&Delivery| other.route.came == first.came && other.route.resent == first.resent;
        deliveries.iter().all(is_alike).then_some(first)
    };
    let mut route = logged.route.or_else(shared_route)?.clone();
    // Anyone can reuse a Message-ID. What a program really passes on keeps the earlier hop.
    let is_unrelated = |by: &mut Resent| !by.is_list && !hops.ours.is_empty() && hops.place_of(by.queue).is_none();
    if let Some(resent) = route.resent.take_if(is_unrelated) {
        route.came = resent.came;
        route.first_queue = hops.last().and_then(|hop| hop.queue_id()).map(key);
    }
    Some(route)
}

/// What the log tells of whether we sent the mail or passed it on.
struct Told<'a> {
    hops: &'a Hops<'a>,
    route: &'a Route,
    deliveries: &'a [&'a Delivery],
    source: Source,
    /// The log holds the copy's line in every queue entry, back to where the mail began.
    is_traced: bool,
    is_from_outside: bool,
    by_headers: &'a Passage,
}

impl Told<'_> {
    fn passage(&self) -> Passage {
        self.resent()
            .or_else(|| self.listed())
            .or_else(|| self.aliased())
            .unwrap_or_else(|| self.unchanged())
    }

    /// A program took the mail for one address and sent it on.
    fn resent(&self) -> Option<Passage> {
        let resent = self.route.resent.as_ref()?;
        let post = self.hops.list_post().zip(resent.address.as_ref());
        let is_list = resent.is_list || post.is_some_and(|(post, address)| list_manager::is_same(post, address));
        let address = resent.address.clone().map(|address| self.source.gave(address));
        Some(if is_list {
            Passage::Listed { address }
        } else {
            Passage::forwarded(address)
        })
    }

    /// No post is linked, but the logged sender is a list's: a digest, or a post whose lines are missing.
    fn listed(&self) -> Option<Passage> {
        let list = self.route.sender.list()?;
        if let Passage::Forwarded { address: Some(to), .. } = self.by_headers
            && !self.is_traced
            && list_manager::is_same(list, &to.value)
        {
            return Some(Passage::Listed {
                address: Some(to.clone()),
            });
        }
        let is_stolen = matches!(self.route.came, LoggedOrigin::Login { .. }) && self.hops.is_author_foreign();
        if self.is_from_outside || is_stolen {
            return None;
        }
        passage::made_by_list(self.hops, list)
    }

    /// An alias led to the recipient. With lines missing, another alias may have led to that one.
    fn aliased(&self) -> Option<Passage> {
        let forwarded = by_alias(self.deliveries, self.source)?;
        match self.by_headers {
            // Sendmail logs an alias's targets without the alias, which only the hop then names.
            Passage::Forwarded { address, .. } if self.is_traced && self.is_alias_nameless() => {
                Some(forwarded.named(address.clone()))
            }
            _ if self.is_traced => Some(forwarded),
            Passage::Sent => Some(Passage::forwarded(None)),
            told => Some(told.clone()),
        }
    }

    fn is_alias_nameless(&self) -> bool {
        self.deliveries
            .iter()
            .all(|copy| copy.alias.as_ref().is_some_and(|alias| alias.address.is_empty()))
    }

    /// The log shows nothing that passed the mail on. That refutes the headers only if it holds the whole way.
    fn unchanged(&self) -> Passage {
        let may_be_listed = matches!(self.by_headers, Passage::Listed { .. }) && self.route.sender == Sender::Unknown;
        match self.by_headers {
            _ if self.is_traced && !may_be_listed => Passage::Sent,
            // Nobody outside may relay through us.
            Passage::Sent
                if self.is_from_outside && !self.hops.config.networks.is_empty() && self.hops.entry().is_none() =>
            {
                Passage::forwarded(None)
            }
            told => told.clone(),
        }
    }
}

/// A forward, if any of these deliveries came by one. It is named only if all did.
fn by_alias(deliveries: &[&Delivery], source: Source) -> Option<Passage> {
    let alias = deliveries.iter().find_map(|delivery| delivery.alias.as_ref())?;
    let is_alone = deliveries.iter().all(|delivery| delivery.alias.as_ref() == Some(alias));
    Some(Passage::Forwarded {
        address: (is_alone && !alias.address.is_empty()).then(|| source.gave(alias.address.clone())),
        has_several_targets: alias.has_several_targets,
    })
}
