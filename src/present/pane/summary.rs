//! The Summary section: who complained, about what, and what to do next. How it is known follows below.

use super::{Line, Tone, evidence, journey, message};
use crate::base::clock::Clock;
use crate::base::text::{count, fit};
use crate::inbox::{Advice, ClosedBy, Flag, Inbox, Person, Reason, Row, Status, closure_of};
use crate::journey::Rule;
use crate::report::{Caveat, ParsedMail, Site, TagKind};

/// So much of what a person wrote is quoted, so that the next step stays in sight at 80x24.
const QUOTED_LINES: usize = 4;
const QUOTED_WIDTH: usize = 74;
/// Each run of an action is two rows of the history.
const ACTION_ROWS: usize = 4;

pub(super) fn describe(
    row: &Row,
    mail: Result<ParsedMail, String>,
    inbox: &Inbox,
    site: &Site,
    clock: Clock,
) -> Vec<Line> {
    let mut lines = Vec::new();
    if let Some(writer) = row.writer() {
        lines.extend(their_words(row, writer, mail.as_ref().ok()));
    } else if row.report.is_report() {
        lines.extend(who(row, inbox));
    }
    if row.report.is_report() || row.writer().is_none() {
        lines.extend(about(row, clock));
    }
    if journey::next_step(row, inbox).is_some() {
        lines.extend(journey::cause(row, inbox, clock));
    }
    lines.push(next(row, inbox, site, clock));
    lines.extend(checks(row, site, clock));
    for (at, what) in inbox.decisions().runs(row.report.id).iter().rev().take(ACTION_ROWS) {
        lines.push(Line::new("Action", what).note(clock.long(*at)));
    }
    lines.push(Line::text(""));
    lines.push(Line::text("How we know").tone(Tone::Strong));
    lines.extend(evidence::describe(row, mail, inbox, site, clock));
    lines
}

/// The writer, their subject and their first lines.
fn their_words(row: &Row, writer: &str, mail: Option<&ParsedMail>) -> Vec<Line> {
    let subject = row.report.own_subject.as_deref().unwrap_or("(no subject)");
    let mut lines = vec![Line::text(format!("{writer} wrote: {}", fit(subject, 100))).tone(Tone::Strong)];
    let words = mail.map(message::own_words).unwrap_or_default();
    let written = words.lines().map(str::trim).filter(|line| !line.is_empty());
    let start: Vec<String> = written
        .take(QUOTED_LINES)
        .map(|line| fit(line, QUOTED_LINES * QUOTED_WIDTH))
        .collect();
    for line in textwrap::wrap(&start.join("\n"), QUOTED_WIDTH)
        .iter()
        .take(QUOTED_LINES)
    {
        if !line.is_empty() {
            lines.push(Line::bullet('│', line));
        }
    }
    lines
}

fn who(row: &Row, inbox: &Inbox) -> Option<Line> {
    let provider = row.report.provider_name().unwrap_or("the provider");
    let candidates: Vec<&str> = row
        .complainant
        .addresses
        .iter()
        .map(|found| found.value.as_str())
        .collect();
    let (text, tone) = match (row.why(), row.address(), &candidates[..]) {
        (Reason::AuthFailure, ..) => return None,
        (Reason::Caveat(Caveat::Automated), ..) => ("A spam trap or filter, not a person".into(), Tone::Warn),
        (Reason::Suspect, Some(address), _) => (format!("{address}, if the report is genuine"), Tone::Warn),
        (Reason::NotSpam, Some(address), _) => (format!("{address} said that it is not spam"), Tone::Plain),
        (Reason::OptedOut, Some(address), _) => (format!("{address} opted out"), Tone::Strong),
        (_, Some(address), _) => (format!("{address} complained"), Tone::Strong),
        (_, None, []) => (format!("Someone whose address {provider} hides"), Tone::Warn),
        (_, None, [only]) => (format!("Perhaps {only}"), Tone::Warn),
        (_, None, [first, second]) => (format!("Perhaps {first} or {second}"), Tone::Warn),
        (_, None, [first, rest @ ..]) => (format!("Perhaps {first} or one of {} others", rest.len()), Tone::Warn),
    };
    let repeats = match other_complaints(row, inbox) {
        0 => String::new(),
        others => format!("{} by this person", count(others, "other complaint")),
    };
    Some(Line::new("Who", text).note(repeats).tone(tone))
}

fn other_complaints(row: &Row, inbox: &Inbox) -> usize {
    let person = Person::of(row);
    if matches!(person, Person::HiddenAt(_)) {
        return 0;
    }
    let others = inbox.reports().filter(|other| other.report.id != row.report.id);
    let is_theirs = |other: &Row| match row.address() {
        Some(address) => other.address() == Some(address),
        None => other.address().is_none() && Person::of(other) == person,
    };
    others.filter(|other| is_theirs(other) && other.is_complaint()).count()
}

/// `"Autumn offers" from news@example.com, sent Dec 22`, as far as that is known.
fn about(row: &Row, clock: Clock) -> Option<Line> {
    let report = &row.report;
    let mut text = match &report.subject {
        Some(subject) => format!("\"{}\"", fit(subject, 200)),
        None if report.sender.is_some() => "A mail".into(),
        None => return None,
    };
    if let Some(sender) = &report.sender {
        text += &format!(" from {}", fit(sender, 80));
    }
    if let Some(sent_at) = report.sent_at {
        text += &format!(", sent {}", clock.shortest(sent_at));
    }
    Some(Line::new("About", text))
}

