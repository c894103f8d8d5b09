//! Paths and IMAP to bytes: maildirs, folders of messages, mbox files, archives and single messages.
//!
//! Only [`deliver`] and the IMAP mirror write, and they only add files.

mod allowance;
mod changes;
mod file;
mod folder;
mod follower;
pub(crate) mod imap;
mod indexes;
mod location;
mod maildir;
mod mbox;
#[cfg(test)]
mod tests;
mod unpack;
mod walk;

pub(crate) use self::maildir::deliver;
pub(crate) use changes::Changes;
pub(crate) use file::{FileStamp, MailFile};
pub(crate) use folder::FolderKind;
pub(crate) use follower::{Follower, Wake, Waker};
pub(crate) use location::Location;
pub(crate) use unpack::{Holds, Message, Pasted, read_capped};
pub(crate) use walk::{Listed, Walk, check_roots};
