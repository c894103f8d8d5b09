//! What mail programs and servers keep beside their mail.

use std::path::Path;

const ENDINGS: [&str; 3] = ["msf", "plist", "emlxpart"];
const FILES: [&str; 4] = [
    "msgFilterRules.dat",
    "popstate.dat",
    "filterlog.html",
    "table_of_contents",
];
/// Dovecot's files, such as `dovecot.index.cache` and `dovecot-uidlist`.
const STARTS: [&str; 5] = [
    "dovecot.index",
    "dovecot.list.index",
    "dovecot.mailbox.log",
    "dovecot-uid",
    "dovecot-keywords",
];
/// Search indexes, and Courier's and Dovecot's other folders.
const FOLDERS: [&str; 9] = [
    "xapian-indexes",
    "fts-flatcurve",
    "lucene-indexes",
    ".notmuch",
    ".mu",
    ".xapian",
    "courierimapkeywords",
    "courierimaphieracl",
    "sieve",
];
/// A search index under any other name has one of these.
const MARKS: [&str; 4] = ["iamglass", "iamchert", "iamhoney", "segments.gen"];

pub(super) fn is_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let has_the_ending = path
        .extension()
        .is_some_and(|ending| ENDINGS.iter().any(|known| ending == *known));
    has_the_ending || FILES.contains(&&*name) || STARTS.iter().any(|start| name.starts_with(start))
}

pub(super) fn has_a_folders_name(path: &Path) -> bool {
    FOLDERS.iter().any(|name| path.ends_with(name))
}

pub(super) fn is_search_index(folder: &Path) -> bool {
    MARKS.iter().any(|name| folder.join(name).exists())
}

/// Whether it is the top of Dovecot's sdbox or mdbox, or a part of one.
pub(super) fn is_dbox(folder: &Path) -> bool {
    let signs = [
        "mailboxes/INBOX/dbox-Mails",
        "INBOX/dbox-Mails",
        "dbox-Mails",
        "dovecot.map.index.log",
    ];
    folder.ends_with("dbox-Mails") || signs.iter().any(|sign| folder.join(sign).exists())
}
