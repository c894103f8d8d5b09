//! A block of `Name: value` fields: a message's headers, or the fields of an ARF report.
//!
//! Splitting only notes where each field lies. `mail-parser` decodes the few that are asked for.

use crate::base::encoding;
use crate::base::limits::{HEADER_BYTES, HEADER_FIELDS, Limit};
use crate::base::text::Caseless;
use mail_parser::parsers::MessageStream;
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub(crate) struct Headers {
    /// Ends in a line feed, which `mail-parser` needs after a value.
    text: String,
    fields: Vec<Span>,
    /// The topmost field in each [`bucket`].
    first: [Link; BUCKETS],
}

/// A place in the fields; one past any end if there is none.
type Link = u16;
const BUCKETS: usize = 128;
const _: () = assert!(HEADER_FIELDS < Link::MAX as usize);

#[derive(Clone, Copy, Debug)]
struct Span {
    start: u32,
    name_len: u32,
    value: u32,
    /// Past the line feed.
    end: u32,
    /// The next field below in the same bucket.
    next: Link,
}

impl Default for Headers {
    fn default() -> Self {
        Self { text: String::new(), fields: Vec::new(), first: [Link::MAX; BUCKETS] }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) name: &'a str,
    /// As written, with folds and the final line feed.
    raw: &'a str,
    /// Fields higher in the block have lower ones.
    pub(crate) offset: u32,
}

/// Ignores case, and reads only a few bytes, so that for a constant name it costs nothing.
#[inline]
fn bucket(name: &[u8]) -> usize {
    let byte = |at: usize| u32::from(name.get(at).map_or(0, |b| b | 0x20));
    let sample = name.len() as u32 ^ byte(0) << 8 ^ byte(name.len() / 2) << 16 ^ byte(name.len().wrapping_sub(1)) << 24;
    (sample.wrapping_mul(0x9e37_79b1) >> 24) as usize % BUCKETS
}

/// The bytes that a field's name may hold (RFC 5322 section 2.2).
const IS_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!');
    while byte <= b'~' {
        table[byte as usize] = byte != b':';
        byte += 1;
    }
    table
};

/// The length of the name and the start of the value, if the line begins a field.
#[inline]
fn field_start(line: &[u8]) -> Option<(usize, usize)> {
    let name = line.iter().position(|&b| !IS_NAME[usize::from(b)]).filter(|&length| length > 0)?;
    let colon = name + line[name..].iter().position(|&b| b != b' ' && b != b'\t')?;
    (line[colon] == b':' && !line.starts_with(b"--")).then_some((name, colon + 1))
}

pub(crate) fn starts_with_field(bytes: &[u8]) -> bool {
    field_start(bytes).is_some()
}

/// Finds the fields at the top of `bytes`. Also returns where they end and where the body starts.
fn index(bytes: &[u8]) -> Result<(Vec<Span>, usize, usize), Limit> {
    let mut fields: Vec<Span> = Vec::with_capacity(if bytes.starts_with(b"Content-") { 4 } else { 48 });
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', bytes).map(|at| at + 1).chain([bytes.len()]) {
        let line = &bytes[start..end];
        if let ([b' ' | b'\t', next, ..], Some(last)) = (line, fields.last_mut())
            && next.is_ascii_graphic()
        {
            // The commonest line of all, settled first.
            last.end = end as u32;
        } else if let Some((name_len, value)) = field_start(line) {
            if fields.len() == HEADER_FIELDS {
                return Err(Limit::HeaderFields);
            }
            fields.push(Span {
                start: start as u32,
                name_len: name_len as u32,
                next: Link::MAX,
                value: (start + value) as u32,
                end: end as u32,
            });
        } else if line.trim_ascii_start().is_empty() && !is_empty_fold(bytes, &fields, line, end) {
            return Ok((fields, start, end));
        } else {
            // A fold, or a line that should have been one.
            match fields.last_mut() {
                Some(last) if !line.starts_with(b"--") => last.end = end as u32,
                _ => return Ok((fields, start, start)),
            }
        }
        if end > HEADER_BYTES {
            return Err(Limit::HeaderSize);
        }
        start = end;
    }
    Ok((fields, start, start))
}

