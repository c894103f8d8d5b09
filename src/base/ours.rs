//! What the user says is theirs.

use super::domain::{self, is_within};
use ipnet::IpNet;
use serde::Deserialize;
use std::net::IpAddr;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ours {
    pub(crate) domains: Vec<String>,
    pub(crate) networks: Vec<IpNet>,
    pub(crate) role: Role,
    pub(crate) panel: Option<Panel>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    #[default]
    Sender,
    /// A university, ISP or hosting company, whose users send their own mail.
    Host,
}

/// Software that stamps each mail with its login, so that a sender cannot write the only such header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Panel {
    Cpanel,
    DirectAdmin,
    Zimbra,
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
