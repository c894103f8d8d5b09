//! Finds an address where it stands in other people's rows: in a note, a command line or an event.

use super::sql::{all, each, text};
use crate::base::address::Address;
use anyhow::Result;
use regex::Regex;
use rusqlite::Connection;
use std::collections::BTreeSet;

const STRUCK_OUT: &str = "[forgotten]";

/// Each table and column that holds free text.
const FREE_TEXT: [(&str, &str); 13] = [
    ("history", "detail"),
    ("suppression", "note"),
    ("suppression", "reason"),
    ("suppression", "campaign"),
    ("suppression", "message_id"),
    ("closure", "note"),
    ("closure", "subject"),
    ("identity", "subject"),
    ("outbox", "body"),
    ("outbox_action", "failure"),
    ("log_line", "text"),
    ("log_origin", "origin"),
    ("log_progress", "waiting"),
];

pub(super) struct Mentions([Regex; 2]);

impl Mentions {
    /// Every spelling, also with `=` or `%40` for the `@`, as return paths and links have it.
    pub(super) fn of(address: &Address) -> Result<Self> {
        // `x-ana@example.org` is someone else, but `bounces-ana=example.org@…` is a return path for Ana.
        Ok(Self([
            pattern(address, "@", r"[^\w.+-]")?,
            pattern(address, "=|%40", r"[^\w]")?,
        ]))
    }

    pub(super) fn strike_out(&self, db: &Connection) -> Result<()> {
        for (table, column) in FREE_TEXT {
            let mut found = BTreeSet::new();
            each(db, &format!("SELECT {column} FROM {table}"), [], |row| {
                if self.are_in(text(row, 0)?) {
                    found.insert(row.get::<_, String>(0)?);
                }
                Ok(())
            })?;
            let update = format!("UPDATE OR REPLACE {table} SET {column} = ? WHERE {column} = ?");
            for old in found {
                db.execute(&update, (self.without(&old), &old))?;
            }
        }
        Ok(())
    }

    fn are_in(&self, text: &str) -> bool {
        self.0.iter().any(|pattern| pattern.is_match(text))
    }

    pub(super) fn without(&self, text: &str) -> String {
        let replacement = format!("${{before}}{STRUCK_OUT}${{after}}");
        let mut text = text.to_owned();
        for pattern in &self.0 {
            // Two mentions may share the character between them, and one pass then finds only the first.
            for _ in 0..2 {
                text = pattern.replace_all(&text, &replacement).into_owned();
            }
        }
        text
    }

    /// A scope is not struck out, since that would lift other people's suppressions.
    pub(super) fn is_a_scope(&self, db: &Connection) -> Result<bool> {
        let query = "SELECT scope FROM history WHERE scope != '' UNION SELECT scope FROM suppression WHERE scope != ''";
        let scopes: Vec<String> = all(db, query, [], |row| row.get(0))?;
        Ok(scopes.iter().any(|scope| self.are_in(scope)))
    }
}

/// The boundaries keep `diana@example.org` and `ana@example.org.uk` from being taken for `ana@example.org`.
fn pattern(address: &Address, at_sign: &str, before: &str) -> Result<Regex> {
    let mut forms = Vec::new();
    for spelling in address.spellings() {
        if let Some((local, domain)) = spelling.rsplit_once('@') {
            forms.push(format!(
                "{}(?:{at_sign}){}",
                regex::escape(local),
                regex::escape(domain)
            ));
        }
    }
    let forms = forms.join("|");
    Ok(Regex::new(&format!(
        r"(?i)(?<before>^|{before})(?:{forms})(?<after>$|[^\w.-]|[.-]$|[.-]\W)"
    ))?)
}
