//! What a server says of a client before the mail has a queue id: Sendmail's logins, and the clients of
//! a filter before Postfix's queue. Only the process ties such a line to a queue entry.

use super::entry::LoggedOrigin;
use super::lines::{Lines, Reference};
use crate::base::clock::Time;
use crate::base::text::{Shared, shared};
use crate::sendlog::wanted::Key;
use chrono::TimeDelta;
use foldhash::HashMap;
use std::net::IpAddr;

/// A server runs far fewer processes at once, so beyond this many nearly all have ended.
const MOST_SESSIONS: usize = 20_000;

/// Process ids recur. After this long, a login is taken to be that of an earlier connection.
const LONGEST_SESSION: TimeDelta = TimeDelta::hours(1);

/// A process's last client, with the line that tells of it.
pub(super) struct Session {
    pub(super) client: LoggedOrigin,
    pub(super) at: Option<Time>,
    pub(super) lines: Lines,
}

#[derive(Default)]
pub(in crate::sendlog) struct Sessions {
    by_process: HashMap<Key, Session>,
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
    pub(super) at: Option<Time>,
    pub(super) lines: Lines,
}

impl Sessions {
    pub(super) fn note(&mut self, process: Key, session: Session) {
        if self.by_process.len() + self.early.len() >= MOST_SESSIONS {
            *self = Self::default();
        }
        self.by_process.insert(process, session);
    }

    /// The login of this process, if it was from that address and not long before.
    pub(super) fn login(&self, process: Key, from: Option<IpAddr>, now: Option<Time>) -> Option<&Session> {
        let session = self.by_process.get(&process)?;
        let is_stale = session.at.zip(now).is_some_and(|(at, now)| now - at > LONGEST_SESSION);
        (session.client.ip() == from && !is_stale).then_some(session)
    }

    pub(super) fn proxied(
        &mut self,
        process: Key,
        login: Option<&str>,
        at: Option<Time>,
        line: Reference<'_>,
    ) -> Proxied {
        let session = self.by_process.remove(&process);
        let (client, lines) = session.map(|session| (session.client, session.lines)).unzip();
        let mut lines = lines.unwrap_or_default();
        lines.push(line);
        Proxied {
            client,
            login: login.map(shared),
            at,
            lines,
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
