//! Writes a file so that its path holds the old one or the whole new one, never a part.

use super::database_files;
use anyhow::{Context as _, Result, bail, ensure};
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

const EXISTS: &str = "it exists already; choose another name, or replace it with --force";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IfExists {
    Refuse,
    Replace,
}

impl IfExists {
    pub(crate) fn forced(force: bool) -> Self {
        if force { Self::Replace } else { Self::Refuse }
    }
}

/// The stem with its ending, or with `-2`, `-3` and so on between them, whichever no file has yet.
pub(crate) fn free_name(stem: &Path, ending: &str) -> PathBuf {
    let mut number = 1;
    loop {
        let mut name = stem.as_os_str().to_owned();
        if number > 1 {
            name.push(format!("-{number}"));
        }
        name.push(ending);
        if Path::new(&name).symlink_metadata().is_err() {
            return name.into();
        }
        number += 1;
    }
}

/// Whether two paths lead to one file.
pub(crate) fn is_same(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(a).is_some() && identity(a) == identity(b)
}

/// Writes the whole file or none of it. A new file is private to the user, and `database` is never replaced.
pub(crate) fn write(path: &Path, bytes: &[u8], if_exists: IfExists, database: &Path) -> Result<()> {
    let attempt = || {
        let target = target(path, if_exists, database)?;
        let mut file = tempfile::Builder::new()
            .prefix(".fblview-")
            .tempfile_in(target.with_file_name(""))?;
        let written = file
            .as_file_mut()
            .write_all(bytes)
            .and_then(|()| file.as_file().sync_all());
        written.context("nothing was replaced; free some disk space and try again")?;
        put_in_place(file.into_temp_path(), &target, if_exists)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

/// Where the file will go: through a symlink, to the file that it points to.
pub(crate) fn target(path: &Path, if_exists: IfExists, database: &Path) -> Result<PathBuf> {
    ensure!(!path.exists() || path.is_file(), "it is not a regular file");
    let is_side_file = database_files::side_files(database)
        .iter()
        .any(|side| is_same(path, side));
    ensure!(!is_same(path, database) && !is_side_file, "it is the database");
    ensure!(!path.exists() || if_exists == IfExists::Replace, EXISTS);
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().context("it has no folder")?;
    ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
    Ok(target)
}

/// Gives a finished file its name. One that it replaces hands on its owner and mode, since a mail server may be
/// reading it.
pub(crate) fn put_in_place(new: TempPath, target: &Path, if_exists: IfExists) -> Result<()> {
    if let Ok(old) = target.metadata() {
        let chown = |user| std::os::unix::fs::chown(&new, user, Some(old.gid()));
        // Only root can give a file away. Without the group, its readers would be locked out.
        let is_kept = chown(Some(old.uid())).or_else(|_| chown(None)).is_ok();
        let group_rights = (old.mode() >> 3) & 0o7;
        let others_rights = old.mode() & 0o7;
        ensure!(
            is_kept || group_rights == others_rights,
            "nothing was replaced, since its group could not be kept"
        );
        std::fs::set_permissions(&new, old.permissions())?;
    }
    let renamed = match if_exists {
        IfExists::Replace => new.persist(target),
        IfExists::Refuse => new.persist_noclobber(target),
    };
    match renamed {
        Err(failed) if failed.error.kind() == ErrorKind::AlreadyExists => bail!(EXISTS),
        Err(failed) => Err(failed.error.into()),
        Ok(()) => Ok(sync_folder_of(target)?),
    }
}

/// Puts a folder's list of names on the disk. Until then a crash can lose a new file, synced or not.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

/// The same for the folder that holds a file.
pub(crate) fn sync_folder_of(file: &Path) -> io::Result<()> {
    sync_folder(&std::path::absolute(file)?.with_file_name(""))
}
