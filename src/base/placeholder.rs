//! Recognises what providers put in place of a recipient. RFC 6590 gives redaction no marker.

use super::text::Caseless;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placeholder {
    /// The same for everyone, such as `redacted`.
    Word,
    /// Stands for one person.
    Hash,
}

const WORDS: [&str; 7] = [
    "hashed",
    "hidden",
    "removed",
    "munged",
    "censored",
    "masked",
    "obfuscated",
];

/// Those of MD5, the shortest digest in use.
const HEX_DIGEST_LENGTH: usize = 32;
const BASE64_DIGEST_LENGTH: usize = 22;
/// Random base64 has about twice this share of capitals, and a name has fewer.
const CAPITALS_PERCENT: usize = 20;
/// Between what random text and a name in camel case reach.
const CHANGES_PERCENT: usize = 45;

/// What kind of placeholder an address is; `None` if it may be a person's.
pub(crate) fn classify(local: &str, domain: &str) -> Option<Placeholder> {
    if is_hex_digest(local) || is_base64_digest(local) {
        return Some(Placeholder::Hash);
    }
    let bare = local.trim_matches(|c: char| !c.is_alphanumeric());
    let word = bare.is_empty()
        || is_blanked(local)
        || local.starts_with_ci("undisclosed")
        || (bare.len() >= 3 && bare.bytes().all(|b| matches!(b, b'x' | b'X' | b'.' | b'_' | b'-')))
        || WORDS.iter().any(|word| bare.eq_ignore_ascii_case(word))
        || domain.eq_ignore_ascii_case("email.xxx")
        || domain.starts_with_ci("redacted.");
    word.then_some(Placeholder::Word)
}

/// Whether part of the text was struck out.
pub(crate) fn is_blanked(text: &str) -> bool {
    text.contains_ci("redacted") || text.contains_ci("**") || text.contains_ci("____")
}

fn is_hex_digest(local: &str) -> bool {
    local.len() >= HEX_DIGEST_LENGTH
        && local.bytes().all(|b| b.is_ascii_hexdigit() || b == b'-')
        && local.bytes().filter(u8::is_ascii_hexdigit).count() >= HEX_DIGEST_LENGTH
}

/// Padding gives a digest away. Without it, random text changes between upper case, lower case
/// and digits at about two characters in three, and a name in camel case at one in three.
fn is_base64_digest(local: &str) -> bool {
    let body = local.trim_end_matches('=').as_bytes();
    if body.len() < 8 || !body.iter().all(|b| b.is_ascii_alphanumeric() || b"+/-_".contains(b)) {
        return false;
    }
    if local.ends_with('=') {
        return true;
    }
    let class = |b: u8| (b.is_ascii_uppercase(), b.is_ascii_lowercase());
    let changes = body.windows(2).filter(|pair| class(pair[0]) != class(pair[1])).count();
    let capitals = body.iter().filter(|b| b.is_ascii_uppercase()).count();
    body.len() >= BASE64_DIGEST_LENGTH
        && body.iter().any(u8::is_ascii_lowercase)
        && capitals * 100 > body.len() * CAPITALS_PERCENT
        && changes * 100 >= body.len() * CHANGES_PERCENT
}
