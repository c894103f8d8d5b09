//! Which `Authentication-Results` our own server wrote. A sender can write the same words, but
//! only below the hop that took the mail in.

use super::Policy;
use crate::base::domain::{self, aligned, is_within};
use crate::base::ip::is_internal;
use crate::base::text::Caseless;
use crate::message::Headers;
use crate::message::auth_results::{AuthResults, Check};
use crate::message::received::{Received, Server};

const GOOGLE_ID: &str = "mx.google.com";

/// A company that hosts the mailbox.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Service {
    #[serde(rename = "microsoft-365")]
    Microsoft365,
    Google,
    Fastmail,
}

impl Service {
    pub(crate) const ALL: [Self; 3] = [Self::Microsoft365, Self::Google, Self::Fastmail];

    /// As the configuration spells it.
    pub(crate) fn name(self) -> String {
        self.title().to_lowercase().replace(' ', "-")
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Microsoft365 => "Microsoft 365",
            Self::Google => "Google",
            Self::Fastmail => "Fastmail",
        }
    }

    /// Microsoft writes no id, and Fastmail's varies by host.
    fn writes(self, id: &str) -> bool {
        match self {
            Self::Microsoft365 => id.is_empty() || id.eq_ignore_ascii_case("mx.microsoft.com"),
            Self::Google => id.eq_ignore_ascii_case(GOOGLE_ID),
            Self::Fastmail => is_within(id, "messagingengine.com"),
        }
    }

    /// `None` for a hop of someone else's; else whether it is the one that took the mail in.
    fn takes_in(self, hop: &Received<'_>) -> Option<bool> {
        let within = |parents: &[&str]| parents.iter().any(|parent| is_within(hop.by, parent));
        let is_inner = !domain::is_valid(hop.by) || hop.by.parse::<std::net::IpAddr>().is_ok();
        match self {
            Self::Microsoft365 if within(&["mail.protection.outlook.com", "mx.microsoft"]) => Some(true),
            Self::Microsoft365 => within(&["outlook.com", "office365.com", "exchangelabs.com"]).then_some(false),
            Self::Google => (is_inner || within(&["google.com"])).then(|| within(&[GOOGLE_ID])),
            Self::Fastmail => (is_inner || within(&["messagingengine.com", "internal"])).then(|| is_from_outside(hop)),
        }
    }
}

enum TraceHeader<'a> {
    Hop(Received<'a>),
    Results(AuthResults),
}

fn trace(headers: &Headers) -> impl Iterator<Item = TraceHeader<'_>> {
    headers.iter().filter_map(|field| match field.name.len() {
        8 if field.is("Received") => Some(TraceHeader::Hop(Received::parse(field.value()))),
        22 if field.is("Authentication-Results") => Some(TraceHeader::Results(AuthResults::parse(field.value()))),
        _ => None,
    })
}

fn is_from_outside(hop: &Received<'_>) -> bool {
    hop.ip.is_some_and(|ip| !is_internal(ip))
}

/// `None` if our server wrote none.
pub(super) fn ours(headers: &Headers, policy: &Policy) -> Option<Vec<Check>> {
    let is_google = policy.authserv_ids.iter().any(|id| Service::Google.writes(id));
    let service = policy.service.or(is_google.then_some(Service::Google));
    service.and_then(|service| of_service(headers, service)).or_else(|| of_own_server(headers, policy))
}

/// The ids that the receiving server may have written under, each with whether a sender cannot have chosen it.
pub(crate) fn own_ids(headers: &Headers) -> Vec<(String, bool)> {
    let (mut ids, mut servers, mut is_taken_in) = (Vec::new(), Vec::new(), false);
    for line in trace(headers) {
        match line {
            TraceHeader::Hop(_) if is_taken_in => break,
            TraceHeader::Hop(hop) => {
                is_taken_in = is_from_outside(&hop);
                servers.push(hop.by);
            }
            TraceHeader::Results(AuthResults { authserv_id: id, .. }) => {
                let is_sure = !is_taken_in || servers.iter().any(|by| by.eq_ignore_ascii_case(&id));
                ids.extend(
                    (is_sure || servers.iter().any(|by| aligned(by, &id))).then(|| (id.to_lowercase(), is_sure)),
                );
            }
        }
    }
    ids.sort_by(|a, b| b.cmp(a));
    ids.dedup_by(|a, b| a.0 == b.0);
    ids
}

/// Whether a header with our id stands where our server did not put it: it repeats one above,
/// lies beyond the sender's own hop, or passes a signature that the mail does not have.
pub(crate) fn has_forged_results(headers: &Headers, policy: &Policy) -> bool {
    let (mut methods, mut hops_from_intake) = (Vec::new(), 0);
    trace(headers).any(|line| match line {
        TraceHeader::Hop(hop) => {
            hops_from_intake += usize::from(hops_from_intake > 0 || is_from_outside(&hop));
            false
        }
        TraceHeader::Results(results)
            if policy.authserv_ids.iter().any(|id| id.eq_ignore_ascii_case(&results.authserv_id)) =>
        {
            let is_forged = |check: &Check| {
                check.passed()
                    && (hops_from_intake > 1
                        || methods.contains(&check.method)
                        || (check.method == "dkim" && !headers.has("DKIM-Signature")))
            };
            let found = hops_from_intake > 0 && results.checks.iter().any(is_forged);
            methods.extend(results.checks.into_iter().map(|check| check.method));
            found
        }
        TraceHeader::Results(_) => false,
    })
}

