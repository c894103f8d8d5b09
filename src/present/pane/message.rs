//! The Message section: what people wrote, each text under a label.

use super::{Line, Tone, text};
use crate::base::encoding;
use crate::message::body::{self, Piece};
use crate::report::{Kind, ParsedMail};

/// `bytes` is the whole report.
pub(super) fn describe(mail: &ParsedMail, bytes: &[u8]) -> Vec<Line> {
    let mut lines = Vec::new();
    if !matches!(mail.kind, Kind::Report(_)) {
        add_body(&mut lines, "Their text", &mail.message);
    } else if mail.is_handwritten() {
        add(&mut lines, &format!("What {} wrote", mail.reporter), &mail.prose);
        add_original(&mut lines, mail);
        add_own_attachments(&mut lines, bytes);
    } else {
        add_original(&mut lines, mail);
        add(&mut lines, "The report's own text", &mail.prose);
    }
    lines
}

/// What a person wrote in a complaint by hand, or in mail that is no report.
pub(super) fn own_words(mail: &ParsedMail) -> String {
    if mail.is_handwritten() {
        return mail.prose.clone();
    }
    match body::readable(&mail.message).unwrap_or_default().into_iter().next() {
        Some(Piece::Text(text) | Piece::Html(text)) => text,
        Some(Piece::Attachment { .. }) => String::new(),
        None => body::undecoded(&mail.message),
    }
}

fn add_original(lines: &mut Vec<Line>, mail: &ParsedMail) {
    if !mail.is_pasted {
        return add_body(lines, "The reported mail", &mail.message);
    }
    let as_pasted = body::undecoded(&mail.message);
    for piece in body::readable(&mail.message).unwrap_or_default() {
        // What was encoded cannot be read as it was pasted.
        if !matches!(&piece, Piece::Text(text) if as_pasted.contains(text.trim())) {
            add_piece(lines, "The pasted mail, decoded", piece);
        }
    }
    add(lines, "The pasted mail, and what follows it", &as_pasted);
}

fn add_body(lines: &mut Vec<Line>, label: &str, message: &[u8]) {
    let pieces = match body::readable(message) {
        Ok(pieces) => pieces,
        Err(limit) => return lines.push(Line::text(format!("The body is {limit}; see Raw.")).tone(Tone::Warn)),
    };
    if pieces.is_empty() {
        let undecoded = body::undecoded(message);
        if undecoded.trim().is_empty() {
            lines.push(Line::text(format!("{label} has no body here.")).tone(Tone::Quiet));
        }
        add(lines, label, &undecoded);
    }
    for piece in pieces {
        add_piece(lines, label, piece);
    }
}

/// What the writer attached besides the original, such as a log.
fn add_own_attachments(lines: &mut Vec<Line>, bytes: &[u8]) {
    for piece in body::readable(&encoding::normalize(bytes)).unwrap_or_default() {
        if matches!(piece, Piece::Attachment { .. }) {
            add_piece(lines, "", piece);
        }
    }
}

fn add_piece(lines: &mut Vec<Line>, label: &str, piece: Piece) {
    match piece {
        Piece::Text(text) => add(lines, label, &text),
        Piece::Html(text) => add(lines, &format!("{label}, from HTML"), &text),
        Piece::Attachment { name, text: Some(text) } => add(lines, &format!("Attachment {name}"), &text),
        Piece::Attachment { name, text: None } => {
            add_label(lines, format!("Attachment {name}, which is not plain text"))
        }
    }
}

fn add(lines: &mut Vec<Line>, label: &str, words: &str) {
    if !words.trim().is_empty() {
        add_label(lines, format!("{label}:"));
        lines.extend(text(words.trim_start_matches('\n')));
    }
}

fn add_label(lines: &mut Vec<Line>, label: String) {
    if !lines.is_empty() {
        lines.push(Line::text(""));
    }
    lines.push(Line::text(label).tone(Tone::Label));
}
