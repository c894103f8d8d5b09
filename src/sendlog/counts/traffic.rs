//! The counts as rates and the detail pane need them.

use super::{Activity, Counts, Detail, SentBy};
use crate::base::text::Shared;
use crate::sendlog::wanted::{Key, Wanted, key};
use chrono::NaiveDate;
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Deliveries that share all of this are counted together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Flow {
    pub(crate) day: NaiveDate,
    pub(crate) provider: Shared,
    pub(crate) sent_by: SentBy,
}

#[derive(Debug, Default)]
pub(crate) struct Traffic {
    /// Only to the providers that report.
    pub(crate) delivered: HashMap<Flow, u64>,
    activity: HashMap<Key, BTreeMap<NaiveDate, Activity>>,
    /// The days on which anything was tried.
    pub(crate) days: BTreeSet<NaiveDate>,
    /// Those of them for which it is still known who sent the mail.
    pub(crate) days_with_activity: BTreeSet<NaiveDate>,
}

impl Traffic {
    /// Takes a login, a user or a client's address.
    pub(crate) fn activity_of(&self, name: &str) -> Option<&BTreeMap<NaiveDate, Activity>> {
        self.activity.get(&key(name))
    }

    pub(in crate::sendlog) fn add(&mut self, counts: &Counts, wanted: &Wanted, detail: Detail) {
        for (&date, day) in &counts.days {
            self.days.insert(date);
            for ((provider, origin), deliveries) in &day.delivered {
                let Some(provider) = wanted.providers.get(provider) else {
                    continue;
                };
                let sent_by = match detail {
                    Detail::Providers => None,
                    Detail::Origins => counts.origins.get(origin).map(|(sent_by, _)| sent_by.clone()),
                };
                let flow = Flow {
                    day: date,
                    provider: provider.clone(),
                    sent_by: sent_by.unwrap_or_default(),
                };
                *self.delivered.entry(flow).or_default() += deliveries;
            }
            if detail == Detail::Origins {
                self.add_activity(date, &day.activity);
            }
        }
    }

    fn add_activity(&mut self, date: NaiveDate, by_name: &HashMap<Key, Activity>) {
        for (name, activity) in by_name {
            self.days_with_activity.insert(date);
            let days = self.activity.entry(*name).or_default();
            days.entry(date).or_default().absorb(activity);
        }
    }
}
