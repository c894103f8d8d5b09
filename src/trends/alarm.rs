//! The sign of a stolen login or an abused form: several people complain about one origin's recent mail.

use crate::base::clock::{Clock, Time};
use crate::base::ours::Role;
use crate::base::text::Shared;
use crate::inbox::{Filter, Inbox, Person, Row, Status};
use crate::journey::{MailKind, Via};
use chrono::TimeDelta;

use std::collections::{HashMap, HashSet};

/// Mail is recent for this long. Complaints come for a day or two after a mailing.
pub(crate) const ALARM_DAYS: i64 = 3;
/// The stretches of that length which set an origin's usual level.
const EARLIER_STRETCHES: i64 = 10;
const LEAST_PEOPLE: usize = 3;
/// Bulk mail draws some complaints in any case.
const LEAST_PEOPLE_FOR_BULK: usize = 5;
const FACTOR: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alarm {
    pub(crate) via: Via,
    pub(crate) origin: Shared,
    pub(crate) people: usize,
    /// The most in any earlier stretch.
    pub(crate) usual: usize,
}

impl Alarm {
    /// What it fears: `Login bo@example.com may be stolen`.
    pub(crate) fn fear(&self, name: &str) -> String {
        match self.via {
            Via::Login => format!("Login {name} may be stolen"),
            Via::Local => format!("A script of {name} may be abused"),
            Via::Client => format!("Machine {name} may be infected"),
            Via::Forward => format!("Forward {name} may pass on spam"),
            Via::List => format!("List {name} may carry spam"),
        }
    }

    /// The filter that shows its reports.
    pub(crate) fn query(&self) -> String {
        Filter::exact_term("origin", Some(&self.origin))
    }
}

impl std::fmt::Display for Alarm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            via,
            origin,
            people,
            usual,
        } = self;
        write!(
            f,
            "{people} people complained about mail from {} {} in {ALARM_DAYS} days; ",
            via.name(),
            origin
        )?;
        if *usual == 0 {
            write!(f, "usually nobody does")
        } else {
            write!(f, "usually at most {usual} do")
        }
    }
}

#[derive(Default)]
struct Complaints<'a> {
    /// By how many stretches ago the mail went out.
    people: HashMap<i64, HashSet<Person<'a>>>,
    is_open: bool,
    has_unusual_mail: bool,
}

/// The worst first. It goes by when the mail arrived, so one person clearing out old mail raises nothing.
pub(crate) fn alarms(inbox: &Inbox, clock: Clock) -> Vec<Alarm> {
    let now = clock.now();
    // The sender chooses the Date, so the provider's time comes first.
    let stretch = |row: &Row| {
        let at: Time = row.report.arrived_at.map(|found| found.value).or(row.counted_at())?;
        Some((now - at).num_seconds().max(0) / TimeDelta::days(ALARM_DAYS).num_seconds())
    };
    let mut origins: HashMap<(Via, Shared), Complaints> = HashMap::new();
    for row in inbox.reports().filter(|row| row.is_complaint()) {
        let Some((via, name)) = row
            .journey
            .origin
            .as_ref()
            .and_then(|origin| Some((origin.via, origin.proven()?.clone())))
        else {
            continue;
        };
        let is_own_bulk =
            matches!(row.journey.mail, MailKind::Bulk | MailKind::ListPost(_)) && !row.journey.is_author_foreign;
        // A sender's own newsletters are the business of Trends.
        let is_routine = is_own_bulk && inbox.ours().role == Role::Sender;
        let Some(ago) = stretch(row).filter(|ago| *ago <= EARLIER_STRETCHES && !is_routine) else {
            continue;
        };
        let complaints = origins.entry((via, name)).or_default();
        complaints.people.entry(ago).or_default().insert(Person::of(row));
        complaints.is_open |= ago == 0 && row.status == Status::Open;
        complaints.has_unusual_mail |= ago == 0 && !is_own_bulk;
    }
    let alarm = |((via, origin), mut complaints): ((Via, Shared), Complaints)| {
        let people = complaints.people.remove(&0)?.len();
        let usual = complaints.people.values().map(HashSet::len).max().unwrap_or(0);
        let least = if complaints.has_unusual_mail {
            LEAST_PEOPLE
        } else {
            LEAST_PEOPLE_FOR_BULK
        };
        (complaints.is_open && people >= least.max(FACTOR * usual)).then_some(Alarm {
            via,
            origin,
            people,
            usual,
        })
    };
    let mut alarms: Vec<Alarm> = origins.into_iter().filter_map(alarm).collect();
    alarms.sort_by(|a, b| b.people.cmp(&a.people).then_with(|| a.origin.as_str().cmp(&b.origin)));
    alarms
}
