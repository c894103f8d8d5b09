//! What the user says is theirs.

use super::domain::{self, is_within};
use ipnet::IpNet;
use std::net::IpAddr;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ours {
    pub(crate) domains: Vec<String>,
    pub(crate) networks: Vec<IpNet>,
}

impl Ours {
    /// Takes a host name or an address.
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.domains.iter().any(|ours| is_within(domain::of(name), ours))
    }

    pub(crate) fn has_ip(&self, ip: IpAddr) -> bool {
        self.networks.iter().any(|network| network.contains(&ip))
    }
}
