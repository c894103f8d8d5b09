//! The catalogue of mailbox providers in `assets/providers.toml`.

use super::domain::{self, is_within};
use super::text::{Caseless, lowercase};
use foldhash::HashMap;
use serde::Deserialize;
use std::sync::LazyLock;

/// Providers whose formats the code treats specially.
pub(crate) const APPLE: &str = "Apple";
pub(crate) const GMAIL: &str = "Gmail";
pub(crate) const MICROSOFT: &str = "Microsoft";
pub(crate) const SPAMCOP: &str = "SpamCop";
pub(super) const VALIDITY: &str = "Validity";
pub(crate) const YAHOO: &str = "Yahoo";
pub(crate) const ZOHO: &str = "Zoho";

/// An entry of the catalogue, which explains each key.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Provider {
    pub(crate) name: String,
    aliases: Vec<String>,
    agents: Vec<String>,
    domains: Vec<String>,
    mx: Vec<String>,
    hosts: Vec<String>,
    reporters: Vec<String>,
    pub(super) part_of: Option<String>,
    pub(crate) relay: bool,
    pub(crate) unsigned: bool,
    pub(crate) hosts_domains: bool,
}

impl Provider {
    /// Whether a report from `provider` can be about one of this provider's users.
    pub(crate) fn is_covered_by(&self, provider: &str) -> bool {
        self.name == provider || self.part_of.as_deref() == Some(provider)
    }

    /// False for SpamCop and the relays, which report for other people's users.
    pub(crate) fn has_mailboxes(&self) -> bool {
        !self.domains.is_empty() || !self.mx.is_empty()
    }

    pub(crate) fn owns_host(&self, host: &str) -> bool {
        self.hosts.iter().chain(&self.mx).any(|parent| is_within(host, parent))
    }
}

#[derive(Default, Deserialize)]
pub(super) struct Catalogue {
    pub(super) provider: Vec<Provider>,
}

/// A test proves that the asset parses.
pub(super) static ALL: LazyLock<Catalogue> =
    LazyLock::new(|| toml::from_str(include_str!("../../assets/providers.toml")).unwrap_or_default());

type Index = LazyLock<HashMap<String, &'static Provider>>;

static NAMES: Index = LazyLock::new(|| index(|p| p.aliases.iter().chain([&p.name]).map(|name| squash(name)).collect()));
static DOMAINS: Index = LazyLock::new(|| index(|p| p.domains.iter().map(|d| d.trim_end_matches('*').into()).collect()));

fn index(keys: fn(&Provider) -> Vec<String>) -> HashMap<String, &'static Provider> {
    let pairs = |provider| keys(provider).into_iter().map(move |key| (key, provider));
    ALL.provider.iter().flat_map(pairs).collect()
}

fn squash(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The provider with this name, alias or mail domain.
pub(crate) fn named(name: &str) -> Option<&'static Provider> {
    ALL.provider
        .iter()
        .find(|p| p.name == name)
        .or_else(|| NAMES.get(&squash(name)).copied())
        .or_else(|| of_mailbox(name))
}

/// Our spelling of a known provider's name; any other name as it is.
pub(crate) fn canonical(name: &str) -> &str {
    named(name).map_or(name, |provider| &provider.name)
}

/// The provider whose users have addresses at this domain.
pub(crate) fn of_mailbox(name: &str) -> Option<&'static Provider> {
    let name = lowercase(name);
    let registered = domain::organisation(&name);
    let first_label = registered
        .split_inclusive('.')
        .next()
        .filter(|label| label.ends_with('.'))?;
    DOMAINS.get(registered).or_else(|| DOMAINS.get(first_label)).copied()
}

/// Whether only its first label makes this lower-case domain a provider's, as with `live.io`. The
/// `.com` of such a name is always the provider's own.
pub(crate) fn is_by_likeness(name: &str) -> bool {
    let registered = domain::organisation(name);
    !DOMAINS.contains_key(registered) && !registered.ends_with(".com")
}

/// The provider that this host takes in mail for.
pub(crate) fn of_mx(host: &str) -> Option<&'static Provider> {
    ALL.provider
        .iter()
        .find(|p| p.mx.iter().any(|parent| is_within(host, parent)))
}

/// Whether the host takes in mail for a provider's users, or passes on its reports.
pub(crate) fn is_relay_or_mx(host: &str) -> bool {
    static PARENTS: Index =
        LazyLock::new(|| index(|p| [&p.mx[..], if p.name == VALIDITY { &p.hosts } else { &[] }].concat()));
    let host = lowercase(host);
    std::iter::successors(Some(&*host), |name| domain::parent(name)).any(|parent| PARENTS.contains_key(parent))
}

/// The provider that sends from this domain.
pub(crate) fn of_sender(name: &str) -> Option<&'static Provider> {
    of_mailbox(name).or_else(|| ALL.provider.iter().find(|p| p.owns_host(name)))
}

/// The provider that a report's `User-Agent` hints at.
pub(crate) fn of_agent(user_agent: &str) -> Option<&'static Provider> {
    let hinted = |word: &str| {
        ALL.provider
            .iter()
            .find(|p| p.agents.iter().any(|hint| word.starts_with_ci(hint)))
    };
    user_agent.split([' ', '-', '/']).find_map(hinted)
}

/// The provider whose feedback loop mails from this address.
pub(crate) fn of_reporter(address: &str) -> Option<&'static Provider> {
    let name = domain::of(address);
    ALL.provider.iter().find(|provider| {
        provider
            .reporters
            .iter()
            .any(|reporter| covers(reporter, address, name))
    })
}

/// Matches an exact address, or any address within a listed domain.
pub(crate) fn is_listed(reporters: &[String], address: &str) -> bool {
    let name = domain::of(address);
    reporters.iter().any(|reporter| covers(reporter, address, name))
}

fn covers(reporter: &str, address: &str, its_domain: &str) -> bool {
    reporter.eq_ignore_ascii_case(address) || is_within(its_domain, reporter)
}
