//! What a message's folder and flags say about it.

use super::maildir::{MESSAGE_FOLDERS, is_maildir};
use std::path::{Path, PathBuf};

/// In lower case, as IMAP servers and mail programs name them.
const OWN: [&str; 9] = [
    "sent",
    "sent items",
    "sent messages",
    "sent mail",
    "sent-mail",
    "drafts",
    "draft",
    "outbox",
    "unsent messages",
];
const TRASH: [&str; 4] = ["trash", "deleted items", "deleted messages", "bin"];
/// What may stand before a folder's own name.
const NAMESPACES: [&str; 4] = ["", "inbox", "[gmail]", "[google mail]"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FolderKind {
    Inbox,
    Deleted,
    /// Sent or drafted by the mailbox's owner.
    Own,
}

impl FolderKind {
    /// For a file in a maildir.
    pub(super) fn of_message(path: &Path) -> Self {
        let mut names = path.as_os_str().as_encoded_bytes().rsplit(|&b| b == b'/');
        let file_name = names.next().unwrap_or_default();
        let subfolder = names.next().unwrap_or_default();
        let folder = names.next().unwrap_or_default();
        let by_flags = Self::of_flags(file_name);
        if MESSAGE_FOLDERS.iter().any(|known| known.as_bytes() == subfolder) {
            by_flags.max(Self::of_name(folder))
        } else {
            by_flags
        }
    }

    /// A name ends in `:2,` and its flags: `D` for a draft, `T` for trash. For the colon, mbsync and
    /// OfflineIMAP may have `;` or `!`.
    fn of_flags(file_name: &[u8]) -> Self {
        let info = memchr::memrchr3(b':', b';', b'!', file_name).map(|mark| &file_name[mark + 1..]);
        match info.and_then(|info| info.strip_prefix(b"2,")) {
            Some(flags) if flags.contains(&b'D') => Self::Own,
            Some(flags) if flags.contains(&b'T') => Self::Deleted,
            _ => Self::Inbox,
        }
    }

    /// For an mbox, which bears its folder's name, or a file in an Apple Mail folder.
    pub(super) fn of_file(path: &Path, is_mbox: bool) -> Self {
        let is_apples = path.extension().is_some_and(|ending| ending == "emlx") || path.ends_with("mbox");
        let folder = if is_apples {
            path.ancestors()
                .find(|folder| folder.extension().is_some_and(|ending| ending == "mbox"))
        } else {
            is_mbox.then_some(path)
        };
        folder
            .and_then(Path::file_name)
            .map_or(Self::Inbox, |name| Self::of_name(name.as_encoded_bytes()))
    }

    /// For a file anywhere below Trash. Above the roots, only a mail folder counts: `/usr/bin` is none.
    pub(crate) fn of_ancestors(file: &Path, roots: &[PathBuf]) -> Self {
        let is_trash = |folder: &Path| {
            let name = folder.file_stem().unwrap_or_default();
            if !TRASH.iter().any(|known| name.eq_ignore_ascii_case(known)) {
                return false;
            }
            match folder.extension() {
                // Thunderbird's and Apple's.
                Some(ending) => ending == "sbd" || ending == "mbox",
                None => roots.iter().any(|root| folder.starts_with(root)) || is_maildir(folder),
            }
        };
        if file.ancestors().skip(1).any(is_trash) {
            Self::Deleted
        } else {
            Self::Inbox
        }
    }

    fn of_name(name: &[u8]) -> Self {
        let is_among =
            |part: &[u8], names: &[&str]| names.iter().any(|known| part.eq_ignore_ascii_case(known.as_bytes()));
        match name.split(|&b| b == b'.').find(|part| !is_among(part, &NAMESPACES)) {
            Some(top) if is_among(top, &OWN) => Self::Own,
            Some(top) if is_among(top, &TRASH) => Self::Deleted,
            _ => Self::Inbox,
        }
    }

    /// A deleted message stays in its mbox for a while. Thunderbird sets a bit in the header that it puts
    /// on top, and Dovecot and mutt write `X-Status: D`.
    pub(super) fn of_mbox_message(bytes: &[u8]) -> Self {
        const EXPUNGED: u16 = 0x0008;
        let headers = || {
            bytes
                .trim_ascii_start()
                .split(|&b| b == b'\n')
                .take_while(|line| !line.trim_ascii().is_empty())
        };
        let status = headers()
            .take(8)
            .find_map(|line| line.strip_prefix(b"X-Mozilla-Status:"));
        let bits = status.and_then(|hex| u16::from_str_radix(std::str::from_utf8(hex).ok()?.trim(), 16).ok());
        let mut flags = headers()
            .filter_map(|line| line.strip_prefix(b"X-Status:"))
            .map(<[u8]>::trim_ascii);
        let is_flagged = flags.any(|flags| flags.contains(&b'D') && flags.iter().all(|flag| b"AFTD$ ".contains(flag)));
        if is_flagged || bits.is_some_and(|bits| bits & EXPUNGED != 0) {
            Self::Deleted
        } else {
            Self::Inbox
        }
    }
}
