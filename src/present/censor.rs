//! Strikes out of a notice whatever could lead to the complainant.

use crate::base::address::Address;
use crate::base::text::{fit, lowercase};
use crate::inbox::Row;
use crate::report::TagKind;

pub(super) const STRUCK_OUT: &str = "[removed]";
/// A word this long with a digit or a sign in it may be an id, a hash or base64.
const TOKEN_LENGTH: usize = 12;
/// A secret up to this long counts only as a whole word: `al` must not strike out `sale`.
const SHORT_SECRET: usize = 3;
/// A year has four digits. More may be an account number.
const MOST_DIGITS: usize = 4;

pub(super) struct Censor {
    /// In lower case: each recipient's local part and its words, and the subscriber id.
    secrets: Vec<String>,
}

impl Censor {
    pub(super) fn of(row: &Row) -> Self {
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
        pieces.retain(|piece| piece.len() > 1);
        Self {
            secrets: pieces.into_iter().map(|piece| lowercase(piece).into()).collect(),
        }
    }

    pub(super) fn names_complainant(&self, word: &str) -> bool {
        let word = lowercase(word);
        self.secrets.iter().any(|secret| {
            if secret.len() > SHORT_SECRET {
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
