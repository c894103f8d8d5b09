//! `Authentication-Results` by its grammar (RFC 8601 section 2.2).
//!
//! Comments and quoted strings hold text that the sender chose, so nothing in them is a result.

use std::iter::Peekable;
use std::str::Chars;

/// A longer header is not the plain form, and parsers may cut it in different places.
const LONGEST_PLAIN: usize = 200;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct AuthResults {
    /// Empty where the header has none, as Microsoft writes it.
    pub(crate) authserv_id: String,
    /// Empty if the header is malformed.
    pub(crate) checks: Vec<Check>,
    /// It is one DKIM result in the plainest form, which every parser reads alike.
    pub(crate) is_plain_dkim: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Check {
    /// In lower case, like `result` and the names of properties.
    pub(crate) method: String,
    pub(crate) result: String,
    properties: Vec<(String, String)>,
}

impl Check {
    pub(crate) fn passed(&self) -> bool {
        self.result == "pass"
    }

    /// The address or domain that the check was about.
    pub(crate) fn identity(&self) -> Option<&str> {
        let names: &[&str] = match self.method.as_str() {
            "dkim" => &["header.d", "header.i"],
            "spf" => &["smtp.mailfrom", "smtp.mail"],
            "dmarc" => &["header.from"],
            _ => &[],
        };
        let property = |name: &&str| self.properties.iter().find(|(key, _)| key == name);
        names.iter().find_map(property).map(|(_, value)| value.as_str())
    }
}

impl AuthResults {
    pub(crate) fn parse(header: &str) -> Self {
        let start = Scanner {
            chars: header.chars().peekable(),
            broken: false,
        };
        let mut scanner = start.clone();
        let mut authserv_id = scanner.value();
        // Microsoft starts with the first result.
        if authserv_id.contains('=') {
            scanner = start;
            authserv_id = String::new();
        } else {
            scanner.pairs();
        }
        let mut checks = Vec::new();
        while scanner.chars.peek().is_some() {
            let mut pairs = scanner.pairs().into_iter();
            if let Some((method, result)) = pairs.next() {
                let method = method.split('/').next().unwrap_or_default().into();
                checks.push(Check {
                    method,
                    result: result.to_ascii_lowercase(),
                    properties: pairs.collect(),
                });
            }
        }
        if scanner.broken {
            checks.clear();
        }
        Self {
            is_plain_dkim: is_plain_dkim(header, &authserv_id),
            authserv_id,
            checks,
        }
    }

    /// The checks by one method, such as `dkim`.
    pub(crate) fn of<'a>(&'a self, method: &'a str) -> impl Iterator<Item = &'a Check> {
        self.checks.iter().filter(move |check| check.method == method)
    }
}

/// `ID; dkim=pass (1024-bit key) header.d=example.com header.s=mail`, the comment optional.
fn is_plain_dkim(header: &str, id: &str) -> bool {
    let is_plain = |text: &str, signs: &[u8]| {
        !text.is_empty() && text.bytes().all(|b| b.is_ascii_alphanumeric() || signs.contains(&b))
    };
    let properties = || {
        let rest = header
            .strip_prefix(id)?
            .strip_prefix(';')?
            .trim_ascii_start()
            .strip_prefix("dkim=pass ")?;
        let Some(comment) = rest.strip_prefix('(') else {
            return Some(rest);
        };
        comment
            .split_once(") ")
            .filter(|(comment, _)| is_plain(comment, b" -;"))
            .map(|(_, rest)| rest)
    };
    let is_domain = |name: &str| name.split('.').all(|label| is_plain(label, b"-"));
    let is_property = |word: &str| {
        let pair = word.strip_prefix("header.").and_then(|rest| rest.split_once('='));
        pair.is_some_and(|(name, value)| match name {
            "i" => value.strip_prefix('@').is_some_and(is_domain),
            "d" => is_domain(value),
            _ => is_plain(name, b"") && is_plain(value, b"-"),
        })
    };
    header.len() < LONGEST_PLAIN && properties().is_some_and(|words| words.split(' ').all(is_property))
}

#[derive(Clone)]
struct Scanner<'a> {
    chars: Peekable<Chars<'a>>,
    /// A comment or a quoted string does not end, or ends twice.
    broken: bool,
}

impl Scanner<'_> {
    /// The `name=value` pairs up to and past the next `;`.
    fn pairs(&mut self) -> Vec<(String, String)> {
        let mut pairs = Vec::new();
        let mut name = String::new();
        loop {
            self.skip_space();
            match self.chars.next() {
                None | Some(';') => return pairs,
                Some('=') => pairs.push((std::mem::take(&mut name), self.value())),
                Some('"') => {
                    name.push('"');
                    self.quoted(&mut name);
                }
                Some(')') => self.broken = true,
                Some(c) => name.push(c.to_ascii_lowercase()),
            }
        }
    }

    fn value(&mut self) -> String {
        self.skip_space();
        let mut value = String::new();
        while let Some(c) = self.chars.next_if(|&c| !c.is_ascii_whitespace() && !";()".contains(c)) {
            if c == '"' {
                self.quoted(&mut value)
            } else {
                value.push(c)
            }
        }
        value
    }

    fn quoted(&mut self, into: &mut String) {
        while let Some(c) = self.chars.next() {
            match c {
                '"' => return,
                '\\' => into.extend(self.chars.next()),
                c => into.push(c),
            }
        }
        self.broken = true;
    }

    /// Skips white space and comments, which nest.
    fn skip_space(&mut self) {
        let mut depth = 0_usize;
        while let Some(c) = self
            .chars
            .next_if(|&c| depth > 0 || c == '(' || c.is_ascii_whitespace())
        {
            match c {
                '(' => depth += 1,
                ')' => depth -= 1,
                '\\' => drop(self.chars.next()),
                _ => {}
            }
        }
        self.broken |= depth > 0;
    }
}
