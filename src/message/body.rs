//! A message's body as text. This is the only full parse, done when someone asks for it.

use super::Headers;
use crate::base::limits::{Limit, PARTS};
use mail_parser::{Message, MessageParser, MimeHeaders};

/// What a reader would see, then the names of the attachments. HTML becomes text; nothing is fetched.
pub(crate) fn readable(message: &[u8]) -> Result<String, Limit> {
    let Some(parsed) = parse(message)? else {
        return Ok(String::from_utf8_lossy(Headers::split(message)?.1).into_owned());
    };
    let mut text: Vec<String> = (0..parsed.text_body_count())
        .filter_map(|at| parsed.body_text(at))
        .map(Into::into)
        .collect();
    let name =
        |part: &mail_parser::MessagePart<'_>| format!("[attachment: {}]", part.attachment_name().unwrap_or("no name"));
    text.extend(parsed.attachments().map(name));
    Ok(text.join("\n"))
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
