//! The journey in three lines: the way in, our servers, the way out.

use super::Line;
use crate::base::clock::Clock;
use crate::base::text::{Shared, count};
use crate::inbox::{Inbox, Row};
use crate::journey::{MailKind, Origin, Rule, Story, Via};

pub(super) fn describe(row: &Row, inbox: &Inbox) -> Vec<Line> {
    let story = Story::of(&row.report, inbox.log(), inbox.ours());
    let came_in = row
        .journey
        .origin
        .as_ref()
        .map(|origin| Line::new("Came in", way_in(origin)).note(proof(origin)));
    let server = |(name, ids): (Shared, Vec<&str>)| match ids.join(", ") {
        ids if ids.is_empty() => name.to_string(),
        ids => format!("{} ({ids})", name),
    };
    let mut steps: Vec<String> = story.servers().into_iter().map(server).collect();
    steps.extend(story.passed_through().map(|address| format!("as {}", address)));
    let through = (!steps.is_empty()).then(|| Line::new("Through", steps.join(", ")));
    let provider = row.report.provider_name().unwrap_or("the provider");
    let way_out = match story.forwarder() {
        Some(forwarder) => format!("to {}, then {provider}", forwarder),
        None => format!("to {provider}"),
    };
    came_in
        .into_iter()
        .chain(through)
        .chain([
            Line::new("Went out", way_out),
            Line::new("Rule", row.complainant.rule.name()).note(rule(row.complainant.rule)),
        ])
        .collect()
}

/// Where the origin was found, or why it is not named.
fn proof(origin: &Origin) -> String {
    match &origin.name {
        Ok(_) => origin.source.name().into(),
        Err(unproven) => match &unproven.claimed {
            Some(name) => format!("it may be {name}, but {}", unproven.doubt),
            None => unproven.doubt.to_string(),
        },
    }
}

/// For a complaint that suppressing does not settle: what to do, in one sentence.
pub(super) fn next_step(row: &Row, inbox: &Inbox) -> Option<String> {
    if !row.is_complaint() {
        return None;
    }
    let journey = &row.journey;
    let name = row.origin();
    let via = journey.origin.as_ref().map(|origin| origin.via);
    let through = Story::of(&row.report, inbox.log(), inbox.ours()).passed_through();
    let step = match (journey.mail, via) {
        (MailKind::PassedOn, Some(Via::List)) => format!(
            "Filter the mail for {} before it is passed on, or take the member off it.",
            name.unwrap_or("the alias")
        ),
        (MailKind::PassedOn, _) => format!(
            "Filter the mail for {} before forwarding it, or end the forward.",
            through.as_deref().unwrap_or("this user")
        ),
        (MailKind::ListPost(_), _) => format!("Take the member off {}.", name.unwrap_or("the list")),
        (MailKind::ForeignAuthor | MailKind::Bulk, Some(via)) if journey.is_author_foreign => match (via, name) {
            (_, None) => "Find the sender in the mail log with --sent: an account or script may be taken over.".into(),
            (Via::Login, Some(name)) => format!("Check the account {name}: it may be taken over."),
            (Via::Local, Some(name)) => format!("Check the scripts of {name}: one may be abused."),
            (_, Some(name)) => format!("Check the machine at {name}: it may be taken over."),
        },
        (MailKind::Personal, _) => format!("Usually nothing; or tell {}.", name.unwrap_or("the author")),
        (MailKind::UsersOwn, _) => format!("Ask {} to stop mailing this person.", name.unwrap_or("the sender")),
        _ => return None,
    };
    Some(step)
}

/// How the mail came in, and what its origin did that day.
pub(super) fn cause(row: &Row, inbox: &Inbox, clock: Clock) -> Vec<Line> {
    let origin = row.journey.origin.as_ref().map(|origin| match origin.doubt() {
        Some(_) => Line::new("Cause", way_in(origin)).note(proof(origin)),
        None => Line::new("Cause", way_in(origin)),
    });
    origin.into_iter().chain(activity(row, inbox, clock)).collect()
}

/// That day in the log, beside the median of the other days that the log covers.
pub(super) fn activity(row: &Row, inbox: &Inbox, clock: Clock) -> Option<Line> {
    let origin = row
        .journey
        .origin
        .as_ref()
        .filter(|origin| matches!(origin.via, Via::Login | Via::Local | Via::Client))?;
    let traffic = &inbox.log().traffic;
    let days = traffic.activity_of(origin.proven()?)?;
    let day = clock.day(row.report.arrived_at.map(|found| found.value).or(row.counted_at())?);
    // The mail may have left just before midnight.
    let (day, that_day) = days.range(day.pred_opt()?..=day).next_back()?;
    let mut text = format!(
        "{} to {}",
        count(that_day.messages as usize, "message"),
        count(that_day.recipients as usize, "recipient")
    );
    if !that_day.clients.is_empty() {
        text += &format!(", from {}", count(that_day.clients.len(), "address"));
    }
    let others = traffic.days_with_activity.iter().filter(|other| *other != day);
    let mut others: Vec<u64> = others
        .map(|day| days.get(day).map_or(0, |activity| activity.messages))
        .collect();
    others.sort_unstable();
    let usual = others
        .get(others.len() / 2)
        .map_or("the log has no other day".into(), |usual| {
            format!("usually {} a day", count(*usual as usize, "message"))
        });
    Some(Line::new("That day", text).note(usual))
}

fn way_in(origin: &Origin) -> String {
    let name = origin.proven();
    let detail = origin.detail.as_deref();
    let (named, unnamed, link) = match origin.via {
        Via::Login => ("login", "a login", "from"),
        Via::Local => ("program of", "a program", "script"),
        Via::Client => ("client", "a client", "at"),
        Via::Forward => ("forward", "a forward", "mail by"),
        Via::List => ("list", "a list", "post by"),
    };
    let who = name.map_or(unnamed.into(), |name| format!("{named} {name}"));
    detail.map_or(who.clone(), |detail| format!("{who}, {link} {detail}"))
}

fn rule(rule: Rule) -> &'static str {
    match rule {
        Rule::Decided => "a person decided who complained",
        Rule::ForwarderInLog => "the log shows that we mailed the address that a forwarder took it for",
        Rule::NamedInLog => "the log shows that we mailed the named address",
        Rule::MarkedInLog => "our own mark picks one recipient in the log",
        Rule::OnlyDelivery => "one recipient in the log is left",
        Rule::NamedNotInLog => "the log shows that we did not mail the named address",
        Rule::NamedByOurHop => "our own hop has the named address",
        Rule::TwoClues => "our own marks show that we mailed an address that forwards to the named one",
        Rule::Contradicted => "a clue of ours speaks against the named address",
        Rule::ForwarderSeen => "a forwarder brought it, and nothing shows whom we mailed",
        Rule::NamedByMark => "our own mark has the named address",
        Rule::Named => "the provider's named address stands",
        Rule::Marked => "our own mark on the mail names the recipient",
        Rule::MarksDisagree => "the clues disagree",
        Rule::Guess => "the return path is in a form that we do not know",
        Rule::PartialLog => "the log holds only part of the delivery",
        Rule::Weak => "no clue that we wrote names the recipient",
        Rule::Several => "several recipients are left",
        Rule::Hidden => "nothing names the recipient",
    }
}
