//! Strikes out of a notice whatever could lead to the complainant.

use crate::base::address::Address;
use crate::base::text::{fit, lowercase};
use crate::inbox::Row;
use crate::report::{ParsedMail, TagKind};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub(super) const STRUCK_OUT: &str = "[removed]";
/// A word this long with a digit or a sign in it may be an id, a hash or base64.
const TOKEN_LENGTH: usize = 12;
/// A secret up to this long counts only as a whole word: `al` must not strike out `sale`.
const SHORT_SECRET: usize = 3;
/// A year has four digits. More may be an account number.
const MOST_DIGITS: usize = 4;

pub(super) struct Censor {
    /// Folded: each recipient's name, their local part and its words, and the subscriber id.
    secrets: Vec<String>,
}

impl Censor {
    pub(super) fn of(row: &Row, mail: &ParsedMail) -> Self {
        let report = &row.report;
        let mut addresses: Vec<&Address> = report.clues.iter().map(|clue| &clue.address).collect();
        addresses.extend(row.complainant.addresses.iter().map(|found| &found.value));
        addresses.extend(report.trace.hops.iter().filter_map(|hop| hop.address()));

        let mut pieces = Vec::new();
        for address in addresses {
            pieces.push(address.local());
            pieces.extend(address.local().split(|c: char| !c.is_alphabetic()));
        }
        pieces.extend(report.tag(TagKind::Subscriber));
        let mut secrets: Vec<String> = pieces.into_iter().map(fold).collect();
        secrets.extend(names(row, mail));
        secrets.retain(|secret| secret.len() > 1);
        Self { secrets }
    }

    pub(super) fn names_complainant(&self, word: &str) -> bool {
        let word = fold(word);
        self.secrets.iter().any(|secret| {
            // Chinese and Japanese put no space around a name.
            if secret.len() > SHORT_SECRET || !secret.is_ascii() {
                word.contains(secret)
            } else {
                word.split(|c: char| !c.is_alphanumeric()).any(|part| part == secret)
            }
        })
    }

    /// The text on one line, with each telling word struck out.
    pub(super) fn line(&self, text: &str) -> String {
        let mut words = Vec::new();
        for word in text.split_whitespace() {
            let tells = is_link(word) || is_token(word) || is_number(word) || self.names_complainant(word);
            words.push(if tells { STRUCK_OUT } else { word });
        }
        fit(&words.join(" "), 200)
    }
}

/// The words of the recipients' display names, and of whoever wrote a complaint by hand.
fn names(row: &Row, mail: &ParsedMail) -> Vec<String> {
    let mut fields = Vec::new();
    for header in ["To", "Cc", "Bcc", "Resent-To"] {
        fields.extend(mail.original.named(header));
    }
    fields.extend(mail.fields.named("Original-Rcpt-To"));
    if row.writer().is_some() {
        fields.extend(mail.outer.named("From"));
    }
    let mut words = Vec::new();
    for field in fields {
        let text = fold(&field.decoded());
        for piece in text
            .split([' ', '<', '>', '(', ')', ',', '"'])
            .filter(|piece| !piece.contains('@'))
        {
            words.extend(piece.split(|c: char| !c.is_alphabetic()).map(String::from));
        }
    }
    words
}

/// In lower case and without accents, since a subject may write `JOSE` for `José`.
fn fold(text: &str) -> String {
    lowercase(text).nfd().filter(|c| !is_combining_mark(*c)).collect()
}

fn is_link(word: &str) -> bool {
    ["@", "=", "://", "%40", "www."].iter().any(|sign| word.contains(sign))
}

fn is_token(word: &str) -> bool {
    let is_mixed = word
        .chars()
        .skip(1)
        .any(|c| c.is_ascii_digit() || c.is_ascii_uppercase() || "/+".contains(c));
    let is_shouted = !word.chars().any(|c| c.is_ascii_digit() || c.is_lowercase());
    word.len() >= TOKEN_LENGTH && is_mixed && !is_shouted
}

fn is_number(word: &str) -> bool {
    word.bytes().filter(u8::is_ascii_digit).count() > MOST_DIGITS
}
