//! The recipient inside a return path (variable envelope return path).
//!
//! The known forms come first: the generic rule would give a plausible, wrong address for them.

use std::borrow::Cow;

use super::Weight;
use crate::base::address::Address;
use crate::base::text::Caseless;
use crate::base::text::around_last_byte;

#[derive(Debug, PartialEq)]
pub(super) struct Verp<'a> {
    /// One address, or every reading where the form leaves the start of the local part open.
    pub(super) readings: Vec<Address>,
    pub(super) weight: Weight,
    pub(super) list: Option<&'a str>,
}

/// A longer local part spells no real address, and would have very many readings.
const LONGEST_LOCAL: usize = 320;

/// These rewrite the *sender's* address (SRS, BATV and their kin).
const SENDER_REWRITES: [&str; 5] = ["srs0", "srs1", "prvs=", "btv1=", "msprvs1="];
/// The same, after the name of the mailbox that forwards: Gmail's and Microsoft 365's.
const SENDER_REWRITE_TAGS: [&str; 2] = ["+caf_=", "+srs="];

/// Each takes what stands before the recipient's domain, and gives the local part.
const FORMS: [fn(&str) -> Option<&str>; 7] = [sendgrid, mailgun, mailchimp, mlmmj, ezmlm, mailman, smartlist];

/// The recipient that a return path spells. `hints` are addresses seen elsewhere in the report. They can settle an open reading, but add none
/// that the return path does not spell.
pub(super) fn decode<'a>(return_path: &'a str, hints: &[&Address], author: Option<&str>) -> Option<Verp<'a>> {
    let local = around_last_byte(return_path, b'@')?.0.trim_matches('"');
    // A forwarder wraps the return path that it was given: `SRS0=HASH=TIME=DOMAIN=LOCAL`.
    let local = local
        .strip_prefix_ci("srs0")
        .and_then(|wrapped| wrapped.get(1..)?.splitn(4, '=').nth(3))
        .unwrap_or(local);
    let is_rewrite = SENDER_REWRITES.iter().any(|prefix| local.starts_with_ci(prefix))
        || SENDER_REWRITE_TAGS.iter().any(|tag| local.contains_ci(tag));
    // `=3D` is quoted-printable's `=`, which nobody declared.
    if !local.contains('=') || local.contains("=3D") || local.len() > LONGEST_LOCAL || is_rewrite {
        return None;
    }
    if let Some((before, after)) = local.split_once("==a==") {
        // Sympa: bounce+LOCAL==a==DOMAIN==LIST
        let mut rest = after.split("==");
        let address = Address::from_parts(before.split_once('+')?.1, rest.next()?).ok()?;
        return Some(Verp {
            readings: vec![address],
            weight: Weight::Mailed,
            list: rest.next(),
        });
    }
    let (before, domain) = local.rsplit_once('=')?;
    let domain = unescaped(domain);
    let domain = possible_domain(&domain)?;
    let address = |local: &str| Address::from_parts(local, domain).ok();
    let in_a_known_form = FORMS.iter().find_map(|form| form(before));
    if let Some((locals, weight)) = escaped(before, in_a_known_form) {
        let mut readings: Vec<Address> = locals.iter().filter_map(|local| address(local)).collect();
        if readings.iter().any(|reading| hints.contains(&reading)) {
            readings.retain(|reading| hints.contains(&reading));
        }
        return Some(Verp {
            readings,
            weight,
            list: None,
        });
    }
    if let Some(local) = in_a_known_form {
        return Some(Verp {
            readings: vec![address(local)?],
            weight: Weight::Mailed,
            list: None,
        });
    }
    let (locals, weight) = generic(before);
    // If one reading is a placeholder, the provider redacted the return path too.
    let mut readings: Vec<Address> = locals.into_iter().map(address).collect::<Option<_>>()?;
    let suffixes = before
        .match_indices(['+', '-', '.', '_', '='])
        .map(|(at, _)| &before[at + 1..]);
    let mut spelled = [before].into_iter().chain(suffixes).filter_map(address);
    // Elastic Email and others spell the author this way.
    if spelled
        .clone()
        .any(|reading| author.is_some_and(|author| author.eq_ignore_ascii_case(reading.as_str())))
    {
        return None;
    }
    if let Some(hinted) = spelled.find(|reading| hints.contains(&reading)) {
        // The hint chose the reading, so the two count as one witness unless the form allows it anyway.
        let weight = if readings.contains(&hinted) {
            Weight::Mailed
        } else {
            Weight::Guess
        };
        return Some(Verp {
            readings: vec![hinted],
            weight,
            list: None,
        });
    }
    readings.dedup();
    Some(Verp {
        readings,
        weight,
        list: None,
    })
}

/// Perl's Mail::Verp writes the signs that could pass for its separator as these.
const ESCAPES: [(&str, &str); 4] = [("+2D", "-"), ("+2d", "-"), ("+2B", "+"), ("+2b", "+")];

fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains("+2") {
        return text.into();
    }
    ESCAPES
        .iter()
        .fold(text.to_owned(), |text, (escape, sign)| text.replace(escape, sign))
        .into()
}

