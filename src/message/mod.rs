//! Mail syntax alone: headers, MIME, dates, `Received` and `Authentication-Results`.

pub(crate) mod auth_results;
pub(crate) mod body;
pub(crate) mod comments;
pub(crate) mod date;
pub(crate) mod headers;
pub(crate) mod mime;
mod name_index;
pub(crate) mod quoted;
pub(crate) mod received;
#[cfg(test)]
mod tests;
pub(crate) mod transfer;
pub(crate) mod words;

pub(crate) use headers::Headers;

/// A fault in a parser, ours or a crate's, costs one result and not the program.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> T) -> Option<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse)).ok()
}
