//! The Summary section: who complained, what to do, and how each thing is known.

use super::{Line, Tone, journey};
use crate::base::clock::{Clock, Time};
use crate::base::text::count;

use crate::inbox::{Advice, Flag, Inbox, Row, Status};
use crate::journey::Rule;
use crate::message::auth_results::AuthResults;
use crate::report::trust::{Trust, Verdict};
use crate::report::{Format, Kind, ParsedMail, Site, Source, TagKind, Weight, original};

pub(super) fn describe(
    row: &Row,
    mail: Result<ParsedMail, String>,
    inbox: &Inbox,
    site: &Site,
    clock: Clock,
) -> Vec<Line> {
    let mut summary = Summary {
        row,
        inbox,
        site,
        clock,
        lines: Vec::new(),
    };
    if row.report.is_report() {
        summary.recipient();
    }
    summary.advice();
    let is_open_complaint = row.status == Status::Open && row.is_complaint();
    let next_step = if is_open_complaint {
        journey::next_step(row, inbox, clock)
    } else {
        Vec::new()
    };
    // Where the cause matters more than the complainant, the journey comes first.
    let leads_with_journey = !next_step.is_empty();
    summary.lines.extend(next_step);
    let ran = |(at, what): &(Time, String)| Line::new("Action", what).note(clock.long(*at));
    summary
        .lines
        .extend(inbox.decisions().runs(row.report.id).iter().rev().take(4).map(ran));
    let disputed = row
        .disputed_by()
        .map(|other| format!("The evidence now points to {other}. Lift the suppression in tab 3 to act on that."));
    summary.lines.extend(
        row.report
            .warnings
            .iter()
            .chain(&disputed)
            .map(|warning| Line::new("Warning", warning).tone(Tone::Warn)),
    );
    if let Kind::Report(format) = row.report.kind {
        if leads_with_journey {
            summary.lines.extend(journey::describe(row, inbox));
        }
        summary.trust(mail.as_ref().ok());
        summary.original();
        summary.tags(&[TagKind::Campaign]);
        summary.lines.push(match &mail {
            Ok(mail) => original_checks(mail),
            Err(cause) => Line::new("Warning", cause).tone(Tone::Bad),
        });
        if !leads_with_journey {
            summary.lines.extend(
                journey::describe(row, inbox)
                    .into_iter()
                    .chain(journey::activity(row, inbox, clock)),
            );
        }
        summary.tags(&[TagKind::List, TagKind::Customer, TagKind::Subscriber]);
        let incidents = mail
            .as_ref()
            .ok()
            .and_then(|mail| mail.fields.get("Incidents"))
            .filter(|count| *count != "1");
        let note = incidents.map_or(format.name().into(), |count| {
            format!("{}; stands for {count} incidents", format.name())
        });
        summary.add(
            "Type",
            row.report
                .feedback_type
                .as_ref()
                .map(|kind| kind.name())
                .or(Some("unknown")),
            &note,
        );
    } else {
        summary.add("Subject", row.report.subject.as_deref(), "");
    }
    summary.particulars();
    summary.lines
}

struct Summary<'a> {
    row: &'a Row,
    inbox: &'a Inbox,
    site: &'a Site,
    clock: Clock,
    lines: Vec<Line>,
}