/// The local parts that `LIST-mary+2Djo` may spell. `None` if it has no escape. `ana+2b` may be a tagged address too.
fn escaped(before: &str, in_a_known_form: Option<&str>) -> Option<(Vec<String>, Weight)> {
    if unescaped(before) == before {
        return None;
    }
    let is_escape = |at: usize| ESCAPES.iter().any(|(escape, _)| before[at..].starts_with(escape));
    let mut signs = before.rmatch_indices(['-', '+']).map(|(at, _)| at);
    let after_separator = signs.find(|at| !is_escape(*at)).map(|at| &before[at + 1..]);
    let written = in_a_known_form.or(after_separator)?;
    let local = unescaped(written).into_owned();
    if local == written {
        return None;
    }
    let is_surely_escaped = in_a_known_form.is_none() && written.contains("+2D") && !local.ends_with('-');
    Some(if is_surely_escaped {
        (vec![local], Weight::Mailed)
    } else {
        (vec![local, written.into()], Weight::Guess)
    })
}

/// No top-level domain holds a dash or a digit, so what follows one is a counter (MantaMTA and others).
fn possible_domain(text: &str) -> Option<&str> {
    let top = text.rfind('.')? + 1;
    if text[top..].starts_with_ci("xn--") {
        return Some(text);
    }
    let end = text[top..].find(['-', '_', '+']).map_or(text.len(), |at| top + at);
    (end >= top + 2 && text[top..end].chars().all(char::is_alphabetic)).then(|| &text[..end])
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit())
}

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_hexdigit())
}

/// `bounces+ACCOUNT-XXXX-LOCAL`
fn sendgrid(before: &str) -> Option<&str> {
    let (account, rest) = before.strip_prefix_ci("bounces+")?.split_once('-')?;
    let (check, local) = rest.split_once('-')?;
    (is_number(account) && check.len() == 4 && is_hex(check)).then_some(local)
}

/// `bounce+HEX.HEX-LOCAL`
fn mailgun(before: &str) -> Option<&str> {
    let (ids, local) = before.strip_prefix_ci("bounce+")?.split_once('-')?;
    let (first, second) = ids.split_once('.')?;
    (is_hex(first) && is_hex(second)).then_some(local)
}

/// `bounce-mc.REGION_ID.NUMBER-LOCAL`
fn mailchimp(before: &str) -> Option<&str> {
    Some(before.strip_prefix_ci("bounce-mc.")?.split_once('-')?.1)
}

/// `LIST` + `marker` + `NUMBER-LOCAL`
fn numbered<'a>(before: &'a str, marker: &str) -> Option<&'a str> {
    let list = &before[..before.find_ci(marker)?];
    let (number, local) = before.after_ci(marker)?.split_once('-')?;
    (is_number(number) && !list.contains('+')).then_some(local)
}

fn mlmmj(before: &str) -> Option<&str> {
    numbered(before, "+bounces-")
}

fn ezmlm(before: &str) -> Option<&str> {
    numbered(before, "-return-")
}

/// `LIST-bounces+LOCAL`, and Postfix's `owner-LIST+LOCAL`.
fn mailman(before: &str) -> Option<&str> {
    let (prefix, local) = before.split_once('+')?;
    (prefix.strip_suffix_ci("-bounces").is_some() || prefix.starts_with_ci("owner-")).then_some(local)
}

/// `bounce-LIST=LOCAL`
fn smartlist(before: &str) -> Option<&str> {
    Some(before.strip_prefix_ci("bounce-")?.split_once('=')?.1).filter(|local| !local.is_empty())
}

/// `PREFIX+LOCAL` or `PREFIX-LOCAL`. Both parts may hold either sign, and a sender that we do not know
/// may put a campaign or an id between them.
fn generic(before: &str) -> (Vec<&str>, Weight) {
    // A word such as `bounces` is surely part of the prefix.
    let head = before.split('+').next().unwrap_or_default();
    let after_word = ["bounces-", "bounce-", "return-"]
        .iter()
        .find_map(|word| Some(head.find_ci(word)? + word.len()));
    let start = after_word.or(before.find('+').map(|plus| plus + 1));
    let rest = &before[start.unwrap_or(0)..];
    let could_end_an_id = |&(at, sign): &(usize, &str)| match sign {
        "-" | "=" => true,
        "+" => after_word.is_some() || rest[..at].bytes().any(|b| b.is_ascii_digit()),
        _ => rest[..at].bytes().any(|b| b.is_ascii_digit()) && rest[..at].split(['.', '_']).all(is_hex),
    };
    let shorter = rest
        .match_indices(['-', '=', '+', '.', '_'])
        .filter(could_end_an_id)
        .map(|(at, _)| &rest[at + 1..]);
    let locals: Vec<&str> = [rest]
        .into_iter()
        .chain(shorter)
        .filter(|local| !local.is_empty())
        .collect();
    let weight = if start.is_some() && locals.len() == 1 {
        Weight::Mailed
    } else {
        Weight::Guess
    };
    (locals, weight)
}
