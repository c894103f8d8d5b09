//! One connection: TLS, the login, and the few commands that only read.

use super::mirror::Draft;
use super::{Account, Secret, Tls};
use crate::base::tls;
use anyhow::{Context as _, Result, anyhow, bail, ensure};
use io_imap::client::{ImapClient, ImapClientError, ImapClientStd, ImapStream};
use io_imap::coroutine::{ImapCoroutine, ImapCoroutineState};
use io_imap::rfc2177::idle::{ImapIdle, ImapIdleOptions, ImapIdleYield};
use io_imap::rfc3501::fetch_stream::ImapMessageFetchStreamError;
use io_imap::rfc3501::fetch_stream_batch::ImapMessageFetchStreamBatchError;
use io_imap::rfc3501::search::ImapMessageSearchOptions;
use io_imap::types::auth::AuthMechanism;
use io_imap::types::core::Vec1;
use io_imap::types::response::Capability;
use io_imap::types::search::SearchKey;
use io_imap::types::sequence::SequenceSet;
use rustls::{ClientConnection, StreamOwned};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const CONNECT: Duration = Duration::from_secs(10);
const ANSWER: Duration = Duration::from_secs(60);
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
    client: ImapClientStd,
    can_idle: bool,
    /// The server puts each UID after its message, so a batch cannot be streamed.
    is_one_by_one: bool,
}

/// A stream, and the socket below it.
struct Wire<S>(S, TcpStream);

impl<S: Read> Read for Wire<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).or_else(|error| match error.kind() {
            // Exchange closes without TLS's `close_notify`.
            ErrorKind::UnexpectedEof => Ok(0),
            ErrorKind::Interrupted => self.read(buffer),
            ErrorKind::WouldBlock => Err(io::Error::new(ErrorKind::TimedOut, "the server did not answer in time")),
            _ => Err(error),
        })
    }
}

impl<S: Write> Write for Wire<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<S: Read + Write + Send + 'static> ImapStream for Wire<S> {
    fn as_any_mut(&mut self) -> &mut dyn std::any::Any {
        self
    }

    fn set_read_timeout(&self, timeout: Option<Duration>) -> io::Result<()> {
        self.1.set_read_timeout(timeout)
    }
}

fn dial(account: &Account) -> Result<TcpStream> {
    let mut outcome = Err(io::Error::other("the name has no address"));
    for address in (account.host.as_str(), account.port).to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, CONNECT));
    }
    let socket = outcome.context("the server cannot be reached")?;
    socket
        .set_nodelay(true)
        .and(socket.set_read_timeout(Some(ANSWER)))
        .and(socket.set_write_timeout(Some(ANSWER)))?;
    Ok(socket)
}

/// Nothing but `STARTTLS` is ever sent in the clear.
fn secure(account: &Account, mut socket: TcpStream) -> Result<ImapClientStd> {
    if account.tls == Tls::Starttls {
        socket.set_read_timeout(Some(CONNECT))?;
        let early = ImapClientStd::new(Wire(socket.try_clone()?, socket.try_clone()?))
            .starttls()
            .context("STARTTLS failed; check imap.port and imap.tls")?;
        ensure!(early.is_empty(), "the server sent text ahead of the TLS handshake");
    }
    let mut connection = ClientConnection::new(tls::client()?, account.host.clone().try_into()?)?;
    connection.complete_io(&mut socket).map_err(|error| {
        let cause = error.get_ref().and_then(|cause| cause.downcast_ref::<rustls::Error>());
        let remedy = match cause {
            Some(rustls::Error::InvalidCertificate(_) | rustls::Error::NoCertificatesPresented) => {
                "for a private authority, set SSL_CERT_FILE"
            }
            _ => "check imap.port and imap.tls",
        };
        anyhow!("TLS failed: {error}; {remedy}")
    })?;
    socket.set_read_timeout(Some(ANSWER))?;
    Ok(ImapClientStd::new(Wire(
        StreamOwned::new(connection, socket.try_clone()?),
        socket,
    )))
}

