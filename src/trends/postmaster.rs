//! A saved reply of Google Postmaster Tools. Gmail sends no reports, only these rates.

use crate::base::text::Caseless;
use anyhow::{Context as _, Result, bail, ensure};
use chrono::NaiveDate;
use serde_json::Value;
use std::collections::BTreeSet;

#[derive(Debug)]
pub(super) struct Figure {
    pub(super) day: NaiveDate,
    /// A `Feedback-ID` identifier; `None` for the whole domain.
    pub(super) campaign: Option<String>,
    pub(super) fraction: f64,
}

/// The spam rates in a reply of either version of Google's API.
pub(super) fn read(reply: &Value, warnings: &mut Vec<String>) -> Result<Vec<Figure>> {
    if let Some(days) = reply["trafficStats"].as_array() {
        version_1(days)
    } else if let Some(stats) = reply["domainStats"].as_array() {
        version_2(stats, warnings)
    } else if reply["name"]
        .as_str()
        .is_some_and(|name| name.contains("/trafficStats/"))
    {
        version_1(std::slice::from_ref(reply))
    } else if reply.as_object().is_some_and(serde_json::Map::is_empty) {
        // Google's answer for a period with too little mail.
        Ok(Vec::new())
    } else {
        bail!("this JSON is not a Google Postmaster Tools reply: it has neither trafficStats nor domainStats")
    }
}

fn figure(day: NaiveDate, campaign: Option<&str>, value: &Value) -> Result<Figure> {
    let fraction = value
        .as_f64()
        .or_else(|| value.as_str()?.parse().ok())
        .filter(|fraction| (0.0..=1.0).contains(fraction));
    let fraction =
        fraction.with_context(|| format!("the spam rate of {day} is {value}, not a fraction from 0 to 1"))?;
    Ok(Figure {
        day,
        campaign: campaign.map(Into::into),
        fraction,
    })
}

fn version_1(days: &[Value]) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    for stats in days {
        let name = &stats["name"];
        let day = name
            .as_str()
            .and_then(|name| NaiveDate::parse_from_str(name.rsplit('/').next()?, "%Y%m%d").ok());
        let day = day.with_context(|| format!("the name {name} does not end in a date"))?;
        for feedback_loop in stats["spammyFeedbackLoops"].as_array().into_iter().flatten() {
            let ratio = &feedback_loop["spamRatio"];
            if let Some(campaign) = feedback_loop["id"].as_str()
                && !ratio.is_null()
            {
                figures.push(figure(day, Some(campaign), ratio)?);
            }
        }
        let ratio = &stats["userReportedSpamRatio"];
        if !ratio.is_null() {
            figures.push(figure(day, None, ratio)?);
        }
    }
    Ok(figures)
}

/// The reply holds only the caller's own label for each metric, so the label must say what it is.
fn version_2(stats: &[Value], warnings: &mut Vec<String>) -> Result<Vec<Figure>> {
    const NAMING: &str = "name the SPAM_RATE metric spam_rate, and each FEEDBACK_LOOP_SPAM_RATE metric campaign:ID";
    let mut figures = Vec::new();
    let mut skipped = BTreeSet::new();
    for stat in stats {
        let label = stat["metric"].as_str().unwrap_or_default();
        let campaign = label.strip_prefix_ci("campaign:");
        let says = |words: &[&str]| words.iter().any(|word| label.contains_ci(word));
        if campaign.is_none() && (!says(&["spam", "complain"]) || says(&["fbl", "feedback", "campaign", "count"])) {
            skipped.insert(label);
            continue;
        }
        let day =
            day(&stat["date"]).with_context(|| format!("a value of {label} has no date; ask for DAILY granularity"))?;
        let value = &stat["value"];
        let number = ["doubleValue", "floatValue", "intValue"]
            .iter()
            .find_map(|kind| value.get(kind))
            .or(value.is_number().then_some(value));
        if let Some(number) = number {
            figures.push(figure(day, campaign, number)?);
        }
    }
    if !skipped.is_empty() {
        let skipped = skipped.into_iter().collect::<Vec<_>>().join(", ");
        ensure!(
            !figures.is_empty(),
            "no metric is known to be a spam rate (found {skipped}); {NAMING}"
        );
        warnings.push(format!(
            "left out the Postmaster Tools metrics {skipped}; to use one, {NAMING}"
        ));
    }
    Ok(figures)
}

fn day(date: &Value) -> Option<NaiveDate> {
    let number = |key: &str| u32::try_from(date[key].as_u64()?).ok();
    date.as_str()
        .and_then(|text| text.parse().ok())
        .or_else(|| NaiveDate::from_ymd_opt(number("year")?.try_into().ok()?, number("month")?, number("day")?))
}
