//! Which provider a delivery went to.

use crate::base::domain;
use crate::base::providers::{self, Provider};
use crate::base::text::{Shared, lowercase, shared};
use crate::sendlog::wanted::{Key, key};

/// Where an attempt went.
#[derive(Debug)]
pub(crate) struct Place {
    /// The provider's, or failing that the domain.
    pub(in crate::sendlog) name: Key,
    pub(crate) domain: Shared,
    pub(crate) by_domain: Option<&'static Provider>,
    /// The organisation of the next server; empty if the log has none.
    pub(crate) relay: Shared,
    pub(crate) by_relay: Option<&'static Provider>,
}

impl Place {
    pub(in crate::sendlog) fn new(name: &str, relay: &str) -> Self {
        let domain = shared(&lowercase(name));
        let by_relay = providers::of_mx(relay);
        // `live.io` only looks like one of Microsoft's domains, and its server may show whose it is.
        let is_refuted = |guess: &Provider| {
            by_relay.is_some_and(|host| host.name != guess.name) && providers::is_by_likeness(&domain)
        };
        let by_domain = providers::of_mailbox(name).filter(|provider| !is_refuted(provider));
        let name = by_domain
            .or(by_relay)
            .map_or(domain.as_str(), |provider| &provider.name);
        Self {
            name: key(name),
            domain,
            by_domain,
            relay: shared(domain::organisation(&lowercase(relay))),
            by_relay,
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        self.by_domain.or(self.by_relay).is_some()
    }
}
