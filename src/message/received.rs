//! One `Received` header (RFC 5321 section 4.4), as mail servers really write it.

use super::date;
use crate::base::clock::Time;
use crate::base::ip::first_ip;
use crate::base::text::Caseless;
use std::net::IpAddr;

/// Text that the header lacks is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Received<'a> {
    /// What the client called itself.
    pub(crate) helo: &'a str,
    /// What the server found the client's address to be called.
    pub(crate) client: &'a str,
    pub(crate) ip: Option<IpAddr>,
    /// Whether the server noted the client's port, as the Exim of a hosting panel does.
    pub(crate) has_port: bool,
    pub(crate) by: &'a str,
    pub(crate) server: Server,
    pub(crate) with: &'a str,
    pub(crate) id: &'a str,
    /// The `for` clause. Postfix and Exim write it only for a single recipient.
    pub(crate) recipient: &'a str,
    pub(crate) login: &'a str,
    /// The number in `(Postfix, from userid 33)`.
    pub(crate) uid: &'a str,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Server {
    Postfix,
    Exim,
    Sendmail,
    #[default]
    Other,
}

/// The date at the end of a `Received` header.
pub(crate) fn date(received: &str) -> Option<Time> {
    let semicolon = memchr::memrchr(b';', received.as_bytes())?;
    date::parse(&received[semicolon + 1..])
}

#[derive(Clone, Copy, PartialEq)]
enum Clause {
    From,
    By,
    With,
    Id,
    For,
    None,
}

impl<'a> Received<'a> {
    pub(crate) fn parse(header: &'a str) -> Self {
        let mut hop = Self::default();
        let mut clause = Clause::None;
        let mut wants_value = false;
        for token in Tokens(header) {
            match token {
                Token::Comment(text) => hop.comment(clause, text.trim_ascii()),
                // A client may call itself `by`, so the word after a keyword is never one.
                Token::Word(word) if wants_value => {
                    hop.value(clause, word);
                    wants_value = false;
                }
                Token::Word(word) => match keyword(word) {
                    Some(next) => {
                        clause = next;
                        wants_value = true;
                    }
                    None if clause == Clause::From && word.starts_with('[') => hop.ip = hop.ip.or(first_ip(word)),
                    None => {}
                },
            }
        }
        if hop.ip.is_none() && hop.helo.starts_with(|c: char| c == '[' || c.is_ascii_hexdigit()) {
            hop.ip = first_ip(hop.helo);
        }
        if is_exim_id(hop.id) {
            hop.server = Server::Exim;
        } else if hop.server == Server::Other && (!hop.uid.is_empty() || is_short_postfix_id(hop.id)) {
            // A site may rename `(Postfix)`, as mailcow does.
            hop.server = Server::Postfix;
        }
        hop
    }

    fn value(&mut self, clause: Clause, word: &'a str) {
        let slot = match clause {
            Clause::From => &mut self.helo,
            Clause::By => &mut self.by,
            Clause::With => &mut self.with,
            Clause::Id => &mut self.id,
            Clause::For => &mut self.recipient,
            Clause::None => return,
        };
        if slot.is_empty() {
            *slot = word.trim_end_matches('.');
        }
    }

    fn comment(&mut self, clause: Clause, text: &'a str) {
        if self.by.is_empty() {
            match text.strip_prefix("Authenticated sender: ") {
                Some(login) => self.login = login,
                None if clause == Clause::From && self.ip.is_none() => self.note_client(text),
                None if clause == Clause::None => self.note_local_user(text),
                None => {}
            }
        } else if clause == Clause::By {
            self.uid = text.after_ci(", from userid ").unwrap_or(self.uid);
            if text.starts_with("Postfix") {
                self.server = Server::Postfix;
            } else if text.starts_with("8.") && text.contains('/') {
                // The versions of the program and of its configuration.
                self.server = Server::Sendmail;
            }
        }
    }

    /// Sendmail starts the hop of local mail with `(from USER@localhost)`.
    fn note_local_user(&mut self, text: &'a str) {
        if let Some(user) = text
            .strip_prefix("from ")
            .and_then(|from| from.strip_suffix("@localhost"))
        {
            self.helo = user;
            self.with = "local";
        }
    }

