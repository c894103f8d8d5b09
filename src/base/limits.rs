//! Bounds on input, all far above real use.

use std::fmt;

const MIB: usize = 1 << 20;

pub(crate) const MESSAGE_BYTES: usize = 64 * MIB;
pub(crate) const HEADER_BYTES: usize = 4 * MIB;
pub(crate) const HEADER_FIELDS: usize = 50_000;
pub(crate) const NESTING: usize = 32;
pub(crate) const PARTS: usize = 1_000;
pub(crate) const RECIPIENTS: usize = 1_000;
/// A compressed file may expand to this much, or to [`EXPANSION`] times its size. Mail and logs reach about 30 times.
pub(crate) const EXPANDED_BYTES: u64 = 256 * MIB as u64;
pub(crate) const EXPANSION: u64 = 100;

/// The limit that an input went past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    MessageSize,
    HeaderSize,
    HeaderFields,
    Nesting,
    Parts,
    Recipients,
    Expansion,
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
            Self::Expansion => (
                "expanded size",
                EXPANDED_BYTES as usize / MIB,
                "MiB and 100 times the compressed size; unpack it first",
            ),
        };
        write!(f, "over the {name} limit of {value} {unit}")
    }
}

impl std::error::Error for Limit {}
