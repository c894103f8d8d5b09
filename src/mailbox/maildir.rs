//! Everything that goes through the `maildir` crate, with its gaps closed.

use crate::base::files::sync_folder;
use anyhow::Result;
use maildir::Maildir;
use std::fs::{self, DirBuilder, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

/// `new` comes first: a message that moves to `cur` during the listing is then seen at least once.
pub(super) const MESSAGE_FOLDERS: [&str; 2] = ["new", "cur"];

pub(super) fn is_maildir(path: &Path) -> bool {
    MESSAGE_FOLDERS.iter().any(|name| path.join(name).is_dir())
}

/// Whether a file lies in a maildir's `new` or `cur`, by whatever path it was named.
pub(super) fn holds(file: &Path) -> bool {
    let folder = file
        .canonicalize()
        .ok()
        .and_then(|file| Some(file.parent()?.to_owned()));
    folder.is_some_and(|folder| MESSAGE_FOLDERS.iter().any(|name| folder.ends_with(name)) && has_siblings(&folder))
}

/// A folder that is only called `new` may hold anything.
fn has_siblings(folder: &Path) -> bool {
    ["new", "cur", "tmp"]
        .iter()
        .filter(|name| folder.with_file_name(name).is_dir())
        .count()
        > 1
}

/// The files in one of [`MESSAGE_FOLDERS`]. An error is the last item.
pub(super) fn list(root: &Path, folder: &str) -> io::Result<impl Iterator<Item = io::Result<PathBuf>> + Send + use<>> {
    // The crate shows an unreadable folder as empty, so open it ourselves to learn of the error.
    let mut fallback = fs::read_dir(root.join(folder))?;
    let maildir = Maildir::from(root.to_path_buf());
    let mut entries = if folder == "new" {
        maildir.list_new()
    } else {
        maildir.list_cur()
    }
    .fuse();
    let mut skipped = false;
    let files = std::iter::from_fn(move || {
        for entry in entries.by_ref() {
            match entry {
                Ok(entry) => return Some(Ok(entry.path().clone())),
                Err(error) if error.kind() == io::ErrorKind::InvalidData => skipped = true,
                Err(error) => return Some(Err(error)),
            }
        }
        // The crate refuses a name in `cur` that lacks flags, without saying which.
        let unflagged = |entry: &fs::DirEntry| {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            !name.starts_with('.') && !name.contains(":2,")
        };
        if !skipped {
            return None;
        }
        let next = fallback.by_ref().find(|entry| entry.as_ref().map_or(true, unflagged))?;
        Some(next.map(|entry| entry.path()))
    });
    Ok(up_to_an_error(files))
}

/// A folder that fails once may fail for ever.
pub(super) fn up_to_an_error<T>(items: impl Iterator<Item = io::Result<T>>) -> impl Iterator<Item = io::Result<T>> {
    items.scan(false, |has_failed, item| {
        let had_failed = std::mem::replace(has_failed, item.is_err());
        (!had_failed).then_some(item)
    })
}

/// Makes whatever is missing of a maildir, private to the user.
pub(super) fn create(root: &Path) -> io::Result<()> {
    for name in ["tmp", "new", "cur"] {
        let folder = root.join(name);
        if !folder.is_dir() {
            DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
            sync_folder(root)?;
            sync_folder(&root.join(".."))?;
        }
    }
    Ok(())
}

/// Stores a message of any size. It is on the disk, name and all, when this returns.
pub(crate) fn deliver(root: &Path, message: &mut impl Read) -> Result<PathBuf> {
    create(root)?;
    let maildir = Maildir::from(root.to_path_buf());
    let mut file = maildir.open_file_in_tmp()?;
    fs::set_permissions(file.path(), Permissions::from_mode(0o600))?;
    io::copy(message, &mut file)?;
    let name = maildir.move_tmp_to_new(file)?;
    // The crate syncs the file, but not the folder that names it.
    sync_folder(&root.join("new"))?;
    Ok(root.join("new").join(name))
}
