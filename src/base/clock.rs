//! The time and the time zone, passed in so that tests and the demo can fix them.

use chrono::{
    DateTime, Datelike, Local, NaiveDate, NaiveDateTime, SecondsFormat, SubsecRound, TimeDelta, TimeZone, Utc,
};

pub(crate) type Time = DateTime<Utc>;

const HALF_A_YEAR: TimeDelta = TimeDelta::days(180);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Clock {
    /// The machine's clock and zone.
    System,
    /// A stopped clock, in UTC.
    Fixed(Time),
}

impl Clock {
    /// Whole seconds, as mail dates and the database have them.
    pub(crate) fn now(self) -> Time {
        match self {
            Self::System => Utc::now().trunc_subsecs(0),
            Self::Fixed(time) => time,
        }
    }

    /// What a wall clock here shows at that moment.
    pub(crate) fn local(self, time: Time) -> NaiveDateTime {
        match self {
            Self::System => time.with_timezone(&Local).naive_local(),
            Self::Fixed(_) => time.naive_utc(),
        }
    }

    /// The local day of a moment.
    pub(crate) fn day(self, time: Time) -> NaiveDate {
        self.local(time).date()
    }

    pub(crate) fn today(self) -> NaiveDate {
        self.day(self.now())
    }

    /// The moment that a wall clock here shows. Of an hour that comes twice, it is the first.
    /// A time that summer time skips is read as if the clocks had not changed yet.
    pub(crate) fn moment(self, local: NaiveDateTime) -> Time {
        if let Self::Fixed(_) = self {
            return local.and_utc();
        }
        let shown = |local| Local.from_local_datetime(&local).earliest();
        let found = shown(local).or_else(|| shown(local.checked_add_signed(TimeDelta::hours(1))?));
        found.map_or(local.and_utc(), |time| time.to_utc())
    }

    /// `Dec 19 14:02`, or `Dec 19  2025` for another year, as `ls` does.
    pub(crate) fn short(self, time: Time) -> String {
        let format = if self.is_recent(time) {
            "%b %d %H:%M"
        } else {
            "%b %d  %Y"
        };
        self.local(time).format(format).to_string()
    }

    /// `14:02` for today, `Dec 19` for another day, and `2025` for another year.
    pub(crate) fn shortest(self, time: Time) -> String {
        let format = if self.day(time) == self.today() {
            "%H:%M"
        } else if self.is_recent(time) {
            "%b %d"
        } else {
            "%Y"
        };
        self.local(time).format(format).to_string()
    }

    /// Whether its day needs no year.
    fn is_recent(self, time: Time) -> bool {
        self.day(time).year() == self.today().year() || (self.now() - time).abs() < HALF_A_YEAR
    }

    /// `2026-12-19 14:02`.
    pub(crate) fn long(self, time: Time) -> String {
        self.local(time).format("%Y-%m-%d %H:%M").to_string()
    }
}

/// `2026-12-19T14:02:00Z`.
pub(crate) fn rfc3339(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// The number of an English month name or its first three letters, from 1.
pub(crate) fn month_number(name: &str) -> Option<u32> {
    name.parse::<chrono::Month>()
        .ok()
        .map(|month| month.number_from_month())
}
