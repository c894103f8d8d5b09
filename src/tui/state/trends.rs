//! The rows of the Trends tab.

use super::{Cursor, Query, Stale};
use crate::base::clock::Clock;
use crate::inbox::{Filter, Inbox};
use crate::trends::{Baseline, By, Group, RateInputs, Trends};
use chrono::TimeDelta;

/// In days, today included. `None` is all that there is.
pub(crate) const PERIODS: [Option<u8>; 4] = [None, Some(7), Some(30), Some(90)];

#[derive(Default)]
pub(crate) struct TrendsTab {
    pub(crate) by: By,
    pub(crate) days: Option<u8>,
    pub(crate) data: Trends,
    pub(crate) notices: Vec<String>,
    baseline: Baseline,
    pub(crate) cursor: Cursor,
    pub(crate) stale: Stale,
}

impl TrendsTab {
    pub(crate) fn selected(&self) -> Option<&Group> {
        self.data.groups.get(self.cursor.at)
    }

    pub(crate) fn next_period(&mut self) {
        self.days = PERIODS
            .into_iter()
            .cycle()
            .skip_while(|days| *days != self.days)
            .nth(1)
            .flatten();
    }

    /// The query and the period, as a query that selects the same reports in the Complaints tab.
    pub(crate) fn scope(&self, query: &Query, clock: Clock) -> String {
        let period = self
            .days
            .map(|days| format!("sent:{}..", clock.today() - TimeDelta::days(i64::from(days) - 1)));
        let terms = [Some(Filter::by_day_sent_query(&query.text)), period];
        terms
            .into_iter()
            .flatten()
            .filter(|term| !term.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(crate) fn refresh(&mut self, inbox: &Inbox, query: &Query, rate_inputs: &RateInputs, clock: Clock) {
        let stale = std::mem::replace(&mut self.stale, Stale::Nothing);

        if stale != Stale::Nothing {
            // On the first row the cursor stays there, whichever group comes first.
            let selected = if self.cursor.at > 0 {
                self.selected().map(|group| group.key.clone())
            } else {
                None
            };
            let filter = Filter::parse(&self.scope(query, clock), clock).unwrap_or_else(|_| query.filter.clone());
            self.data = Trends::of(inbox, self.by, &filter, rate_inputs, clock);
            if stale == Stale::Everything {
                self.baseline = Baseline::of(inbox, clock);
            }
            self.notices = self.baseline.notices(inbox, &filter, clock);
            let now_at = selected.and_then(|key| self.data.groups.iter().position(|group| group.key == key));
            self.cursor.follow(now_at.or(Some(0)), self.data.groups.len());
        }
    }
}
