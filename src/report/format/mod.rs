//! Tells which format a message is in, and brings every format to one shape.
//!
//! Each format's file has a `read` that fills in the [`ParsedMail`]. Where it returns a `bool`, that
//! says whether the message was in its format.

mod apple;
mod arf;
mod dmarc;
mod handwritten;
mod jmrp;
mod other;
mod second_look;
mod ses;
mod spamcop;
mod warning;
mod xarf;

use super::headers::{Field, Headers, skip_postmarks, starts_with_field};
use super::mime::{Budget, Extent, Outline, Part, Role};
use super::trust::Verdict;
use super::{Caveat, FeedbackType, Format, Kind, OtherMail, ReportId, Unreadable};
use crate::base::limits::Limit;
use crate::base::text::Caseless;
use crate::base::{domain, providers};
use crate::message::received::Received;
use crate::message::transfer::{Damage, has_soft_break};
use warning::Warning;

/// Mail has at least one of these.
const MAIL_HEADERS: [&str; 7] = [
    "From",
    "Received",
    "Content-Type",
    "Subject",
    "Date",
    "Message-ID",
    "To",
];
/// The headers of a carrier by which it can vouch for a report, and how many of them are kept.
const CARRIER_HEADERS: [&str; 4] = ["From", "Received", "Authentication-Results", "DKIM-Signature"];
const MOST_CARRIER_HEADERS: usize = 100;

/// A message taken apart.
#[derive(Debug)]
pub(crate) struct ParsedMail {
    pub(crate) kind: Kind,
    pub(crate) feedback_type: Option<FeedbackType>,
    /// The report's own headers.
    pub(crate) outer: Headers,
    /// Its From address.
    pub(crate) reporter: String,
    /// Its text for people.
    pub(crate) prose: String,
    /// The ARF fields, or their like from JSON.
    pub(crate) fields: Headers,
    pub(crate) original: Headers,
    /// The original, or for other mail the message itself. Empty if only the start was read.
    pub(crate) message: Vec<u8>,
    /// Someone pasted the original into their text, so [`Self::message`] ends with whatever they wrote below it.
    pub(crate) is_pasted: bool,
    /// The headers of the mail that carried the report as an attachment.
    pub(crate) forwarder: Option<Headers>,
    /// Why no check of our server's can vouch for it.
    pub(super) hearsay: Option<Verdict>,
    /// Its id as of the first look, once a second has begun.
    pinned_id: Option<ReportId>,
    pub(super) caveat: Option<Caveat>,
    /// An address in the original's headers may be garbled.
    pub(super) is_original_damaged: bool,
    warnings: Vec<Warning>,
}

impl ParsedMail {
    /// Plain mail, until a format claims it.
    fn new(outer: Headers, budget: &mut Budget) -> Self {
        let is_encoded = outer.named("From").any(Field::has_encoded_address);
        let reporter = match outer.addresses("From").find(|from| from.contains('@')) {
            Some(from) if !is_encoded || budget.mends() => from.into_owned(),
            _ => String::new(),
        };
        Self {
            kind: Kind::Other(OtherMail::Plain),
            feedback_type: None,
            reporter,
            outer,
            prose: String::new(),
            fields: Headers::default(),
            original: Headers::default(),
            message: Vec::new(),
            is_pasted: false,
            forwarder: None,
            hearsay: None,
            pinned_id: None,
            caveat: None,
            is_original_damaged: false,
            warnings: Vec::new(),
        }
    }

