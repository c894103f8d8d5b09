//! Finds the parts of a message without decoding them.
//!
//! A full `mail-parser` parse decodes the original's whole body, which a row never needs, and
//! has no limits. This walk stops at the original. A property test holds the two to one result.

use super::headers::{Headers, starts_with_field};
use super::transfer::{Damage, Transfer};
use crate::base::encoding;
use crate::base::limits::{Limit, NESTING, PARTS};
use crate::base::text::{Caseless, kept, lowercase};
use mail_parser::ContentType;

use memchr::memmem;
use std::borrow::Cow;
use std::ops::ControlFlow;

/// How much of the message the bytes are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Start,
    Whole,
}

/// What a part holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Text,
    Html,
    Fields,
    /// An attached message, or its headers alone.
    Message,
    Json,
    DeliveryStatus,
    Receipt,
    Attachment,
}

pub(crate) struct Part<'a> {
    pub(crate) role: Role,
    /// No boundary follows: the part runs to the end of the bytes.
    pub(crate) open: bool,
    transfer: Transfer,
    charset: Option<String>,
    body: &'a [u8],
    /// What could be decoded, if the encoding is damaged.
    mended: Option<(Vec<u8>, Damage)>,
}

impl<'a> Part<'a> {
    pub(crate) fn is_encoded(&self) -> bool {
        self.transfer != Transfer::Plain
    }

    /// The body with its transfer encoding undone. Some reports declare one and do not use it.
    pub(crate) fn bytes(&self) -> Cow<'_, [u8]> {
        match &self.mended {
            Some((bytes, _)) => bytes.into(),
            None => self.transfer.decode_strictly(self.body),
        }
    }

    pub(crate) fn damage(&self) -> Damage {
        self.mended.as_ref().map_or(Damage::None, |(_, damage)| *damage)
    }

    pub(crate) fn text(&self) -> String {
        encoding::decode(&self.bytes(), self.charset.as_deref()).into_owned()
    }
}

/// The leaves of a message, in order. An attached message is a leaf.
pub(crate) struct Outline<'a> {
    pub(crate) parts: Vec<Part<'a>>,
    /// The `report-type` of a `multipart/report`, in lower case.
    pub(crate) report_type: Option<String>,
    /// The last part is the original, and nothing after it was looked at.
    pub(crate) ends_at_original: bool,
    /// The declared boundary was missing, so another was used.
    pub(crate) repaired: bool,
    /// An attached message is the original even with no fields before it.
    expects_original: bool,
}

/// What is left of the limits, and what has been mended. It is shared by a message and all that it forwards.
#[derive(Default)]
pub(crate) struct Budget {
    parts: usize,
    is_strict: bool,
    pub(crate) has_mended: bool,
}

impl Budget {
    /// For a reading that mends nothing.
    pub(crate) fn strict() -> Self {
        Self {
            is_strict: true,
            ..Self::default()
        }
    }

    /// Call it where something needs mending. Returns whether to mend it.
    pub(crate) fn mends(&mut self) -> bool {
        self.has_mended = !self.is_strict;
        self.has_mended
    }
}

impl<'a> Outline<'a> {
    /// Finds the parts of a body. With `expects_original`, the first attached message ends the search.
    pub(crate) fn of(
        headers: &Headers,
        body: &'a [u8],
        expects_original: bool,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let mut outline = Self {
            parts: Vec::new(),
            report_type: None,
            ends_at_original: false,
            repaired: false,
            expects_original,
        };
        let entity = Entity {
            headers,
            whole: body,
            body,
            open: true,
            in_digest: false,
        };
        outline.ends_at_original = outline.walk(&entity, depth, budget)?.is_break();
        Ok(outline)
    }

