//! The journey in three lines: the way in, our servers, the way out.

use super::{Line, Tone};
use crate::base::text::Shared;
use crate::inbox::{Entry, Inbox};
use crate::journey::{Origin, Rule, Story, Via};

pub(super) fn describe(entry: &Entry, inbox: &Inbox) -> Vec<Line> {
    let story = Story::of(&entry.report, inbox.log(), inbox.ours());
    let way_in = match entry.journey.origin {
        Some(origin) => {
            let note = match story.claimed {
                Some(name) => {
                    format!("the headers say {}, but the sender could have written them; the log can tell", &*name)
                }
                None => origin.source.name().into(),
            };
            Line::new("Came in", way_in(&origin)).note(note)
        }
        None => Line::new("Came in", "unknown").note("no hop of ours, and no line in the logs").tone(Tone::Quiet),
    };
    let server = |(name, ids): (Shared, Vec<&str>)| match ids.join(", ") {
        ids if ids.is_empty() => name.to_string(),
        ids => format!("{} ({ids})", &*name),
    };
    let mut steps: Vec<String> = story.servers().into_iter().map(server).collect();
    steps.extend(story.passed_through().map(|address| format!("as {}", &*address)));
    let through = (!steps.is_empty()).then(|| Line::new("Through", steps.join(", ")));
    let provider = entry.report.provider_name().unwrap_or("the provider");
    let way_out = match story.forwarder() {
        Some(forwarder) => format!("to {}, then {provider}", &*forwarder),
        None => format!("to {provider}"),
    };
    [way_in]
        .into_iter()
        .chain(through)
        .chain([Line::new("Went out", way_out).note(rule(entry.complainant.rule))])
        .collect()
}

pub(super) fn way_in(origin: &Origin) -> String {
    let (name, detail) = (origin.name.as_deref(), origin.detail.as_deref());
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
        Rule::Named => "the provider's named address stands",
        Rule::Forwarded => "we mailed an address that forwards to the named one",
        Rule::Logged => "one recipient in the log is left",
        Rule::Marked => "our own mark on the mail names the recipient",
        Rule::Weak => "no clue that we wrote names the recipient",
        Rule::PartialLog => "the log holds only part of the delivery",
        Rule::Several => "several recipients are left",
        Rule::Conflict => "the clues disagree",
        Rule::Hidden => "nothing names the recipient",
    }
}