/// Each filter writes a header of its own. None repeats or overrules the one above.
fn merge(checks: &mut Option<Vec<Check>>, below: Vec<Check>) {
    let leaves_room = |above: &[Check]| {
        !above.is_empty()
            && above
                .iter()
                .all(|upper| upper.result != "fail" && below.iter().all(|lower| lower.method != upper.method))
    };
    match checks {
        None => *checks = Some(below),
        Some(above) if leaves_room(above) => above.extend(below),
        Some(_) => {}
    }
}

/// These write their header on all mail from outside: Google just below its intake hop, the others above.
fn of_service(headers: &Headers, service: Service) -> Option<Vec<Check>> {
    let (mut checks, mut taken_in) = (None::<Vec<Check>>, false);
    for line in trace(headers) {
        match line {
            TraceHeader::Hop(_) if taken_in => return None,
            TraceHeader::Hop(hop) => taken_in = service.takes_in(&hop)?,
            TraceHeader::Results(results) if !service.writes(&results.authserv_id) => {}
            TraceHeader::Results(results) if service == Service::Google => return taken_in.then_some(results.checks),
            TraceHeader::Results(results) if service == Service::Fastmail => {
                checks.get_or_insert_default().extend(results.checks)
            }
            TraceHeader::Results(results) => _ = checks.get_or_insert(results.checks),
        }
        if taken_in && service != Service::Google {
            return checks;
        }
    }
    None
}

/// Who could have written a header at some place in the trace.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    /// Above every hop, or below only those that deliver into the mailbox.
    OnlyUs,
    /// Below a hop from this machine or network: a content filter, or a program that lies.
    BelowInnerHop,
    BelowIntake,
}

fn of_own_server(headers: &Headers, policy: &Policy) -> Option<Vec<Check>> {
    let ids = &policy.authserv_ids;
    let is_ours = |id: &str| ids.iter().any(|ours| ours.eq_ignore_ascii_case(id));
    let (mut checks, mut place, mut hops) = (None, Place::OnlyUs, 0);
    for line in trace(headers) {
        match line {
            TraceHeader::Hop(hop) => {
                let is_foreign = hops > 0 && domain::is_valid(hop.by) && !ids.iter().any(|id| aligned(hop.by, id));
                if checks.is_some() || place == Place::BelowIntake || is_foreign || hop.is_authenticated() {
                    break;
                }
                let delivers = ["lmtp", "imap", "pop"].iter().any(|word| hop.with.contains_ci(word));
                let is_from_our_server =
                    hop.server != Server::Other && is_ours(hop.client) && hop.ip.is_some_and(|ip| !ip.is_loopback());
                place = match () {
                    () if delivers || is_from_our_server => place,
                    () if is_from_outside(&hop) => Place::BelowIntake,
                    () => Place::BelowInnerHop,
                };
                hops += 1;
            }
            TraceHeader::Results(results) if !is_ours(&results.authserv_id) => {}
            // With no hop at all, nothing tells a second header from the sender's.
            TraceHeader::Results(_) if checks.is_some() && !headers.has("Received") => break,
            TraceHeader::Results(results) if place == Place::OnlyUs => merge(&mut checks, results.checks),
            TraceHeader::Results(results) => {
                let is_dmarc_filters = results.checks.iter().all(|check| check.method == "dmarc");
                merge(&mut checks, unforgeable(results, headers, policy));
                if !is_dmarc_filters {
                    break;
                }
            }
        }
    }
    checks
}

/// OpenDKIM adds no header to unsigned mail. It strips one that bears our id only if it can parse it
/// and finds a DKIM result in it, and it leaves mail with a malformed signature untouched. So where a
/// sender can write, a pass vouches only if OpenDKIM would have stripped or topped a forged one.
fn unforgeable(results: AuthResults, headers: &Headers, policy: &Policy) -> Vec<Check> {
    let signatures = || headers.iter().filter(|field| field.is("DKIM-Signature"));
    let is_safe = !policy.only_above_intake
        && signatures().all(|field| is_well_formed(field.value()))
        && (signatures().next().is_some() || results.is_plain_dkim);
    let mut checks = results.checks;
    for check in checks.iter_mut().filter(|check| check.passed() && !(is_safe && check.method == "dkim")) {
        check.result = "unproven".into();
    }
    checks
}

/// RFC 6376 sections 3.2 and 3.5.
fn is_well_formed(signature: &str) -> bool {
    let tags = signature
        .trim_end_matches(';')
        .split(';')
        .map(|tag| tag.split_once('=').map(|(name, value)| (name.trim_ascii(), value.trim_ascii())));
    let Some(tags) = tags.collect::<Option<Vec<_>>>() else { return false };
    let is_sound = |&(name, value): &(&str, &str)| match name {
        "v" => value == "1",
        "t" | "x" | "l" => value.parse::<u32>().is_ok(),
        _ => {
            !name.is_empty()
                && name.bytes().all(|b| b.is_ascii_lowercase())
                && !value.is_empty()
                && value.bytes().all(|b| b.is_ascii_graphic() || b.is_ascii_whitespace())
        }
    };
    let occurs_once = |wanted: &&str| tags.iter().filter(|(name, _)| name == wanted).count() == 1;
    tags.iter().all(is_sound) && ["v", "a", "b", "bh", "d", "h", "s"].iter().all(occurs_once)
}
