//! The user's own patterns, and the table that turns a subscriber id into an address.

use super::tracking::SenderClues;
use super::{ParsedMail, Source, TagKind, body};
use crate::base::address::Address;
use crate::base::limits::RECIPIENTS;
use percent_encoding::percent_decode_str;
use regex::Regex;
use std::collections::HashMap;

const ADDRESS_GROUP: &str = "address";

/// A `[[recover.rule]]`: a pattern that finds ids or an address in a header or in the body.
#[derive(Debug)]
pub(crate) struct RecoverRule {
    /// `None` for the body.
    header: Option<String>,
    pattern: Regex,
}

impl RecoverRule {
    pub(crate) fn new(header: &str, pattern: &str) -> Result<Self, String> {
        let pattern = Regex::new(pattern).map_err(|error| format!("the pattern is not valid: {error}"))?;
        let groups: Vec<&str> = pattern.capture_names().flatten().collect();
        let is_known = |group: &&str| *group == ADDRESS_GROUP || TagKind::ALL.iter().any(|kind| kind.name() == *group);
        let fault = match groups.iter().find(|group| !is_known(group)) {
            Some(unknown) => format!("unknown group `{unknown}`"),
            None if groups.is_empty() => "the pattern has no named group".into(),
            None => {
                let header = header.trim().trim_end_matches(':');
                return Ok(Self {
                    header: (!header.eq_ignore_ascii_case("body")).then(|| header.into()),
                    pattern,
                });
            }
        };
        Err(format!("{fault}; use address, subscriber, campaign, list or customer"))
    }

    pub(super) fn reads_body(&self) -> bool {
        self.header.is_none()
    }

    fn search(&self, text: &str, sender: &mut SenderClues) {
        for found in self.pattern.captures_iter(text).take(RECIPIENTS) {
            if let Some(address) = found.name(ADDRESS_GROUP).and_then(|text| address(text.as_str())) {
                sender.mailed(Source::RecoverRule, address);
            }
            for kind in TagKind::ALL {
                sender.tag(
                    kind,
                    Source::RecoverRule,
                    found.name(kind.name()).map_or("", |value| value.as_str()),
                );
            }
        }
    }
}

/// As written, as in a link (`ana%40example.org`), or as in a return path (`ana=example.org`).
fn address(text: &str) -> Option<Address> {
    let text = percent_decode_str(text).decode_utf8().ok()?;
    let (local, domain) = text.trim_matches(['<', '>', ' ']).rsplit_once(['@', '='])?;
    Address::from_parts(local, domain).ok()
}

/// Runs each rule on the original, and adds what it finds to the sender's clues.
pub(super) fn apply<'a>(
    rules: &'a [RecoverRule],
    mail: &ParsedMail,
    sender: &mut SenderClues<'a>,
    warnings: &mut Vec<String>,
) {
    let mut body = None;
    for rule in rules {
        if let Some(name) = &rule.header {
            for field in sender.original.named(name) {
                sender.field = Some(field);
                rule.search(&field.decoded(), sender);
            }
            continue;
        }
        sender.field = None;
        let text = body.get_or_insert_with(|| match body::searchable(&mail.message) {
            Ok(text) => text,
            Err(limit) => {
                warnings.push(format!("The original's body was not searched: it is {limit}."));
                String::new()
            }
        });
        rule.search(text, sender);
    }
}

/// Subscriber ids and their addresses. An id that is listed with two addresses keeps both.
#[derive(Debug, Default)]
pub(crate) struct Subscribers(HashMap<String, Vec<Address>>);

impl Subscribers {
    pub(crate) fn add(&mut self, id: &str, address: Address) {
        self.0.entry(id.into()).or_default().push(address);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the address behind each subscriber id that was found.
    pub(super) fn look_up(&self, sender: &mut SenderClues) {
        for (id, field) in std::mem::take(&mut sender.subscriber_ids) {
            sender.field = field;
            for address in self.0.get(&id).into_iter().flatten() {
                sender.mailed(Source::Subscribers, address.clone());
            }
        }
    }
}
