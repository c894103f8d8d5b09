//! What senders leave in their own mail: the recipient, and the campaign, list and customer.

use super::trace::HopOffsets;
use super::{Clue, Depth, Headers, Source, Tag, TagKind, Weight, kept};
use crate::base::address::Address;
use crate::base::domain;
use crate::base::placeholder::is_blanked;
use crate::base::text::{Caseless, between};
use crate::message::headers::Field;
use crate::message::words::lenient_base64;
use percent_encoding::percent_decode_str;
use serde_json::Value;

/// Collects evidence. The first tag of each kind wins.
pub(super) struct SenderClues<'a> {
    pub(super) clues: Vec<Clue>,
    pub(super) tags: Vec<Tag>,
    /// Every subscriber id, since any of them may be the one in the user's table.
    pub(super) subscriber_ids: Vec<(String, Option<Field<'a>>)>,
    /// The header that is being read; `None` for the body.
    pub(super) field: Option<Field<'a>>,
    pub(super) original: &'a Headers,
    hop_offsets: HopOffsets,
}

impl<'a> SenderClues<'a> {
    pub(super) fn new(original: &'a Headers, hop_offsets: HopOffsets) -> Self {
        Self {
            clues: Vec::new(),
            tags: Vec::new(),
            subscriber_ids: Vec::new(),
            field: None,
            original,
            hop_offsets,
        }
    }

    /// Whether a DKIM signature of the author's organisation lists this header, and it occurs once.
    fn is_signed(&self, field: Field<'_>) -> bool {
        let covers = |signature: &str| {
            let tag = |name: &str| signature.split(';').find_map(|tag| tag.trim_ascii().strip_prefix(name));
            let is_authors = |signer: &str| {
                self.original
                    .addresses("From")
                    .any(|from| domain::aligned(domain::of(&from), signer.trim_ascii()))
            };
            tag("h=").is_some_and(|names| names.split(':').any(|name| field.is(name.trim_ascii())))
                && tag("d=").is_some_and(is_authors)
        };
        !field.is("To")
            && self.original.all("DKIM-Signature").take(8).any(covers)
            && self.original.named(field.name).count() == 1
    }

    /// Adds an address that the sender says it mailed.
    pub(super) fn mailed(&mut self, source: Source, address: Address) {
        let weight = if self.field.is_some_and(|field| self.is_signed(field)) {
            Weight::Signed
        } else {
            Weight::Mailed
        };
        let clue = Clue {
            address,
            source,
            weight,
            depth: self.field.map_or(Depth::BODY, |field| self.hop_offsets.depth(field)),
        };
        // One past the limit is enough to report it.
        if self.clues.len() <= crate::base::limits::RECIPIENTS && !self.clues.contains(&clue) {
            self.clues.push(clue);
        }
    }

    fn address(&mut self, source: Source, text: &str) {
        if let Ok(address) = Address::parse(text) {
            self.mailed(source, address);
        }
    }

    /// Adds an identifier, unless it is empty or struck out.
    pub(super) fn tag(&mut self, kind: TagKind, source: Source, value: &str) {
        let value = value.trim();
        if value.is_empty() || (kind == TagKind::Subscriber && is_blanked(value)) {
            return;
        }
        if kind == TagKind::Subscriber {
            self.subscriber_ids.push((kept(value), self.field));
        }
        if self.tags.iter().all(|tag| tag.kind != kind) {
            self.tags.push(Tag {
                kind,
                value: super::shared(value),
                source,
            });
        }
    }
}

/// Headers whose whole value is an identifier.
const PLAIN: [(Source, TagKind); 6] = [
    (Source::ListmonkCampaign, TagKind::Campaign),
    (Source::MailgunTag, TagKind::Campaign),
    (Source::PostalTag, TagKind::Campaign),
    (Source::MauticEmail, TagKind::Campaign),
    (Source::PhpListMessage, TagKind::Campaign),
    (Source::ListmonkSubscriber, TagKind::Subscriber),
];

/// Each MailWizz site has letters of its own in place of `Mw`.
const MAILWIZZ: [(&str, Source, TagKind); 3] = [
    ("-Campaign-Uid", Source::MailWizzCampaign, TagKind::Campaign),
    ("-Subscriber-Uid", Source::MailWizzSubscriber, TagKind::Subscriber),
    ("-Customer-Uid", Source::MailWizzCustomer, TagKind::Customer),
];

/// Takes a header's value and notes what it holds.
type Reader = fn(&str, &mut SenderClues) -> Option<()>;

const STRUCTURED: [(Source, Reader); 8] = [
    (Source::KumoRef, kumo),
    (Source::MailgunSid, mailgun),
    (Source::Msfbl, momentum),
    (Source::ListMember, phplist),
    (Source::ListUnsubscribe, mautic),
    (Source::CfblFeedbackId, cfbl),
    (Source::FeedbackId, feedback_id),
    (Source::ListId, list_id),
];

