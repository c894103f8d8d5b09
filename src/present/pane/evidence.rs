//! The lower part of the Summary: each fact about a report, and where it was found.

use super::{Line, Tone, journey};
use crate::base::clock::Clock;
use crate::base::text::count;
use crate::inbox::{Advice, Inbox, Row};
use crate::journey::Rule;
use crate::report::trust::{Trust, Verdict};
use crate::report::{Format, Kind, ParsedMail, Site, Source, TagKind, Weight, original};

pub(super) fn describe(
    row: &Row,
    mail: Result<ParsedMail, String>,
    inbox: &Inbox,
    site: &Site,
    clock: Clock,
) -> Vec<Line> {
    let mut facts = Facts {
        row,
        inbox,
        clock,
        lines: Vec::new(),
    };
    if let Kind::Report(format) = row.report.kind {
        facts.recipient();
        facts.advice();
        facts.trust(site);
        facts.source();
        facts.tags();
        match &mail {
            Ok(mail) => facts.lines.extend(original_checks(mail)),
            Err(cause) => facts.lines.push(Line::new("Warning", cause).tone(Tone::Bad)),
        }
        facts.lines.extend(journey::describe(row, inbox));
        if journey::next_step(row, inbox).is_none() {
            facts.lines.extend(journey::activity(row, inbox, clock));
        }
        facts.feedback_type(format, mail.as_ref().ok());
    } else if row.writer().is_some() {
        for warning in &row.report.warnings {
            facts.add("Warning", Some(warning), "");
        }
    }
    facts.times();
    facts.file();
    facts.lines
}

struct Facts<'a> {
    row: &'a Row,
    inbox: &'a Inbox,
    clock: Clock,
    lines: Vec<Line>,
}

