//! The configuration file as it is written. A value is checked as it is read, so a mistake has a line.

use crate::base::domain;
use crate::base::ours::{Panel, Role};
use crate::hooks::Action;
use crate::mailbox::imap::Tls;
use crate::report::trust::Service;
use ipnet::IpNet;
use serde::{Deserialize, de};
use std::collections::BTreeMap;
use std::net::IpAddr;
use std::path::PathBuf;
use toml::Spanned;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct File {
    pub(super) mailbox: Paths,
    pub(super) volumes: Paths,
    pub(super) ours: Ours,
    pub(super) trust: Trust,
    pub(super) recover: Recover,
    pub(super) rates: Rates,
    pub(super) webhook: Webhook,
    pub(super) imap: Option<Spanned<Imap>>,
    pub(super) action: Vec<Spanned<Action>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Ours {
    pub(super) domains: Vec<Domain>,
    pub(super) networks: Vec<Network>,
    pub(super) role: Role,
    pub(super) panel: Option<Panel>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Trust {
    pub(super) authserv_id: OneOrMany<AuthservId>,
    pub(super) only_above_intake: bool,
    pub(super) service: Option<Service>,
    pub(super) reporters: Vec<Reporter>,
    pub(super) unattended: Unattended,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Unattended {
    #[default]
    Verified,
    Unverified,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Recover {
    pub(super) sent: Paths,
    pub(super) sent_commands: Vec<Command>,
    pub(super) keep: Option<Days>,
    pub(super) subscribers: Option<PathBuf>,
    pub(super) rule: Vec<RecoverRule>,
}

/// A program and its arguments.
#[derive(Deserialize)]
#[serde(try_from = "OneOrMany<String>")]
pub(super) struct Command(pub(super) Vec<String>);

impl TryFrom<OneOrMany<String>> for Command {
    type Error = &'static str;

    fn try_from(OneOrMany(words): OneOrMany<String>) -> Result<Self, Self::Error> {
        match &words[..] {
            [] => Err("a command needs a program"),
            [only] if only.contains(' ') && !only.starts_with('/') => {
                Err("no shell reads a command, so give each as a list of words: [[\"docker\", \"logs\", \"postfix\"]]")
            }
            _ => Ok(Self(words)),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RecoverRule {
    pub(super) header: String,
    pub(super) pattern: Spanned<String>,
}

pub(super) type Fraction = Option<Spanned<f64>>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Rates {
    pub(super) warn: Fraction,
    pub(super) high: Fraction,
    pub(super) provider: BTreeMap<String, Thresholds>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Thresholds {
    pub(super) warn: Fraction,
    pub(super) high: Fraction,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Webhook {
    pub(super) url: Option<Url>,
    pub(super) secret: Option<Spanned<String>>,
    pub(super) account: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Imap {
    pub(super) host: Host,
    pub(super) port: Option<u16>,
    #[serde(default)]
    pub(super) tls: Tls,
    pub(super) user: String,
    pub(super) password_command: Option<String>,
    pub(super) token_command: Option<String>,
    #[serde(default)]
    pub(super) folders: OneOrMany<String>,
    pub(super) maildir: Option<PathBuf>,
}

type Paths = OneOrMany<PathBuf>;

/// A text or a list of texts. Unlike an untagged enum, it keeps each value's own error.
pub(super) struct OneOrMany<T>(pub(super) Vec<T>);

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for OneOrMany<T> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a text in quotes, or a list of them")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        Ok(Self(vec![T::deserialize(de::value::StrDeserializer::new(text))?]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(list)).map(Self)
    }
}

/// Declares a value that is written as a string and must pass a check.
macro_rules! checked {
    ($name:ident($inner:ty), $wanted:literal, $check:expr) => {
        #[derive(Deserialize)]
        #[serde(try_from = "String")]
        pub(super) struct $name(pub(super) $inner);

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                let check: fn(&str) -> Option<$inner> = $check;
                check(text.trim())
                    .map(Self)
                    .ok_or_else(|| format!("{text:?} is not {}", $wanted))
            }
        }
    };
}

checked!(Domain(String), "a domain such as example.com", valid_domain);
checked!(Network(IpNet), "a network such as 203.0.113.0/24", valid_network);
checked!(
    AuthservId(String),
    "a server name such as mx.example.com",
    valid_authserv_id
);
checked!(Host(String), "a host such as imap.example.com", valid_host);
checked!(Reporter(String), "an address or a domain", valid_reporter);
checked!(Days(u16), "a number of days such as \"400d\"", valid_days);
checked!(Url(String), "an http or https URL", valid_url);

fn valid_days(text: &str) -> Option<u16> {
    text.strip_suffix('d')?.parse().ok()
}

fn valid_domain(text: &str) -> Option<String> {
    domain::is_valid(text).then(|| text.into())
}

/// A single address is a network of one.
fn valid_network(text: &str) -> Option<IpNet> {
    match text.parse::<IpAddr>() {
        Ok(ip) => Some(ip.into()),
        Err(_) => text.parse().ok(),
    }
}

fn valid_authserv_id(text: &str) -> Option<String> {
    let is_one_word = !text.is_empty() && !text.contains([' ', ';']);
    is_one_word.then(|| text.into())
}

fn valid_host(text: &str) -> Option<String> {
    rustls::pki_types::ServerName::try_from(text).ok()?;
    Some(text.into())
}

fn valid_reporter(text: &str) -> Option<String> {
    domain::is_valid(domain::of(text)).then(|| text.trim_start_matches('@').into())
}

fn valid_url(text: &str) -> Option<String> {
    let uri: ureq::http::Uri = text.parse().ok()?;
    let is_web = matches!(uri.scheme_str(), Some("http" | "https")) && uri.host().is_some();
    is_web.then(|| text.into())
}
