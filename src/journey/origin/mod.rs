//! The way in: the login, program, client, forward or list behind a copy.
//!
//! `start` finds how the mail first reached us, `way_in` adds what passed it on, and the first of the
//! `rules` that fits gives the answer.

pub(super) mod panel;
mod rules;
mod start;
mod way_in;

pub(crate) use rules::OriginRule;
#[cfg(test)]
pub(super) use rules::RULES;
pub(super) use way_in::WayIn;

use super::doubt::Doubt;
use crate::base::ip::is_internal;
use crate::base::ours::Ours;
use crate::base::text::{Shared, shared};
use crate::report::Source;
use crate::sendlog::{LoggedOrigin, SentBy};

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
    pub(crate) rule: OriginRule,
    /// Who is blamed, which takes proof; else why nobody is.
    pub(crate) name: Result<Shared, Box<Unproven>>,
    /// A program's script, a login's client address, the author of a forward or post.
    pub(crate) detail: Option<Shared>,
    pub(crate) source: Source,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unproven {
    /// The name that the evidence suggests.
    pub(crate) claimed: Option<Shared>,
    pub(crate) doubt: Doubt,
}

impl Origin {
    pub(crate) fn proven(&self) -> Option<&Shared> {
        self.name.as_ref().ok()
    }

    pub(crate) fn doubt(&self) -> Option<&Doubt> {
        self.name.as_ref().err().map(|unproven| &unproven.doubt)
    }
}

/// The origin of mail that was counted in the log, named as a report about it would be.
pub(crate) fn of_counted(sent_by: &SentBy, ours: &Ours) -> Option<Shared> {
    if sent_by.list.is_some() {
        return sent_by.list.clone();
    }
    match &sent_by.came {
        LoggedOrigin::Login { name, .. } | LoggedOrigin::Local(name) => Some(name.clone()),
        LoggedOrigin::Client { ip, .. } if sent_by.forward.is_none() || is_internal(*ip) || ours.has_ip(*ip) => {
            Some(shared(&ip.to_string()))
        }
        LoggedOrigin::Client { .. } | LoggedOrigin::Unknown => sent_by.forward.clone(),
    }
}
