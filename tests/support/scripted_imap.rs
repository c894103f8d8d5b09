//! An IMAP server on loopback with the quirks that are reported of servers which the tests cannot run.

use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quirk {
    /// Yahoo: a command looks only at the newest two messages (RFC 9738).
    MessageLimit,
    SearchOverLines,
    /// Gmail: replies in the user's language.
    Utf8,
    /// NetEase: no folder opens before `ID`.
    WantsId,
    BadOnTheSecond,
    HangsUpInTheSecond,
    RefusesLogins,
    OverQuota,
}

pub struct Scripted {
    pub port: u16,
    pub certificate: String,
    logins: Arc<AtomicUsize>,
}

impl Scripted {
    /// The first message has the UID 1.
    pub fn start(quirk: Quirk, messages: Vec<String>) -> Self {
        let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        let key = PrivateKeyDer::Pkcs8(identity.signing_key.serialize_der().into());
        #[expect(deprecated, reason = "it is the provider that the product has")]
        let tls = ServerConfig::builder().with_no_client_auth();
        let tls = Arc::new(tls.with_single_cert(vec![identity.cert.der().clone()], key).unwrap());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            port: listener.local_addr().unwrap().port(),
            certificate: identity.cert.pem(),
            logins: Arc::default(),
        };
        let logins = server.logins.clone();
        std::thread::spawn(move || {
            for socket in listener.incoming().map(Result::unwrap) {
                let connection = Connection {
                    stream: BufReader::new(StreamOwned::new(ServerConnection::new(tls.clone()).unwrap(), socket)),
                    quirk,
                    messages: messages.clone(),
                    logins: logins.clone(),
                    has_id: false,
                };
                std::thread::spawn(|| connection.serve());
            }
        });
        server
    }

    pub fn logins(&self) -> usize {
        self.logins.load(Ordering::SeqCst)
    }
}

struct Connection {
    stream: BufReader<StreamOwned<ServerConnection, TcpStream>>,
    quirk: Quirk,
    messages: Vec<String>,
    logins: Arc<AtomicUsize>,
    has_id: bool,
}

impl Connection {
    fn say(&mut self, line: &str) -> io::Result<()> {
        write!(self.stream.get_mut(), "{line}\r\n")
    }

    fn serve(mut self) -> io::Result<()> {
        let greeting = if self.quirk == Quirk::Utf8 { "Prêt" } else { "Ready" };
        self.say(&format!("* OK [CAPABILITY IMAP4rev1 ID] {greeting}"))?;
        let mut line = String::new();
        while self.stream.read_line(&mut line)? > 0 {
            let words = Vec::from_iter(line.split_whitespace());
            let outcome = self.answer(&words[1..])?;
            self.say(&format!("{} {outcome} {greeting}", words[0]))?;
            line.clear();
        }
        Ok(())
    }

    /// Returns the start of the tagged reply.
    fn answer(&mut self, command: &[&str]) -> io::Result<String> {
        match command {
            ["CAPABILITY"] => self.say("* CAPABILITY IMAP4rev1 ID")?,
            ["LOGIN", ..] => {
                self.logins.fetch_add(1, Ordering::SeqCst);
                if self.quirk == Quirk::RefusesLogins {
                    return Ok("NO [AUTHENTICATIONFAILED]".into());
                }
            }
            ["ID", ..] => self.has_id = true,
            ["EXAMINE", ..] if self.quirk == Quirk::WantsId && !self.has_id => return Ok("NO Unsafe login".into()),
            ["EXAMINE", ..] => self.say(&format!(
                "* {} EXISTS\r\n* OK [UIDVALIDITY 1] Valid",
                self.messages.len()
            ))?,
            ["UID", "SEARCH", "UID", set, key] => return self.search(set, key),
            ["UID", "FETCH", set, ..] => return self.fetch(set),
            _ => {}
        }
        Ok("OK".into())
    }

    /// The UIDs in a set that a command may look at, and its outcome.
    fn within(&self, set: &str) -> (Vec<usize>, String) {
        let number = |text: &str| text.parse().unwrap_or(self.messages.len());
        let ranges = set
            .split(',')
            .map(|range| range.split_once(':').unwrap_or((range, range)));
        let mut uids = Vec::from_iter(ranges.flat_map(|(first, last)| number(first)..=number(last)));
        if self.quirk == Quirk::MessageLimit && uids.len() > 2 {
            uids.drain(..uids.len() - 2);
            let outcome = format!("OK [MESSAGELIMIT 2 {}]", uids[0]);
            return (uids, outcome);
        }
        (uids, "OK".into())
    }

    fn search(&mut self, set: &str, key: &str) -> io::Result<String> {
        let (uids, outcome) = self.within(set);
        let between = if self.quirk == Quirk::SearchOverLines {
            "\r\n* SEARCH "
        } else {
            " "
        };
        let found = uids.iter().take(if key == "ALL" { usize::MAX } else { 0 });
        self.say(&format!(
            "* SEARCH {}",
            Vec::from_iter(found.map(usize::to_string)).join(between)
        ))?;
        Ok(outcome)
    }

    fn fetch(&mut self, set: &str) -> io::Result<String> {
        let (uids, outcome) = self.within(set);
        for uid in uids {
            let message = self.messages[uid - 1].clone();
            let start = format!("* {uid} FETCH (UID {uid} BODY[] {{{}}}\r\n", message.len());
            let last_words = match self.quirk {
                Quirk::BadOnTheSecond if uid == 2 => return Ok("BAD".into()),
                Quirk::HangsUpInTheSecond if uid == 2 => format!("{start}From: "),
                Quirk::OverQuota if uid == 2 => "* BYE [OVERQUOTA] Account exceeded bandwidth limits".into(),
                _ => {
                    self.say(&format!("{start}{message})"))?;
                    continue;
                }
            };
            self.say(&last_words)?;
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        Ok(outcome)
    }
}
