//! Paths to bytes: maildirs, folders of messages, mbox files and single messages.
//!
//! Only [`deliver`] writes, and it only adds a file.

mod changes;
mod file;
mod maildir;
mod mbox;
mod shelf;
mod unpack;
mod walk;

pub(crate) use self::maildir::deliver;
pub(crate) use changes::Changes;
pub(crate) use file::{Location, MailFile, Stamp, read_capped};
pub(crate) use shelf::Shelf;
pub(crate) use unpack::Holds;
pub(crate) use walk::{Listed, Walk, check_roots};
