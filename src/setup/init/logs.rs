//! The send logs that this user can read, and that know the reported mail.

use super::{Setting, text_of};
use crate::base::text::count;
use crate::context::Context;
use crate::inbox::Inbox;
use crate::journey::Journey;
use crate::sendlog::{LogFiles, LogMode, LogReader, Wanted};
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

/// The logs that the user named, or else each usual one that knows some reported mail.
pub(super) fn find(roots: &[PathBuf], bare: &Context, inbox: &Inbox) -> Result<Setting> {
    let mut chosen = bare.logs().0.clone();
    let mut why_none = String::from("no mail log in the usual places knows these mails; name one with --sent");
    if chosen.is_empty() {
        for pattern in places(roots) {
            match reports_known(vec![pattern.clone()], inbox, bare) {
                Ok(1..) if !chosen.contains(&pattern) => chosen.push(pattern),
                Ok(_) => {}
                Err(error) => why_none = format!("{error:#}; on Debian, join the group adm"),
            }
        }
    }
    if chosen.is_empty() {
        return Ok(Setting::unset("recover", "sent", why_none));
    }
    let paths = chosen.iter().map(|path| text_of(path)).collect::<Result<Vec<_>>>()?;
    let known = count(reports_known(chosen, inbox, bare)?, "report");
    Ok(Setting::new(
        "recover",
        "sent",
        paths,
        format!("it knows the mail behind {known}"),
    ))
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
fn reports_known(patterns: Vec<PathBuf>, inbox: &Inbox, bare: &Context) -> Result<usize> {
    let mut wanted = Wanted::new(inbox.ours());
    for row in inbox.reports() {
        wanted.add(&row.report);
    }
    let log = LogReader::new(LogFiles(patterns), LogMode::Once)
        .read(&wanted, bare.clock)?
        .unwrap_or_default();
    if log.files == 0 {
        return Ok(0);
    }
    Ok(inbox
        .reports()
        .filter(|row| Journey::of(&row.report, &log, inbox.ours()).is_logged)
        .count())
}
