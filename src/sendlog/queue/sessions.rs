//! What a server says of a client before the mail has a queue id: Sendmail's logins, and the clients of
//! a filter before Postfix's queue. Only the process ties such a line to a queue entry.

use super::entry::LoggedOrigin;
use crate::base::clock::Time;
use crate::base::text::{Shared, shared};
use crate::sendlog::wanted::Key;
use foldhash::HashMap;
use std::net::IpAddr;

/// A server runs far fewer processes at once, so beyond this many nearly all have ended.
const MOST_SESSIONS: usize = 100_000;

#[derive(Default)]
pub(in crate::sendlog) struct Sessions {
    by_process: HashMap<Key, LoggedOrigin>,
    /// By the queue entry, where the filter's line came before the entry's own.
    pub(in crate::sendlog) early: HashMap<Key, Proxied>,
}

/// What the process in front of a filter said of one mail.
#[derive(Clone)]
pub(in crate::sendlog) struct Proxied {
    /// Its last client. If lines were lost, that may be an earlier one.
    client: Option<LoggedOrigin>,
    /// The login in the very line that gives the queue id.
    login: Option<Shared>,
    pub(in crate::sendlog) at: Option<Time>,
}

impl Sessions {
    pub(in crate::sendlog) fn note(&mut self, process: Key, client: LoggedOrigin) {
        if self.by_process.len() + self.early.len() >= MOST_SESSIONS {
            *self = Self::default();
        }
        self.by_process.insert(process, client);
    }

    /// The login of this process, if it was from that address.
    pub(in crate::sendlog) fn login(&self, process: Key, from: Option<IpAddr>) -> Option<LoggedOrigin> {
        self.by_process
            .get(&process)
            .filter(|login| login.ip() == from)
            .cloned()
    }

    pub(in crate::sendlog) fn proxied(&mut self, process: Key, login: Option<&str>, at: Option<Time>) -> Proxied {
        let login = login.map(shared);
        Proxied {
            client: self.by_process.remove(&process),
            login,
            at,
        }
    }
}

impl Proxied {
    /// How the mail came. `passed_on` is the client's address as the filter gave it back.
    pub(in crate::sendlog) fn origin(self, passed_on: Option<IpAddr>) -> Option<LoggedOrigin> {
        match self.login {
            Some(name) => Some(LoggedOrigin::Login { name, ip: passed_on }),
            None => self
                .client
                .filter(|client| passed_on.is_some() && client.ip() == passed_on),
        }
    }
}
