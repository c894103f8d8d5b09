//! The pass that `ingest` and `watch` share: read what is new, act, and say what was held back.

use super::output::{note, print_lines};
use crate::base::text::Shared;
use crate::context::Context;
use crate::inbox::{Inbox, Reason, RowId, Scanner};
use crate::ledger::{Actor, Ledger};
use crate::report::Kind;
use crate::suppress::{self, Hold, Plan};
use crate::trends;
use anyhow::Result;
use chrono::TimeDelta;
use std::collections::HashMap;
use std::path::PathBuf;

pub(super) struct Unattended<'a> {
    context: &'a Context,
    scanner: Scanner,
    ledger: Ledger,
    inbox: Inbox,
    /// What has been said about each waiting report, so that it is said once.
    explained: HashMap<RowId, Hold>,
    alarms: Vec<Shared>,
}

impl<'a> Unattended<'a> {
    pub(super) fn new(paths: &[PathBuf], context: &'a Context) -> Result<Self> {
        Ok(Self {
            context,
            scanner: context.scanner(paths)?,
            // `watch` must not hold the file open between its passes.
            ledger: context.ledger()?.sibling(),
            inbox: Inbox::new(&context.site.ours),
            explained: HashMap::new(),
            alarms: Vec::new(),
        })
    }

    pub(super) fn roots(&self) -> &[PathBuf] {
        self.scanner.roots()
    }

    pub(super) fn read_mail(&mut self) {
        self.inbox.catch_up(&mut self.scanner);
    }

    /// Nothing is suppressed until the logs have been read, since they may show another recipient.
    pub(super) fn act(&mut self) -> Result<()> {
        let context = self.context;
        if let Some(log) = self.scanner.read_logs(context.clock)? {
            log.warnings
                .iter()
                .filter(|warning| !log.unmatched.contains(warning))
                .for_each(note);
            self.inbox.set_log(log);
        }
        if let Some(cause) = self.inbox.log().unmatched.first() {
            anyhow::bail!("{cause}, so nothing is suppressed until one does");
        }
        self.inbox.follow(&mut self.ledger)?;
        let automation = &context.automation;
        let make_plan = |inbox: &Inbox| Plan::unattended(inbox, automation);
        let now = context.clock.now();
        let done = suppress::carry_out(
            &mut self.inbox,
            &mut self.ledger,
            automation,
            Actor::Unattended,
            now,
            make_plan,
        )?;
        self.raise_alarms()?;
        self.name_mail_to_read();
        for (id, hold) in done.held {
            self.explain(id, hold);
        }
        print_lines(
            done.targets
                .iter()
                .map(|target| format!("suppressed {} (report {})", target.address.value, target.id)),
        )
    }

    /// Names each message that is no report but may hold a complaint, once.
    fn name_mail_to_read(&mut self) {
        for row in self
            .inbox
            .rows()
            .iter()
            .filter(|row| row.needs_reading() && row.report.kind != Kind::Unreadable)
        {
            if self
                .explained
                .insert(row.id(), Hold::Review(Reason::OtherMail))
                .is_none()
            {
                note(format_args!(
                    "{}: {}",
                    row.location.path.display(),
                    row.report.warnings.join(" ")
                ));
            }
        }
    }

    /// Says why a report was held back, unless that has been said.
    fn explain(&mut self, id: RowId, hold: Hold) {
        let Some(row) = self.inbox.find(id) else { return };
        let said_before = self.explained.insert(id, hold);
        if said_before == Some(hold) {
            return;
        }
        let report = &row.report;
        let particulars = match hold {
            Hold::Unverified | Hold::Review(Reason::Suspect) => {
                format!(
                    " ({})",
                    row.verdict().reason(&report.reporter, &self.context.site.trust)
                )
            }
            Hold::Review(Reason::Unreadable) => format!(" ({})", report.warnings.join(" ")),
            _ => String::new(),
        };
        let fate = if hold == Hold::Lifted {
            "as settled"
        } else {
            "for review"
        };
        note(format_args!(
            "held {} {fate}: {}{particulars}",
            row.location.path.display(),
            hold.text()
        ));
    }

    /// Logs each new alarm. The database remembers it, so that a restart or a run from cron does not repeat it.
    fn raise_alarms(&mut self) -> Result<()> {
        let now = self.context.clock.now();
        let alarms = trends::alarms(&self.inbox, self.context.clock);
        for alarm in alarms.iter().filter(|alarm| !self.alarms.contains(&alarm.origin)) {
            let since = now - TimeDelta::days(trends::ALARM_DAYS);
            let (is_new, _) = self.ledger.write(Actor::Unattended, now, |change| {
                change.record_alarm(&alarm.origin, since)
            })?;
            if is_new {
                note(format_args!(
                    "alarm: {alarm}; see `fblview list --filter {}`",
                    alarm.query()
                ));
            }
        }
        self.alarms = alarms.iter().map(|alarm| alarm.origin.clone()).collect();
        Ok(())
    }
}
