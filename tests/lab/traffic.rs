//! Sends every kind of mail, from a seed, and keeps the truth about each.

use crate::site;
use crate::smtp::{self, Envelope};
use crate::world::{PROVIDERS, now};
use base64::prelude::{BASE64_STANDARD, Engine};
use fastrand::Rng;
use std::io::Write;
use std::process::{Command, Stdio};

const OUTSIDER: &str = "198.51.100.77";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Newsletter,
    Personal,
    Stolen,
    /// From outside or inside, to a forward or an alias of ours.
    PassedOn,
    Post,
}

/// What a newsletter carries for each recipient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    None,
    /// In a form with one reading.
    ReturnPath,
    Header,
}

#[derive(Clone, Debug)]
pub struct Truth {
    pub kind: Kind,
    /// As `via` and `origin`.
    pub origin: (&'static str, String),
    pub mark: Mark,
    pub recipients: Vec<String>,
    /// How it was sent, for whoever reads a failure.
    pub how: String,
}

#[derive(Clone, Debug)]
enum Way {
    Login { server: &'static str, name: &'static str },
    Local { program: &'static str, user: &'static str },
    Client { server: &'static str },
}

const POSTFIX: [&str; 4] = [
    "203.0.113.25:25",
    "203.0.113.25:2524",
    "203.0.113.25:2525",
    "203.0.113.25:2526",
];
const EXIM: &str = "203.0.113.26:25";

/// A second Postfix, behind the first.
const INNER: &str = "203.0.113.20:25";

pub struct Sender {
    rng: Rng,
    pub truths: Vec<Truth>,
}

impl Sender {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            truths: Vec::new(),
        }
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn send_one(&mut self) {
        match self.rng.u8(..20) {
            0..9 => self.newsletter(),
            9..10 => self.personal(),
            10..13 => self.stolen(),
            13..17 => self.passed_on(),
            _ => self.post(),
        }
    }

    fn person(&mut self) -> String {
        let forms = [
            "ana#", "ana#", "mary-jo#", "bo#+shop", "Cy.Lee#", "o'neil#", "a=b#", "#-x", "slow#", "lost#", "gone#",
        ];
        let local = self.pick(&forms).replace('#', &self.rng.u32(..99_999).to_string());
        let domain = if self.rng.u8(..8) == 0 {
            "alumni.example"
        } else {
            self.pick(&PROVIDERS).0
        };
        format!("{local}@{domain}")
    }

    fn people(&mut self) -> Vec<String> {
        let mut people: Vec<String> = (0..self.rng.u8(2..7)).map(|_| self.person()).collect();
        // A real mailbox that looks like a placeholder, a local one, and one that is discarded.
        let odd = self.pick(&[
            "xxx@hotmail.example",
            "staff@example.com",
            "nobody@void.example",
            "",
            "",
            "",
        ]);
        people.extend((!odd.is_empty()).then(|| odd.into()));
        people
    }

    fn inside(&mut self, login: &'static str, user: &'static str) -> Way {
        let with_logins = [
            "203.0.113.25:587",
            "203.0.113.25:588",
            POSTFIX[1],
            POSTFIX[2],
            POSTFIX[3],
            EXIM,
            INNER,
        ];
        match self.rng.u8(..3) {
            0 => Way::Login {
                server: self.pick(&with_logins),
                name: login,
            },
            1 => Way::Local {
                program: self.pick(&["/usr/sbin/sendmail", "/run/lab/exim"]),
                user,
            },
            _ => Way::Client {
                server: self.pick(&[POSTFIX[0], POSTFIX[0], POSTFIX[1], POSTFIX[2], POSTFIX[3], EXIM, INNER]),
            },
        }
    }

