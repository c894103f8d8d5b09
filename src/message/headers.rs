//! A block of `Name: value` fields: a message's headers, or the fields of an ARF report.
//!
//! Splitting only notes where each field lies. `mail-parser` decodes the few that are asked for.

use super::comments::uncommented;
use super::name_index::{Candidates, NameIndex};
use super::words;
use crate::base::address::addr_spec;
use crate::base::limits::{HEADER_BYTES, HEADER_FIELDS, Limit};
use crate::base::text::Caseless;
use crate::base::text::around_last_byte;
use crate::base::{charset, encoding};
use mail_parser::parsers::MessageStream;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Debug, Default)]
pub(crate) struct Headers {
    /// Ends in a line feed, which `mail-parser` needs after a value.
    text: String,
    fields: Vec<Span>,
    index: NameIndex,
    /// The block as written, if that is not UTF-8.
    legacy: Option<Box<[u8]>>,
}

/// Where one field lies in the text.
#[derive(Clone, Debug)]
struct Span {
    name: Range<usize>,
    /// From after the colon to past the last line feed.
    value: Range<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) name: &'a str,
    /// As written, with folds and the final line feed.
    raw: &'a str,
    /// Where it starts in the block, so that two fields can be put in order.
    pub(crate) offset: usize,
}

/// Room for so many fields is made at once.
const USUAL_FIELDS: usize = 30;

/// The fields at the top of some bytes.
struct Block {
    fields: Vec<Span>,
    end: usize,
    /// Past the blank line, if there is one.
    body_start: usize,
}

/// The bytes that a field's name may hold (RFC 5322 section 2.2). Every byte of every name is looked up here.
const NAME_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = byte != b':';
        byte += 1;
    }
    table
};

fn is_name_byte(byte: u8) -> bool {
    NAME_BYTES[usize::from(byte)]
}

/// The length of the name and the start of the value, if the line begins a field.
#[inline]
fn field_start(line: &[u8]) -> Option<(usize, usize)> {
    let name_length = line.iter().position(|&byte| !is_name_byte(byte))?;
    let spaces = line[name_length..]
        .iter()
        .position(|&byte| byte != b' ' && byte != b'\t')?;
    let colon = name_length + spaces;
    let is_field = name_length > 0 && line[colon] == b':' && !is_boundary(line);
    is_field.then_some((name_length, colon + 1))
}

/// The usual form of a line that goes on with the field above it.
fn is_fold(line: &[u8]) -> bool {
    matches!(line, [b' ' | b'\t', next, ..] if next.is_ascii_graphic())
}

/// A MIME boundary may hold a colon, but is no field.
fn is_boundary(line: &[u8]) -> bool {
    line.starts_with(b"--")
}

/// Whether the first line is `Name: value`.
pub(crate) fn starts_with_field(bytes: &[u8]) -> bool {
    field_start(bytes).is_some()
}

fn find_fields(bytes: &[u8]) -> Result<Block, Limit> {
    let mut fields: Vec<Span> = Vec::with_capacity(USUAL_FIELDS);
    let mut start = 0;
    let line_ends = memchr::memchr_iter(b'\n', bytes).map(|at| at + 1);
    for end in line_ends.chain([bytes.len()]) {
        let line = &bytes[start..end];
        if is_fold(line)
            && let Some(last) = fields.last_mut()
        {
            last.value.end = end;
        } else if let Some((name_length, value_start)) = field_start(line) {
            if fields.len() == HEADER_FIELDS {
                return Err(Limit::HeaderFields);
            }
            fields.push(Span {
                name: start..start + name_length,
                value: start + value_start..end,
            });
        } else if line.trim_ascii_start().is_empty() && !is_empty_fold(bytes, &fields, line, end) {
            return Ok(Block {
                fields,
                end: start,
                body_start: end,
            });
        } else {
            // Any other fold, or a line that should have been one.
            match fields.last_mut() {
                Some(last) if !is_boundary(line) => last.value.end = end,
                _ => break,
            }
        }
        if end > HEADER_BYTES {
            return Err(Limit::HeaderSize);
        }
        start = end;
    }
    Ok(Block {
        fields,
        end: start,
        body_start: start,
    })
}

/// A line of spaces is a fold if more of a message's headers follow. Anywhere else an editor
/// has padded the blank line.
fn is_empty_fold(bytes: &[u8], fields: &[Span], line: &[u8], end: usize) -> bool {
    let is_mime = |span: &Span| {
        let name = &bytes[span.name.clone()];
        name.eq_ignore_ascii_case(b"MIME-Version") || name.get(..8).is_some_and(|n| n.eq_ignore_ascii_case(b"Content-"))
    };
    line.len() > 1 && starts_with_field(&bytes[end..]) && !fields.iter().take(8).all(is_mime)
}

