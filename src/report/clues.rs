//! Gathers every clue to the recipient that the message holds. The journey weighs them.

use super::trace::{self, Style};
use super::tracking::{self, SenderClues};
use super::{
    Caveat, Clue, FeedbackType, Format, Headers, Kind, ParsedMail, Redaction, Report, Site, Source, TagKind, Weight,
};
use super::{Depth, kept, original, recover_rules, verp};
use crate::base::address::{Address, NotAnAddress};
use crate::base::limits::{Limit, RECIPIENTS};
use crate::base::placeholder::{Placeholder, is_blanked};
use crate::base::providers::{YAHOO, ZOHO};
use crate::base::text::{around_first_byte, fit};
use crate::message::comments::uncommented;
use std::borrow::Cow;

/// Of a long `To`, a row whose recipient is named keeps this many.
const MOST_BESIDE_NAMED: usize = 8;

/// Fills in the report's clues, trace and tags, and what it says about a hidden recipient.
pub(super) fn fill(mail: &ParsedMail, site: &Site, report: &mut Report) -> Result<(), Limit> {
    let mut sifter = Sifter {
        mail,
        redaction: None,
        hidden: false,
        warnings: Vec::new(),
    };
    let mut clues = sifter.recipient_clues(report)?;
    let (trace, hop_offsets) = trace::read(mail, report, &site.ours, |text| sifter.real_address(text));
    report.trace = trace;

    let mut sender = SenderClues::new(&mail.original, hop_offsets);
    recover_rules::apply(&site.rules, mail, &mut sender, &mut report.warnings);
    tracking::read(&mut sender);
    site.subscribers.look_up(&mut sender);
    sender.clues.retain(|clue| !sifter.is_stand_in(&clue.address));
    add_return_path(&sifter, report, &clues, &mut sender);
    if sender.clues.len() > RECIPIENTS {
        return Err(Limit::Recipients);
    }
    // Only bulk mail is marked for each recipient or campaign. Any list post has a `List-Id`.
    if !sender.clues.is_empty() || sender.tags.iter().any(|tag| tag.source != Source::ListId) {
        report.trace.style = Style::Bulk;
    }

    let is_from_a_field = |clue: &Clue| mail.fields.has(clue.source.name());
    if mail.is_original_damaged && !clues.iter().any(is_from_a_field) {
        report.caveat.get_or_insert(Caveat::Damaged);
    }
    clues.extend(sender.clues);
    report.clues = clues.into();
    report.tags = sender.tags.into();
    if report.redacted {
        report.redaction = sifter.redaction.map(Box::new);
    }
    report.warnings.extend(sifter.warnings);
    Ok(())
}

/// Adds the recipient that the return path spells. It comes last, since the other clues may pick among its readings.
fn add_return_path(sifter: &Sifter<'_>, report: &Report, clues: &[Clue], sender: &mut SenderClues<'_>) {
    let mut hints: Vec<&Address> = clues.iter().chain(&sender.clues).map(|clue| &clue.address).collect();
    hints.extend(report.trace.hops.iter().filter_map(|hop| hop.address()));
    let decode = |path| verp::decode(path, &hints, report.sender.as_deref());
    let Some(verp) = original::return_paths(sifter.mail).find_map(decode) else {
        return;
    };
    if verp.readings.iter().any(|address| sifter.is_stand_in(address)) {
        return;
    }
    sender.tag(TagKind::List, Source::Verp, verp.list.unwrap_or_default());
    for address in verp.readings {
        sender.clues.push(Clue {
            address,
            source: Source::Verp,
            weight: verp.weight,
            depth: Depth(0),
        });
    }
}

/// Parts real addresses from what stands in for them.
struct Sifter<'a> {
    mail: &'a ParsedMail,
    redaction: Option<Redaction>,
    /// A placeholder or hash was seen.
    hidden: bool,
    warnings: Vec<String>,
}

