//! Keeps an account's connections from hammering a server that has said no.
//!
//! Debian's fail2ban bans an address after five refused logins in ten minutes.

use crate::base::threads::lock;
use anyhow::{Result, bail};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(601);
/// The second is for a token that expired on its way, or a server that was restarting.
const MOST_REFUSED_LOGINS: usize = 2;

/// One for all folders together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Refusals {
    turn: Arc<Mutex<()>>,
    recent: Arc<Mutex<Vec<(Instant, String)>>>,
}

impl Refusals {
    /// Logins take turns, so that each knows how the one before it went.
    pub(super) fn take_turn(&self) -> MutexGuard<'_, ()> {
        lock(&self.turn)
    }

    /// Fails with the last refusal, for as long as the server must be left alone.
    pub(super) fn check(&self) -> Result<()> {
        let mut recent = lock(&self.recent);
        recent.retain(|(at, _)| at.elapsed() < WINDOW);
        match recent.last() {
            Some((_, cause)) if recent.len() >= MOST_REFUSED_LOGINS => bail!("{cause}; the next try is in ten minutes"),
            _ => Ok(()),
        }
    }

    pub(super) fn note_login(&self, cause: String) {
        lock(&self.recent).push((Instant::now(), cause));
    }

    /// Asking again at once would only use up more of it.
    pub(super) fn note_quota(&self) {
        for _ in 0..MOST_REFUSED_LOGINS {
            self.note_login("the server says that the account is over its quota".into());
        }
    }
}
