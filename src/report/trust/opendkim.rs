//! Which results still count where a sender could have written them.
//!
//! OpenDKIM adds no header to unsigned mail. It strips one that bears our id only if it can parse it
//! and finds a DKIM result in it, and it leaves mail with a malformed signature untouched. So a pass
//! vouches only if OpenDKIM would have stripped or topped a forged one.

use super::Policy;
use crate::message::Headers;
use crate::message::auth_results::{AuthResults, Check};

const REQUIRED_TAGS: [&str; 7] = ["v", "a", "b", "bh", "d", "h", "s"];

/// The checks, with each pass that a sender could have forged turned to `unproven`.
pub(super) fn unforgeable(results: AuthResults, headers: &Headers, policy: &Policy) -> Vec<Check> {
    let signatures: Vec<_> = headers.iter().filter(|field| field.is("DKIM-Signature")).collect();
    let is_dkim_safe = !policy.only_above_intake
        && signatures.iter().all(|field| is_well_formed(field.value()))
        && (!signatures.is_empty() || results.is_plain_dkim);
    let mut checks = results.checks;
    for check in &mut checks {
        let is_safe = is_dkim_safe && check.method == "dkim";
        if check.passed() && !is_safe {
            check.result = "unproven".into();
        }
    }
    checks
}

/// RFC 6376 sections 3.2 and 3.5.
fn is_well_formed(signature: &str) -> bool {
    let mut names = Vec::new();
    for tag in signature.trim_end_matches(';').split(';') {
        let Some((name, value)) = tag.split_once('=') else {
            return false;
        };
        if !is_sound(name.trim_ascii(), value.trim_ascii()) {
            return false;
        }
        names.push(name.trim_ascii());
    }
    REQUIRED_TAGS
        .iter()
        .all(|required| names.iter().filter(|name| *name == required).count() == 1)
}

fn is_sound(name: &str, value: &str) -> bool {
    match name {
        "v" => value == "1",
        "t" | "x" | "l" => value.parse::<u32>().is_ok(),
        _ => {
            !name.is_empty()
                && name.bytes().all(|b| b.is_ascii_lowercase())
                && !value.is_empty()
                && value.bytes().all(|b| b.is_ascii_graphic() || b.is_ascii_whitespace())
        }
    }
}
