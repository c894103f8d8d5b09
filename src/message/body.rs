//! A message's body as text. This is the only full parse, done when someone asks for it.

use super::{Headers, quoted};
use crate::base::encoding;
use crate::base::limits::{Limit, PARTS};
use mail_parser::{Message, MessageParser, MessagePart, MimeHeaders, PartType};

/// html5ever takes quadratic time over nested tags, so a page with more tags than this is converted roughly.
const MOST_TAGS: usize = 5_000;
/// The pane wraps lines itself.
const UNWRAPPED: usize = 10_000;

/// One part of a message, as a reader would see it.
#[derive(Debug, PartialEq)]
pub(crate) enum Piece {
    Text(String),
    /// Converted to text. Nothing is fetched.
    Html(String),
    /// With its content, if that is text.
    Attachment {
        name: String,
        text: Option<String>,
    },
}

/// The message's text, then its attachments. Of a text and its HTML twin, only the text is given.
pub(crate) fn readable(message: &[u8]) -> Result<Vec<Piece>, Limit> {
    let mut pieces = Vec::new();
    if let Some(parsed) = parse(message)? {
        for part in parsed.text_bodies() {
            match &part.body {
                PartType::Text(text) if !text.trim().is_empty() => pieces.push(Piece::Text(text.to_string())),
                PartType::Html(html) => pieces.push(Piece::Html(html_as_text(html))),
                _ => {}
            }
        }
        if pieces.is_empty() {
            let twins = parsed
                .html_bodies()
                .filter(|part| part.is_text_html())
                .filter_map(MessagePart::text_contents);
            pieces.extend(twins.map(|html| Piece::Html(html_as_text(html))));
        }
        pieces.extend(parsed.attachments().map(attachment));
    }
    Ok(pieces)
}

/// The body as it stands, for a message whose MIME did not survive being pasted.
pub(crate) fn undecoded(message: &[u8]) -> String {
    let body = Headers::split(message).map_or(message, |(_, body)| body);
    encoding::decode(body, None).into_owned()
}

fn attachment(part: &MessagePart<'_>) -> Piece {
    let text = match &part.body {
        PartType::Text(text) => Some(text.to_string()),
        PartType::Html(html) => Some(html_as_text(html)),
        // Mail programs give a log or a `.txt` any type.
        PartType::Binary(bytes) => std::str::from_utf8(bytes)
            .ok()
            .filter(|text| !text.contains('\0'))
            .map(Into::into),
        _ => None,
    };
    Piece::Attachment {
        name: part.attachment_name().unwrap_or("no name").into(),
        text,
    }
}

/// Each link's target is listed at the end.
fn html_as_text(html: &str) -> String {
    if html.matches('<').count() > MOST_TAGS {
        return quoted::flatten(html);
    }
    let converter = html2text::config::plain()
        .raw_mode(true)
        .allow_width_overflow()
        .no_link_wrapping();
    let converted = super::guarded(|| converter.string_from_read(html.as_bytes(), UNWRAPPED).ok());
    converted.flatten().unwrap_or_else(|| quoted::flatten(html))
}

/// Every text and HTML part, decoded but not converted, so that a rule can match a link.
pub(crate) fn searchable(message: &[u8]) -> Result<String, Limit> {
    let texts = |parsed: Message<'_>| {
        parsed
            .parts
            .iter()
            .filter_map(|part| part.text_contents())
            .collect::<Vec<_>>()
            .join("\n")
    };
    Ok(parse(message)?.map(texts).unwrap_or_default())
}

/// `mail-parser` has no limits and recurses on nested messages, so count the parts first.
fn parse(message: &[u8]) -> Result<Option<Message<'_>>, Limit> {
    let starts = |line: &[u8], prefix: &[u8]| {
        line.get(..prefix.len())
            .is_some_and(|head| head.eq_ignore_ascii_case(prefix))
    };
    let lines = |prefix: &[u8]| {
        message
            .split(|&b| b == b'\n')
            .filter(|line| starts(line, prefix))
            .count()
    };
    if lines(b"content-type") > PARTS || lines(b"--") > 20 * PARTS {
        return Err(Limit::Parts);
    }
    Ok(super::guarded(|| {
        MessageParser::new()
            .with_mime_headers()
            .default_header_ignore()
            .parse(message)
    })
    .flatten())
}
