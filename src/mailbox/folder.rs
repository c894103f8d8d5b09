//! What a message's folder and flags say about it.

use super::maildir::MESSAGE_FOLDERS;
use std::path::Path;

/// In lower case, as IMAP servers and mail programs name them.
const OWN: [&str; 9] =
    ["sent", "sent items", "sent messages", "sent mail", "sent-mail", "drafts", "draft", "outbox", "unsent messages"];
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
        let bytes = path.as_os_str().as_encoded_bytes();
        let mut names = bytes.rsplit(|&b| b == b'/');
        let flags = names
            .next()
            .and_then(|name| Some(&name[memchr::memrchr(b':', name)?..]))
            .and_then(|info| info.strip_prefix(b":2,"));
        let is_in_a_folder =
            names.next().is_some_and(|name| MESSAGE_FOLDERS.iter().any(|known| known.as_bytes() == name));
        let by_flags = match flags.unwrap_or_default() {
            flags if flags.contains(&b'D') => Self::Own,
            flags if flags.contains(&b'T') => Self::Deleted,
            _ => Self::Inbox,
        };
        names.next().filter(|_| is_in_a_folder).map_or(Self::Inbox, Self::of_name).max(by_flags)
    }

    /// For an mbox, which bears its folder's name, or a file in an Apple Mail folder.
    pub(super) fn of_file(path: &Path, is_mbox: bool) -> Self {
        let is_apples = path.extension().is_some_and(|ending| ending == "emlx") || path.ends_with("mbox");
        let folder = path
            .ancestors()
            .find(|folder| if is_apples { folder.extension().is_some_and(|ending| ending == "mbox") } else { is_mbox });
        folder.and_then(Path::file_name).map_or(Self::Inbox, |name| Self::of_name(name.as_encoded_bytes()))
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

    /// Thunderbird leaves a deleted message in its mbox, and sets a bit in the header that it puts on top.
    pub(super) fn of_mbox_message(bytes: &[u8]) -> Self {
        let status = bytes.split(|&b| b == b'\n').take(8).find_map(|line| line.strip_prefix(b"X-Mozilla-Status:"));
        let bits = status.and_then(|hex| u16::from_str_radix(std::str::from_utf8(hex).ok()?.trim(), 16).ok());
        if bits.is_some_and(|bits| bits & 0x0008 != 0) { Self::Deleted } else { Self::Inbox }
    }
}
