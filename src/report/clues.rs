//! Gathers every lead to the recipient that the message holds. The journey weighs them.

use super::trace::{self, Style};
use super::tracking::{self, SenderClues};
use super::{
    Clue, Doubt, FeedbackType, Format, Headers, Kind, ParsedMail, Redaction, Report, Site, Source, TagKind, Weight,
};
use super::{Depth, kept, original, recover_rules, verp};
use crate::base::address::{Address, NotAnAddress, addr_spec};
use crate::base::limits::{Limit, RECIPIENTS};
use crate::base::placeholder::{Placeholder, is_blanked};
use crate::base::providers::{YAHOO, ZOHO};
use crate::base::text::fit;
use std::borrow::Cow;

/// Of a long `To`, a row whose recipient is named keeps this many.
const MOST_BESIDE_NAMED: usize = 8;

pub(super) fn fill(mail: &ParsedMail, site: &Site, report: &mut Report) -> Result<(), Limit> {
    let mut sifter = Sifter { mail, redaction: None, hidden: false, warnings: Vec::new() };
    let mut clues = sifter.named(report)?;
    let named_one_is_hidden = sifter.hidden;
    let mut weak = sifter.weak(report)?;
    report.redacted = named_one_is_hidden || (clues.is_empty() && (weak.is_empty() || sifter.hidden));
    if !clues.is_empty() {
        weak.retain(|clue| clue.source == Source::To);
        weak.sort_by_key(|clue| clues.iter().all(|named| named.address != clue.address));
        weak.truncate(MOST_BESIDE_NAMED);
    }
    clues.append(&mut weak);
    // Most clues repeat one address, which the row then keeps once.
    let sift = |text: &str| {
        let known = clues.iter().find(|clue| clue.address.as_str() == addr_spec(text)).map(|clue| clue.address.clone());
        known.or_else(|| Address::parse(text).ok().filter(|address| !sifter.is_stand_in(address)))
    };
    let hop_offsets;
    (report.trace, hop_offsets) = trace::read(mail, report, &site.ours, sift);

    let mut marks = SenderClues::new(&mail.original, hop_offsets);
    recover_rules::apply(&site.rules, mail, &mut marks, &mut report.warnings);
    tracking::read(&mut marks);
    site.subscribers.look_up(&mut marks);
    marks.clues.retain(|clue| !sifter.is_stand_in(&clue.address));
    let hints = clues.iter().chain(&marks.clues).map(|clue| &clue.address);
    let hints: Vec<&Address> = hints.chain(report.trace.hops.iter().filter_map(|hop| hop.address())).collect();
    let verp = original::return_paths(mail).find_map(|path| verp::decode(path, &hints, report.sender.as_deref()));
    if let Some(verp) = verp.filter(|verp| !verp.readings.iter().any(|address| sifter.is_stand_in(address))) {
        marks.tag(TagKind::List, Source::Verp, verp.list.unwrap_or_default());
        let clue = |address| Clue { address, source: Source::Verp, weight: verp.weight, depth: Depth(0) };
        marks.clues.extend(verp.readings.into_iter().map(clue));
    }
    if marks.clues.len() > RECIPIENTS {
        return Err(Limit::Recipients);
    }
    if !marks.clues.is_empty() || marks.tags.iter().any(|tag| tag.source != Source::ListId) {
        report.trace.style = Style::Bulk;
    }
    clues.append(&mut marks.clues);
    report.clues = clues.into();
    report.tags = marks.tags.into();
    report.redaction = sifter.redaction.filter(|_| report.redacted).map(Box::new);
    report.warnings.append(&mut sifter.warnings);
    Ok(())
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
    /// The provider's word, from the best place that has a real address.
    fn named(&mut self, report: &mut Report) -> Result<Vec<Clue>, Limit> {
        let ParsedMail { fields, original, .. } = self.mail;
        if self.mail.kind == Kind::Report(Format::AppleUnsubscribe) {
            return self.sift([self.mail.reporter.as_str().into()].into_iter(), Source::ReportFrom, Weight::Named);
        }
        let provider = report.provider_name();
        let places = [
            (fields, Source::RemovalRecipient, report.feedback_type == Some(FeedbackType::OptOut)),
            (fields, Source::OriginalRcptTo, true),
            (fields, Source::RemovalRecipient, true),
            (fields, Source::ComplainedRecipients, true),
            (fields, Source::SmtpRcptToAddress, true),
            (fields, Source::SmtpTo, true),
            (original, Source::HmXmrOriginalRecipient, true),
            (original, Source::ApparentlyTo, provider == Some(YAHOO)),
            (original, Source::DeliveredTo, provider == Some(ZOHO)),
        ];
        for (headers, source, _) in
            places.into_iter().filter(|(headers, source, applies)| *applies && headers.has(source.name()))
        {
            let hidden_before = std::mem::take(&mut self.hidden);
            let clues = self.sift(values(headers, source), source, Weight::Named)?;
            if self.hidden && !clues.is_empty() {
                report.doubt.get_or_insert(Doubt::PartlyHidden);
            }
            self.hidden |= hidden_before;
            if !clues.is_empty() {
                return Ok(clues);
            }
        }
        Ok(Vec::new())
    }

    fn weak(&mut self, report: &Report) -> Result<Vec<Clue>, Limit> {
        let original = &self.mail.original;
        for source in
            [Source::To, Source::ApparentlyTo, Source::DeliveredTo].into_iter().filter(|it| original.has(it.name()))
        {
            // Mail that moved on after a delivery went to Validity, or to the provider's spam desk.
            let offset = |name| original.named(name).next().map(|field| field.offset);
            let moved_on =
                || offset("Received").zip(offset(source.name())).is_some_and(|(hop, delivery)| hop < delivery);
            if source == Source::DeliveredTo && (self.mail.is_from_validity() || self.hidden || moved_on()) {
                continue;
            }
            let mut clues = self.sift(values(original, source), source, Weight::Weak)?;
            let masked_domain = self.redaction.as_ref().and_then(Redaction::domain);
            clues.retain(|Clue { address, .. }| {
                let is_the_sender =
                    report.sender.as_ref().is_some_and(|sender| sender.eq_ignore_ascii_case(address.as_str()));
                !is_the_sender && masked_domain.is_none_or(|domain| domain.eq_ignore_ascii_case(address.domain()))
            });
            if !clues.is_empty() {
                return Ok(clues);
            }
        }
        Ok(Vec::new())
    }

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
                Ok(address) => clues.push(Clue { address, source, weight, depth: Depth(0) }),
                Err(NotAnAddress::Placeholder(kind)) => self.hide(&value, kind, weight),
                Err(NotAnAddress::Malformed) if weight == Weight::Named => {
                    self.hidden = true;
                    if !is_blanked(&value) && self.warnings.is_empty() {
                        self.warnings.push(format!("{} holds no address: {}.", source.name(), fit(&value, 60)));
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
        if self.redaction.as_ref().is_none_or(|redaction| is_hash && !redaction.is_hash) {
            self.redaction = Some(Redaction { text: kept(text), is_hash, is_named });
        }
    }

    /// A placeholder that only this report's format or its `Redacted-Address` field gives away.
    fn is_stand_in(&self, address: &Address) -> bool {
        let local = address.local();
        let declared = |value: &str| {
            value.trim_start_matches('<').split('@').next().is_some_and(|word| word.eq_ignore_ascii_case(local))
        };
        (matches!(self.mail.kind, Kind::Report(Format::SpamCop | Format::Handwritten))
            && local.eq_ignore_ascii_case("x"))
            || self.mail.fields.all("Redacted-Address").any(declared)
    }
}

fn values(headers: &Headers, source: Source) -> impl Iterator<Item = Cow<'_, str>> {
    // A provider's own header counts only at the top, where the sender cannot have put it.
    let topmost_only = matches!(source, Source::HmXmrOriginalRecipient | Source::ApparentlyTo | Source::DeliveredTo);
    headers.named(source.name()).take(if topmost_only { 1 } else { usize::MAX }).flat_map(move |field| {
        // `ana@yahoo.com via 192.0.2.1; Mon, 14 Dec…`
        let first_word = (source == Source::ApparentlyTo)
            .then(|| field.value().split([' ', '\n', '\t', ';']).next().map(Cow::Borrowed))
            .flatten();
        // The address type of RFC 3464, which some reporters copy.
        let typed = || field.value().strip_prefix("rfc822;").map(Cow::Borrowed);
        let one = first_word.or_else(typed);
        let list = one.is_none().then(|| field.addresses());
        one.into_iter().chain(list.into_iter().flatten())
    })
}
