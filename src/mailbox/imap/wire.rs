//! The connection below the IMAP client: TCP, TLS, and replies that the client could not decode as they come.

use super::refusals::Refusals;
use super::{Account, Tls};
use crate::base::text::Caseless;
use crate::base::tls;
use anyhow::{Context as _, Result, anyhow, ensure};
use io_imap::client::{ImapClient, ImapClientStd, ImapStream};
use rustls::{ClientConnection, StreamOwned};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

const CONNECT: Duration = Duration::from_secs(10);
pub(super) const ANSWER: Duration = Duration::from_secs(60);
/// Of a reply's line, so much of the start and of the end is looked at.
const EDGE_BYTES: usize = 64;

/// Nothing but `STARTTLS` is ever sent in the clear.
pub(super) fn connect(account: &Account) -> Result<ImapClientStd> {
    let mut socket = dial(account)?;
    if account.tls == Tls::Starttls {
        socket.set_read_timeout(Some(CONNECT))?;
        let mut plain = Wire::client(socket.try_clone()?, &socket, account)?;
        let early = plain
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
    Wire::client(StreamOwned::new(connection, socket.try_clone()?), &socket, account)
}

fn dial(account: &Account) -> Result<TcpStream> {
    let mut outcome = Err(io::Error::other("the name has no address"));
    for address in (account.host.as_str(), account.port).to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, CONNECT));
    }
    let socket = outcome.context("the server cannot be reached")?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(ANSWER))?;
    socket.set_write_timeout(Some(ANSWER))?;
    Ok(socket)
}

struct Wire<S> {
    stream: S,
    socket: TcpStream,
    refusals: Refusals,
    /// The edges of the line that is being read.
    line: Vec<u8>,
    /// How many bytes of a literal, such as a message, are still to come.
    literal: usize,
}

impl<S: Read + Write + Send + 'static> Wire<S> {
    fn client(stream: S, socket: &TcpStream, account: &Account) -> Result<ImapClientStd> {
        Ok(ImapClientStd::new(Self {
            stream,
            socket: socket.try_clone()?,
            refusals: account.refusals.clone(),
            line: Vec::new(),
            literal: 0,
        }))
    }
}

impl<S> Wire<S> {
    /// Gmail words its replies in the user's language, which IMAP4rev1 does not allow. Literals stay as they are.
    fn make_ascii(&mut self, mut bytes: &mut [u8]) {
        while self.literal < bytes.len() {
            let rest = &mut bytes[std::mem::take(&mut self.literal)..];
            let end = memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1);
            let (line, after) = rest.split_at_mut(end);
            for byte in line.iter_mut().filter(|byte| !byte.is_ascii()) {
                *byte = b'?';
            }
            self.follow(line);
            bytes = after;
        }
        self.literal -= bytes.len();
    }

    fn follow(&mut self, piece: &[u8]) {
        self.line.extend_from_slice(piece);
        if self.line.len() > 2 * EDGE_BYTES {
            self.line.drain(EDGE_BYTES..self.line.len() - EDGE_BYTES);
        }
        if !piece.ends_with(b"\n") {
            return;
        }
        let line = String::from_utf8_lossy(&self.line);
        let announced = line
            .trim_end()
            .strip_suffix('}')
            .and_then(|start| start.rsplit_once('{'));
        self.literal = announced.and_then(|(_, length)| length.parse().ok()).unwrap_or(0);
        // An untagged `NO` is only a warning.
        let is_refused = line.starts_with_ci("* BYE ") || (!line.starts_with('*') && line.contains_ci(" NO ["));
        if is_refused && line.contains_ci("[OVERQUOTA]") {
            self.refusals.note_quota();
        }
        self.line.clear();
    }
}

impl<S: Read> Read for Wire<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.stream.read(buffer) {
            Ok(read) => {
                self.make_ascii(&mut buffer[..read]);
                Ok(read)
            }
            Err(error) => match error.kind() {
                // Exchange closes without TLS's `close_notify`.
                ErrorKind::UnexpectedEof => Ok(0),
                ErrorKind::Interrupted => self.read(buffer),
                ErrorKind::WouldBlock => Err(io::Error::new(ErrorKind::TimedOut, "the server did not answer in time")),
                _ => Err(error),
            },
        }
    }
}

impl<S: Write> Write for Wire<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl<S: Read + Write + Send + 'static> ImapStream for Wire<S> {
    fn as_any_mut(&mut self) -> &mut dyn std::any::Any {
        self
    }

    fn set_read_timeout(&self, timeout: Option<Duration>) -> io::Result<()> {
        self.socket.set_read_timeout(timeout)
    }
}
