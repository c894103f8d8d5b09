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

/// One file may hold this many messages, or one for each [`SMALLEST_MESSAGE_BYTES`] of its size.
pub(crate) const MESSAGES: u64 = 100_000;
pub(crate) const SMALLEST_MESSAGE_BYTES: u64 = 500;
/// What a decoder may keep of the data that it has expanded. `xz -9` needs 65 MiB, and `zstd --long` 128.
pub(crate) const WINDOW_BYTES: usize = 160 * MIB;

/// A list of people or of volumes.
pub(crate) const LIST_BYTES: usize = 256 * MIB;
pub(crate) const LIST_LINES: usize = 3_000_000;
pub(crate) const ROW_BYTES: usize = MIB;
pub(crate) const JSON_VALUES: usize = 1_000_000;
pub(crate) const CONFIG_BYTES: usize = MIB;
/// Queue entries, deliveries and names that the reports keep in memory, however long the logs are.
pub(crate) const LOG_ITEMS: usize = 2_500_000;

/// The text of the log lines among those.
pub(crate) const LOG_BYTES: usize = 320 * MIB;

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
    Window,
    Messages,
    ListSize,
    ListLines,
    RowSize,
    JsonValues,
    ConfigSize,
    LogItems,
    LogBytes,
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
            Self::ListSize => ("list size", LIST_BYTES / MIB, "MiB; split the file"),
            Self::ListLines => ("list length", LIST_LINES, "lines; split the file"),
            Self::RowSize => ("row size", ROW_BYTES / MIB, "MiB"),
            Self::JsonValues => ("JSON size", JSON_VALUES, "values"),
            Self::ConfigSize => ("configuration size", CONFIG_BYTES / MIB, "MiB"),
            Self::LogItems => ("log memory", LOG_ITEMS, "messages, deliveries and names held at once"),
            Self::LogBytes => ("log memory", LOG_BYTES / MIB, "MiB of lines held at once"),
            Self::Window => ("compression window", WINDOW_BYTES / MIB, "MiB; unpack it first"),
            Self::Messages => (
                "message count",
                MESSAGES as usize,
                "messages and one for each 500 bytes of the file; split it",
            ),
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

/// Parsed, JSON takes dozens of bytes for each value, so they are counted first. Commas within strings count too.
pub(crate) fn check_json(text: &[u8]) -> Result<(), Limit> {
    if memchr::memchr3_iter(b',', b'[', b'{', text).nth(JSON_VALUES).is_some() {
        Err(Limit::JsonValues)
    } else {
        Ok(())
    }
}
