//! Gathers the rows that share a cause, a person or an original.

use super::Row;
use crate::journey::Via;
use crate::report::TagKind;
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupBy {
    Cause,
    Person,
    Original,
}

/// What brought a mail about: its origin, else its campaign or list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause<'a> {
    Origin(Via, &'a str),
    Campaign(&'a str),
    List(&'a str),
}

/// One complainant, as far as the reports tell people apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Person<'a> {
    Known(Cow<'a, str>),
    /// A provider, and its hash for one person.
    Hashed(Option<&'a str>, &'a str),
    /// All others who are hidden at one provider may be the same person.
    HiddenAt(Option<&'a str>),
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Cause(Cause<'a>),
    Person(Person<'a>),
    Original(&'a str),
}

impl GroupBy {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cause => "cause",
            Self::Person => "person",
            Self::Original => "original",
        }
    }

    /// `None` where it is not known. Rows are never grouped by what is unknown about both.
    fn key(self, row: &Row) -> Option<Key<'_>> {
        match self {
            Self::Cause => Cause::of(row).map(Key::Cause),
            Self::Person => match Person::of(row) {
                Person::HiddenAt(_) => None,
                person => Some(Key::Person(person)),
            },
            Self::Original => row.report.message_id().map(Key::Original),
        }
    }

    /// Parts the `places` of some rows into groups. Each keeps their order, and stands where its first row stood.
    pub(crate) fn gather(self, places: &[usize], rows: &[Row]) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_of_key = HashMap::default();
        for &place in places {
            let new = groups.len();
            let group = match self.key(&rows[place]) {
                Some(key) => *group_of_key.entry(key).or_insert(new),
                None => new,
            };
            if group == new {
                groups.push(Vec::new());
            }
            groups[group].push(place);
        }
        groups
    }
}

impl<'a> Cause<'a> {
    pub(crate) fn of(row: &'a Row) -> Option<Self> {
        if let (Some(origin), Some(name)) = (&row.journey.origin, row.origin()) {
            return Some(Self::Origin(origin.via, name));
        }
        let campaign = row.report.tag(TagKind::Campaign).map(Self::Campaign);
        campaign.or_else(|| row.report.tag(TagKind::List).map(Self::List))
    }
}

impl std::fmt::Display for Cause<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Origin(Via::Local, name) => write!(f, "program of {name}"),
            Self::Origin(via, name) => write!(f, "{} {name}", via.name()),
            Self::Campaign(name) => write!(f, "campaign {name}"),
            Self::List(name) => write!(f, "list {name}"),
        }
    }
}

impl<'a> Person<'a> {
    pub(crate) fn of(row: &'a Row) -> Self {
        let provider = row.report.provider_name();
        match (row.address(), row.report.recipient_hash()) {
            (Some(address), _) => Self::Known(address.key()),
            (None, Some(hash)) => Self::Hashed(provider, hash),
            (None, None) => Self::HiddenAt(provider),
        }
    }

    /// How many different people there are at least.
    pub(crate) fn count(rows: &[&'a Row]) -> usize {
        rows.iter().map(|row| Self::of(row)).collect::<HashSet<_>>().len()
    }
}
