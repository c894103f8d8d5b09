//! The send logs that this user can read, and that know the reported mail.

use super::{Setting, text_of};
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::{Inbox, Row};
use crate::journey::Journey;
use crate::sendlog::{Detail, LogCommand, LogFiles, LogReader, Logs, Storing, Wanted};
use anyhow::Result;
use std::path::PathBuf;

/// Debian, Red Hat and cPanel.
const USUAL: [&str; 5] = [
    "/var/log/mail.log*",
    "/var/log/maillog*",
    "/var/log/exim4/mainlog*",
    "/var/log/exim/main*log*",
    "/var/log/exim_mainlog*",
];

/// Debian 12 has no mail log but this.
const JOURNAL: [&str; 6] = [
    "journalctl",
    "--facility=mail",
    "--since=@{since}",
    "--all",
    "-o",
    "json",
];
/// To anyone else, `journalctl` shows only their own lines.
const JOURNAL_READERS: &str = "only root and the groups systemd-journal and adm may read the journal";

/// The logs that the user named, else each usual file that knows some reported mail, else the journal.
pub(super) fn find(roots: &[PathBuf], bare: &Context, inbox: &Inbox) -> Result<Setting> {
    let mut chosen = bare.logs().paths();
    let mut why_none = String::from("no mail log in the usual places knows these mails; name one with --sent");
    if chosen.is_empty() {
        for pattern in places(roots) {
            match reports_known(files(vec![pattern.clone()]), inbox, bare) {
                Ok(1..) if !chosen.contains(&pattern) => chosen.push(pattern),
                Ok(_) => {}
                Err(error) => why_none = format!("{error:#}; on Debian, join the group adm"),
            }
        }
    }
    if chosen.is_empty() {
        return Ok(journal(inbox, bare, &why_none));
    }
    let paths = chosen.iter().map(|path| text_of(path)).collect::<Result<Vec<_>>>()?;
    let known = count(reports_known(files(chosen), inbox, bare)?, "report");
    Ok(Setting::new(
        "recover",
        "sent",
        paths,
        format!("it knows the mail behind {known}"),
    ))
}

fn journal(inbox: &Inbox, bare: &Context, why_no_file: &str) -> Setting {
    let logs = Logs {
        commands: vec![LogCommand(JOURNAL.map(String::from).into())],
        ..Logs::default()
    };
    match reports_known(logs, inbox, bare) {
        Ok(known @ 1..) => {
            let known = count(known, "report");
            let evidence = format!("the journal knows the mail behind {known}; {JOURNAL_READERS}");
            Setting::new("recover", "sent_commands", vec![JOURNAL.to_vec()], evidence)
        }
        _ => Setting::unset("recover", "sent", format!("{why_no_file}; {JOURNAL_READERS}")),
    }
}

fn files(patterns: Vec<PathBuf>) -> Logs {
    Logs {
        one_off: LogFiles(patterns),
        ..Logs::default()
    }
}

/// The usual patterns, and a `mail.log` beside each mailbox.
fn places(roots: &[PathBuf]) -> Vec<PathBuf> {
    let mut places = USUAL.map(PathBuf::from).to_vec();
    for root in roots.iter().filter_map(|root| std::path::absolute(root).ok()) {
        places.push(root.with_file_name("mail.log*"));
    }
    places
}

/// How many reports are about mail that these logs hold.
fn reports_known(logs: Logs, inbox: &Inbox, bare: &Context) -> Result<usize> {
    let mut wanted = Wanted::new(inbox.ours());
    for row in inbox.reports() {
        wanted.add(&row.report);
    }
    let mut reader = LogReader::new(logs, &bare.database, Detail::Providers, Storing::No);
    let log = reader.read(&wanted, bare.clock)?.unwrap_or_default();
    let is_known = |row: &&Row| Journey::of(&row.report, &log, inbox.ours()).is_logged;
    Ok(inbox.reports().filter(is_known).count())
}
