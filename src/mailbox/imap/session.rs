//! One connection: the login, the open folder, and waiting for it to change.

use super::wire::{self, ANSWER};
use super::{Account, Secret, Tls};
use anyhow::{Context as _, Result, anyhow, ensure};
use io_imap::client::{ImapClient, ImapClientStd};
use io_imap::coroutine::{ImapCoroutine, ImapCoroutineState};
use io_imap::rfc2177::idle::{ImapIdle, ImapIdleOptions, ImapIdleYield};
use io_imap::types::auth::AuthMechanism;
use io_imap::types::response::Capability;
use std::io::{ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// RFC 2971. NetEase opens no folder without it.
const ID: &str = concat!(
    "id ID (\"name\" \"fblview\" \"version\" \"",
    env!("CARGO_PKG_VERSION"),
    "\")\r\n"
);
/// RFC 2177 allows 29 minutes. Renewing sooner also finds a connection that died in silence.
const RENEW: Duration = Duration::from_secs(120);
/// For a server without IDLE.
const POLL: Duration = Duration::from_secs(10);

/// A folder at one moment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FolderState {
    pub(super) validity: u32,
    pub(super) messages: u32,
    next_uid: Option<u32>,
}

pub(super) struct Session {
    pub(super) client: ImapClientStd,
    pub(super) account: Account,
    /// The open folder, and its UIDVALIDITY.
    folder: Option<(String, u32)>,
    can_idle: bool,
    /// The server puts each UID after its message, so a batch cannot be streamed.
    pub(super) is_one_by_one: bool,
}

impl Session {
    /// Connects, secures the connection and logs in.
    pub(super) fn open(account: &Account) -> Result<Self> {
        let _turn = account.refusals.take_turn();
        account.refusals.check()?;
        let mut client = wire::connect(account)?;
        let offered = if account.tls == Tls::Starttls {
            client.capability()?
        } else {
            client.greeting()?.capability
        };
        let user = &account.user;
        let secret = account.secret.fetch()?;
        let login = match account.secret {
            Secret::Token(_) => client.auth_xoauth2(user, &secret, Default::default()),
            Secret::Password(_) if offered.contains(&Capability::Auth(AuthMechanism::Plain)) => {
                client.auth_plain(None, user, &secret, Default::default())
            }
            Secret::Password(_) => client.login(user, &secret, Default::default()),
        };
        if let Err(error) = login {
            // A server may quote what it was sent.
            let cause = error.to_string().replace(&secret, "…");
            let failure = format!(
                "the login of {user} failed ({cause}); check imap.user and {}",
                account.secret.key()
            );
            account.refusals.note_login(failure.clone());
            return Err(anyhow!(failure));
        }
        let capabilities = client.capability()?;
        if capabilities
            .iter()
            .chain(&offered)
            .any(|capability| capability.to_string().eq_ignore_ascii_case("ID"))
        {
            client.raw(ID.as_bytes())?;
        }
        Ok(Self {
            client,
            account: account.clone(),
            folder: None,
            can_idle: capabilities.contains(&Capability::Idle),
            is_one_by_one: false,
        })
    }

    pub(super) fn close(mut self) {
        let _ = self.client.logout();
    }

    /// Opens a folder for reading only.
    pub(super) fn examine(&mut self, folder: &str) -> Result<FolderState> {
        let name = folder
            .to_owned()
            .try_into()
            .map_err(|_| anyhow!("{folder:?} is not a folder name"))?;
        let data = self
            .client
            .examine(name, Default::default())
            .with_context(|| format!("cannot open the folder {folder}"))?;
        let (validity, messages) = data
            .uid_validity
            .zip(data.exists)
            .context("the server gave no UIDVALIDITY or count of messages")?;
        self.folder = Some((folder.into(), validity.get()));
        Ok(FolderState {
            validity: validity.get(),
            messages,
            next_uid: data.uid_next.map(Into::into),
        })
    }

    /// Connects again, and opens the same folder.
    pub(super) fn reopen(&mut self) -> Result<()> {
        let (folder, validity) = self.folder.clone().context("the connection was lost")?;
        *self = Self {
            is_one_by_one: self.is_one_by_one,
            ..Self::open(&self.account)?
        };
        ensure!(
            self.examine(&folder)?.validity == validity,
            "the folder {folder} was made anew"
        );
        Ok(())
    }

    /// Returns when the folder may have changed.
    pub(super) fn wait(&mut self) -> Result<()> {
        if !self.can_idle {
            std::thread::sleep(POLL);
            return Ok(());
        }
        let is_done = Arc::new(AtomicBool::new(false));
        let mut idle = ImapIdle::new(
            is_done.clone(),
            ImapIdleOptions {
                timeout: Some(Duration::MAX),
            },
        );
        let ImapClientStd {
            stream, fragmentizer, ..
        } = &mut self.client;
        let mut buffer = [0; 4096];
        let mut read = None;
        stream.set_read_timeout(Some(RENEW))?;
        loop {
            match idle.resume(fragmentizer, read.take().map(|length| &buffer[..length])) {
                ImapCoroutineState::Complete(outcome) => return outcome.context("the connection was lost"),
                ImapCoroutineState::Yielded(ImapIdleYield::WantsWrite(bytes)) => stream.write_all(&bytes)?,
                ImapCoroutineState::Yielded(ImapIdleYield::Event(event)) => {
                    if !event.data.is_empty() || !event.untagged.is_empty() {
                        is_done.store(true, Ordering::SeqCst);
                    }
                }
                ImapCoroutineState::Yielded(ImapIdleYield::WantsRead) => {
                    if is_done.load(Ordering::SeqCst) {
                        stream.set_read_timeout(Some(ANSWER))?;
                    }
                    match stream.read(&mut buffer) {
                        // It is time to renew. A second time-out is an answer that never came.
                        Err(error) if error.kind() == ErrorKind::TimedOut && !is_done.load(Ordering::SeqCst) => {
                            is_done.store(true, Ordering::SeqCst);
                        }
                        outcome => read = Some(outcome.context("the connection was lost")?),
                    }
                }
            }
        }
    }
}