/// Skips blank lines and mbox `From ` lines, which stand above some messages and some originals.
pub(crate) fn skip_postmarks(mut bytes: &[u8]) -> &[u8] {
    loop {
        bytes = bytes.trim_ascii_start();
        bytes = bytes.strip_prefix(encoding::BOM).unwrap_or(bytes);
        let unquoted = &bytes[bytes.iter().take_while(|&&b| b == b'>').count()..];
        match memchr::memchr(b'\n', bytes) {
            Some(end) if unquoted.starts_with(b"From ") && !starts_with_field(bytes) => bytes = &bytes[end + 1..],
            _ => return bytes,
        }
    }
}

impl Headers {
    /// The fields at the top of `bytes`, whose lines end in LF, and what follows them.
    pub(crate) fn split(bytes: &[u8]) -> Result<(Self, &[u8]), Limit> {
        let Block {
            mut fields,
            end,
            body_start,
        } = find_fields(bytes)?;
        let mut legacy = None;
        let mut text = match simdutf8::basic::from_utf8(&bytes[..end]) {
            Ok(text) => text.to_owned(),
            Err(_) => {
                let text = decode_legacy(&bytes[..end]);
                fields = find_fields(text.as_bytes())?.fields;
                legacy = Some(bytes[..end].into());
                text
            }
        };
        if let Some(last) = fields.last_mut()
            && !text.ends_with('\n')
        {
            text.push('\n');
            last.value.end = text.len();
        }
        let names = fields.iter().map(|span| &text.as_bytes()[span.name.clone()]);
        let index = NameIndex::of(names);
        Ok((
            Self {
                text,
                fields,
                index,
                legacy,
            },
            &bytes[body_start..],
        ))
    }

    /// Fields that a report gave in another form, such as JSON.
    pub(crate) fn from_pairs<'a>(pairs: impl IntoIterator<Item = (&'a str, impl AsRef<str>)>) -> Result<Self, Limit> {
        let mut text = String::new();
        for (name, value) in pairs {
            if !name.is_empty() && name.bytes().all(is_name_byte) {
                let value = value.as_ref().trim().replace(['\r', '\n'], " ");
                text += &format!("{name}: {value}\n");
            }
        }
        Ok(Self::split(text.as_bytes())?.0)
    }

    /// These fields, with those of `below` after them.
    pub(crate) fn joined(&self, below: &Self) -> Result<Self, Limit> {
        Ok(Self::split([self.text.as_str(), &below.text].concat().as_bytes())?.0)
    }

    pub(crate) fn is_legacy(&self) -> bool {
        self.legacy.is_some()
    }

    /// Reads a block that is not UTF-8 again, in the first charset that its message names.
    pub(crate) fn recode(&mut self, message: &[u8]) -> Result<(), Limit> {
        let Some(bytes) = &self.legacy else { return Ok(()) };
        let rough = String::from_utf8_lossy(message);
        let label = first_charset(&rough).filter(|label| !label.starts_with_ci("utf-16"));
        let line = |line| match std::str::from_utf8(line) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => charset::decode(line, label),
        };
        let text: String = bytes.split_inclusive(|&b| b == b'\n').map(line).collect();
        *self = Self::split(text.as_bytes())?.0;
        Ok(())
    }

    /// The block as written.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    fn field(&self, span: &Span) -> Field<'_> {
        Field {
            name: self.text.get(span.name.clone()).unwrap_or_default(),
            raw: self.text.get(span.value.clone()).unwrap_or_default(),
            offset: span.name.start,
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields.iter().map(|span| self.field(span))
    }

    /// The fields of this name that have a value, from the top.
    #[inline]
    pub(crate) fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Field<'a>> {
        let mut places = self.index.candidates(name);
        std::iter::from_fn(move || {
            if places.is_empty() {
                None
            } else {
                self.next_named(&mut places, name)
            }
        })
    }

    fn next_named(&self, places: &mut Candidates<'_>, name: &str) -> Option<Field<'_>> {
        for place in places {
            let span = self.fields.get(place)?;
            if span.name.len() != name.len() {
                continue;
            }
            let field = self.field(span);
            if field.is(name) && !field.value().is_empty() {
                return Some(field);
            }
        }
        None
    }

    /// The values of the fields of this name, trimmed but still folded.
    #[inline]
    pub(crate) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.named(name).map(Field::value)
    }

    /// The first value, trimmed but still folded.
    #[inline]
    pub(crate) fn get<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.all(name).next()
    }

    /// The first value, without the comments around it.
    pub(crate) fn uncommented<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.get(name).map(uncommented)
    }

    #[inline]
    pub(crate) fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// The first value on one line, with encoded words decoded.
    pub(crate) fn decoded<'a>(&'a self, name: &'a str) -> Option<Cow<'a, str>> {
        self.named(name).next().map(Field::decoded)
    }

    /// The mailboxes in every field of this name.
    pub(crate) fn addresses<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Cow<'a, str>> {
        self.named(name).flat_map(Field::addresses)
    }

    /// The address in `From`. A name with a comma and no quotation marks reads as several mailboxes.
    pub(crate) fn author(&self) -> Option<Cow<'_, str>> {
        let field = self.named("From").next()?;
        let mut addresses = field.addresses().filter(|text| text.contains('@'));
        if field.value().ends_with('>') && field.value().contains(',') && field.value().matches('<').count() == 1 {
            addresses.last()
        } else {
            addresses.next()
        }
    }
}