impl Summary<'_> {
    fn add(&mut self, label: &'static str, value: Option<impl Into<String>>, note: &str) {
        self.lines.extend(value.map(|value| Line::new(label, value).note(note)));
    }

    /// Other complaints that share something with this one.
    fn others(&self, shares: impl Fn(&Row) -> bool) -> usize {
        self.inbox
            .rows()
            .iter()
            .filter(|other| shares(other) && other.is_complaint() && other.report.id != self.row.report.id)
            .count()
    }

    fn recipient(&mut self) {
        let Row {
            report, complainant, ..
        } = self.row;
        let hidden_by = format!("hidden by {}", report.provider_name().unwrap_or("the provider"));
        let label = if complainant.addresses.len() > 1 {
            "Candidate"
        } else {
            "Recipient"
        };
        for found in complainant.addresses.iter() {
            let note = match found.source {
                _ if report.redacted && complainant.certain().is_some() => {
                    format!("{hidden_by}; {}", how(found.source))
                }
                source => how(source),
            };
            let tone = if complainant.certain().is_some() {
                Tone::Strong
            } else {
                Tone::Warn
            };
            self.lines
                .push(Line::new(label, found.value.as_str()).note(note).tone(tone));
        }
        if complainant.rule == Rule::Hidden {
            let note = report
                .redaction
                .as_ref()
                .map(|redaction| format!("{hidden_by} as {}", redaction.text))
                .unwrap_or(hidden_by);
            self.lines
                .push(Line::new("Recipient", "(hidden)").note(note).tone(Tone::Warn));
        }
        if let Some(named) = self.row.forwarded_to() {
            self.add(
                "Forwarded",
                Some(named.address.as_str()),
                &format!("named in {}; we mailed the address above", named.source.name()),
            );
        } else if let Some(address) = self.row.address() {
            let named: Vec<_> = report.clues(Weight::Named).collect();
            if let [overruled] = named[..]
                && overruled.address != *address
            {
                self.add("Named", Some(overruled.address.as_str()), "by the report");
            }
        }
        if complainant.certain().is_none() && self.row.advice() != Advice::None {
            self.lines.push(Line::new("To resolve", self.remedy()));
        }
        let token = report.redaction.as_ref().filter(|redaction| redaction.is_hash);
        let again = match self.row.address() {
            Some(address) => self.others(|other| other.address() == Some(address)),
            None if token.is_none() => 0,
            None => self.others(|other| {
                other.report.redaction.as_ref() == token && other.report.provider_name() == report.provider_name()
            }),
        };
        self.add(
            "Repeat",
            (again > 0).then(|| format!("{} by this person", count(again, "other complaint"))),
            "",
        );
    }

    /// What would name the complainant.
    fn remedy(&self) -> String {
        let Row {
            report, complainant, ..
        } = self.row;
        let log = report.sent_at.map_or("the mail log".into(), |time| {
            format!("the mail log of {}", self.clock.local(time).format("%b %-d"))
        });
        let can_join = !report.message_ids.is_empty() || report.trace.hops.iter().any(|hop| hop.queue_id().is_some());
        let step = match report.tag(TagKind::Subscriber) {
            _ if matches!(complainant.rule, Rule::Several | Rule::Conflict) => {
                return "Press a to pick one.".into();
            }
            Some(id) if self.site.subscribers.is_empty() => {
                format!("Set recover.subscribers to a CSV that lists the id {id}, pass {log} with --sent")
            }
            Some(id) => format!("Add the id {id} to the subscribers file, pass {log} with --sent"),
            None if can_join && self.inbox.log().files > 0 => {
                format!("It is not in the logs given. Pass {log} with --sent")
            }
            None if can_join => format!("Pass {log} with --sent"),
            None => "The original has no Message-ID to look up. Add a [[recover.rule]] for an id in it".into(),
        };
        format!("{step}, or press a to type the address.")
    }

    fn advice(&mut self) {
        let row = self.row;
        let clock = self.clock;
        let why = row.why().text();
        self.lines.push(match (row.status, row.advice()) {
            (Status::Suppressed, _) => Line::new("Status", "Suppressed.").tone(Tone::Good),
            (Status::Lifted, _) => Line::new("Status", "Settled: a person lifted the suppression."),
            (Status::Handled, _) => Line::new("Status", "Handled."),
            (Status::Dismissed, _) => Line::new("Status", "Dismissed.").note("x opens it again"),
            (_, Advice::Suppress) => Line::new("Advice", format!("Suppress this address: {why}.")),
            (_, Advice::Review) => Line::new("Advice", format!("Review: {why}.")).tone(Tone::Warn),
            (_, Advice::None) if row.needs_reading() => {
                Line::new("Advice", "Read it under Message, then dismiss it with x.").tone(Tone::Warn)
            }
            (_, Advice::None) => Line::new("Advice", format!("Nothing to do: {why}.")),
        });
        self.lines.extend(row.flag.map(|flag| {
            match flag {
                Flag::SentAfterSuppression(at) => {
                    let fact = format!(
                        "This mail was sent after its recipient was suppressed ({})",
                        clock.long(at)
                    );
                    let text = format!("{fact}: the suppression list is not reaching the sender.");
                    Line::new("Alert", text).tone(Tone::Bad)
                }
                Flag::Lifted(at) => Line::new("Lifted", clock.long(at)),
                Flag::Resolved => Line::new(
                    "Resolved",
                    "It was dismissed while hidden. Press s to suppress, or x twice to leave it.",
                )
                .tone(Tone::Warn),
            }
        }));
    }

    fn trust(&mut self, mail: Option<&ParsedMail>) {
        let report = &self.row.report;
        let note = match self.row.verdict() {
            Verdict::NotConfigured => {
                let top = mail
                    .and_then(|mail| mail.outer.get("Authentication-Results"))
                    .map(|header| AuthResults::parse(header).authserv_id);
                match top.filter(|id| !id.is_empty()) {
                    Some(id) => format!("set authserv_id = \"{id}\" under [trust], if that is your mail server"),
                    None => "to verify, set authserv_id = \"YOUR-MAIL-SERVER\" under [trust]".into(),
                }
            }
            verdict => verdict.reason(&report.reporter, &self.site.trust),
        };
        let tone = match self.row.trust() {
            Trust::Verified => Tone::Good,
            Trust::Unverified => Tone::Plain,
            Trust::Suspect => Tone::Bad,
        };
        self.lines
            .push(Line::new("Trust", self.row.trust().name()).note(note).tone(tone));
    }

    fn original(&mut self) {
        let report = &self.row.report;
        match report.source_ip {
            Some(found) => self.add("Source IP", Some(found.value.to_string()), found.source.name()),
            None => self.add("Source IP", Some("unknown"), "the report does not say"),
        }
        if let Some(found) = &report.provider {
            self.add("Provider", Some(found.value.as_str()), found.source.name());
        }
        self.add("Subject", report.subject.as_deref(), "");
    }

    fn tags(&mut self, kinds: &[TagKind]) {
        let labelled = TagKind::ALL
            .into_iter()
            .zip(["Campaign", "List", "Customer", "Subscriber"]);
        for (kind, label) in labelled.filter(|(kind, _)| kinds.contains(kind)) {
            let Some(tag) = self.row.report.find_tag(kind) else {
                continue;
            };
            let others = if kind == TagKind::Campaign {
                self.others(|other| {
                    other
                        .report
                        .find_tag(kind)
                        .is_some_and(|theirs| theirs.value == tag.value)
                })
            } else {
                0
            };
            let also = if others > 0 {
                format!("; {}", count(others, "other complaint"))
            } else {
                String::new()
            };
            self.add(label, Some(tag.value.as_str()), &format!("{}{also}", tag.source.name()));
        }
    }

    fn particulars(&mut self) {
        let Row { report, location, .. } = self.row;
        let clock = self.clock;
        self.add("From", report.sender.as_deref(), "");
        self.add("Message-ID", report.message_id(), "");
        if let Some(found) = report.arrived_at {
            self.add("Arrived", Some(clock.long(found.value)), found.source.name());
        }
        let by = Some(report.reporter.as_str())
            .filter(|from| report.is_report() && !from.is_empty() && report.kind != Kind::Report(Format::JmrpUnwrapped))
            .map(|from| format!("by {from}"))
            .unwrap_or_default();
        self.add(
            if report.is_report() { "Reported" } else { "Date" },
            report.reported_at.map(|time| clock.long(time)),
            &by,
        );
        let copies = self.inbox.copies_of(self.row);
        self.add(
            "Copies",
            (copies > 1 && report.kind != Kind::Unreadable).then(|| copies.to_string()),
            "listed and counted once",
        );
        let member = location.member.map(|at| format!("entry {}", at + 1));
        let place = member
            .into_iter()
            .chain(location.span.as_ref().map(|span| format!("from byte {}", span.start)))
            .collect::<Vec<_>>()
            .join(", ");
        self.add("File", Some(location.path.display().to_string()), &place);
        self.add("Id", Some(self.row.id().to_string()), "");
    }
}

fn how(source: Source) -> String {
    match source {
        Source::LogByMessageId => "found in the send log by Message-ID".into(),
        Source::LogByQueueId => "found in the send log by queue id".into(),
        Source::Typed | Source::TypedForToken | Source::Decided => source.name().into(),
        Source::To => "the original's To".into(),
        source => format!("found in {}", source.name()),
    }
}

fn original_checks(mail: &ParsedMail) -> Line {
    if mail.original.is_empty() && !mail.fields.has(Source::AuthenticationResults.name()) {
        return Line::new("Original", "not included").tone(Tone::Quiet);
    }
    let check = |method: &str| {
        format!(
            "{} {}",
            method.to_uppercase(),
            original::check_result(mail, method).as_deref().unwrap_or("unknown")
        )
    };
    let unsubscribe = if original::offers_one_click(&mail.original) {
        "one-click unsubscribe"
    } else {
        "no one-click unsubscribe"
    };
    Line::new(
        "Original",
        format!("{} · {unsubscribe}", ["spf", "dkim", "dmarc"].map(check).join(" · ")),
    )
}
