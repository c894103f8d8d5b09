//! A row of Trends as `stats` prints it in JSON and CSV.

use crate::trends::{Colour, Group};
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
    pub(crate) fn of(group: &'a Group) -> Self {
        let rate = match (group.rate, group.own_figure) {
            (Some(rate), _) => Some((rate.fraction, rate.level, "computed")),
            // A row that only Gmail knows has Gmail's figure for its rate, and says so.
            (None, Some(own)) if group.complaints == 0 => Some((own.fraction, own.level, "provider")),
            (None, _) => None,
        };
        Self {
            key: group.key.as_deref(),
            complaints: group.complaints,
            people: group.people,
            unresolved: group.unresolved,
            delivered: group.rate.map(|rate| rate.delivered),
            rate: rate.map(|(fraction, ..)| fraction),
            level: rate.map(|(_, level, _)| level.name()),
            rate_source: rate.map(|(.., source)| source),
            rated_complaints: group.rate.map(|rate| rate.complaints),
            little_mail: group.rate.map(|rate| rate.rests_on_little_mail()),
            provider_rate: group.own_figure.map(|own| own.fraction),
            provider_level: group.own_figure.map(|own| own.level.name()),
            provider_rate_day: group.own_figure.map(|own| own.day.to_string()),
            snds_colour: group.colour.map(Colour::name),
        }
    }
}
