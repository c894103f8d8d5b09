//! Small types that every layer shares. Nothing here imports from another layer.

pub(crate) mod address;
pub(crate) mod ascii;
pub(crate) mod charset;
pub(crate) mod clock;
pub(crate) mod compression;
pub(crate) mod csv;
pub(crate) mod database_files;
pub(crate) mod date;
pub(crate) mod domain;
pub(crate) mod encoding;
pub(crate) mod file_kind;
pub(crate) mod files;
pub(crate) mod ip;
pub(crate) mod json;
pub(crate) mod limits;
pub(crate) mod list_manager;
pub(crate) mod ours;
pub(crate) mod placeholder;
pub(crate) mod program;
pub(crate) mod providers;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod threads;
pub(crate) mod tls;
pub(crate) mod width;