fn next(row: &Row, inbox: &Inbox, site: &Site, clock: Clock) -> Line {
    match row.status {
        Status::Open => Line::new("Next", next_step(row, inbox, site, clock)).tone(Tone::Strong),
        Status::Suppressed => Line::new("Done", "Suppressed.").note("p says why").tone(Tone::Good),
        Status::Lifted => Line::new("Done", "A person lifted the suppression after this mail was sent."),
        Status::Dismissed => {
            let note = inbox.decisions().dismissal_note(row.report.id).unwrap_or_default();
            Line::new("Done", with_note("Dismissed".into(), note)).note("x opens it again")
        }
        Status::Handled => handled(row, inbox, clock),
    }
}

fn handled(row: &Row, inbox: &Inbox, clock: Clock) -> Line {
    let text = match closure_of(row, inbox.decisions()) {
        Some((ClosedBy::Origin, closure)) => {
            let text = format!(
                "Handled, since its origin was closed on {}, after this mail",
                clock.long(closure.at)
            );
            with_note(text, &closure.note)
        }
        Some((ClosedBy::Itself, closure)) => with_note(format!("Handled on {}", clock.long(closure.at)), &closure.note),
        Some((ClosedBy::Forgetting, closure)) => format!("This person was forgotten on {}.", clock.long(closure.at)),
        None => "Handled.".into(),
    };
    let hint = if row.awaits_suppression() {
        "s still suppresses the complainant"
    } else {
        "d opens it again"
    };
    Line::new("Done", text).note(hint)
}

fn with_note(text: String, note: &str) -> String {
    if note.is_empty() {
        text + "."
    } else {
        format!("{text}: {note}")
    }
}

/// For a row that nobody has decided.
pub(super) fn next_step(row: &Row, inbox: &Inbox, site: &Site, clock: Clock) -> String {
    if row.needs_reading() {
        return match row.writer() {
            Some(writer) => format!("s suppresses {writer}; d closes it with a note; x dismisses it."),
            None => "Look at it under Raw, then x dismisses it.".into(),
        };
    }
    if let Some(step) = journey::next_step(row, inbox) {
        return format!("{step} Then d closes it.");
    }
    match (row.advice(), &row.complainant.addresses[..]) {
        (Advice::None, _) => format!("Nothing to do: {}.", row.why().text()),
        (Advice::Suppress, [only]) => format!("s suppresses {}.", only.value),
        (_, _) if row.why() == Reason::Suspect => "x dismisses it, if it is forged.".into(),
        (_, []) => remedy(row, inbox, site, clock),
        (_, [only]) if row.complainant.rule != Rule::PartialLog => {
            format!("s suppresses {}; d closes it with a note.", only.value)
        }
        _ => "s lets you pick one; d closes it with a note.".into(),
    }
}

/// What would name a hidden complainant.
fn remedy(row: &Row, inbox: &Inbox, site: &Site, clock: Clock) -> String {
    let report = &row.report;
    let log = match report.sent_at {
        Some(time) => format!("the mail log of {}", clock.local(time).format("%b %-d")),
        None => "the mail log".into(),
    };
    let can_join = !report.message_ids.is_empty() || report.trace.hops.iter().any(|hop| hop.queue_id().is_some());
    let step = match report.tag(TagKind::Subscriber) {
        Some(id) if site.subscribers.is_empty() => {
            format!("Set recover.subscribers to a CSV that lists the id {id}, pass {log} with --sent")
        }
        Some(id) => format!("Add the id {id} to the subscribers file, pass {log} with --sent"),
        None if can_join && inbox.log().is_given => format!("It is not in the logs given. Pass {log} with --sent"),
        None if can_join => format!("Pass {log} with --sent"),
        None => "The original has no Message-ID to look up. Add a [[recover.rule]] for an id in it".into(),
    };
    format!("{step}, or press a to type the address.")
}

/// What a person should know before they decide.
fn checks(row: &Row, site: &Site, clock: Clock) -> Vec<Line> {
    let check = |text: String| Line::new("Check", text).tone(Tone::Warn);
    let mut lines = Vec::new();
    match row.flag {
        Some(Flag::SentAfterSuppression(at)) => {
            let text = format!(
                "This mail was sent after its recipient was suppressed ({}): \
                 the suppression list is not reaching the sender.",
                clock.long(at)
            );
            lines.push(Line::new("Alert", text).tone(Tone::Bad));
        }
        Some(Flag::Resolved) => {
            lines.push(check(
                "It was dismissed while hidden. Press s to suppress, or x twice to leave it.".into(),
            ));
        }
        Some(Flag::Lifted(at)) => lines.push(Line::new("Lifted", clock.long(at))),
        None => {}
    }
    if let Some(other) = row.disputed_by() {
        lines.push(check(format!(
            "The evidence now points to {other}. Lift the suppression in tab 3 to act on that."
        )));
    }
    match row.why() {
        Reason::Suspect => {
            let reason = row.verdict().reason(&row.report.reporter, &site.trust);
            lines.push(check(format!("It may be forged: {reason}.")).tone(Tone::Bad));
        }
        // Other lines say these.
        Reason::Disputed | Reason::Unreadable => {}
        Reason::Recipient(Rule::Hidden) if !row.journey.is_logged => {}
        Reason::Recipient(_) if row.status == Status::Open => {
            let doubt = row.complainant.doubt.as_ref();
            lines.extend(doubt.map(|doubt| check(format!("It needs a look: {doubt}."))));
        }
        why if why.advice() == Advice::Review && row.status == Status::Open => {
            lines.push(check(format!("It needs a look: {}.", why.text())));
        }
        _ => {}
    }
    // What a person wrote is its own warning.
    if row.report.is_report() || row.writer().is_none() {
        lines.extend(row.report.warnings.iter().map(|warning| check(warning.clone())));
    }
    lines
}
