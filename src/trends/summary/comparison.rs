//! The summary's tables: each provider, origin or campaign, in this period and in the one before.

use super::anonymity::Anonymiser;
use crate::trends::{Figure, Group, Level};
use std::cmp::Reverse;

/// A table lists so many rows, and sums the rest.
pub(super) const MOST_ROWS: usize = 10;

pub(super) struct Comparison {
    pub(super) name: String,
    pub(super) now: Group,
    pub(super) before: Group,
}

impl Comparison {
    pub(super) const TITLES: [&str; 5] = ["Complaints", "Before", "Rate", "Rate before", "Level"];

    pub(super) fn cells(&self) -> [String; 5] {
        [
            self.now.cell(Figure::Reports),
            self.before.cell(Figure::Reports),
            rate(&self.now),
            rate(&self.before),
            self.now.cell(Figure::Level),
        ]
    }

    fn is_warned(&self) -> bool {
        self.now.level() > Some(Level::Ok)
    }
}

/// Our own rate, or else the provider's figure.
fn rate(group: &Group) -> String {
    let providers = group.cell(Figure::Gmail) + &group.cell(Figure::Snds);
    if group.rate.is_some() || providers.is_empty() {
        group.cell(Figure::Rate)
    } else {
        providers
    }
}

/// Pairs the groups of two periods, most complaints first. `None` if no group has a name.
pub(super) fn compare(now: Vec<Group>, mut before: Vec<Group>, anonymiser: &Anonymiser) -> Option<Vec<Comparison>> {
    let pair = |now: Group, before: Group| Comparison {
        name: anonymiser.name(now.name()).into(),
        now,
        before,
    };
    let mut lines = Vec::new();
    for group in now {
        let earlier = match before
            .iter()
            .position(|other| other.name().eq_ignore_ascii_case(group.name()))
        {
            Some(at) => before.remove(at),
            None => Group::default(),
        };
        lines.push(pair(group, earlier));
    }
    for earlier in before {
        let empty = Group {
            key: earlier.key.clone(),
            ..Group::default()
        };
        lines.push(pair(empty, earlier));
    }
    lines.retain(|line| line.now.complaints + line.before.complaints > 0 || line.is_warned());
    lines.sort_by_key(|line| Reverse((line.now.complaints, line.now.level())));
    let has_names = lines.iter().any(|line| line.now.key.is_some());
    has_names.then(|| shorten(lines))
}

/// Sums the rows past the limit. Gmail reports nobody, so its row comes last however bad its own
/// figure is. A row like that stays.
pub(super) fn shorten(all: Vec<Comparison>) -> Vec<Comparison> {
    let mut lines = Vec::new();
    let mut rest = Vec::new();
    for (at, line) in all.into_iter().enumerate() {
        let has_providers_figure = line.now.own_figure.is_some() || line.now.colour.is_some();
        if at < MOST_ROWS || (line.is_warned() && has_providers_figure) {
            lines.push(line);
        } else {
            rest.push(line);
        }
    }
    if !rest.is_empty() {
        let with = |complaints| Group {
            complaints,
            ..Group::default()
        };
        lines.push(Comparison {
            name: format!("({} more)", rest.len()),
            now: with(rest.iter().map(|line| line.now.complaints).sum()),
            before: with(rest.iter().map(|line| line.before.complaints).sum()),
        });
    }
    lines
}
