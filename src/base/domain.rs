//! How domain names relate to one another.

use super::text::{Caseless, lowercase};

/// Whether `name` is `parent` or one of its subdomains.
pub(crate) fn is_within(name: &str, parent: &str) -> bool {
    name.strip_suffix_ci(parent).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// The part of a lower-case name that one organisation registers: `example.co.uk`.
pub(crate) fn organisation(name: &str) -> &str {
    psl::domain_str(name).unwrap_or(name)
}

/// Relaxed alignment (RFC 7489 section 3.1): both names belong to one organisation.
pub(crate) fn aligned(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || organisation(&lowercase(a)) == organisation(&lowercase(b))
}

/// What follows the last `@`, or all of a bare domain.
pub(crate) fn of(address: &str) -> &str {
    address.rsplit('@').next().unwrap_or(address)
}

pub(crate) fn is_valid(name: &str) -> bool {
    let label = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_');
    name.contains('.') && name.split('.').all(label) && !name.bytes().all(|b| b.is_ascii_digit() || b == b'.')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn look_alike_names_are_unrelated() {
        assert!(is_within("News.Example.com", "example.com"));
        assert!(!is_within("notexample.com", "example.com"));
        assert!(aligned("a.isp.example", "B.isp.example"));
        assert!(!aligned("one.co.uk", "two.co.uk"));
        assert!(!aligned("isp.example", "isp.example.evil.example"));
    }
}
