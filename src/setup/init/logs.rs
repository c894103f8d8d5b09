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

pub(super) fn find(roots: &[PathBuf], bare: &Context, inbox: &Inbox) -> Result<Setting> {
    let mut wanted = Wanted::default();
    inbox.reports().for_each(|row| wanted.add(&row.report));
    let known = |files: Vec<PathBuf>| {
        let log = LogReader::new(LogFiles(files), LogMode::Once).read(&wanted, bare.clock)?.unwrap_or_default();
        anyhow::Ok(
            inbox
                .reports()
                .filter(|row| log.files > 0 && Journey::of(&row.report, &log, inbox.ours()).is_logged)
                .count(),
        )
    };
    let (mut chosen, mut trouble) = (bare.logs().0.clone(), None);
    let beside = roots.iter().filter_map(|root| Some(std::path::absolute(root).ok()?.with_file_name("mail.log*")));
    for pattern in USUAL.map(PathBuf::from).into_iter().chain(beside).filter(|_| bare.logs().is_empty()) {
        match known(vec![pattern.clone()]) {
            Ok(1..) if !chosen.contains(&pattern) => chosen.push(pattern),
            Ok(_) => {}
            Err(error) => trouble = Some(format!("{error:#}; on Debian, join the group adm")),
        }
    }
    let paths = chosen.iter().map(|path| text_of(path)).collect::<Result<Vec<_>>>()?;
    Ok(match known(chosen)? {
        _ if paths.is_empty() => Setting::new(
            "recover",
            "sent",
            None::<&str>,
            trouble.unwrap_or("no mail log in the usual places knows these mails; name one with --sent".into()),
        ),
        found => {
            Setting::new("recover", "sent", Some(paths), format!("it knows the mail behind {}", count(found, "report")))
        }
    })
}
