//! Finds the mail files below some paths, lazily, so that reading starts with the first one.

use super::file::FileStamp;
use super::indexes;
use super::maildir::{self, MESSAGE_FOLDERS};
use crate::base::database_files;
use crate::base::file_kind::FileKind;
use anyhow::{Context as _, Result};
use std::collections::HashSet;
use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

pub(crate) enum Listed {
    /// In a maildir, where a file is one message whatever it holds.
    Message(PathBuf),
    /// One message or an mbox.
    File(PathBuf),
    Unlistable(PathBuf, io::Error),
}

impl Listed {
    /// Postfix tops a piped message with a `From ` line and leaves such lines in its body unquoted.
    /// Read as an mbox, text pasted into a mail would become a message with headers of its choice.
    fn named(path: PathBuf) -> Self {
        if maildir::holds(&path) {
            Self::Message(path)
        } else {
            Self::File(path)
        }
    }

    pub(crate) fn path(&self) -> &Path {
        match self {
            Self::Message(path) | Self::File(path) | Self::Unlistable(path, _) => path,
        }
    }
}

enum Todo {
    Path(PathBuf),
    Messages(PathBuf, &'static str),
}

/// Lists each mail file below the paths.
pub(crate) struct Walk {
    todo: Vec<Todo>,
    current: Box<dyn Iterator<Item = Listed> + Send>,
    /// Device and inode, so that a symlink loop or a folder named twice is entered once.
    seen: HashSet<(u64, u64)>,
    folders: Vec<(PathBuf, FileStamp)>,
    database: PathBuf,
}

/// A path that the user named must be readable: a typing mistake must not look like a quiet inbox.
pub(crate) fn check_roots(roots: &[PathBuf]) -> Result<()> {
    for root in roots {
        let check = || {
            let metadata = fs::metadata(root)?;
            if metadata.is_dir() {
                fs::read_dir(root)?;
            } else if metadata.is_file() {
                fs::File::open(root)?;
            }
            io::Result::Ok(())
        };
        check().with_context(|| format!("cannot read {}", root.display()))?;
    }
    Ok(())
}

impl Walk {
    /// `database` is passed over with its side files: opening it would release SQLite's locks.
    pub(crate) fn new(roots: &[PathBuf], database: &Path) -> Self {
        Self {
            todo: roots.iter().rev().cloned().map(Todo::Path).collect(),
            current: Box::new(std::iter::empty()),
            seen: HashSet::new(),
            folders: Vec::new(),
            database: database.into(),
        }
    }

    /// Whether a folder changed after it was opened. A listing can miss a file renamed meanwhile.
    pub(crate) fn was_disturbed(&self) -> bool {
        self.folders
            .iter()
            .any(|(path, stamp)| FileStamp::of_path(path) != Some(*stamp))
    }

    fn is_first_visit(&mut self, folder: &Path) -> io::Result<bool> {
        let metadata = fs::metadata(folder)?;
        let first = self.seen.insert((metadata.dev(), metadata.ino()));
        if first {
            self.folders.push((folder.into(), FileStamp::of(&metadata)));
        }
        Ok(first)
    }

    fn enter_messages(&mut self, root: &Path, name: &str) -> io::Result<()> {
        if self.is_first_visit(&root.join(name))? {
            let folder = root.join(name);
            let listed = move |file| match file {
                Ok(path) => Listed::Message(path),
                Err(error) => Listed::Unlistable(folder.clone(), error),
            };
            self.current = Box::new(maildir::list(root, name)?.map(listed));
        }
        Ok(())
    }

    fn enter_folder(&mut self, folder: &Path) -> io::Result<()> {
        if !self.is_first_visit(folder)? {
            return Ok(());
        }
        let is_maildir = maildir::is_maildir(folder);
        if !is_maildir && indexes::is_dbox(folder) {
            return Err(io::Error::other(FileKind::Dbox.as_mail()));
        }
        if !is_maildir && indexes::is_search_index(folder) {
            return Ok(());
        }
        let mut files = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name();
            let path = entry.path();
            let kind = entry.file_type()?;
            let hidden = name.as_encoded_bytes().starts_with(b".");
            if kind.is_dir() || (kind.is_symlink() && path.is_dir()) {
                let reserved = is_maildir && (name == "tmp" || MESSAGE_FOLDERS.iter().any(|known| name == *known));
                // Maildir++ subfolders start with a dot, but so does `.git`.
                let is_index = indexes::has_a_folders_name(&path) && !maildir::is_maildir(&path);
                if !reserved && !is_index && (!hidden || is_maildir || maildir::is_maildir(&path)) {
                    self.todo.push(Todo::Path(path));
                }
                continue;
            }
            let is_mail = if is_maildir {
                is_saved_mail(&path)
            } else {
                !is_mail_programs(&path)
            };
            if is_mail && !hidden && !database_files::belongs_to(&self.database, &path) {
                files.push(path);
            }
        }
        if is_maildir {
            let messages = MESSAGE_FOLDERS.into_iter().rev();
            self.todo
                .extend(messages.map(|name| Todo::Messages(folder.into(), name)));
        }
        let listed = if files.first().is_some_and(|file| maildir::holds(file)) {
            Listed::Message
        } else {
            Listed::File
        };
        self.current = Box::new(files.into_iter().map(listed));
        Ok(())
    }
}

/// The top of a maildir holds the mail server's index files, and sometimes mail saved by hand.
fn is_saved_mail(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.split('.').skip(1).any(|ending| {
        ["eml", "emlx", "mbox", "msg", "zip"]
            .iter()
            .any(|known| ending.eq_ignore_ascii_case(known))
    })
}

/// An index, or Thunderbird's file for an empty folder.
fn is_mail_programs(path: &Path) -> bool {
    let is_empty_folder =
        || path.metadata().is_ok_and(|file| file.len() == 0) && path.with_added_extension("msf").exists();
    indexes::is_file(path) || (path.extension().is_none() && is_empty_folder())
}

impl Iterator for Walk {
    type Item = Listed;

    fn next(&mut self) -> Option<Listed> {
        loop {
            if let Some(listed) = self.current.next() {
                return Some(listed);
            }
            self.current = Box::new(std::iter::empty());
            let (entered, path) = match self.todo.pop()? {
                Todo::Path(path) if path.is_dir() => (self.enter_folder(&path), path),
                Todo::Path(path) => return Some(Listed::named(path)),
                Todo::Messages(root, name) => (self.enter_messages(&root, name), root.join(name)),
            };
            match entered {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Some(Listed::Unlistable(path, error)),
                _ => {}
            }
        }
    }
}
