//! Paths and IMAP to bytes: maildirs, folders of messages, mbox files, archives and single messages.
//!
//! Only [`deliver`] and the IMAP mirror write, and they only add files.

mod changes;
mod file;
pub(crate) mod imap;
mod location;
mod maildir;
mod mbox;
mod shelf;
mod unpack;
mod walk;

pub(crate) use self::maildir::deliver;
pub(crate) use changes::Changes;
pub(crate) use file::{MailFile, Stamp};
pub(crate) use location::Location;
pub(crate) use shelf::Shelf;
pub(crate) use unpack::{Holds, Pasted, read_capped};
pub(crate) use walk::{Listed, Walk, check_roots};