impl Facts<'_> {
    /// What is unknown gets no line.
    fn add(&mut self, label: &'static str, value: Option<impl Into<String>>, note: &str) {
        self.lines.extend(value.map(|value| Line::new(label, value).note(note)));
    }

    fn recipient(&mut self) {
        let Row {
            report, complainant, ..
        } = self.row;
        let is_certain = complainant.certain().is_some();
        let hidden_by = format!("hidden by {}", report.provider_name().unwrap_or("the provider"));
        let label = if complainant.addresses.len() > 1 {
            "Candidate"
        } else {
            "Recipient"
        };
        for found in complainant.addresses.iter() {
            let how = how(found.source);
            let note = if report.redacted && is_certain {
                format!("{hidden_by}; {how}")
            } else {
                how
            };
            self.add(label, Some(found.value.as_str()), &note);
        }
        if complainant.unlisted > 0 {
            self.add(
                label,
                Some(format!("and {} more", complainant.unlisted)),
                "in the send log",
            );
        }
        if complainant.rule == Rule::Hidden {
            let note = match &report.redaction {
                Some(redaction) => format!("{hidden_by} as {}", redaction.text),
                None => hidden_by,
            };
            self.add("Recipient", Some("(hidden)"), &note);
        }

        let named: Vec<_> = report.clues(Weight::Named).collect();
        if let Some(named) = self.row.forwarded_to() {
            let note = format!("named in {}; we mailed the address above", named.source.name());
            self.add("Forwarded", Some(named.address.as_str()), &note);
        } else if let (Some(address), [overruled]) = (self.row.address(), &named[..])
            && overruled.address != *address
        {
            self.add("Named", Some(overruled.address.as_str()), "by the report");
        }
    }

    fn advice(&mut self) {
        let advice = match self.row.advice() {
            Advice::Suppress => "Suppress this address",
            Advice::Review => "Review",
            Advice::None => "Nothing to do",
        };
        self.add("Advice", Some(format!("{advice}: {}.", self.row.why().text())), "");
    }

    fn trust(&mut self, site: &Site) {
        let note = match self.row.verdict() {
            Verdict::NotConfigured => "verification is off".into(),
            verdict => verdict.reason(&self.row.report.reporter, &site.trust),
        };
        let tone = match self.row.trust() {
            Trust::Verified => Tone::Good,
            Trust::Unverified => Tone::Plain,
            Trust::Suspect => Tone::Bad,
        };
        self.lines
            .push(Line::new("Trust", self.row.trust().name()).note(note).tone(tone));
    }

    fn source(&mut self) {
        let report = &self.row.report;
        if let Some(found) = report.source_ip {
            self.add("Source IP", Some(found.value.to_string()), found.source.name());
        }
        if let Some(found) = &report.provider {
            self.add("Provider", Some(found.value.as_str()), found.source.name());
        }
    }

    fn tags(&mut self) {
        for (kind, label) in TagKind::ALL
            .into_iter()
            .zip(["Campaign", "List", "Customer", "Subscriber"])
        {
            let Some(tag) = self.row.report.find_tag(kind) else {
                continue;
            };
            let mut note = tag.source.name().to_owned();
            if kind == TagKind::Campaign
                && let others @ 1.. = self.other_complaints_about(&tag.value)
            {
                note += &format!("; {}", count(others, "other complaint"));
            }
            self.add(label, Some(tag.value.as_str()), &note);
        }
    }

    fn other_complaints_about(&self, campaign: &str) -> usize {
        let others = self
            .inbox
            .reports()
            .filter(|other| other.report.id != self.row.report.id);
        others
            .filter(|other| other.report.tag(TagKind::Campaign) == Some(campaign) && other.is_complaint())
            .count()
    }

    fn feedback_type(&mut self, format: Format, mail: Option<&ParsedMail>) {
        let note = match mail.and_then(|mail| mail.fields.uncommented("Incidents")) {
            None | Some("1") => format.name().into(),
            Some(incidents) => format!("{}; stands for {incidents} incidents", format.name()),
        };
        match &self.row.report.feedback_type {
            Some(kind) => self.add("Type", Some(kind.name()), &note),
            None => self.add("Format", Some(note), ""),
        }
    }

    fn times(&mut self) {
        let report = &self.row.report;
        self.add("Message-ID", report.message_id(), "");
        let arrived_at = report.arrived_at.map(|found| found.value);
        if report.sent_at != arrived_at {
            self.add(
                "Sent",
                report.sent_at.map(|time| self.clock.long(time)),
                "the original's Date",
            );
        }
        if let Some(found) = report.arrived_at {
            self.add("Arrived", Some(self.clock.long(found.value)), found.source.name());
        }
        let date = report.reported_at.map(|time| self.clock.long(time));
        match report.kind {
            // An unwrapped report's From is the original's.
            Kind::Report(format) if format == Format::JmrpUnwrapped || report.reporter.is_empty() => {
                self.add("Reported", date, "");
            }
            Kind::Report(_) => self.add("Reported", date, &format!("by {}", report.reporter)),
            Kind::Other(_) | Kind::Unreadable => self.add("Date", date, ""),
        }
    }

    fn file(&mut self) {
        let Row { report, location, .. } = self.row;
        let copies = self.inbox.copies_of(self.row);
        if copies > 1 && report.kind != Kind::Unreadable {
            self.add("Copies", Some(copies.to_string()), "listed and counted once");
        }
        let mut place = Vec::new();
        place.extend(location.member.map(|at| format!("entry {}", at + 1)));
        place.extend(location.span.as_ref().map(|span| format!("from byte {}", span.start)));
        self.add("File", Some(location.path.display().to_string()), &place.join(", "));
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

/// What the provider's checks made of the original, and whether it offered a way out.
fn original_checks(mail: &ParsedMail) -> Option<Line> {
    let mut facts = Vec::new();
    for method in ["spf", "dkim", "dmarc"] {
        if let Some(result) = original::check_result(mail, method) {
            facts.push(format!("{} {result}", method.to_uppercase()));
        }
    }
    if original::offers_one_click(&mail.original) {
        facts.push("one-click unsubscribe".into());
    } else if !mail.original.is_empty() {
        facts.push("no one-click unsubscribe".into());
    }
    (!facts.is_empty()).then(|| Line::new("Original", facts.join(" · ")))
}