/// Adds what each known sender's headers hold.
pub(super) fn read(sender: &mut SenderClues) {
    let original = sender.original;
    for (source, kind) in PLAIN {
        if let Some(field) = original.named(source.name()).next() {
            sender.field = Some(field);
            sender.tag(kind, source, &field.decoded());
        }
    }
    for field in original.iter().filter(|field| field.name.ends_with(['d', 'D'])) {
        mailwizz(field, sender);
    }
    for (source, reader) in STRUCTURED {
        for field in original.named(source.name()) {
            sender.field = Some(field);
            reader(&field.decoded(), sender);
        }
    }
}

fn mailwizz<'a>(field: Field<'a>, sender: &mut SenderClues<'a>) {
    for (ending, source, kind) in MAILWIZZ {
        let site = field
            .name
            .strip_suffix_ci(ending)
            .and_then(|start| start.strip_prefix_ci("X-"));
        if site.is_some_and(|site| !site.contains('-')) {
            sender.field = Some(field);
            sender.tag(kind, source, &field.decoded());
        }
    }
}

fn json(encoded: &str) -> Option<Value> {
    serde_json::from_slice(&unbase64(encoded)?).ok()
}

/// Senders fold these values and drop their padding.
fn unbase64(encoded: &str) -> Option<Vec<u8>> {
    lenient_base64(String::from_iter(encoded.split_whitespace()).as_bytes())
}

fn kumo(value: &str, sender: &mut SenderClues) -> Option<()> {
    let json = json(value)?;
    let recipient = &json["recipient"];
    let recipients = recipient
        .as_array()
        .map_or(std::slice::from_ref(recipient), Vec::as_slice);
    for address in recipients.iter().filter_map(Value::as_str) {
        sender.address(Source::KumoRef, address);
    }
    for (key, kind) in [("campaign", TagKind::Campaign), ("tenant", TagKind::Customer)] {
        sender.tag(kind, Source::KumoRef, json[key].as_str().unwrap_or_default());
    }
    Some(())
}

fn mailgun(value: &str, sender: &mut SenderClues) -> Option<()> {
    sender.address(Source::MailgunSid, json(value)?[1].as_str()?);
    Some(())
}

/// `HMAC|JSON`, or before Momentum 4 `LOCAL@DOMAIN@BINDING@GROUP@TEXT`.
fn momentum(value: &str, sender: &mut SenderClues) -> Option<()> {
    let value = value.rsplit('|').next()?;
    if let Some(json) = json(value) {
        sender.address(Source::Msfbl, json["r"].as_str()?);
        return Some(());
    }
    let decoded = String::from_utf8(unbase64(value)?).ok()?;
    let mut pieces = decoded.split('@');
    sender.mailed(Source::Msfbl, Address::from_parts(pieces.next()?, pieces.next()?).ok()?);
    Some(())
}

fn phplist(value: &str, sender: &mut SenderClues) -> Option<()> {
    sender.mailed(Source::ListMember, Address::parse(value).ok()?);
    Some(())
}

/// `/email/unsubscribe/HASH/EMAIL/SECRET`
fn mautic(value: &str, sender: &mut SenderClues) -> Option<()> {
    let path: String = value
        .after_ci("/email/unsubscribe/")?
        .split(['>', '?'])
        .next()?
        .split_whitespace()
        .collect();
    sender.address(
        Source::ListUnsubscribe,
        &percent_decode_str(path.split('/').nth(1)?).decode_utf8().ok()?,
    );
    Some(())
}

/// RFC 9477 section 5.2: white space in the value is ignored.
fn cfbl(value: &str, sender: &mut SenderClues) -> Option<()> {
    sender.tag(
        TagKind::Subscriber,
        Source::CfblFeedbackId,
        &value.split_whitespace().collect::<String>(),
    );
    Some(())
}

/// `CAMPAIGN:CUSTOMER:MAILTYPE:SENDER`. Only the last is required, so count from the right.
fn feedback_id(value: &str, sender: &mut SenderClues) -> Option<()> {
    let is_mailwizz_uid = |field: &&str| field.len() == 13 && field.bytes().all(|b| b.is_ascii_alphanumeric());
    let is_mailwizz = sender
        .tags
        .iter()
        .any(|tag| MAILWIZZ.iter().any(|(_, source, _)| tag.source == *source));
    let fields = Vec::from_iter(value.split(':').map(str::trim));
    let (campaign, customer) = match fields[..] {
        // Amazon SES fills the fields with its own ids.
        [.., "AmazonSES"] => return None,
        [account, campaign, _region, "mc"] => (campaign, account),
        [campaign, _subscriber, _list, customer] if is_mailwizz || fields.iter().all(is_mailwizz_uid) => {
            (campaign, customer)
        }
        [.., campaign, customer, _, _] => (campaign, customer),
        [customer, _, _] => ("", customer),
        _ => return None,
    };
    sender.tag(TagKind::Customer, Source::FeedbackId, customer);
    sender.tag(TagKind::Campaign, Source::FeedbackId, campaign);
    Some(())
}

fn list_id(value: &str, sender: &mut SenderClues) -> Option<()> {
    let bracketed = value.rfind('<').and_then(|at| between(&value[at..], '<', '>'));
    sender.tag(TagKind::List, Source::ListId, bracketed.unwrap_or(value));
    Some(())
}
