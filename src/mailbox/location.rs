//! Where a message lies.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Where a message can be read again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub(crate) path: Arc<Path>,
    /// Its file within a zip.
    pub(crate) member: Option<u32>,
    /// Its bytes within an mbox.
    pub(crate) span: Option<Range<u64>>,
}

impl Location {
    pub(crate) fn of(path: &Path) -> Self {
        Self {
            path: path.into(),
            member: None,
            span: None,
        }
    }

    /// A number that tells apart the messages of one file. The id of an unreadable one is made from it.
    pub(crate) fn place(&self) -> u64 {
        let first_byte = self.span.as_ref().map_or(0, |span| span.start);
        let member = self.member.map_or(0, |member| u64::from(member) + 1);
        (member << 40) | first_byte
    }
}