/// A line of spaces is a fold if more of a message's headers follow. Anywhere else an editor
/// has padded the blank line.
fn is_empty_fold(bytes: &[u8], fields: &[Span], line: &[u8], end: usize) -> bool {
    let is_mime = |span: &Span| {
        let name = &bytes[span.start as usize..][..span.name_len as usize];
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
        let (mut fields, end, body) = index(bytes)?;
        let mut text = match simdutf8::basic::from_utf8(&bytes[..end]) {
            Ok(text) => text.to_owned(),
            Err(_) => {
                let text = decode_legacy(&bytes[..end]);
                fields = index(text.as_bytes())?.0;
                text
            }
        };
        if let Some(last) = fields.last_mut().filter(|_| !text.ends_with('\n')) {
            text.push('\n');
            last.end = text.len() as u32;
        }
        let mut first = [Link::MAX; BUCKETS];
        for (at, span) in fields.iter_mut().enumerate().rev() {
            let name = &text.as_bytes()[span.start as usize..][..span.name_len as usize];
            span.next = std::mem::replace(&mut first[bucket(name)], at as Link);
        }
        Ok((Self { text, fields, first }, &bytes[body..]))
    }

    /// Fields that a report gave in another form, such as JSON.
    pub(crate) fn from_pairs<'a>(pairs: impl IntoIterator<Item = (&'a str, impl AsRef<str>)>) -> Result<Self, Limit> {
        let is_name = |name: &str| !name.is_empty() && name.bytes().all(|b| IS_NAME[usize::from(b)]);
        let line = |(name, value): (&str, &str)| format!("{name}: {}\n", value.trim().replace(['\r', '\n'], " "));
        let pairs = pairs.into_iter().filter(|(name, _)| is_name(name));
        let text: String = pairs.map(|(name, value)| line((name, value.as_ref()))).collect();
        Ok(Self::split(text.as_bytes())?.0)
    }

    pub(crate) fn joined(&self, below: &Self) -> Result<Self, Limit> {
        Ok(Self::split([self.text.as_str(), &below.text].concat().as_bytes())?.0)
    }

    /// The block as written.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    fn field(&self, span: &Span) -> Field<'_> {
        let slice = |from: u32, to: u32| self.text.get(from as usize..to as usize).unwrap_or_default();
        Field {
            name: slice(span.start, span.start + span.name_len),
            raw: slice(span.value, span.end),
            offset: span.start,
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields.iter().map(|span| self.field(span))
    }

    /// The fields of this name that have a value, from the top.
    #[inline]
    pub(crate) fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Field<'a>> {
        let mut link = self.first[bucket(name.as_bytes())];
        // Most names that are asked for are absent, and that takes no call.
        std::iter::from_fn(move || if link == Link::MAX { None } else { self.follow(&mut link, name) })
    }

    /// Follows a bucket's chain to the next field of this name that has a value.
    #[inline(never)]
    fn follow(&self, link: &mut Link, name: &str) -> Option<Field<'_>> {
        loop {
            let span = self.fields.get(usize::from(*link))?;
            *link = span.next;
            let field = (span.name_len as usize == name.len()).then(|| self.field(span));
            if field.is_some_and(|field| field.is(name) && !field.value().is_empty()) {
                return field;
            }
        }
    }

    #[inline]
    pub(crate) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.named(name).map(Field::value)
    }

    /// The first value, trimmed but still folded.
    #[inline]
    pub(crate) fn get<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.all(name).next()
    }

    #[inline]
    pub(crate) fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// The first value on one line, with encoded words decoded.
    pub(crate) fn decoded<'a>(&'a self, name: &'a str) -> Option<Cow<'a, str>> {
        self.named(name).next().map(Field::decoded)
    }

    pub(crate) fn addresses<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Cow<'a, str>> {
        self.named(name).flat_map(Field::addresses)
    }
}

/// Raw 8-bit headers are most often in the charset that the body declares.
fn decode_legacy(block: &[u8]) -> String {
    let rough = String::from_utf8_lossy(block);
    let charset =
        rough.after_ci("charset=").and_then(|rest| rest.trim_start_matches('"').split(['"', ';', ' ', '\n']).next());
    block.split_inclusive(|&b| b == b'\n').map(|line| encoding::decode(line, charset)).collect()
}

impl<'a> Field<'a> {
    pub(crate) fn value(self) -> &'a str {
        self.raw.trim_ascii()
    }

    pub(crate) fn is(self, name: &str) -> bool {
        self.name == name || self.name.eq_ignore_ascii_case(name)
    }

    pub(crate) fn unfolded(self) -> Cow<'a, str> {
        match self.value() {
            folded if memchr::memchr(b'\n', folded.as_bytes()).is_some() => {
                Cow::Owned(folded.split('\n').map(str::trim_ascii).collect::<Vec<_>>().join(" "))
            }
            line => Cow::Borrowed(line),
        }
    }

    /// The value on one line, with its encoded words (RFC 2047) decoded.
    pub(crate) fn decoded(self) -> Cow<'a, str> {
        let line = format!("{}\n", self.unfolded());
        let text = MessageStream::new(line.as_bytes()).parse_unstructured().into_text();
        Cow::Owned(text.unwrap_or_default().into_owned())
    }

    /// The text of each mailbox in an address list. None is checked.
    pub(crate) fn addresses(self) -> impl Iterator<Item = Cow<'a, str>> {
        let line = format!("{}\n", self.unfolded());
        let parsed = MessageStream::new(line.as_bytes()).parse_address().into_address();
        let mut texts = Vec::new();
        for mailbox in parsed.map(|list| list.into_list()).unwrap_or_default() {
            if let Some(text) = mailbox.address.or(mailbox.name) {
                texts.push(Cow::Owned(text.into_owned()));
            }
        }
        texts.into_iter()
    }

    pub(crate) fn content_type(self) -> Option<mail_parser::ContentType<'a>> {
        MessageStream::new(self.raw.as_bytes()).parse_content_type().into_content_type()
    }
}
