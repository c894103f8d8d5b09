//! One suppression with all that it needs of its report, so that it can be written after the report has gone.

use super::Automation;
use super::plan::Target;
use crate::base::clock::Time;
use crate::base::text::printable;
use crate::inbox::{Advice, Inbox, Row, Status};
use crate::ledger::{BY_HAND, Basis, Calls, Change, Suppression};
use crate::report::trust::Trust;
use crate::report::{ReportId, Source, TagKind};
use crate::suppress::outbox::event;
use anyhow::Result;

pub(crate) struct NewSuppression {
    pub(crate) suppression: Suppression,
    pub(crate) report: ReportId,
    trust: Trust,
    source: Source,
    is_reviewed: bool,
    reopens: bool,
    /// The report and the account, if there is a webhook.
    event: Option<Box<(Row, String)>>,
    calls: Calls,
}

impl NewSuppression {
    pub(crate) fn new(row: &Row, target: &Target, inbox: &Inbox, automation: &Automation) -> Self {
        let report = &row.report;

        Self {
            suppression: from_report(row, target, Time::default()),
            report: report.id,
            trust: row.trust(),
            source: target.address.source,
            is_reviewed: row.advice() != Advice::Suppress,
            reopens: row.status == Status::Dismissed,
            // Mail that is no report is no complaint event.
            event: (automation.webhook.is_some() && report.is_report())
                .then(|| (row.clone(), automation.account.clone()).into()),
            calls: automation
                .triggers
                .calls_for_report(row, &target.address.value, &target.scope, inbox),
        }
    }

    fn basis(&self) -> Basis {
        match self.source {
            _ if self.is_reviewed => Basis::Person,
            Source::Typed | Source::TypedForToken => Basis::Person,
            Source::LogByMessageId | Source::LogByQueueId => Basis::Log,
            _ => Basis::Mail,
        }
    }

    /// Returns false if the address was suppressed already.
    pub(crate) fn write(self, change: &mut Change<'_>) -> Result<bool> {
        if self.reopens {
            change.set_dismissed(self.report, false, None)?;
        }
        let address = self.suppression.address.clone();
        let scope = self.suppression.scope.clone();
        let reviewed = if self.is_reviewed { "; after review" } else { "" };
        let evidence = format!(
            "{} report; address: {}{reviewed}",
            self.trust.name(),
            self.source.name()
        );
        let basis = self.basis();
        let is_new = change.suppress(
            Suppression {
                suppressed_at: change.now(),
                ..self.suppression
            },
            Some((self.report, basis)),
            &evidence,
        )?;
        if is_new {
            change.enqueue_calls(self.calls, &address, &scope)?;
        }
        if let Some((row, account)) = self.event.as_deref() {
            change.enqueue(
                &event::build(row, &[&address], account, change.now())?,
                &address,
                &scope,
            )?;
        }
        Ok(is_new)
    }
}

/// The entry of the list, with the facts of its report.
pub(super) fn from_report(row: &Row, target: &Target, now: Time) -> Suppression {
    let report = &row.report;
    let text = |value: Option<&str>| String::from(printable(value.unwrap_or_default()));
    let reason = match &report.feedback_type {
        Some(kind) => kind.name(),
        None if report.is_report() => "report",
        None => BY_HAND,
    };
    Suppression {
        provider: text(report.provider_name()),
        source_ip: report.ip().map(|ip| ip.to_string()).unwrap_or_default(),
        campaign: text(report.tag(TagKind::Campaign)),
        message_id: text(report.message_id()),
        reported_at: report.reported_at,
        note: target.note.clone(),
        ..Suppression::new(
            target.address.value.clone(),
            target.scope.clone(),
            &printable(reason),
            now,
        )
    }
}