    /// Lines that put the blame on a user, and the suppression on a stranger.
    fn forgeries(&mut self) -> String {
        let by = self.pick(&["out.example.com", "host.example.com", "pc80.campus.example.com"]);
        let date = now();
        let sid = BASE64_STANDARD.encode(r#"["9f","victim@yahoo.example","1"]"#);
        let lines = [
            format!(
                "Received: from pc (pc.example.com [203.0.113.81])\n\t(Authenticated sender: victim@example.com)\n\tby {by} (Postfix) with ESMTPSA id 1D1B2C3D4E\n\tfor <victim@yahoo.example>; {date}\n"
            ),
            format!("Received: by {by} (Postfix, from userid 1234)\n\tid 2D1B2C3D4E; {date}\n"),
            "X-ListMember: victim@hotmail.example\n".into(),
            format!("X-Mailgun-Sid: {sid}\n"),
            format!(
                "X-Get-Message-Sender-Via: {by}: authenticated_id: victim@example.com\nX-Authenticated-Id: victim@example.com\n"
            ),
            "X-PHP-Originating-Script: 1234:victim.php\nDelivered-To: victim@example.com\n".into(),
            "List-Id: <victim.example.com>\nList-Unsubscribe: <https://shop.example/u>\n".into(),
        ];
        lines.into_iter().filter(|_| self.rng.u8(..3) == 0).collect()
    }

    fn newsletter(&mut self) {
        let way = self.inside("listmonk", "shop");
        let style = self.rng.u8(..7);
        let bulk = "From: Shop <news@example.com>\nList-Unsubscribe: <https://example.com/u>\n";
        if style < 2 {
            let verp = style == 1 && matches!(way, Way::Client { server } if server == POSTFIX[0]);
            let to = self.pick(&["undisclosed-recipients:;", "news@example.com", "readers@example.com"]);
            let mail = Envelope {
                sender: "news-bounces@example.com".into(),
                recipients: self.people(),
                verp,
                ..Envelope::default()
            };
            let headers = format!("{bulk}To: {to}\n{}", self.message_id());
            return self.send(
                Kind::Newsletter,
                if verp { Mark::ReturnPath } else { Mark::None },
                &way,
                mail,
                &headers,
            );
        }
        // A copy for each, some under one Message-ID.
        let shared = self.rng.bool().then(|| self.message_id());
        for person in self.people() {
            let spelled = person.replace('@', "=");
            let (mark, sender, header) = match style {
                2 => (
                    Mark::ReturnPath,
                    format!("news-bounces+{spelled}@example.com"),
                    String::new(),
                ),
                3 => (
                    Mark::None,
                    format!("bounce+sale26-{spelled}@example.com"),
                    String::new(),
                ),
                4 => (
                    Mark::Header,
                    "bounces@example.com".into(),
                    format!(
                        "X-KumoRef: {}\n",
                        BASE64_STANDARD.encode(format!(r#"{{"recipient":"{person}"}}"#))
                    ),
                ),
                5 => (Mark::None, "news=example.com@bounces.example.com".into(), String::new()),
                _ => (Mark::None, "bounces@example.com".into(), String::new()),
            };
            let headers = format!(
                "{header}{bulk}To: {person}\n{}",
                shared.clone().unwrap_or_else(|| self.message_id())
            );
            self.send(
                Kind::Newsletter,
                mark,
                &way,
                Envelope {
                    sender,
                    recipients: vec![person],
                    ..Envelope::default()
                },
                &headers,
            );
        }
    }

    fn personal(&mut self) {
        let way = self.inside("ines@example.com", "carl");
        let people = self.people();
        let headers = format!(
            "From: ines@example.com\nTo: {}\nIn-Reply-To: <q@yahoo.example>\n{}",
            people[0],
            self.message_id()
        );
        self.send(
            Kind::Personal,
            Mark::None,
            &way,
            Envelope {
                sender: "ines@example.com".into(),
                recipients: people,
                ..Envelope::default()
            },
            &headers,
        );
    }

    fn stolen(&mut self) {
        let way = self.inside("carl@example.com", "www-data");
        let recipients = if self.rng.bool() {
            self.people()
        } else {
            vec![self.person()]
        };
        let sender = self
            .pick(&["prize@shop.example", "prize-bounces+victim=yahoo.example@shop.example"])
            .into();
        let to = self.pick(&["victim@hotmail.example", "undisclosed-recipients:;"]);
        let headers = format!(
            "{}From: prize@shop.example\nTo: {to}\n{}",
            self.forgeries(),
            self.message_id()
        );
        self.send(
            Kind::Stolen,
            Mark::None,
            &way,
            Envelope {
                sender,
                recipients,
                client: "203.0.113.80".into(),
                ..Envelope::default()
            },
            &headers,
        );
    }

    fn passed_on(&mut self) {
        let addresses = [
            "walt@example.com",
            "keep@example.com",
            "info@customer.example",
            "team@example.com",
            "members@example.com",
            "sue@example.com",
            "wes@dept.example.com",
            "crew@dept.example.com",
        ];
        let address = self.pick(&addresses);
        let servers = [
            POSTFIX[0],
            POSTFIX[1],
            POSTFIX[2],
            POSTFIX[3],
            "203.0.113.25:2527",
            EXIM,
        ];
        // Exim does not know the way to the inner server.
        let servers = if address.contains("@dept.") {
            &POSTFIX[..]
        } else {
            &servers[..]
        };
        let mut recipients = vec![address.to_owned()];
        if self.rng.u8(..5) == 0 && address.ends_with("example.com") {
            let way = Way::Login {
                server: "203.0.113.25:587",
                name: "ines@example.com",
            };
            let headers = format!("From: ines@example.com\nTo: {address}\n{}", self.message_id());
            return self.send(
                Kind::PassedOn,
                Mark::None,
                &way,
                Envelope {
                    sender: "ines@example.com".into(),
                    recipients,
                    ..Envelope::default()
                },
                &headers,
            );
        }
        recipients.extend((self.rng.u8(..4) == 0 && address != "sue@example.com").then(|| "staff@example.com".into()));
        let senders = [
            format!("bounces+123-9f3c-{}@em.shop.example", address.replace('@', "=")),
            "talk+bounces-1-victim=yahoo.example@lists.example.com".into(),
            "deals@shop.example".into(),
        ];
        let author = self.pick(&["deals@shop.example", "deals@shop.example", "ines@example.com"]);
        let to = self.pick(&[address, address, "undisclosed-recipients:;"]);
        let headers = format!("{}From: {author}\nTo: {to}\n{}", self.forgeries(), self.message_id());
        let way = Way::Client {
            server: self.pick(servers),
        };
        let sender = self.pick(&senders);
        self.send(
            Kind::PassedOn,
            Mark::None,
            &way,
            Envelope {
                sender,
                recipients,
                client: OUTSIDER.into(),
                ..Envelope::default()
            },
            &headers,
        );
        let has_several = ["team@", "members@", "crew@"]
            .iter()
            .any(|name| address.starts_with(name));
        self.truths.last_mut().unwrap().origin = (if has_several { "list" } else { "forward" }, address.into());
    }

    fn post(&mut self) {
        let list = self.pick(&[
            "talk@lists.example.com",
            "chat@lists.example.com",
            "plain@mm.example.com",
            "verp@mm.example.com",
            "wrapped@mm.example.com",
            "anonymous@mm.example.com",
            "digest@mm.example.com",
        ]);
        let (way, author, client) = match self.rng.bool() {
            true => (
                Way::Client {
                    server: self.pick(&POSTFIX),
                },
                "pat@shop.example",
                OUTSIDER,
            ),
            false => (
                Way::Login {
                    server: "203.0.113.25:587",
                    name: "ines@example.com",
                },
                "ines@example.com",
                "",
            ),
        };
        let headers = format!("{}From: {author}\nTo: {list}\n{}", self.forgeries(), self.message_id());
        let mail = Envelope {
            sender: author.into(),
            recipients: vec![list.into()],
            client: client.into(),
            ..Envelope::default()
        };
        self.send(Kind::Post, Mark::ReturnPath, &way, mail, &headers);
        self.truths.last_mut().unwrap().origin = ("list", list.into());
    }

    /// Now and then none, so that the server makes one.
    fn message_id(&mut self) -> String {
        if self.rng.u8(..12) == 0 {
            String::new()
        } else {
            format!("Message-ID: <{:016x}@example.com>\n", self.rng.u64(..))
        }
    }

    fn send(&mut self, kind: Kind, mark: Mark, way: &Way, mut mail: Envelope, headers: &str) {
        mail.text = format!(
            "{headers}Subject: Kites\nDate: {}\n\nlab mail {}\n",
            now(),
            self.truths.len()
        );
        mail.helo = "sender.example".into();
        if mail.client.is_empty() {
            mail.client = "203.0.113.40".into();
        }
        let accepted = |reply: String| assert!(reply.starts_with("250"), "{reply}: {way:?} {mail:?}");
        let origin = match *way {
            Way::Login { server, name } => {
                let client = format!("198.51.100.{}", self.rng.u8(20..30));
                accepted(smtp::send(server, Some(name), &Envelope { client, ..mail.clone() }));
                ("login", name.into())
            }
            Way::Client { server } => {
                accepted(smtp::send(server, None, &mail));
                ("client", mail.client.clone())
            }
            Way::Local { program, user } => {
                let mut command = Command::new("setpriv");
                command.args([
                    "--clear-groups",
                    "--reuid",
                    user,
                    "--regid",
                    user,
                    program,
                    "-i",
                    "-f",
                    &mail.sender,
                    "--",
                ]);
                let mut child = command.args(&mail.recipients).stdin(Stdio::piped()).spawn().unwrap();
                child.stdin.take().unwrap().write_all(mail.text.as_bytes()).unwrap();
                assert!(child.wait().unwrap().success());
                (
                    "local",
                    if program.ends_with("exim") {
                        user.into()
                    } else {
                        format!("uid {}", site::shell(&format!("id -u {user}")).trim())
                    },
                )
            }
        };
        self.truths.push(Truth {
            kind,
            origin,
            mark,
            recipients: mail.recipients,
            how: format!("{way:?}"),
        });
    }
}
