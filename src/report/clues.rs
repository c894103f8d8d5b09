//! Gathers every lead to the recipient that the message holds. The journey weighs them.

use super::trace::{self, Style};
use super::tracking::{self, Marks};
use super::{Depth, kept, original, recover_rules, verp};
use super::{
    Dissection, Doubt, FeedbackType, Format, Headers, Kind, Lead, Mask, Report, Site, Source, TagKind, Weight,
};
use crate::base::address::{Address, NotAnAddress, addr_spec};
use crate::base::limits::{Limit, RECIPIENTS};
use crate::base::placeholder::{Placeholder, is_blanked};
use crate::base::providers::{YAHOO, ZOHO};
use crate::base::text::fit;
use std::borrow::Cow;

/// Of a long `To`, a row whose recipient is named keeps this many.
const MOST_BESIDE_NAMED: usize = 8;

pub(super) fn fill(parts: &Dissection, site: &Site, report: &mut Report) -> Result<(), Limit> {
    let mut sifter = Sifter { parts, mask: None, hidden: false, warnings: Vec::new() };
    let mut leads = sifter.named(report)?;
    let named_one_is_hidden = sifter.hidden;
    let mut weak = sifter.weak(report)?;
    report.redacted = named_one_is_hidden || (leads.is_empty() && (weak.is_empty() || sifter.hidden));
    if !leads.is_empty() {
        weak.retain(|lead| lead.source == Source::To);
        weak.sort_by_key(|lead| leads.iter().all(|named| named.address != lead.address));
        weak.truncate(MOST_BESIDE_NAMED);
    }
    leads.append(&mut weak);
    // Most clues repeat one address, which the row then keeps once.
    let sift = |text: &str| {
        let known = leads.iter().find(|lead| lead.address.as_str() == addr_spec(text)).map(|lead| lead.address.clone());
        known.or_else(|| Address::parse(text).ok().filter(|address| !sifter.is_stand_in(address)))
    };
    let ladder;
    (report.trace, ladder) = trace::read(parts, report, &site.ours, sift);

    let mut marks = Marks::new(&parts.original, ladder);
    recover_rules::apply(&site.rules, parts, &mut marks, &mut report.warnings);
    tracking::read(&mut marks);
    site.subscribers.look_up(&mut marks);
    marks.leads.retain(|lead| !sifter.is_stand_in(&lead.address));
    let hints = leads.iter().chain(&marks.leads).map(|lead| &lead.address);
    let hints: Vec<&Address> = hints.chain(report.trace.hops.iter().filter_map(|hop| hop.address())).collect();
    let verp = original::return_paths(parts).find_map(|path| verp::decode(path, &hints, report.sender.as_deref()));
    if let Some(verp) = verp.filter(|verp| !verp.readings.iter().any(|address| sifter.is_stand_in(address))) {
        marks.tag(TagKind::List, Source::Verp, verp.list.unwrap_or_default());
        let lead = |address| Lead { address, source: Source::Verp, weight: verp.weight, depth: Depth(0) };
        marks.leads.extend(verp.readings.into_iter().map(lead));
    }
    if marks.leads.len() > RECIPIENTS {
        return Err(Limit::Recipients);
    }
    if !marks.leads.is_empty() || marks.tags.iter().any(|tag| tag.source != Source::ListId) {
        report.trace.style = Style::Bulk;
    }
    leads.append(&mut marks.leads);
    // Shrinking in place would leave each row's spare room as a hole in the heap.
    report.leads = leads.as_slice().into();
    report.tags = marks.tags.as_slice().into();
    report.mask = sifter.mask.filter(|_| report.redacted).map(Box::new);
    report.warnings.append(&mut sifter.warnings);
    Ok(())
}

/// Parts real addresses from what stands in for them.
struct Sifter<'a> {
    parts: &'a Dissection,
    mask: Option<Mask>,
    /// A placeholder or hash was seen.
    hidden: bool,
    warnings: Vec<String>,
}

