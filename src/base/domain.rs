//! How domain names relate to one another.

use super::text::{Caseless, lowercase};

/// Whether `name` is `parent` or one of its subdomains.
pub(crate) fn is_within(name: &str, parent: &str) -> bool {
    let is_at_a_label = |start: usize| start == 0 || name.as_bytes()[start - 1] == b'.';
    name.len().checked_sub(parent.len()).is_some_and(is_at_a_label) && name.strip_suffix_ci(parent).is_some()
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
    memchr::memrchr(b'@', address.as_bytes()).map_or(address, |at| &address[at + 1..])
}

pub(crate) fn is_valid(name: &str) -> bool {
    let (mut previous, mut dots, mut only_digits) = ('.', 0, true);
    for c in name.chars() {
        match c {
            '.' if previous != '.' => dots += 1,
            'a'..='z' | '-' | '_' => only_digits = false,
            c if c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(c) => {
                only_digits &= c.is_ascii_digit()
            }
            _ => return false,
        }
        previous = c;
    }
    dots > 0 && previous != '.' && !only_digits
}
