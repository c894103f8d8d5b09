//! How domain names relate to one another.

use super::text::{Caseless, lowercase};
use unicode_normalization::char::is_combining_mark;

/// Whether `name` is `parent` or one of its subdomains.
pub(crate) fn is_within(name: &str, parent: &str) -> bool {
    let is_at_a_label = |start: usize| start == 0 || name.as_bytes()[start - 1] == b'.';
    name.len().checked_sub(parent.len()).is_some_and(is_at_a_label) && name.strip_suffix_ci(parent).is_some()
}

/// The part of a lower-case name that one organisation registers: `example.co.uk`.
pub(crate) fn organisation(name: &str) -> &str {
    psl::domain_str(name).unwrap_or(name)
}

/// The name without its first label.
pub(crate) fn parent(name: &str) -> Option<&str> {
    let dot = name.bytes().position(|byte| byte == b'.')?;
    name.get(dot + 1..)
}

/// Relaxed alignment (RFC 7489 section 3.1): both names belong to one organisation.
pub(crate) fn aligned(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || organisation(&lowercase(a)) == organisation(&lowercase(b))
}

/// What follows the last `@`, or all of a bare domain.
pub(crate) fn of(address: &str) -> &str {
    match address.bytes().rposition(|byte| byte == b'@') {
        Some(at) => &address[at + 1..],
        None => address,
    }
}

/// Whether a name can be a mail domain: it has several labels, and is no IP address.
pub(crate) fn is_valid(name: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || matches!(c, '.' | '-' | '_') || is_combining_mark(c);
    let has_empty_label =
        name.starts_with('.') || name.ends_with('.') || name.as_bytes().windows(2).any(|pair| pair == b"..");
    let is_number = name.bytes().all(|b| b.is_ascii_digit() || b == b'.');
    name.contains('.') && !has_empty_label && !is_number && name.chars().all(is_allowed)
}