    /// A client can say anything in HELO, so only what the server adds tells its address.
    fn note_client(&mut self, text: &'a str) {
        if text.starts_with_ci("helo ") || text.starts_with_ci("ehlo ") {
            // Yahoo and qmail put the client's address or name first.
            self.client = self.helo;
            self.helo = text["helo ".len()..].trim_ascii();
            self.ip = first_ip(self.client).filter(|ip| !ip.is_loopback());
            return;
        }
        let mut name = "";
        for word in text.split_ascii_whitespace() {
            self.has_port |= word.starts_with("port=") || word.contains("]:");
            if word.contains('=') || self.ip.is_some() {
                continue;
            }
            self.ip = first_ip(word);
            match self.ip {
                None => name = word.trim_end_matches('.'),
                // Exim writes the name that it verified before the comment.
                Some(_) if name.is_empty() && self.client.is_empty() => self.client = self.helo,
                Some(_) if !name.is_empty() => self.client = name,
                Some(_) => {}
            }
        }
        if self.helo.starts_with('[') && (text.starts_with("port=") || text.starts_with("helo=")) {
            self.ip = first_ip(self.helo);
        }
    }

    /// Whether the client logged in: a login is noted, or the protocol ends in the `A` of RFC 3848.
    pub(crate) fn is_authenticated(&self) -> bool {
        !self.login.is_empty()
            || ["smtpa", "smtpsa"]
                .iter()
                .any(|ending| self.with.strip_suffix_ci(ending).is_some())
    }

    /// Handed to `sendmail` by a program on that machine.
    pub(crate) fn is_local(&self) -> bool {
        !self.uid.is_empty()
            || (self.server == Server::Exim && self.ip.is_none() && !self.with.contains_ci("smtp"))
            || self.with.starts_with("local")
    }

    /// The id under which a Postfix or Exim log knows this hop.
    pub(crate) fn queue_id(&self) -> Option<&'a str> {
        let is_intact = self.id.len() >= 5 && self.id.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-');
        // Postfix's long ids have no vowels, which tells them from other servers' ids.
        let is_long = (14..=18).contains(&self.id.len())
            && self
                .id
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() && !b"aeiouAEIOU".contains(&b));
        (is_intact && (self.server != Server::Other || is_long)).then_some(self.id)
    }
}

fn keyword(word: &str) -> Option<Clause> {
    if word.len() > "from".len() {
        return None;
    }
    let clauses = [
        ("from", Clause::From),
        ("by", Clause::By),
        ("with", Clause::With),
        ("id", Clause::Id),
        ("for", Clause::For),
    ];
    clauses
        .into_iter()
        .find(|(name, _)| word.eq_ignore_ascii_case(name))
        .map(|(_, clause)| clause)
}

fn is_short_postfix_id(id: &str) -> bool {
    (9..=14).contains(&id.len()) && id.bytes().all(|b| matches!(b, b'0'..=b'9' | b'A'..=b'F'))
}

/// `1tAbCd-000123-Xy`, or the longer form of Exim 4.97.
pub(crate) fn is_exim_id(word: &str) -> bool {
    let second_dash = if word.len() == 16 { 13 } else { 18 };
    let fits = |(at, b): (usize, u8)| {
        if at == 6 || at == second_dash {
            b == b'-'
        } else {
            b.is_ascii_alphanumeric()
        }
    };
    matches!(word.len(), 16 | 23) && word.bytes().enumerate().all(fits)
}

enum Token<'a> {
    Word(&'a str),
    Comment(&'a str),
}

/// The words and comments before the date.
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = self.0.trim_ascii_start();
        match rest.as_bytes().first()? {
            b';' => None,
            b'(' => {
                let end = comment_end(rest);
                self.0 = rest.get(end + 1..).unwrap_or_default();
                Some(Token::Comment(&rest[1..end]))
            }
            _ => {
                let (word, after) = rest.split_at(word_end(rest));
                self.0 = after;
                Some(Token::Word(word))
            }
        }
    }
}

/// The place of the bracket that closes the comment at the start. Comments nest.
fn comment_end(text: &str) -> usize {
    let mut depth = 0;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'(' => depth += 1,
            b')' if depth == 1 => return at,
            b')' => depth -= 1,
            _ => {}
        }
    }
    text.len()
}

/// A word may hold spaces within quotation marks.
fn word_end(text: &str) -> usize {
    let mut is_quoted = false;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_quoted = !is_quoted,
            b' ' | b'\t' | b'\n' | b'(' | b';' if !is_quoted => return at,
            _ => {}
        }
    }
    text.len()
}
