//! Keeps complainants out: a campaign's name may hold an address, and a forward is the complainant's own.

use crate::inbox::Inbox;
use crate::journey::MailKind;
use std::collections::HashSet;

const WITHHELD: &str = "(name withheld)";

/// Knows every complainant's address.
pub(super) struct Anonymiser(HashSet<String>);

impl Anonymiser {
    pub(super) fn of(inbox: &Inbox) -> Self {
        let mut people = HashSet::new();
        for row in inbox.reports() {
            let report = &row.report;
            let named = row.complainant.addresses.iter().map(|found| &found.value);
            let provider_named = report.clues(crate::report::Weight::Named).map(|clue| &clue.address);
            people.extend(named.chain(provider_named).map(|address| Self::plain(address.as_str())));
            if row.journey.mail == MailKind::PassedOn {
                people.extend(row.origin().map(Self::plain));
            }
        }
        Self(people)
    }

    /// As links and return paths spell an address.
    fn plain(text: &str) -> String {
        text.to_lowercase().replace("%40", "@").replace('=', "@")
    }

    /// The name, unless it holds a complainant's address.
    pub(super) fn name<'a>(&self, name: &'a str) -> &'a str {
        let text = Self::plain(name);
        if text.contains('@') && self.0.iter().any(|person| text.contains(person)) {
            WITHHELD
        } else {
            name
        }
    }

    pub(super) fn sentence(&self, text: &str) -> String {
        text.split(' ')
            .map(|word| self.name(word))
            .collect::<Vec<_>>()
            .join(" ")
    }
}
