//! A webhook receiver on loopback.

use crate::home::TRUSTING;
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::Value;
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

/// In place of a status: take the request and never answer.
pub const HANG: u16 = 0;
pub const SECRET: &str = "change-me";

#[derive(Clone, Debug)]
pub struct Request {
    pub line: String,
    /// Names in lower case.
    pub headers: HashMap<String, String>,
    pub body: String,
}

pub struct Receiver {
    url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

impl Receiver {
    /// Answers with these statuses in turn, and with 200 after them.
    pub fn start(statuses: &[u16]) -> Self {
        Self::serve(statuses.to_vec(), None)
    }

    /// Also returns its self-signed certificate.
    pub fn start_with_tls() -> (Self, String) {
        let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let key = identity.signing_key.serialize_der().try_into().unwrap();
        #[expect(deprecated, reason = "it takes the one provider that is built in")]
        let config = ServerConfig::builder()
            .with_no_client_auth()
            .with_single_cert(vec![identity.cert.der().clone()], key)
            .unwrap();
        (Self::serve(Vec::new(), Some(config.into())), identity.cert.pem())
    }

    fn serve(statuses: Vec<u16>, tls: Option<Arc<ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!(
            "{}://{}/hook",
            if tls.is_some() { "https" } else { "http" },
            listener.local_addr().unwrap()
        );
        let receiver = Self {
            url,
            requests: Arc::default(),
        };
        let requests = receiver.requests.clone();
        std::thread::spawn(move || {
            let mut statuses = statuses.into_iter();
            let mut hanging = Vec::new();
            for socket in listener.incoming().map(Result::unwrap) {
                let mut stream: Box<dyn Stream> = match &tls {
                    Some(config) => Box::new(StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket)),
                    None => Box::new(socket),
                };
                let Some(request) = read(&mut BufReader::new(&mut stream)) else {
                    continue;
                };
                requests.lock().unwrap().push(request);
                match statuses.next().unwrap_or(200) {
                    HANG => hanging.push(stream),
                    status => {
                        _ = stream.write_all(
                            format!(
                                "HTTP/1.1 {status} X\r\nLocation: /elsewhere\r\n{}Content-Length: 0\r\n\r\n",
                                if status == 429 { "Retry-After: 3600\r\n" } else { "" }
                            )
                            .as_bytes(),
                        )
                    }
                }
            }
        });
        receiver
    }

    pub fn address(&self) -> &str {
        self.url.split('/').nth(2).unwrap()
    }

    pub fn config(&self) -> String {
        format!(
            "{TRUSTING}[webhook]\nurl = '{}'\nsecret = '{SECRET}'\naccount = 'fbl'\n",
            self.url
        )
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }

    /// Whom each request named.
    pub fn named(&self) -> Vec<Value> {
        self.requests()
            .iter()
            .map(|request| {
                serde_json::from_str::<Value>(&request.body).unwrap()["data"]["arf"]["originalRcptTo"][0].clone()
            })
            .collect()
    }
}

fn read(stream: &mut impl BufRead) -> Option<Request> {
    let mut lines = stream
        .by_ref()
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty());
    let line = lines.next()?;
    let headers: HashMap<_, _> = lines
        .filter_map(|line| {
            line.split_once(": ")
                .map(|(name, value)| (name.to_lowercase(), value.to_owned()))
        })
        .collect();
    let mut body = String::new();
    stream
        .take(
            headers
                .get("content-length")
                .map_or(0, |length| length.parse().unwrap()),
        )
        .read_to_string(&mut body)
        .ok()?;
    Some(Request { line, headers, body })
}