impl Sifter<'_> {
    /// Whom the provider names, and then the weak clues. Notes in the report whether the recipient is hidden.
    fn recipient_clues(&mut self, report: &mut Report) -> Result<Vec<Clue>, Limit> {
        let mut clues = self.named(report)?;
        let is_named_one_hidden = self.hidden;
        let mut weak = self.weak(report)?;
        report.redacted = is_named_one_hidden || (clues.is_empty() && (weak.is_empty() || self.hidden));
        if !clues.is_empty() {
            // Beside a named address, `To` can only confirm it or show a forward. What confirms it is kept first.
            weak.retain(|clue| clue.source == Source::To);
            weak.sort_by_key(|clue| clues.iter().all(|named| named.address != clue.address));
            weak.truncate(MOST_BESIDE_NAMED);
        }
        clues.extend(weak);
        Ok(clues)
    }

    fn real_address(&self, text: &str) -> Option<Address> {
        Address::parse(text).ok().filter(|address| !self.is_stand_in(address))
    }

    /// The provider's word, from the best place that has a real address.
    fn named(&mut self, report: &mut Report) -> Result<Vec<Clue>, Limit> {
        let ParsedMail { fields, original, .. } = self.mail;
        if self.mail.kind == Kind::Report(Format::AppleUnsubscribe) {
            return self.sift(
                [self.mail.reporter.as_str().into()].into_iter(),
                Source::ReportFrom,
                Weight::Named,
            );
        }
        let provider = report.provider_name();
        let places = [
            (
                fields,
                Source::RemovalRecipient,
                report.feedback_type == Some(FeedbackType::OptOut),
            ),
            (fields, Source::OriginalRcptTo, true),
            (fields, Source::RemovalRecipient, true),
            (fields, Source::ComplainedRecipients, true),
            (fields, Source::SmtpRcptToAddress, true),
            (fields, Source::SmtpTo, true),
            (original, Source::HmXmrOriginalRecipient, true),
            (original, Source::ApparentlyTo, provider == Some(YAHOO)),
            (original, Source::DeliveredTo, provider == Some(ZOHO)),
        ];
        for (headers, source, applies) in places {
            if !applies {
                continue;
            }
            let hidden_before = std::mem::take(&mut self.hidden);
            let clues = self.sift(values(headers, source), source, Weight::Named)?;
            if self.hidden && !clues.is_empty() {
                report.caveat.get_or_insert(Caveat::PartlyHidden);
            }
            self.hidden |= hidden_before;
            if !clues.is_empty() {
                return Ok(clues);
            }
        }
        Ok(Vec::new())
    }

    /// The original's `To`, or failing that a header that tells of its delivery.
    fn weak(&mut self, report: &Report) -> Result<Vec<Clue>, Limit> {
        let original = &self.mail.original;
        for source in [Source::To, Source::ApparentlyTo, Source::DeliveredTo] {
            // Mail that moved on after a delivery went to Validity, or to the provider's spam desk.
            let offset = |name| original.named(name).next().map(|field| field.offset);
            let moved_on = || {
                offset("Received")
                    .zip(offset(source.name()))
                    .is_some_and(|(hop, delivery)| hop < delivery)
            };
            if source == Source::DeliveredTo && (self.mail.is_from_validity() || self.hidden || moved_on()) {
                continue;
            }
            let mut clues = self.sift(values(original, source), source, Weight::Weak)?;
            let masked_domain = self.redaction.as_ref().and_then(Redaction::domain);
            clues.retain(|Clue { address, .. }| {
                let is_the_sender = report
                    .sender
                    .as_ref()
                    .is_some_and(|sender| sender.eq_ignore_ascii_case(address.as_str()));
                !is_the_sender && masked_domain.is_none_or(|domain| domain.eq_ignore_ascii_case(address.domain()))
            });
            if !clues.is_empty() {
                return Ok(clues);
            }
        }
        Ok(Vec::new())
    }

    /// The real addresses among the values, as clues. What stands in for one is noted.
    fn sift<'v>(
        &mut self,
        values: impl Iterator<Item = Cow<'v, str>>,
        source: Source,
        weight: Weight,
    ) -> Result<Vec<Clue>, Limit> {
        let mut clues: Vec<Clue> = Vec::new();
        for (seen, value) in values.enumerate() {
            match weight {
                _ if seen < RECIPIENTS => {}
                // A long To is the sender's mistake, and no reason to lose the complaint.
                Weight::Weak => break,
                _ => return Err(Limit::Recipients),
            }
            match Address::parse(&value) {
                Ok(address) if self.is_stand_in(&address) => self.hide(&value, Placeholder::Word, weight),
                Ok(address) if clues.iter().any(|clue| clue.address == address) => {}
                Ok(address) => clues.push(Clue {
                    address,
                    source,
                    weight,
                    depth: Depth(0),
                }),
                Err(NotAnAddress::Placeholder(kind)) => self.hide(&value, kind, weight),
                Err(NotAnAddress::Malformed) if weight == Weight::Named => {
                    self.hidden = true;
                    if !is_blanked(&value) && self.warnings.is_empty() {
                        self.warnings
                            .push(format!("{} holds no address: {}.", source.name(), fit(&value, 60)));
                    }
                }
                Err(NotAnAddress::Malformed) => {}
            }
        }
        Ok(clues)
    }

    fn hide(&mut self, text: &str, kind: Placeholder, weight: Weight) {
        self.hidden = true;
        let is_named = weight == Weight::Named;
        // Everyone in a Bcc mailing shares one `To`, and so its hash.
        let is_hash = is_named && kind == Placeholder::Hash;
        if self
            .redaction
            .as_ref()
            .is_none_or(|redaction| is_hash && !redaction.is_hash)
        {
            self.redaction = Some(Redaction {
                text: kept(text),
                is_hash,
                is_named,
            });
        }
    }

    /// A placeholder that only this report's format or its `Redacted-Address` field gives away.
    fn is_stand_in(&self, address: &Address) -> bool {
        let local = address.local();
        let declared = |value: &str| {
            value
                .trim_start_matches('<')
                .split('@')
                .next()
                .is_some_and(|word| word.eq_ignore_ascii_case(local))
        };
        (matches!(self.mail.kind, Kind::Report(Format::SpamCop | Format::Handwritten))
            && local.eq_ignore_ascii_case("x"))
            || self.mail.fields.all("Redacted-Address").any(declared)
    }
}

