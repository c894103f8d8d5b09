//! A row of Trends as `stats` prints it in JSON and CSV.

use crate::trends::{Colour, Row};
use serde::Serialize;

/// The keys are public: add to them, and rename none.
#[derive(Default, Serialize)]
pub(crate) struct Record<'a> {
    key: Option<&'a str>,
    complaints: usize,
    people: usize,
    unresolved: usize,
    delivered: Option<u64>,
    rate: Option<f64>,
    level: Option<&'a str>,
    rate_source: Option<&'a str>,
    rated_complaints: Option<usize>,
    little_mail: Option<bool>,
    provider_rate: Option<f64>,
    provider_level: Option<&'a str>,
    provider_rate_day: Option<String>,
    snds_colour: Option<&'a str>,
}

impl<'a> Record<'a> {
    pub(crate) fn of(row: &'a Row) -> Self {
        // A row that only Gmail knows has Gmail's figure for its rate, and says so.
        let ours = row.rate.map(|rate| (rate.fraction, rate.level, "computed"));
        let rate =
            ours.or(row.own_figure.filter(|_| row.complaints == 0).map(|own| (own.fraction, own.level, "provider")));
        Self {
            key: row.key.as_deref(),
            complaints: row.complaints,
            people: row.people,
            unresolved: row.unresolved,
            delivered: row.rate.map(|rate| rate.delivered),
            rate: rate.map(|(fraction, ..)| fraction),
            level: rate.map(|(_, level, _)| level.name()),
            rate_source: rate.map(|(.., source)| source),
            rated_complaints: row.rate.map(|rate| rate.complaints),
            little_mail: row.rate.map(|rate| rate.rests_on_little_mail()),
            provider_rate: row.own_figure.map(|own| own.fraction),
            provider_level: row.own_figure.map(|own| own.level.name()),
            provider_rate_day: row.own_figure.map(|own| own.day.to_string()),
            snds_colour: row.colour.map(Colour::name),
        }
    }
}