    /// What was malformed or missing, in words.
    pub(super) fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(Warning::to_string).collect()
    }

    pub(crate) fn id(&self) -> ReportId {
        self.pinned_id.unwrap_or_else(|| super::id::of(self))
    }

    fn pin_id(&mut self) {
        self.pinned_id = Some(self.id());
    }

    pub(crate) fn is_handwritten(&self) -> bool {
        self.kind == Kind::Report(Format::Handwritten)
    }

    /// The domain of whoever received the original. Anyone may pass on a complaint, so there the top hop tells.
    pub(super) fn receiver(&self) -> &str {
        let mut servers = self.original.all("Received").map(|hop| Received::parse(hop).by);
        if self.is_handwritten() {
            servers.find(|by| domain::is_valid(by)).unwrap_or_default()
        } else {
            domain::of(&self.reporter)
        }
    }

    pub(super) fn is_from_validity(&self) -> bool {
        self.fields
            .get("User-Agent")
            .is_some_and(|agent| agent.starts_with_ci("ReturnPath") || agent.starts_with_ci("Validity"))
            || domain::is_within(domain::of(&self.reporter), "senderscore.net")
    }

    /// What follows the headers in [`Self::message`].
    pub(super) fn body(&self) -> &[u8] {
        Headers::split(&self.message).map_or(&[], |(_, body)| body)
    }

    fn set_format(&mut self, format: Format, feedback_type: FeedbackType) {
        self.kind = Kind::Report(format);
        self.feedback_type = Some(feedback_type);
        self.hearsay = (format == Format::Handwritten).then_some(Verdict::Handwritten);
    }

    fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning);
    }

    /// Takes back a warning about something that has since been found.
    fn withdraw(&mut self, warning: &Warning) {
        self.warnings.retain(|given| given != warning);
    }

    /// Takes the original. Returns what follows its headers.
    fn take_original<'a>(&mut self, bytes: &'a [u8], extent: Extent) -> Result<&'a [u8], Limit> {
        let bytes = skip_postmarks(bytes);
        let (mut headers, mut rest) = Headers::split(bytes)?;
        // The example in RFC 5965 has a blank line among the headers, and some reporters copy it.
        if !headers.is_empty()
            && !["Date", "Subject", "Message-ID"].iter().any(|name| headers.has(name))
            && starts_with_field(rest)
        {
            let (below, body) = Headers::split(rest)?;
            headers = headers.joined(&below)?;
            rest = body;
            self.warn(Warning::BlankLineInHeaders);
        }
        if headers.is_empty() {
            self.warn(Warning::NoHeaders);
        }
        // Quoted-printable that nobody declared, or that was applied twice.
        if has_soft_break(headers.text().as_bytes()) {
            self.note_damage(Damage::InHeaders);
        }
        self.original = headers;
        if extent == Extent::Whole {
            self.message = bytes.to_vec();
        }
        Ok(rest)
    }

    /// Takes an attached original. Returns whether more bytes could not change its headers.
    fn take_attached(&mut self, part: &Part<'_>, extent: Extent) -> Result<bool, Limit> {
        let bytes = part.bytes();
        let rest = self.take_original(&bytes, extent)?;
        self.note_damage(part.damage());
        let ends_among_headers = part.open && rest.is_empty();
        let last_line = bytes.rsplit(|&b| b == b'\n').next().unwrap_or_default();
        if ends_among_headers && last_line.contains(&b'@') && !last_line.ends_with(b">") {
            self.cut_short();
        }
        Ok(!part.open || (!part.is_encoded() && !rest.is_empty()))
    }

    fn note_damage(&mut self, damage: Damage) {
        self.is_original_damaged |= damage == Damage::InHeaders;
        if damage != Damage::None {
            self.withdraw(&Warning::NoHeaders);
            self.withdraw(&Warning::DamagedEncoding);
            self.warn(Warning::DamagedEncoding);
        }
    }

    /// `ana@example.co` may have been `ana@example.com`.
    fn cut_short(&mut self) {
        self.caveat = Some(Caveat::CutShort);
        self.warn(Warning::CutShort);
    }
}

/// Some reporters put the mbox line in quotation marks.
fn below_postmarks(bytes: &[u8]) -> &[u8] {
    let bytes = skip_postmarks(bytes);
    match (bytes, memchr::memchr(b'\n', bytes)) {
        ([b'"' | b'\'', rest @ ..], Some(end)) if rest.starts_with(b"From ") => skip_postmarks(&bytes[end..]),
        _ => bytes,
    }
}

/// For [`Extent::Start`] the result is empty unless it is sure to be that of the whole message.
pub(super) fn parse(bytes: &[u8], extent: Extent) -> Result<Vec<ParsedMail>, Unreadable> {
    let mut budget = Budget::default();
    let mut mails = parse_nested(bytes, extent, 0, &mut budget)?;
    let needs_the_rest = |mail: &ParsedMail| budget.has_mended || mail.outer.is_legacy() || mail.original.is_legacy();
    if extent == Extent::Start && mails.iter().any(needs_the_rest) {
        return Ok(Vec::new());
    }
    if budget.has_mended {
        let unmended = parse_nested(bytes, Extent::Whole, 0, &mut Budget::strict()).unwrap_or_default();
        second_look::keep_ids(&mut mails, &unmended);
    }
    for mail in &mut mails {
        second_look::at_charsets(mail, bytes)?;
    }
    Ok(mails)
}

