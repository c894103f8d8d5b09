//! The complainants whom reports advise to suppress, as rows of an export. Nothing is decided or stored.

use crate::base::clock::Time;
use crate::base::text::count;
use crate::inbox::Inbox;
use crate::ledger::Suppression;
use crate::suppress::new_suppression::from_report;
use crate::suppress::{Plan, Terms};
use foldhash::HashSet;

#[derive(Clone, Debug, Default)]
pub(crate) struct Advised {
    pub(crate) people: Vec<Suppression>,
    /// How many rows wait for a person's look, and so add nobody.
    pub(crate) left_out: usize,
    /// What the advice rests on: `3 reports, 2 of them unverified`.
    pub(crate) grounds: String,
}

impl Advised {
    pub(crate) fn in_inbox(inbox: &Inbox, now: Time) -> Self {
        let terms = Terms {
            scope_by: None,
            note: "advised, not decided".into(),
        };
        let plan = Plan::bulk(inbox.rows().iter(), &terms);
        let mut people = Vec::new();
        for target in plan.distinct() {
            people.extend(inbox.find(target.id).map(|row| from_report(row, target, now)));
        }
        let left_out = inbox
            .rows()
            .iter()
            .filter(|row| row.is_open() && !row.awaits_suppression())
            .count();
        Self {
            people,
            left_out,
            grounds: plan.grounds(inbox),
        }
    }

    /// A clause about those who are not among the people.
    pub(crate) fn omission(&self) -> Option<String> {
        (self.left_out > 0).then(|| format!("{} in need of review", count(self.left_out, "report")))
    }

    /// The list, and those of the people who are not on it for all mail, in order of address.
    pub(crate) fn added_to(self, mut list: Vec<Suppression>) -> Vec<Suppression> {
        if self.people.is_empty() {
            return list;
        }
        let for_all_mail = list.iter().filter(|entry| entry.scope.is_all_mail());
        let listed: HashSet<String> = for_all_mail.map(|entry| entry.address.key().into()).collect();
        list.extend(
            self.people
                .into_iter()
                .filter(|person| !listed.contains(&*person.address.key())),
        );
        list.sort_by_cached_key(|entry| entry.address.lowercase().into_owned());
        list
    }
}
