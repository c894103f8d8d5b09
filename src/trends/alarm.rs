//! The sign of a stolen login or an abused form: several people complain about one origin's recent mail.

use crate::base::clock::{Clock, Time};
use crate::base::ours::Role;
use crate::base::text::Shared;
use crate::inbox::{Filter, Inbox, Person, Row, Status};
use crate::journey::{MailKind, Via};
use crate::report::trust::Trust;
use chrono::TimeDelta;

use std::collections::{HashMap, HashSet};

/// Mail is recent for this long. Complaints come for a day or two after a mailing.
pub(crate) const ALARM_DAYS: i64 = 3;
/// The days before those, which set an origin's usual level.
const EARLIER_DAYS: i64 = 30;
const LEAST_PEOPLE: usize = 3;
/// Bulk mail draws some complaints in any case.
const LEAST_PEOPLE_FOR_BULK: usize = 5;
const FACTOR: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alarm {
    pub(crate) via: Via,
    pub(crate) origin: Shared,
    pub(crate) people: usize,
    /// The most in any earlier window of the same length.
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

/// The complaints about one origin.
#[derive(Default)]
struct Complaints<'a> {
    recent: HashSet<Person<'a>>,
    earlier: Vec<(Time, Person<'a>)>,
    is_open: bool,
    has_unusual_mail: bool,
}

impl Complaints<'_> {
    /// The most people in any earlier window, wherever it starts.
    fn usual(&mut self) -> usize {
        self.earlier.sort_by_key(|(at, _)| *at);
        let mut in_window: HashMap<&Person<'_>, usize> = HashMap::new();
        let mut oldest = self.earlier.iter().peekable();
        let mut most = 0;
        for (at, person) in &self.earlier {
            *in_window.entry(person).or_default() += 1;
            while let Some((_, gone)) = oldest.next_if(|(then, _)| *at - *then >= TimeDelta::days(ALARM_DAYS)) {
                match in_window.get_mut(gone) {
                    Some(complaints @ 2..) => *complaints -= 1,
                    _ => _ = in_window.remove(gone),
                }
            }
            most = most.max(in_window.len());
        }
        most
    }
}

/// Anyone can forge reports, to raise the alarm against a user or to make many complaints look usual.
fn is_believed(row: &Row) -> bool {
    !row.report.is_verification_on || row.trust() == Trust::Verified || row.journey.is_borne_out
}

/// The worst first. It goes by when the mail arrived, so one person clearing out old mail raises nothing.
pub(crate) fn alarms(inbox: &Inbox, clock: Clock) -> Vec<Alarm> {
    let mut alarms = Vec::new();
    for ((via, origin), mut complaints) in by_origin(inbox, clock.now()) {
        let people = complaints.recent.len();
        let least = if complaints.has_unusual_mail {
            LEAST_PEOPLE
        } else {
            LEAST_PEOPLE_FOR_BULK
        };
        if !complaints.is_open || people < least {
            continue;
        }
        let usual = complaints.usual();
        if people >= FACTOR * usual {
            alarms.push(Alarm {
                via,
                origin,
                people,
                usual,
            });
        }
    }
    alarms.sort_by(|a, b| b.people.cmp(&a.people).then_with(|| a.origin.as_str().cmp(&b.origin)));
    alarms
}

fn by_origin(inbox: &Inbox, now: Time) -> HashMap<(Via, Shared), Complaints<'_>> {
    let mut origins: HashMap<_, Complaints> = HashMap::new();
    for row in inbox.reports().filter(|row| row.is_complaint() && is_believed(row)) {
        let Some(origin) = &row.journey.origin else { continue };
        // The sender chooses the Date, so the provider's time comes first.
        let arrived_at = row.report.arrived_at.map(|found| found.value).or(row.counted_at());
        let Some((name, at)) = origin.proven().zip(arrived_at) else {
            continue;
        };
        let is_own_bulk =
            matches!(row.journey.mail, MailKind::Bulk | MailKind::ListPost(_)) && !row.journey.is_author_foreign;
        // A sender's own newsletters are the business of Trends.
        let is_routine = is_own_bulk && inbox.ours().role == Role::Sender;
        if is_routine || now - at >= TimeDelta::days(ALARM_DAYS + EARLIER_DAYS) {
            continue;
        }
        let complaints = origins.entry((origin.via, name.clone())).or_default();
        if now - at < TimeDelta::days(ALARM_DAYS) {
            complaints.recent.insert(Person::of(row));
            complaints.is_open |= row.status == Status::Open;
            complaints.has_unusual_mail |= !is_own_bulk;
        } else {
            complaints.earlier.push((at, Person::of(row)));
        }
    }
    origins
}