/// Report ids are hashes of this reading. [`Headers::recode`] knows more.
fn decode_legacy(block: &[u8]) -> String {
    let rough = String::from_utf8_lossy(block);
    let charset = first_charset(&rough);
    block
        .split_inclusive(|&b| b == b'\n')
        .map(|line| encoding::decode(line, charset))
        .collect()
}

fn first_charset(text: &str) -> Option<&str> {
    let rest = text.after_ci("charset=")?;
    rest.trim_start_matches('"').split(['"', ';', ' ', '\n']).next()
}

impl<'a> Field<'a> {
    pub(crate) fn value(self) -> &'a str {
        self.raw.trim_ascii()
    }

    /// Whether it has this name, in any case.
    pub(crate) fn is(self, name: &str) -> bool {
        self.name == name || self.name.eq_ignore_ascii_case(name)
    }

    /// Whether an encoded word hides its address, which RFC 2047 section 5 forbids.
    pub(crate) fn has_encoded_address(self) -> bool {
        let has_an_address = |text: &str| text.split('@').rev().skip(1).any(|local| !local.is_empty());
        words::may_be_in(self.raw) && !words::outside_words(self.raw).into_iter().any(has_an_address)
    }

    /// The value on one line.
    pub(crate) fn unfolded(self) -> Cow<'a, str> {
        let value = self.value();
        if !value.contains('\n') {
            return Cow::Borrowed(value);
        }
        let lines: Vec<&str> = value.split('\n').map(str::trim_ascii).collect();
        Cow::Owned(lines.join(" "))
    }

    /// The value on one line, with its encoded words (RFC 2047) decoded.
    pub(crate) fn decoded(self) -> Cow<'a, str> {
        let text = self.unfolded();
        if words::may_be_in(&text) {
            words::decode(&text).trim().to_owned().into()
        } else if text.contains('\x1b') && text.contains(charset::JIS_START) {
            charset::decode(text.as_bytes(), Some("iso-2022-jp"))
                .into_owned()
                .into()
        } else {
            text
        }
    }

    /// The text of each mailbox in an address list. None is checked.
    pub(crate) fn addresses(self) -> impl Iterator<Item = Cow<'a, str>> {
        let is_encoded = self.has_encoded_address();
        let only = if is_encoded { None } else { self.only_address() };
        let list = match only {
            Some(_) => Vec::new(),
            None if is_encoded => address_list(&self.decoded()),
            None => address_list(&self.unfolded()),
        };
        only.map(Cow::Borrowed).into_iter().chain(list)
    }

    /// The address in `a@b` or `Name <a@b>`, where the value can be nothing else.
    /// That is the usual case, and parsing it costs `list` 10% more work.
    fn only_address(self) -> Option<&'a str> {
        let value = self.value();
        let has_list_or_comment = memchr::memchr3(b',', b';', b':', value.as_bytes()).is_some() || value.contains('(');
        if has_list_or_comment {
            return None;
        }
        if !value.ends_with('>') && value.contains([' ', '\n']) {
            return None;
        }
        // A display name may be folded, and may hold an `@`.
        let mailbox = match around_last_byte(value, b'<') {
            Some((name, _)) if !name.contains('>') => &value[name.len()..],
            _ => value,
        };
        (!mailbox.contains('\n')).then(|| addr_spec(mailbox))
    }

    pub(crate) fn content_type(self) -> Option<mail_parser::ContentType<'a>> {
        // Most parts have a bare `text/plain` or the like, and parsing those costs `list` 2% more work.
        let is_bare = self
            .value()
            .bytes()
            .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'/'));
        if is_bare && let Some((kind, subtype)) = self.value().split_once('/') {
            return Some(mail_parser::ContentType {
                c_type: kind.into(),
                c_subtype: Some(subtype.into()),
                attributes: None,
            });
        }
        MessageStream::new(self.raw.as_bytes())
            .parse_content_type()
            .into_content_type()
    }
}

fn address_list(value: &str) -> Vec<Cow<'static, str>> {
    let line = format!("{value}\n");
    let parsed = MessageStream::new(line.as_bytes()).parse_address().into_address();
    let mut texts = Vec::new();
    for mailbox in parsed.map(|list| list.into_list()).unwrap_or_default() {
        if let Some(text) = mailbox.address.or(mailbox.name) {
            texts.push(Cow::Owned(text.into_owned()));
        }
    }
    texts
}