impl Session {
    /// Connects, secures the connection and logs in.
    pub(super) fn open(account: &Account) -> Result<Self> {
        let mut client = secure(account, dial(account)?)?;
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
        // A server may quote what it was sent.
        login.map_err(|error| {
            anyhow!(
                "the login of {user} failed ({}); check imap.user and {}",
                error.to_string().replace(&secret, "…"),
                account.secret.key()
            )
        })?;
        Ok(Self {
            can_idle: client.capability()?.contains(&Capability::Idle),
            client,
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
        Ok(FolderState {
            validity: validity.get(),
            messages,
            next_uid: data.uid_next.map(Into::into),
        })
    }

    fn search(&mut self, first: u32, also: SearchKey<'static>) -> Result<Vec<u32>> {
        let keys = Vec1::try_from(vec![SearchKey::Uid(sequence(&format!("{first}:*"))?), also])
            .map_err(|error| anyhow!("{error}"))?;
        Ok(self
            .client
            .search(keys, ImapMessageSearchOptions { uid: true })?
            .into_iter()
            .map(Into::into)
            .collect())
    }

    pub(super) fn uids_from(&mut self, first: u32) -> Result<Vec<u32>> {
        self.search(first, SearchKey::All)
    }

    pub(super) fn deleted_from(&mut self, first: u32) -> Result<std::collections::HashSet<u32>> {
        Ok(self.search(first, SearchKey::Deleted)?.into_iter().collect())
    }

    /// Streams each message into a draft. Those that the server withholds are left out.
    pub(super) fn bodies(
        &mut self,
        account: &Account,
        folder: &str,
        state: FolderState,
        uids: &[u32],
        draft: impl Fn() -> io::Result<Draft>,
    ) -> Result<Vec<(u32, Draft)>> {
        use ImapMessageFetchStreamBatchError::{Bye, No, UidMissing};
        let list: Vec<String> = uids.iter().map(u32::to_string).collect();
        let set = sequence(&list.join(","))?;
        let mut arrived = Vec::new();
        let keep = |uid, draft| {
            arrived.push((uid, draft));
            Ok(())
        };
        let batch = if self.is_one_by_one {
            Ok(())
        } else {
            self.client.fetch_bodies_stream(set, true, |_| draft(), keep)
        };
        match batch {
            Ok(()) | Err(ImapClientError::MessageFetchStreamBatch(No(_))) => {}
            Err(ImapClientError::MessageFetchStreamBatch(cause @ (UidMissing | Bye(_)))) => {
                self.reopen(account, folder, state)?;
                self.is_one_by_one = matches!(cause, UidMissing);
            }
            Err(error) => bail!(error),
        }
        // A batch stops at the first message that the server cannot read. Dovecot then hangs up.
        for &uid in uids {
            if arrived.iter().any(|(other, _)| *other == uid) {
                continue;
            }
            let mut draft = draft()?;
            match self.client.fetch_body_stream(uid.try_into()?, true, &mut draft) {
                Ok(()) if !draft.is_empty() => arrived.push((uid, draft)),
                Ok(()) | Err(ImapClientError::MessageFetchStream(ImapMessageFetchStreamError::No(_))) => {}
                Err(ImapClientError::MessageFetchStream(ImapMessageFetchStreamError::Bye(_))) => {
                    self.reopen(account, folder, state)?
                }
                Err(error) => bail!(error),
            }
        }
        Ok(arrived)
    }

    fn reopen(&mut self, account: &Account, folder: &str, state: FolderState) -> Result<()> {
        *self = Self {
            is_one_by_one: self.is_one_by_one,
            ..Self::open(account)?
        };
        ensure!(
            self.examine(folder)?.validity == state.validity,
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

fn sequence(text: &str) -> Result<SequenceSet> {
    text.try_into().map_err(|_| anyhow!("the server gave an invalid UID"))
}
