//! Bounds on one message, all far above real mail. Past one, the file is a single unreadable row.

use std::fmt;

const MIB: usize = 1 << 20;

pub(crate) const MESSAGE_BYTES: usize = 64 * MIB;
pub(crate) const HEADER_BYTES: usize = 4 * MIB;
pub(crate) const HEADER_FIELDS: usize = 50_000;
pub(crate) const NESTING: usize = 32;
pub(crate) const PARTS: usize = 1_000;
pub(crate) const RECIPIENTS: usize = 1_000;

/// The limit that a message went past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    MessageSize,
    HeaderSize,
    HeaderFields,
    Nesting,
    Parts,
    Recipients,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, value, unit) = match self {
            Self::MessageSize => ("message size", MESSAGE_BYTES / MIB, "MiB"),
            Self::HeaderSize => ("header size", HEADER_BYTES / MIB, "MiB"),
            Self::HeaderFields => ("header size", HEADER_FIELDS, "fields"),
            Self::Nesting => ("MIME nesting", NESTING, "levels"),
            Self::Parts => ("part count", PARTS, "MIME parts"),
            Self::Recipients => ("recipient", RECIPIENTS, "recipients in a report"),
        };
        write!(f, "over the {name} limit of {value} {unit}")
    }
}

impl std::error::Error for Limit {}
