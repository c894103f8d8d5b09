//! An email address that a person can really have.

use super::placeholder::{self, Placeholder};
use super::{domain, text};
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

/// Well formed, and no placeholder or hash. Compares by [`Address::key`]; keeps its spelling.
#[derive(Clone, Debug)]
pub(crate) struct Address(Arc<str>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotAnAddress {
    Malformed,
    Placeholder(Placeholder),
}

/// RFC 5321 section 4.5.3.1.3.
const MAX_BYTES: usize = 254;

impl Address {
    /// Reads `a@b`, `<a@b>`, `Name <a@b>` or `mailto:a@b`.
    pub(crate) fn parse(text: &str) -> Result<Self, NotAnAddress> {
        let (local, domain) = split(addr_spec(text)).ok_or(NotAnAddress::Malformed)?;
        Self::from_parts(local, domain)
    }

    /// The same for an address that is known to be real, however much it looks like a placeholder.
    pub(crate) fn parse_real(text: &str) -> Result<Self, NotAnAddress> {
        let (local, domain) = split(addr_spec(text)).ok_or(NotAnAddress::Malformed)?;
        Self::checked(local, domain, |_, _| None)
    }

    /// Reads a local part and a domain, as a return path spells them.
    pub(crate) fn from_parts(local: &str, domain: &str) -> Result<Self, NotAnAddress> {
        Self::checked(local, domain, placeholder::classify)
    }

    fn checked(
        local: &str,
        domain: &str,
        classify: fn(&str, &str) -> Option<Placeholder>,
    ) -> Result<Self, NotAnAddress> {
        let domain = domain.strip_suffix('.').unwrap_or(domain);
        let quoted = local.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        // Needless quotes name the same mailbox (RFC 5322 section 3.4.1).
        let local = quoted.filter(|inner| is_atom(inner)).unwrap_or(local);
        if local.is_empty() || local.len() + domain.len() >= MAX_BYTES {
            return Err(NotAnAddress::Malformed);
        }
        if let Some(placeholder) = classify(local, domain) {
            return Err(NotAnAddress::Placeholder(placeholder));
        }
        if !domain::is_valid(domain) || !(is_atom(local) || quoted.is_some_and(is_quoted_text)) {
            return Err(NotAnAddress::Malformed);
        }
        Ok(Self([local, "@", domain].concat().into()))
    }

    /// An address from our own database. It is not judged again: a later, stricter rule must
    /// not drop what a user stored.
    pub(crate) fn stored(text: &str) -> Self {
        Self(text.into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn local(&self) -> &str {
        split(&self.0).map_or("", |(local, _)| local)
    }

    pub(crate) fn domain(&self) -> &str {
        domain::of(&self.0)
    }

    /// The same for every spelling of one mailbox.
    pub(crate) fn key(&self) -> Cow<'_, str> {
        key_of(&self.0)
    }

    /// The form in which it is stored, and which event ids are made from.
    pub(crate) fn lowercase(&self) -> Cow<'_, str> {
        text::lowercase(&self.0)
    }

    /// In lower case, each way that a mail server may be given it: composed or not, in Unicode or `xn--`.
    pub(crate) fn spellings(&self) -> Vec<String> {
        let mut all = vec![self.lowercase().into_owned()];
        let key = self.key();
        let is_international = !self.0.is_ascii() || key.contains("xn--");
        if is_international && let Some((local, ascii_domain)) = key.rsplit_once('@') {
            let (unicode_domain, _) = idna::domain_to_unicode(ascii_domain);
            let decomposed_local: String = local.nfd().collect();
            for name in [ascii_domain, &unicode_domain] {
                let address = format!("{local}@{name}");
                all.push(address.nfc().collect());
                all.push(address.nfd().collect());
                all.push(format!("{decomposed_local}@{name}"));
            }
        }
        all.sort();
        all.dedup();
        all
    }
}

/// Lower case and composed (NFC), with the domain in `xn--` form.
pub(crate) fn key_of(address: &str) -> Cow<'_, str> {
    let lower = text::lowercase(address);
    if address.is_ascii() {
        return lower;
    }
    let Some((local, name)) = lower.rsplit_once('@') else {
        return lower;
    };
    let name = idna::domain_to_ascii(name).unwrap_or_else(|_| name.nfc().collect());
    Cow::Owned(local.nfc().chain("@".chars()).chain(name.chars()).collect())
}

/// The local part and the domain. A quoted local part may hold an `@` itself.
fn split(address: &str) -> Option<(&str, &str)> {
    let at = address.bytes().rposition(|byte| byte == b'@')?;
    Some((&address[..at], &address[at + 1..]))
}

/// The `a@b` of `Name <a@b>`. Text that holds a second address is left whole, so that it fails.
pub(crate) fn addr_spec(text: &str) -> &str {
    use text::Caseless;
    let text = text.trim();
    let bracketed = text
        .strip_suffix('>')
        .and_then(|rest| text::around_last_byte(rest, b'<'));
    let inner = match bracketed {
        Some((name, inner)) if !name.contains(['>', '\n']) => inner.trim(),
        _ => text,
    };
    inner.strip_prefix_ci("mailto:").unwrap_or(inner)
}

/// Dots may stand anywhere: some mobile carriers issued addresses with two in a row.
fn is_atom(local: &str) -> bool {
    let allowed = |c: char| match c {
        '(' | ')' | '<' | '>' | '[' | ']' | ':' | ';' | '@' | '\\' | ',' | '"' | '\u{fffd}' => false,
        '!'..='~' => true,
        _ => !c.is_whitespace() && !text::is_unsafe(c),
    };
    !local.is_empty() && local.chars().all(allowed)
}

/// Whether this may stand between the quotation marks of a local part.
fn is_quoted_text(inner: &str) -> bool {
    let mut is_escaped = false;
    for c in inner.chars() {
        if text::is_unsafe(c) || (c == '"' && !is_escaped) {
            return false;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    !is_escaped
}

impl PartialEq for Address {
    fn eq(&self, other: &Self) -> bool {
        let is_international = || !self.0.is_ascii() || !other.0.is_ascii();
        self.0.eq_ignore_ascii_case(&other.0) || (is_international() && self.key() == other.key())
    }
}

impl Eq for Address {}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Display for NotAnAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => "not an email address",
            Self::Placeholder(Placeholder::Word) => "a placeholder, not an address",
            Self::Placeholder(Placeholder::Hash) => "a provider's hash, not an address",
        })
    }
}

impl std::error::Error for NotAnAddress {}
