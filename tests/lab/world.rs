//! Everything beyond our servers: the providers, an outside forwarder and a content filter.

use crate::smtp::{self, Envelope, Server};
use std::collections::HashSet;
use std::sync::{Arc, Mutex};

pub const FORWARDER: &str = "198.51.100.9";

/// A mail domain, its MX host and that host's address.
pub const PROVIDERS: [(&str, &str, &str); 7] = [
    ("yahoo.example", "mta5.am0.yahoodns.net", "192.0.2.1"),
    ("hotmail.example", "hotmail-com.olc.protection.outlook.com", "192.0.2.2"),
    ("corp.example", "corp-example.o-v1.mx.microsoft", "192.0.2.3"),
    ("comcast.example", "mx1.comcast.net", "192.0.2.4"),
    ("aol.example", "mx.aol.com", "192.0.2.5"),
    ("gmail.example", "gmail-smtp-in.l.google.com", "192.0.2.6"),
    ("inbox.example", "mxs.mail.ru", "192.0.2.7"),
];

/// One copy in a mailbox.
#[derive(Clone, Debug)]
pub struct Copy {
    /// The address that our server gave in `RCPT TO`.
    pub mailed: String,
    /// The same, unless an outside forwarder passed it on.
    pub mailbox: String,
    /// As the provider took it in.
    pub mail: Envelope,
}

#[derive(Clone, Default)]
pub struct World {
    pub copies: Arc<Mutex<Vec<Copy>>>,
    /// Who has been put off once already.
    delayed: Arc<Mutex<HashSet<String>>>,
}

pub fn now() -> String {
    chrono::Utc::now().to_rfc2822()
}

impl World {
    pub fn start() -> Self {
        let world = Self::default();
        for ip in PROVIDERS.map(|(.., ip)| ip).into_iter().chain([FORWARDER]) {
            smtp::serve(&format!("{ip}:25"), world.clone());
        }
        smtp::serve(
            "127.0.0.1:10024",
            Filter {
                back: "127.0.0.1:10025",
                signs: true,
            },
        );
        smtp::serve(
            "127.0.0.1:10026",
            Filter {
                back: "127.0.0.1:10027",
                signs: false,
            },
        );
        world
    }

    fn is_first_try(&self, address: &str) -> bool {
        self.delayed.lock().unwrap().insert(address.into())
    }
}

impl Server for World {
    fn recipient(&self, address: &str) -> &'static str {
        match address {
            _ if address.starts_with("gone") => "550 5.1.1 No such user",
            _ if address.starts_with("slow") && self.is_first_try(address) => "451 4.7.1 Try again later",
            _ => "250 OK",
        }
    }

    fn message(&self, mail: Envelope) -> Option<String> {
        for mailed in &mail.recipients {
            let copy = match mailed.strip_suffix("@alumni.example") {
                Some(local) => forward(local, &mail),
                None => Copy {
                    mailed: mailed.clone(),
                    mailbox: mailed.clone(),
                    mail: mail.clone(),
                },
            };
            self.copies.lock().unwrap().push(copy);
        }
        // The mail has arrived, but the sender never learns of it.
        let is_lost = mail
            .recipients
            .iter()
            .any(|address| address.starts_with("lost") && self.is_first_try(address));
        (!is_lost).then(|| "250 2.0.0 OK".into())
    }
}

fn forward(local: &str, mail: &Envelope) -> Copy {
    let mailed = format!("{local}@alumni.example");
    let Envelope {
        helo,
        client,
        sender,
        text,
        ..
    } = mail;
    let clause = if mail.recipients.len() == 1 {
        format!("\n\tfor <{mailed}>")
    } else {
        String::new()
    };
    let id = format!("{:010X}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()) >> 24);
    let hop = format!(
        "Received: from {helo} ({helo} [{client}])\n\tby relay.alumni.example (Postfix) with ESMTP id {id}{clause}; {}\n",
        now()
    );
    let (author, domain) = sender.rsplit_once('@').unwrap_or_default();
    let uses_srs = local.len().is_multiple_of(2);
    let sender = if uses_srs {
        format!("SRS0=Hx4k=TT={domain}={author}@alumni.example")
    } else {
        sender.clone()
    };
    let mail = Envelope {
        helo: "relay.alumni.example".into(),
        client: FORWARDER.into(),
        sender,
        text: hop + text,
        ..mail.clone()
    };
    Copy {
        mailed,
        mailbox: format!("home.{}@{}", local.to_lowercase(), PROVIDERS[local.len() / 2 % 2].0),
        mail,
    }
}

/// Gives the mail back to Postfix, as amavis does.
#[derive(Clone)]
struct Filter {
    back: &'static str,
    /// Whether it adds a hop and passes Postfix's reply on.
    signs: bool,
}

impl Server for Filter {
    fn message(&self, mut mail: Envelope) -> Option<String> {
        if self.signs {
            let hop = "Received: from out.example.com ([127.0.0.1])\n\tby localhost (out.example.com [127.0.0.1]) (amavisd-new, port 10024)\n\twith ESMTP id k2vHq";
            mail.text = format!("{hop}; {}\n{}", now(), mail.text);
        }
        let reply = smtp::send(
            self.back,
            None,
            &Envelope {
                helo: "localhost".into(),
                ..mail
            },
        );
        Some(if self.signs {
            format!("250 2.0.0 from MTA: {reply}")
        } else {
            "250 OK".into()
        })
    }
}
