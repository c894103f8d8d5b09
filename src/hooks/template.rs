//! An argument of an action, with placeholders such as `{origin}` that a report fills.

use crate::base::text::is_unsafe;
use crate::present::record;
use anyhow::{Result, ensure};
use serde_json::Value;

/// No key of the JSON row: the complainant where certain, or the person whom a decision is about.
pub(super) const RECIPIENT: &str = "recipient";
/// The same person, for a program that finds an address only in lower case.
pub(super) const RECIPIENT_LOWERCASE: &str = "recipient_lowercase";
/// The list or customer that a decision is limited to. It is empty for all mail.
pub(super) const SCOPE: &str = "scope";

/// What every decision has, with or without a report.
pub(super) const OF_A_DECISION: [&str; 3] = [RECIPIENT, RECIPIENT_LOWERCASE, SCOPE];

enum Piece<'a> {
    Text(&'a str),
    Placeholder(&'a str),
}

/// Braces around anything but a word stay as they are.
fn pieces(mut argument: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some((before, rest)) = argument.split_once('{') {
        pieces.push(Piece::Text(before));
        match rest.split_once('}') {
            Some((key, after)) if is_key(key) => {
                pieces.push(Piece::Placeholder(key));
                argument = after;
            }
            _ => {
                pieces.push(Piece::Text("{"));
                argument = rest;
            }
        }
    }
    pieces.push(Piece::Text(argument));
    pieces
}

fn is_key(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|b| b.is_ascii_lowercase() || b == b'_')
}

/// The keys in an argument's braces.
pub(super) fn placeholders(argument: &str) -> impl Iterator<Item = &str> {
    pieces(argument).into_iter().filter_map(|piece| match piece {
        Piece::Placeholder(key) => Some(key),
        Piece::Text(_) => None,
    })
}

pub(super) fn has_placeholder(argument: &str) -> bool {
    placeholders(argument).next().is_some()
}

/// Fills the placeholders from a JSON row. A value stays within its argument, and never makes an option.
pub(super) fn fill(argument: &str, row: &Value) -> Result<String> {
    let mut filled = String::new();
    for piece in pieces(argument) {
        match piece {
            Piece::Text(text) => filled += text,
            Piece::Placeholder(key) => {
                let value = record::cell(&row[key]);
                let qualifier = if key == RECIPIENT { " that is certain" } else { "" };
                ensure!(!value.is_empty() || key == SCOPE, "this report has no {key}{qualifier}");
                ensure!(!value.contains(is_unsafe), "its {key} holds a control character");
                let starts_an_option = filled.is_empty() && value.starts_with(['-', '+']);
                ensure!(!starts_an_option, "its {key} would be taken for an option");
                filled += &value;
            }
        }
    }
    Ok(filled)
}
