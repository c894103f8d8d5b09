//! Checks for what fails in silence. It decides nothing, and each finding names its remedy.

mod database;
mod decisions;
mod postfix;
mod reports;

use crate::base::text::count;
use crate::context::Context;
use crate::hooks::Action;
use crate::inbox::Inbox;
use crate::ledger::{LOCK_WAIT, Ledger};
use crate::trends;
use std::path::PathBuf;

#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) topic: &'static str,
    pub(crate) text: String,
    /// `None` if all is well.
    pub(crate) remedy: Option<String>,
}

impl Finding {
    fn fine(topic: &'static str, text: impl Into<String>) -> Self {
        Self {
            topic,
            text: text.into(),
            remedy: None,
        }
    }

    fn fault(topic: &'static str, text: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            remedy: Some(remedy.into()),
            ..Self::fine(topic, text)
        }
    }
}

/// Runs every check. One check's failure is a finding, and the others still run.
pub(crate) fn examine(paths: &[PathBuf], context: &Context) -> Vec<Finding> {
    // Opening the database mends its side files, so Postfix's view comes first.
    let for_postfix = postfix::check(&context.database);
    let mut ledger = Ledger::at(&context.database, LOCK_WAIT);

    let mut findings = Vec::new();
    findings.extend(imap(context));
    findings.extend(mail(paths, context, &mut ledger));
    findings.extend(database::check(&mut ledger, context));
    findings.extend(for_postfix);
    findings.extend(context.actions.iter().filter_map(unsafe_action));
    findings
}

/// The checks that read the mailbox.
fn mail(paths: &[PathBuf], context: &Context, ledger: &mut Ledger) -> Vec<Finding> {
    let mut scanner = match context.scanner(paths) {
        Ok(scanner) => scanner,
        Err(error) => {
            let remedy = if !paths.is_empty() {
                "Check the path, and that this user may read it."
            } else if context.imap.is_some() {
                "Run `fblview fetch`, and check `mailbox` in the configuration."
            } else if context.has_mailbox() {
                "Check `mailbox` in the configuration, and that this user may read it."
            } else {
                "Name the mailbox, or run `fblview init PATH`."
            };
            return vec![Finding::fault("Mailbox", format!("{error:#}."), remedy)];
        }
    };
    let mut inbox = Inbox::new(&context.site.ours);
    inbox.catch_up(&mut scanner);
    let logs_read = scanner.read_logs(context.clock).map(|log| {
        if let Some(log) = log {
            inbox.set_log(log);
        }
    });
    let decisions_read = inbox.follow(ledger);

    let mut findings = reports::mailbox(&inbox);
    findings.extend(reports::trust(&inbox, context));
    findings.extend(reports::logs(&inbox, &logs_read, context));
    for notice in trends::about_providers(&inbox, context.clock) {
        let remedy = "Look at the provider's feedback-loop page, and at its last report.";
        findings.push(Finding::fault("Providers", notice, remedy));
    }
    if decisions_read.is_ok() && logs_read.is_ok() {
        findings.extend(decisions::check(&inbox));
    }
    findings
}

fn imap(context: &Context) -> Option<Finding> {
    Some(match context.imap.as_ref()?.check() {
        Ok(waiting) => Finding::fine(
            "IMAP",
            format!("The login works; {} not yet fetched.", count(waiting, "message")),
        ),
        Err(error) => Finding::fault(
            "IMAP",
            format!("No mail comes in: {error:#}."),
            "Mend [imap], then run `fblview fetch`.",
        ),
    })
}

fn unsafe_action(action: &Action) -> Option<Finding> {
    let cause = action.check_safety().err()?;
    let text = format!("The action {:?} is never run: {cause}.", action.name);
    let remedy = concat!(
        "Put the command in a script, and pass the value as an argument of its own: ",
        r#"run = ["sudo", "-n", "/usr/local/sbin/SCRIPT", "{origin}"]."#
    );
    Some(Finding::fault("Actions", text, remedy))
}