impl Sifter<'_> {
    /// The provider's word, from the best place that has a real address.
    fn named(&mut self, report: &mut Report) -> Result<Vec<Lead>, Limit> {
        let Dissection { fields, original, .. } = self.parts;
        if self.parts.kind == Kind::Report(Format::AppleUnsubscribe) {
            return self.sift([self.parts.reporter.as_str().into()].into_iter(), Source::ReportFrom, Weight::Named);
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
            let leads = self.sift(values(headers, source), source, Weight::Named)?;
            if self.hidden && !leads.is_empty() {
                report.doubt.get_or_insert(Doubt::PartlyHidden);
            }
            self.hidden |= hidden_before;
            if !leads.is_empty() {
                return Ok(leads);
            }
        }
        Ok(Vec::new())
    }

    fn weak(&mut self, report: &Report) -> Result<Vec<Lead>, Limit> {
        let original = &self.parts.original;
        for source in
            [Source::To, Source::ApparentlyTo, Source::DeliveredTo].into_iter().filter(|it| original.has(it.name()))
        {
            // Mail that moved on after a delivery went to Validity, or to the provider's spam desk.
            let offset = |name| original.named(name).next().map(|field| field.offset);
            let moved_on =
                || offset("Received").zip(offset(source.name())).is_some_and(|(hop, delivery)| hop < delivery);
            if source == Source::DeliveredTo && (self.parts.is_from_validity() || self.hidden || moved_on()) {
                continue;
            }
            let mut leads = self.sift(values(original, source), source, Weight::Weak)?;
            let masked_domain = self.mask.as_ref().and_then(Mask::domain);
            leads.retain(|Lead { address, .. }| {
                let is_the_sender =
                    report.sender.as_ref().is_some_and(|sender| sender.eq_ignore_ascii_case(address.as_str()));
                !is_the_sender && masked_domain.is_none_or(|domain| domain.eq_ignore_ascii_case(address.domain()))
            });
            if !leads.is_empty() {
                return Ok(leads);
            }
        }
        Ok(Vec::new())
    }

    fn sift<'v>(
        &mut self,
        values: impl Iterator<Item = Cow<'v, str>>,
        source: Source,
        weight: Weight,
    ) -> Result<Vec<Lead>, Limit> {
        let mut leads: Vec<Lead> = Vec::new();
        for (seen, value) in values.enumerate() {
            match weight {
                _ if seen < RECIPIENTS => {}
                // A long To is the sender's mistake, and no reason to lose the complaint.
                Weight::Weak => break,
                _ => return Err(Limit::Recipients),
            }
            match Address::parse(&value) {
                Ok(address) if self.is_stand_in(&address) => self.hide(&value, Placeholder::Word, weight),
                Ok(address) if leads.iter().any(|lead| lead.address == address) => {}
                Ok(address) => leads.push(Lead { address, source, weight, depth: Depth(0) }),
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
        Ok(leads)
    }

    fn hide(&mut self, text: &str, kind: Placeholder, weight: Weight) {
        self.hidden = true;
        let is_named = weight == Weight::Named;
        // Everyone in a Bcc mailing shares one `To`, and so its hash.
        let is_token = is_named && kind == Placeholder::Hash;
        if self.mask.as_ref().is_none_or(|mask| is_token && !mask.is_token) {
            self.mask = Some(Mask { text: kept(text), is_token, is_named });
        }
    }

    /// A placeholder that only this report's format or its `Redacted-Address` field gives away.
    fn is_stand_in(&self, address: &Address) -> bool {
        let local = address.local();
        let declared = |value: &str| {
            value.trim_start_matches('<').split('@').next().is_some_and(|word| word.eq_ignore_ascii_case(local))
        };
        (matches!(self.parts.kind, Kind::Report(Format::SpamCop | Format::Handwritten))
            && local.eq_ignore_ascii_case("x"))
            || self.parts.fields.all("Redacted-Address").any(declared)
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
