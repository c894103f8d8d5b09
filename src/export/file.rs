//! Writes an export so that its path holds the old file or the whole new one, never a part.

use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfExists {
    Refuse,
    Replace,
}

/// The file is private to the user. `database` is never replaced.
pub(crate) fn write(path: &Path, bytes: &[u8], if_exists: IfExists, database: &Path) -> Result<()> {
    let attempt = || {
        let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
        ensure!(!path.exists() || path.is_file(), "it is not a regular file");
        ensure!(!path.exists() || identity(path) != identity(database), "it is the database");
        // Through a symlink, replace the file that it points to.
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().context("it has no folder")?;
        ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
        let mut file = tempfile::Builder::new().prefix(".fblview-").tempfile_in(folder)?;
        let written = file.as_file_mut().write_all(bytes).and_then(|()| file.as_file().sync_all());
        written.context("nothing was replaced; free some disk space and try again")?;
        let stored =
            if if_exists == IfExists::Replace { file.persist(&target) } else { file.persist_noclobber(&target) };
        match stored {
            Err(failed) if failed.error.kind() == ErrorKind::AlreadyExists => {
                bail!("it exists already; choose another name, or replace it with --force")
            }
            Err(failed) => Err(failed.error.into()),
            Ok(_) => Ok(File::open(folder)?.sync_all()?),
        }
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}
