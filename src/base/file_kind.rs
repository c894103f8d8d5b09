//! Tells what a file really is, where it is not what was wanted.

use super::encoding::{OLE, ZIP};
use memchr::memmem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Zip,
    /// Excel's or LibreOffice's.
    Workbook,
    /// Outlook's `.msg`, or an old Office file.
    Ole,
    Tar,
    SevenZip,
    Rar,
    /// One of Dovecot's sdbox or mdbox files.
    Dbox,
}

impl FileKind {
    pub(crate) fn of(start: &[u8]) -> Option<Self> {
        let has = |name: &[u8]| memmem::find(&start[..start.len().min(1 << 12)], name).is_some();
        let is_a_workbook = || has(b"[Content_Types].xml") || has(b"xl/") || has(b"opendocument") || has(b"_rels/");
        match start {
            _ if start.starts_with(ZIP) && is_a_workbook() => Some(Self::Workbook),
            _ if start.starts_with(ZIP) => Some(Self::Zip),
            _ if start.starts_with(OLE) => Some(Self::Ole),
            [b'7', b'z', 0xbc, 0xaf, ..] => Some(Self::SevenZip),
            [b'R', b'a', b'r', b'!', 0x1a, ..] => Some(Self::Rar),
            _ if start.starts_with(b"2 M1e C") => Some(Self::Dbox),
            _ if matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ")) && start[..257].contains(&0) => {
                Some(Self::Tar)
            }
            _ => None,
        }
    }

    /// What it is and what to do, where mail was wanted.
    pub(crate) fn as_mail(self) -> &'static str {
        match self {
            Self::Zip => "it is a zip within another archive, a compressed file or a maildir; unpack it first",
            Self::Workbook => "it is an office document, not mail",
            Self::Ole => {
                "it is an Outlook .msg file, which holds no MIME; save the mail as .eml, or convert it with msgconvert"
            }
            _ => self.as_text(),
        }
    }

    /// The same, where a log or a list was wanted.
    pub(crate) fn as_text(self) -> &'static str {
        match self {
            Self::Zip => "it is a zip archive; unpack it first",
            Self::Workbook | Self::Ole => "this is a workbook; save it as CSV",
            Self::Tar => "it is a tar archive; unpack it first",
            Self::SevenZip => "it is a 7z archive; unpack it first",
            Self::Rar => "it is a RAR archive; unpack it first",
            Self::Dbox => {
                "it is Dovecot's own format, sdbox or mdbox; read this mailbox through IMAP, with [imap] in the configuration"
            }
        }
    }
}