/// The texts that may be addresses in the fields of one name.
fn values(headers: &Headers, source: Source) -> impl Iterator<Item = Cow<'_, str>> {
    // A provider's own header counts only at the top, where the sender cannot have put it.
    let topmost_only = matches!(
        source,
        Source::HmXmrOriginalRecipient | Source::ApparentlyTo | Source::DeliveredTo
    );
    let fields = headers
        .named(source.name())
        .take(if topmost_only { 1 } else { usize::MAX });
    fields.flat_map(move |field| {
        let value = field.value();
        if source == Source::ApparentlyTo {
            // `ana@yahoo.com via 192.0.2.1; Mon, 14 Dec…`
            value.split([' ', '\n', '\t', ';']).take(1).map(Cow::Borrowed).collect()
        } else if let Some(address) = after_address_type(value) {
            vec![Cow::Borrowed(address)]
        } else {
            field.addresses().collect()
        }
    })
}

/// The address type of RFC 3464 and RFC 6533, which some reporters copy.
fn after_address_type(value: &str) -> Option<&str> {
    let (kind, address) = around_first_byte(value, b';')?;
    let is_known = ["rfc822", "utf-8"]
        .iter()
        .any(|known| uncommented(kind).trim_ascii().eq_ignore_ascii_case(known));
    is_known.then(|| uncommented(address))
}
