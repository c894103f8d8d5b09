//! The names of the files that lie beside the database.

use std::path::{Path, PathBuf};

const LOG: &str = "-wal";
const INDEX: &str = "-shm";
const BEFORE_UPGRADE: &str = ".format-";
const BEFORE_RESTORE: &str = ".before-";

fn with_ending(database: &Path, ending: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// SQLite's write-ahead log.
pub(crate) fn log(database: &Path) -> PathBuf {
    with_ending(database, LOG)
}

/// SQLite's index of that log.
pub(crate) fn index(database: &Path) -> PathBuf {
    with_ending(database, INDEX)
}

pub(crate) fn is_index(file: &Path) -> bool {
    file.as_os_str().as_encoded_bytes().ends_with(INDEX.as_bytes())
}

/// The log and its index. A reader without write access cannot make them, and fails without them.
pub(crate) fn side_files(database: &Path) -> [PathBuf; 2] {
    [log(database), index(database)]
}

/// The copy that is kept of an older format, such as `fblview.db.format-1`.
pub(crate) fn copy_before_upgrade(database: &Path, format: usize) -> PathBuf {
    with_ending(database, &format!("{BEFORE_UPGRADE}{format}"))
}

/// The copy that a restore keeps, such as `fblview.db.before-20261224-090000`.
pub(crate) fn copy_before_restore(database: &Path, moment: &str) -> PathBuf {
    with_ending(database, &format!("{BEFORE_RESTORE}{moment}"))
}

/// Whether a file is the database, one of its side files or one of those copies.
pub(crate) fn belongs_to(database: &Path, file: &Path) -> bool {
    let Some(ending) = ending_of(database, file) else {
        return false;
    };
    let is_known = is_of_a_copy(ending) || ["", LOG, INDEX].contains(&ending);
    is_known && folder_of(file) == folder_of(database)
}

/// The copies that lie beside the database.
pub(crate) fn copies(database: &Path) -> Vec<PathBuf> {
    let entries = folder_of(database).and_then(|folder| folder.read_dir().ok());
    let files = entries.into_iter().flatten().flatten().map(|entry| entry.path());
    let mut copies: Vec<PathBuf> = files
        .filter(|file| ending_of(database, file).is_some_and(is_of_a_copy))
        .collect();
    copies.sort();
    copies
}

fn is_of_a_copy(ending: &str) -> bool {
    ending.starts_with(BEFORE_UPGRADE) || ending.starts_with(BEFORE_RESTORE)
}

/// What the file's name adds to the database's.
fn ending_of<'a>(database: &Path, file: &'a Path) -> Option<&'a str> {
    let name = file.file_name()?.as_encoded_bytes();
    let ending = name.strip_prefix(database.file_name()?.as_encoded_bytes())?;
    std::str::from_utf8(ending).ok()
}

fn folder_of(file: &Path) -> Option<PathBuf> {
    std::path::absolute(file).ok()?.parent()?.canonicalize().ok()
}