    pub(crate) fn first(&self, role: Role) -> Option<&Part<'a>> {
        self.parts.iter().find(|part| part.role == role)
    }

    /// Adds the leaves below an entity. It breaks off once it has added the original.
    fn walk(&mut self, entity: &Entity<'_, 'a>, depth: usize, budget: &mut Budget) -> Result<ControlFlow<()>, Limit> {
        budget.parts += 1;
        if depth > NESTING {
            return Err(Limit::Nesting);
        } else if budget.parts > PARTS {
            return Err(Limit::Parts);
        }
        let content_type = entity
            .headers
            .named("Content-Type")
            .next()
            .and_then(|field| field.content_type());
        let content_type = content_type.as_ref();
        if let Some(report_type) = content_type.and_then(|ct| ct.attribute("report-type")) {
            self.report_type.get_or_insert_with(|| kept(&lowercase(report_type)));
        }
        let Some(mut pieces) = self.pieces(content_type, entity.body) else {
            return Ok(self.add_leaf(entity, content_type, budget));
        };
        let in_digest = content_type.and_then(ContentType::subtype) == Some("digest");
        while let Some((whole, open)) = pieces.next() {
            let (headers, body) = Headers::split(whole)?;
            let child = Entity {
                headers: &headers,
                whole,
                body,
                open: open && entity.open,
                in_digest,
            };
            if self.walk(&child, depth + 1, budget)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The parts of a multipart body; `None` for a leaf.
    fn pieces(&mut self, content_type: Option<&ContentType<'_>>, body: &'a [u8]) -> Option<Pieces<'a>> {
        let Some(content_type) = content_type else {
            // Some exports lose the Content-Type header.
            let first_line = body.trim_ascii_start().split(|&b| b == b'\n').next()?;
            return self.pieces_by_guess(body, first_line);
        };
        if content_type.ctype() != "multipart" {
            return None;
        }
        if let Some(boundary) = content_type.attribute("boundary")
            && let Some(pieces) = Pieces::new(body, boundary.as_bytes())
        {
            return Some(pieces);
        }
        let like_a_boundary = body.split(|&b| b == b'\n').find(|line| line.starts_with(b"--"))?;
        self.pieces_by_guess(body, like_a_boundary)
    }

    /// Takes a line for the boundary, if a part's headers follow it.
    fn pieces_by_guess(&mut self, body: &'a [u8], line: &[u8]) -> Option<Pieces<'a>> {
        let pieces = Pieces::new(body, line.strip_prefix(b"--")?.trim_ascii_end())?;
        if !pieces.rest.is_some_and(starts_with_field) {
            return None;
        }
        self.repaired = true;
        Some(pieces)
    }

    fn add_leaf(
        &mut self,
        entity: &Entity<'_, 'a>,
        content_type: Option<&ContentType<'_>>,
        budget: &mut Budget,
    ) -> ControlFlow<()> {
        let transfer = match entity.headers.get("Content-Transfer-Encoding") {
            Some(name) if name.starts_with_ci("base64") => Transfer::Base64,
            Some(name) if name.starts_with_ci("quoted-printable") => Transfer::QuotedPrintable,
            _ => Transfer::Plain,
        };
        let mut role = role(content_type, entity);
        let mut body = entity.body;
        let is_a_part = entity.whole.len() != entity.body.len();
        if is_a_part && matches!(role, Role::Text | Role::Fields) && entity.headers.has("Feedback-Type") {
            // The blank line above the fields is missing.
            role = Role::Fields;
            body = entity.whole;
        } else if is_a_part
            && self.report_type.is_some()
            && matches!(role, Role::Text | Role::Attachment)
            && holds_fields(body)
        {
            role = Role::Fields;
        }
        let is_original = role == Role::Message && (self.expects_original || self.first(Role::Fields).is_some());
        let charset = content_type.and_then(|ct| ct.attribute("charset")).map(kept);
        let mended = match transfer.mend(body) {
            Some(mended) if budget.mends() => Some(mended),
            _ => None,
        };
        self.parts.push(Part {
            mended,
            role,
            open: entity.open,
            transfer,
            charset,
            body,
        });
        if is_original {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// A message or one of its parts.
struct Entity<'h, 'a> {
    headers: &'h Headers,
    /// With its part headers, if it is a part.
    whole: &'a [u8],
    body: &'a [u8],
    open: bool,
    in_digest: bool,
}

fn holds_fields(body: &[u8]) -> bool {
    Headers::split(body.trim_ascii_start()).is_ok_and(|(fields, _)| fields.has("Feedback-Type"))
}

fn role(content_type: Option<&ContentType<'_>>, entity: &Entity<'_, '_>) -> Role {
    let Some(content_type) = content_type else {
        return if entity.in_digest { Role::Message } else { Role::Text };
    };
    let names_eml = |header| {
        entity
            .headers
            .get(header)
            .is_some_and(|value| value.contains_ci(".eml"))
    };
    match (content_type.ctype(), content_type.subtype().unwrap_or_default()) {
        (_, "feedback-report") => Role::Fields,
        (_, "rfc822" | "rfc822-headers" | "rfc822-header" | "global" | "global-headers") => Role::Message,
        (_, "delivery-status" | "global-delivery-status") => Role::DeliveryStatus,
        (_, "disposition-notification" | "global-disposition-notification") => Role::Receipt,
        (_, "json") => Role::Json,
        _ if names_eml("Content-Type") || names_eml("Content-Disposition") => Role::Message,
        ("text", "html") => Role::Html,
        ("text" | "multipart", _) => Role::Text,
        _ => Role::Attachment,
    }
}

/// The stretches between the boundaries of a multipart body (RFC 2046 section 5.1.1).
struct Pieces<'a> {
    delimiter: memmem::Finder<'static>,
    rest: Option<&'a [u8]>,
}

impl<'a> Pieces<'a> {
    /// `None` if the boundary is not in the body.
    fn new(body: &'a [u8], boundary: &[u8]) -> Option<Self> {
        let delimiter = memmem::Finder::new(&[b"--", boundary].concat()).into_owned();
        let mut pieces = Self {
            delimiter,
            rest: Some(body),
        };
        let (_preamble, open) = pieces.next()?;
        (!open && !boundary.is_empty()).then_some(pieces)
    }

    /// The next piece, and whether it runs to the end for lack of a boundary.
    fn next(&mut self) -> Option<(&'a [u8], bool)> {
        let rest = self.rest.take()?;
        for at in self
            .delimiter
            .find_iter(rest)
            .filter(|&at| at == 0 || rest[at - 1] == b'\n')
        {
            let after = &rest[at + self.delimiter.needle().len()..];
            let line_end = memchr::memchr(b'\n', after).map_or(after.len(), |end| end + 1);
            match after[..line_end].trim_ascii() {
                b"" => self.rest = Some(&after[line_end..]),
                b"--" => {}
                _ => continue,
            }
            return Some((&rest[..at.saturating_sub(1)], false));
        }
        Some((rest, true))
    }
}
