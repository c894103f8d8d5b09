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
use crate::sendlog::LogMode;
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
        Self { topic, text: text.into(), remedy: None }
    }

    fn fault(topic: &'static str, text: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { remedy: Some(remedy.into()), ..Self::fine(topic, text) }
    }
}

/// One check's failure is a finding, and the others still run.
pub(crate) fn examine(paths: &[PathBuf], context: &Context) -> Vec<Finding> {
    // Opening the database mends its side files, so Postfix's view comes first.
    let for_postfix = postfix::check(&context.database);
    let (mut ledger, mut findings) = (Ledger::at(&context.database, LOCK_WAIT), Vec::from_iter(imap(context)));
    match context.scanner(paths, LogMode::Once) {
        Err(error) => findings.push(Finding::fault(
            "Mailbox",
            format!("{error:#}."),
            "Name the mailbox, or run `fblview init PATH`.",
        )),
        Ok(mut scanner) => {
            let mut inbox = Inbox::new(&context.site.ours);
            inbox.catch_up(&mut scanner);
            let logs = scanner.read_logs(context.clock).map(|log| log.into_iter().for_each(|log| inbox.set_log(log)));
            let is_decided = inbox.follow(&mut ledger).is_ok();
            findings.extend(
                reports::mailbox(&inbox)
                    .into_iter()
                    .chain(reports::trust(&inbox, context))
                    .chain(reports::logs(&inbox, &logs, context)),
            );
            let notices = trends::about_providers(&inbox, context.clock).into_iter();
            findings.extend(notices.map(|notice| {
                Finding::fault(
                    "Providers",
                    notice,
                    "Look at the provider's feedback-loop page, and at its last report.",
                )
            }));
            findings.extend(if is_decided && logs.is_ok() { decisions::check(&inbox) } else { Vec::new() });
        }
    }
    findings.extend(database::check(&mut ledger, context).into_iter().chain(for_postfix));
    findings.extend(context.actions.iter().filter_map(unsafe_action));
    findings
}

fn imap(context: &Context) -> Option<Finding> {
    Some(match context.imap.as_ref()?.check() {
        Ok(waiting) => {
            Finding::fine("IMAP", format!("The login works; {} not yet fetched.", count(waiting, "message")))
        }
        Err(error) => {
            Finding::fault("IMAP", format!("No mail comes in: {error:#}."), "Mend [imap], then run `fblview fetch`.")
        }
    })
}

fn unsafe_action(action: &Action) -> Option<Finding> {
    let cause = action.check_safety().err()?;
    let text = format!("The action {:?} is never run: {cause}.", action.name);
    let remedy = r#"Put the command in a script, and pass the value as an argument of its own: run = ["sudo", "-n", "/usr/local/sbin/SCRIPT", "{origin}"]."#;
    Some(Finding::fault("Actions", text, remedy))
}
