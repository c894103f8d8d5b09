//! The recipient inside a return path (variable envelope return path).
//!
//! The specific forms come first: the generic rule would give a plausible, wrong address for them.

use crate::base::address::Address;
use crate::base::text::Caseless;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Verp<'a> {
    /// One address, or every reading where the form leaves the start of the local part open.
    pub(super) readings: Vec<Address>,
    pub(super) list: Option<&'a str>,
}

/// These rewrite the *sender's* address (SRS, BATV and their kin).
const SENDER_REWRITES: [&str; 6] = ["srs0", "srs1", "prvs=", "btv1=", "msprvs1=", "bounces+srs="];

/// `hints` are addresses seen elsewhere in the report. They can settle an open reading, but add none
/// that the return path does not spell.
pub(super) fn decode<'a>(return_path: &'a str, hints: &[&Address]) -> Option<Verp<'a>> {
    let (local, _host) = return_path.rsplit_once('@')?;
    if !local.contains('=') || local.len() > 320 || SENDER_REWRITES.iter().any(|prefix| local.starts_with_ci(prefix)) {
        return None;
    }
    let (before, domain) = local.split_once('=')?;
    if let Some(after) = domain.strip_prefix("=a==") {
        // Sympa: bounce+LOCAL==a==DOMAIN==LIST
        let mut rest = after.split("==");
        let address = Address::from_parts(before.split_once('+')?.1, rest.next()?).ok();
        return Some(Verp { readings: address.into_iter().collect(), list: rest.next() });
    }
    let address = |local: &str| Address::from_parts(local, domain).ok();
    let specific = sendgrid(before).or_else(|| mailgun(before)).or_else(|| ezmlm(before));
    let locals = specific.map_or_else(|| generic(before), |local| vec![local]);
    // If one reading is a placeholder, the provider redacted the return path too.
    let mut readings: Vec<Address> = locals.into_iter().map(address).collect::<Option<_>>()?;
    let mut spelled = before.match_indices(['+', '-', '.', '_']).filter_map(|(at, _)| address(&before[at + 1..]));
    let is_open = specific.is_none() && !readings.is_empty() && !hints.is_empty();
    if is_open && let Some(hinted) = spelled.find(|reading| hints.contains(&reading)) {
        readings = vec![hinted];
    }
    (!readings.is_empty()).then_some(Verp { readings, list: None })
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
    ids.split_once('.').filter(|(a, b)| is_hex(a) && is_hex(b)).map(|_| local)
}

/// `LIST-return-NUMBER-LOCAL`
fn ezmlm(before: &str) -> Option<&str> {
    let list = &before[..before.find_ci("-return-")?];
    let (number, local) = before.after_ci("-return-")?.split_once('-')?;
    (is_number(number) && !list.contains('+')).then_some(local)
}

/// `PREFIX+LOCAL` or `PREFIX-LOCAL`. Both parts may hold either sign.
fn generic(before: &str) -> Vec<&str> {
    let after_each_dash =
        |from: usize, to: usize| before[from..to].match_indices('-').map(move |(at, _)| &before[from + at + 1..]);
    let plus = before.find('+');
    let head = &before[..plus.unwrap_or(before.len())];
    // A word such as `bounces` is surely part of the prefix.
    let prefix_word =
        ["bounces-", "bounce-", "return-"].iter().find_map(|word| Some(head.find_ci(word)? + word.len() - 1));
    let Some(plus) = plus else {
        return after_each_dash(prefix_word.unwrap_or(0), before.len()).collect();
    };
    let mut locals = vec![&before[plus + 1..]];
    // `bounces-ana+shop`: the plus may be the recipient's own.
    locals.extend(prefix_word.into_iter().flat_map(|from| after_each_dash(from, plus)));
    // `bounce+4711-ana`: a sender that we do not know may put an id first.
    let is_id = |word: &str| word.bytes().any(|b| b.is_ascii_digit()) && word.split('.').all(is_hex);
    if before[plus + 1..].split_once('-').is_some_and(|(word, _)| is_id(word)) {
        locals.extend(after_each_dash(plus, before.len()));
    }
    locals
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn readings(local: &str, hints: &[&Address]) -> Vec<String> {
        let path = format!("{local}@mail.example.com");
        decode(&path, hints).unwrap_or_default().readings.iter().map(ToString::to_string).collect()
    }

    #[test]
    fn each_form_gives_its_recipient() {
        for (local, wanted) in [
            ("owner-news+mary-jo=example.org", "mary-jo@example.org"),
            ("news-bounces+ana+shop=example.org", "ana+shop@example.org"),
            ("news-ana=example.org", "ana@example.org"),
            ("my-news-bounces-ana=example.org", "ana@example.org"),
            ("my-news-return-482-mary-jo+x=example.org", "mary-jo+x@example.org"),
            ("bounce+mary-jo==a==example.org==news==w", "mary-jo@example.org"),
            ("bounces+1234567-9f3c-mary-jo=example.org", "mary-jo@example.org"),
            ("bounce+7a1f.09c-mary-jo=example.org", "mary-jo@example.org"),
        ] {
            assert_eq!(readings(local, &[]), [wanted], "{local}");
        }
    }

    #[test]
    fn look_alikes_give_nothing() {
        for local in [
            "SRS0=Hx4k=TT=example.org=ana",
            "SRS0+Hx4k=example.org",
            "SRS1=Hx4k=fwd.example==Ab=TT=example.org=ana",
            "prvs=0123abcdef=news.letter",
            "bounces+SRS=Hx4k=TT",
            "ana+caf_=bo=example.org",
            "news-bounces+3f9a2c71e0",
            "ana=example.org",
            "bounce+redacted=aol.example",
            "bounce-12-redacted=aol.example",
            "bounce+ana=email.xxx",
            "bounce+0123456789abcdef0123456789abcdef=example.org",
            "bounces+1234567-9f3c-xxxxx=example.org",
            "bounce+q7Lm2Vx0cT9bY4wKe1RuZp8HdNs==example.org",
        ] {
            assert_eq!(readings(local, &[]), [""; 0], "{local}");
        }
    }

    #[test]
    fn an_open_reading_stays_open_until_other_evidence_settles_it() {
        assert_eq!(readings("bounces-mary-jo=example.org", &[]), ["mary-jo@example.org", "jo@example.org"]);
        assert_eq!(readings("bounce+4711-ana=example.org", &[]), ["4711-ana@example.org", "ana@example.org"]);
        let hint = Address::parse("Mary-Jo@example.org").unwrap();
        assert_eq!(readings("bounces-mary-jo=example.org", &[&hint]), ["mary-jo@example.org"]);
        assert_eq!(readings("bounce+xyz_mary-jo=example.org", &[&hint]), ["mary-jo@example.org"]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(1000))]

        #[test]
        fn the_true_recipient_is_always_among_the_readings(
            local in "[g-w][a-w0-9]{0,4}([-+._][a-w0-9]{1,4}){0,2}",
            prefix in prop::sample::select(vec!["news+", "news-bounces+", "bounces-", "l-return-7-", "bounces+12-ab3f-"]),
        ) {
            let wanted = format!("{local}@example.org");
            let found = readings(&format!("{prefix}{local}=example.org"), &[]);
            prop_assert!(found.contains(&wanted), "{:?}", found);
        }
    }
}