/// `depth` is the number of messages that this one is attached within.
fn parse_nested(
    bytes: &[u8],
    extent: Extent,
    depth: usize,
    budget: &mut Budget,
) -> Result<Vec<ParsedMail>, Unreadable> {
    let message = skip_postmarks(bytes);
    let (outer, body) = Headers::split(message)?;
    if !MAIL_HEADERS.iter().any(|name| outer.has(name)) {
        return Err(if bytes.trim_ascii().is_empty() {
            Unreadable::Empty
        } else {
            Unreadable::NotMail
        });
    }
    let mut mail = ParsedMail::new(outer, budget);
    let is_from_a_loop = providers::of_reporter(&mail.reporter).is_some();
    let outline = Outline::of(&mail.outer, body, is_from_a_loop, depth, budget)?;
    if extent == Extent::Start && (!outline.ends_at_original || outline.repaired) {
        return Ok(Vec::new());
    }
    mail.prose = outline.first(Role::Text).map(Part::text).unwrap_or_default();
    if outline.repaired {
        mail.warn(Warning::WrongBoundary);
    }
    if !outline.ends_at_original && !arf::matches(&outline) {
        return Ok(read_other_shape(mail, message, &outline, depth, budget)?);
    }

    let is_settled = read_usual_shape(&mut mail, &outline, extent)?;
    if extent == Extent::Start && (!is_settled || second_look::is_needed(&mail)) {
        return Ok(Vec::new());
    }
    second_look::at_report(&mut mail, &outline, depth, budget)?;
    Ok(vec![mail])
}

/// Reads a report that has ARF fields, or a provider's attached original. Returns whether more bytes could not change it.
fn read_usual_shape(mail: &mut ParsedMail, outline: &Outline<'_>, extent: Extent) -> Result<bool, Limit> {
    let is_settled = match outline.parts.iter().rfind(|part| part.role == Role::Message) {
        Some(original) => mail.take_attached(original, extent)?,
        None => false,
    };
    let is_read = jmrp::read_wrapped(mail, outline) || spamcop::read_attached(mail, outline);
    if !is_read {
        arf::read(mail, outline)?;
    }
    Ok(is_settled)
}

/// Reads any other message: a report in a form of its own, mail that forwards reports, or no report at all.
fn read_other_shape(
    mut mail: ParsedMail,
    message: &[u8],
    outline: &Outline<'_>,
    depth: usize,
    budget: &mut Budget,
) -> Result<Vec<ParsedMail>, Limit> {
    let kind = other::classify(&mail, outline);
    if kind != OtherMail::Bounce && read_own_form(&mut mail, message, outline)? {
        second_look::at_own_form(&mut mail)?;
        return Ok(vec![mail]);
    }
    if kind == OtherMail::Plain {
        let reports = forwarded(&mail, outline, depth, budget)?;
        if !reports.is_empty() {
            return Ok(reports);
        }
    }
    mail.kind = Kind::Other(kind);
    mail.message = message.to_vec();
    if depth == 0 {
        second_look::at_other_mail(&mut mail, outline)?;
    }
    Ok(vec![mail])
}

/// Tries each format that is not built like ARF. Returns whether one fitted.
fn read_own_form(mail: &mut ParsedMail, message: &[u8], outline: &Outline<'_>) -> Result<bool, Limit> {
    Ok(jmrp::read_unwrapped(mail, message)?
        || apple::read(mail)
        || ses::read(mail)?
        || spamcop::read_inline(mail, outline)?
        || dmarc::read(mail, outline)?)
}

/// Every report among the attached messages.
fn forwarded(
    carrier: &ParsedMail,
    outline: &Outline<'_>,
    depth: usize,
    budget: &mut Budget,
) -> Result<Vec<ParsedMail>, Limit> {
    let mut reports = Vec::new();
    for part in outline.parts.iter().filter(|part| part.role == Role::Message) {
        match parse_nested(&part.bytes(), Extent::Whole, depth + 1, budget) {
            Ok(found) => reports.extend(found.into_iter().filter(|inner| matches!(inner.kind, Kind::Report(_)))),
            Err(Unreadable::Over(limit)) => return Err(limit),
            Err(_) => {}
        }
    }
    if depth == 0 {
        let fields = carrier
            .outer
            .iter()
            .filter(|field| CARRIER_HEADERS.iter().any(|name| field.is(name)));
        let pairs = fields
            .take(MOST_CARRIER_HEADERS)
            .map(|field| (field.name, super::kept(field.value())));
        let headers = Headers::from_pairs(pairs)?;
        for report in &mut reports {
            report.forwarder = Some(headers.clone());
            report.warn(Warning::ForwardedBy(super::kept(&carrier.reporter)));
        }
    }
    Ok(reports)
}
